// Teaching from photos, videos and folders that are dropped or chosen.

import { change, model, teach } from "./api.js";
import { busy, counted, say, textOf } from "./dom.js";

/** @typedef {{file: File, path: string}} Found */

/** One request has at most this many files and bytes, which is within the server's limits. */
const MOST_FILES = 48;
const MOST_BYTES = 60 << 20;
/** The server takes no larger request. */
const LARGEST_FILE = 255 << 20;
/** A message names so many files or objects. */
const MOST_NAMED = 5;
const PHOTO = /\.(jpe?g|jfif|avif|png|hei[cf]|webp|tiff?|bmp|gif|ppm)$/i;
const VIDEO = /\.(mp4|m4v|mov|webm|mkv|avi|3gp|m2ts|mts|ts|mpe?g|ogv|wmv|flv)$/i;
const ARCHIVE = /^[^/]*\.(zip|tm)$/i;
const CLUTTER = /(^|\/)(\.|__MACOSX\/|@eaDir\/)/;
/** The splits of a data set, the best for learning first. */
const SPLITS = [/^train(ing)?\d*$/i, /^val(id|idation)?\d*$/i, /^test(ing)?\d*$/i];

/** @type {(entry: FileSystemEntry) => Promise<Found[]>} */
async function within(entry) {
  if (entry.isFile) {
    /** @type {File} */
    const file = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
    );
    return [{ file, path: entry.fullPath.slice(1) }];
  }
  const [reader, found] = [/** @type {FileSystemDirectoryEntry} */ (entry).createReader(), /** @type {Found[]} */ ([])];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found;
    for (const inner of batch) found.push(...(await within(inner)));
  }
}

/** @type {(files: Iterable<File>) => Found[]} */
export const chosen = (files) => Array.from(files, (file) => ({ file, path: file.webkitRelativePath || file.name }));

/** @type {(drop: DataTransfer) => Promise<Found[]>} */
export async function dropped(drop) {
  const entries = Array.from(drop.items, (item) => item.webkitGetAsEntry()).filter((entry) => entry !== null);
  return entries.length > 0 ? (await Promise.all(entries.map(within))).flat() : chosen(drop.files);
}

/**
 * The requests for one object's files, in their order.
 * @type {(files: File[]) => FormData[]}
 */
function batches(files) {
  const forms = [];
  let [form, count, bytes] = [new FormData(), MOST_FILES, 0];
  for (const file of files) {
    if (count === MOST_FILES || bytes + file.size > MOST_BYTES) {
      [form, count, bytes] = [new FormData(), 0, 0];
      forms.push(form);
    }
    form.append("file", file);
    [count, bytes] = [count + 1, bytes + file.size];
  }
  return forms;
}

/** @type {(path: string) => string} */
const stem = (path) => path.replace(/\.[^./]*$/, "");

/**
 * The label of each file of one dropped folder, as `turnsight learn` gives it; none for a split that is not learned.
 * @type {(paths: string[]) => (string | undefined)[]}
 */
function labelsIn(paths) {
  let all = paths.map((path) => path.split("/"));
  const ranks = all.map((parts) => (parts.length > 3 ? SPLITS.findIndex((it) => it.test(parts[1] ?? "")) : -1));
  const best = ranks.reduce((a, b) => Math.min(a, b));
  if (best >= 0) all = all.map((parts, place) => (ranks[place] === best ? parts.slice(1) : []));
  const prefix = (/** @type {string[]} */ parts) => /^(.+)__\d[^_]*$/.exec(stem(parts[1] ?? ""))?.[1];
  const prefixes = new Set(all.filter((parts) => parts.length === 2).map(prefix));
  const byPrefix = prefixes.size > 1 && !prefixes.has(undefined);
  return all.map((parts) => (parts.length > 2 ? parts[1] : byPrefix ? prefix(parts) : parts[0]));
}

/** @type {(found: Found) => boolean} */
const isPhoto = ({ file, path }) => PHOTO.test(path) || file.type.startsWith("image/");
/** @type {(found: Found) => boolean} */
const isVideo = ({ file, path }) => VIDEO.test(path) || file.type.startsWith("video/");
/** A loose file without a known ending may well be a photo. @type {(found: Found) => boolean} */
export const isLoosePhoto = (found) => !found.path.includes("/") && (isPhoto(found) || !found.path.includes("."));

