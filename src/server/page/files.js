// Teaching from photos, videos and folders that are dropped or chosen.

import { teach } from "./api.js";
import { counted, say } from "./dom.js";

/** @typedef {{file: File, path: string}} Found */

/** One request has at most this many files and bytes, which is within the server's limits. */
const MOST_FILES = 48;
const MOST_BYTES = 60 << 20;
const PHOTO = /\.(jpe?g|png|hei[cf]|webp|tiff?|bmp|gif|ppm)$/i;
const VIDEO = /\.(mp4|m4v|mov|webm|mkv|avi|3gp|m2?ts|mpe?g|ogv|wmv|flv)$/i;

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

/**
 * Learns files under `name`, or without one under that of each file's folder. A video on its own gives its name.
 * @type {(found: Found[], name: string) => Promise<void>}
 */
export async function learn(found, name) {
  const stem = (/** @type {string} */ path) => path.replace(/\.[^.]*$/, "");
  const stills = new Set(found.filter(({ path }) => PHOTO.test(path)).map(({ path }) => stem(path)));
  const isWanted = (/** @type {Found} */ { path }) =>
    !/(^|\/)\./.test(path) && (VIDEO.test(path) ? !stills.has(stem(path)) : PHOTO.test(path) || !path.includes("/"));
  /** @type {Map<string, File[]>} */
  const objects = new Map();
  for (const { file, path } of found
    .filter(isWanted)
    .sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }))) {
    const label = name || path.split("/").at(-2) || (VIDEO.test(path) ? stem(path) : "");
    if (!label) throw new Error("Name the object first.");
    objects.set(label, [...(objects.get(label) ?? []), file]);
  }
  if (objects.size === 0) throw new Error("There are no photos or videos in that.");
  let added = 0;
  const warnings = new Set();
  for (const [label, files] of objects) {
    for (const form of batches(files)) {
      say(`Learning ${label}…`);
      const taught = await teach(label, form).catch((error) => ({
        added: 0,
        warnings: [`${label}: ${error.message}`],
      }));
      added += taught.added;
      for (const warning of taught.warnings) warnings.add(warning);
    }
  }
  say([`Learned ${counted(added, "view")}.`, ...warnings].join("\n"));
}
