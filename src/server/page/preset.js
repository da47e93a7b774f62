// The switch between the standard preset and the deep one.

import { ask, change } from "./api.js";
import { complain, element, find, say, write } from "./dom.js";

/** @typedef {{preset: string, deep_download: number, min_confidence: {locate: number}}} Settings */
/** @typedef {{step: string, done: number, total: number}} Progress */

/** How often the progress is asked for, in milliseconds. */
const POLL = 300;
const box = find("#deep", HTMLInputElement);
const bar = find("#deep-progress", HTMLProgressElement);
const megabytes = (/** @type {number} */ bytes) => Math.round(bytes / 1e6);

/** The model's settings. It sends "change" when they are first known, and when the preset is another. */
export const settings = Object.assign(new EventTarget(), { threshold: 0.5 });
let preset = "";

/** @returns {Promise<void>} */
export async function showPreset() {
  /** @type {Settings} */
  const now = await ask("GET", "settings");
  if (box.disabled) return;
  box.checked = now.preset === "deep";
  const download =
    now.deep_download > 0 ? ` It first downloads ${megabytes(now.deep_download)} MB from huggingface.co.` : "";
  write(element("#deep-note"), `Better at wire, fur, cloth and blur, and several times slower.${download}`);
  if (now.preset === preset) return;
  preset = now.preset;
  settings.threshold = now.min_confidence.locate;
  settings.dispatchEvent(new Event("change"));
}

/** @returns {Promise<void>} */
async function showProgress() {
  /** @type {Progress | null} */
  const progress = await ask("GET", "progress");
  if (!progress || !box.disabled) return;
  const { step, done, total } = progress;
  bar.value = done / total;
  const fetched = `Downloading: ${megabytes(done)} of ${megabytes(total)} MB`;
  write(element("#deep-note"), step === "download" ? fetched : `Learning again: ${done} of ${total} views`);
}

box.onchange = async () => {
  const wanted = box.checked ? "deep" : "standard";
  // Whatever goes wrong is said by the change itself.
  const timer = setInterval(() => showProgress().catch(() => {}), POLL);
  [box.disabled, bar.hidden] = [true, false];
  bar.removeAttribute("value");
  await change("PUT", "settings", JSON.stringify({ preset: wanted })).then(
    () => say(`The model now has the ${wanted} preset.`),
    complain,
  );
  clearInterval(timer);
  [box.disabled, bar.hidden] = [false, true];
  await showPreset().catch(complain);
};
showPreset().catch(complain);