/** @type {(names: string[]) => string} */
const listed = (names) =>
  names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "");

/**
 * Each object's files. Folders and videos give their own names; loose files get `name`, which may be empty.
 * @type {(found: Found[], name: string) => Map<string, File[]>}
 */
function objectsIn(found, name) {
  /** @type {Map<string, File[]>} */
  const objects = new Map();
  found.sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
  for (const top of new Set(found.map(({ path }) => path.split("/")[0]))) {
    const own = found.filter(({ path }) => path.split("/")[0] === top);
    const isFolder = own.some(({ path }) => path.includes("/"));
    const labels = isFolder
      ? labelsIn(own.map(({ path }) => path))
      : own.map((it) => name || (isVideo(it) ? stem(it.path) : ""));
    for (const [place, { file }] of own.entries()) {
      const label = labels[place];
      if (label !== undefined) objects.set(label, [...(objects.get(label) ?? []), file]);
    }
  }
  return objects;
}

/**
 * The requests that learn what was found, each with what it is about, and a word on what is left out. `name` is for loose
 * files, and for a folder or an archive that comes alone and has only one object.
 * @type {(found: Found[], name: string) => {requests: [string, () => Promise<import("./api.js").Taught>][], warnings: string[]}}
 */
function plan(found, name) {
  /** @type {string[]} */
  const warnings = [];
  /** @type {(all: Found[], isWanted: (found: Found) => boolean, reason: string) => Found[]} */
  const keep = (all, isWanted, reason) => {
    const skipped = all.filter((it) => !isWanted(it)).map(({ path }) => path);
    if (skipped.length > 0) warnings.push(`Skipped ${listed(skipped)}: ${reason}.`);
    return all.filter(isWanted);
  };
  const isArchive = (/** @type {Found} */ { path }) => ARCHIVE.test(path);
  let files = found.filter(({ path }) => !CLUTTER.test(path));
  files = keep(
    files,
    (it) => [isPhoto, isLoosePhoto, isVideo, isArchive].some((is) => is(it)),
    "not a photo or a video",
  );
  files = keep(
    files,
    ({ file }) => file.size <= LARGEST_FILE,
    "too large for the page; use the command turnsight learn",
  );
  files = keep(files, (it) => name !== "" || !isLoosePhoto(it), "name the object first");
  const archives = files.filter(isArchive);
  const objects = objectsIn(
    files.filter((it) => !isArchive(it)),
    name,
  );
  const sole = objects.size + archives.length === 1 ? name : "";
  /** @type {ReturnType<typeof plan>["requests"]} */
  const requests = archives.map(({ file, path }) => {
    const query = new URLSearchParams({ name: stem(path), ...(sole ? { sole_label: sole } : {}) });
    return [path, () => change("POST", `archive?${query}`, file)];
  });
  for (const [label, own] of objects) {
    for (const form of batches(own)) requests.push([sole || label, () => teach(sole || label, form)]);
  }
  return { requests, warnings };
}

/**
 * Learns photos, videos, folders and archives, and returns the objects that got views.
 * @type {(found: Found[], name: string) => Promise<string[]>}
 */
export async function learn(found, name) {
  const { requests, warnings } = plan(found, name);
  if (requests.length === 0) throw new Error(warnings.join("\n") || "There are no photos or videos in that.");
  const before = new Map(model.objects.map(({ label, views }) => [label, views]));
  let added = 0;
  await busy("Learning…", async () => {
    for (const [place, [what, request]] of requests.entries()) {
      say(`Learning ${what}${requests.length > 1 ? ` (${place + 1} of ${requests.length})` : ""}…`);
      try {
        const taught = await request();
        added += taught.added;
        warnings.push(...taught.warnings);
      } catch (error) {
        warnings.push(`${what}: ${textOf(error)}`);
      }
    }
  });
  const labels = model.objects.filter(({ label, views }) => views !== before.get(label)).map(({ label }) => label);
  const whose = labels.length > 0 ? ` of ${listed(labels)}` : "";
  say([`Learned ${counted(added, "view")}${whose}.`, ...new Set(warnings)].join("\n"));
  return labels;
}
