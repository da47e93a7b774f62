// Teaching from photos, videos and folders that are dropped or chosen.

import { change, teach } from "./api.js";
import { counted, say } from "./dom.js";

/** @typedef {{file: File, path: string}} Found */

/** One request has at most this many files and bytes, which is within the server's limits. */
const MOST_FILES = 48;
const MOST_BYTES = 60 << 20;
const PHOTO = /\.(jpe?g|png|hei[cf]|webp|tiff?|bmp|gif|ppm)$/i;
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

/**
 * Each object's files, under `name` or else as their folders say. A video on its own gives its name.
 * @type {(found: Found[], name: string) => Map<string, File[]>}
 */
function objectsIn(found, name) {
  const isWanted = (/** @type {Found} */ { path }) =>
    !CLUTTER.test(path) && (VIDEO.test(path) || PHOTO.test(path) || !path.includes("/"));
  const wanted = found.filter(isWanted).sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
  /** @type {Map<string, File[]>} */
  const objects = new Map();
  for (const top of new Set(wanted.map(({ path }) => path.split("/")[0]))) {
    const own = wanted.filter(({ path }) => path.split("/")[0] === top);
    const isFolder = own.some(({ path }) => path.includes("/"));
    const labels = isFolder ? labelsIn(own.map(({ path }) => path)) : [VIDEO.test(top ?? "") ? stem(top ?? "") : ""];
    for (const [place, { file }] of own.entries()) {
      const label = name || labels[isFolder ? place : 0];
      if (label === "") throw new Error("Name the object first.");
      if (label && (!isFolder || labels[place])) objects.set(label, [...(objects.get(label) ?? []), file]);
    }
  }
  return objects;
}

/**
 * Learns photos, videos, folders and archives.
 * @type {(found: Found[], name: string) => Promise<void>}
 */
export async function learn(found, name) {
  const archives = found.filter(({ path }) => ARCHIVE.test(path));
  const objects = objectsIn(
    found.filter((it) => !archives.includes(it)),
    name,
  );
  if (objects.size + archives.length === 0) throw new Error("There are no photos or videos in that.");
  let added = 0;
  const warnings = new Set();
  /** @type {(what: string, request: () => Promise<import("./api.js").Taught>) => Promise<void>} */
  const attempt = async (what, request) => {
    say(`Learning ${what}…`);
    const taught = await (async () => request())().catch((error) => ({
      added: 0,
      warnings: [`${what}: ${error.message}`],
    }));
    added += taught.added;
    for (const warning of taught.warnings) warnings.add(warning);
  };
  for (const { file, path } of archives) {
    await attempt(path, () => change("POST", `archive?name=${encodeURIComponent(name || stem(path))}`, file));
  }
  for (const [label, files] of objects) {
    for (const form of batches(files)) await attempt(label, () => teach(label, form));
  }
  say([`Learned ${counted(added, "view")}.`, ...warnings].join("\n"));
}
