// The switch between the standard preset and the deep one, and the way out of the offline one.

import { ask, change } from "./api.js";
import { complain, element, find, say, write } from "./dom.js";

/** @typedef {{preset: string, deep_download: number, standard_download: number, min_confidence: {locate: number}}} Settings */
/** @typedef {{step: string, done: number, total: number}} Progress */

/** How often the progress is asked for, in milliseconds. */
const POLL = 300;
const box = find("#deep", HTMLInputElement);
const upgrade = find("#standard", HTMLButtonElement);
const bar = find("#deep-progress", HTMLProgressElement);
const megabytes = (/** @type {number} */ bytes) => Math.round(bytes / 1e6);

/** The model's settings. It sends "change" when they are first known, and when the preset is another. */
export const settings = Object.assign(new EventTarget(), { threshold: 0.5 });
let preset = "";

/** @returns {Promise<void>} */
export async function showPreset() {
  // A change may be under way that this page did not start, or started before it was loaded again.
  if ((await ask("GET", "progress")) && !box.disabled) return during(untilChanged);
  /** @type {Settings} */
  const now = await ask("GET", "settings");
  if (box.disabled) return;
  box.checked = now.preset === "deep";
  upgrade.hidden = now.preset !== "offline";
  const cost = (/** @type {number} */ bytes) =>
    bytes > 0 ? ` It first downloads ${megabytes(bytes)} MB from huggingface.co.` : "";
  const deep = `The deep preset is right more often, and several times slower.${cost(now.deep_download)}`;
  const offline = `This model is offline. The standard preset tells look-alikes apart better.${cost(now.standard_download)}`;
  write(element("#deep-note"), upgrade.hidden ? deep : `${offline} ${deep}`);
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

/** @returns {Promise<void>} */
async function untilChanged() {
  box.indeterminate = true;
  while (await ask("GET", "progress")) await new Promise((resolve) => setTimeout(resolve, POLL));
}

/** @type {(wanted: string) => Promise<void>} */
async function choose(wanted) {
  /** @type {{warnings: string[]}} */
  const { warnings } = await change("PUT", "settings", JSON.stringify({ preset: wanted }));
  say([`The model now has the ${wanted} preset.`, ...warnings].join("\n"));
}

/**
 * Shows the progress of a change of preset, and then the preset.
 * @type {(job: () => Promise<void>) => Promise<void>}
 */
async function during(job) {
  // Whatever goes wrong is said by the job itself.
  const timer = setInterval(() => showProgress().catch(() => {}), POLL);
  [box.disabled, upgrade.hidden, bar.hidden] = [true, true, false];
  bar.removeAttribute("value");
  await job().catch(complain);
  clearInterval(timer);
  [box.disabled, box.indeterminate, bar.hidden] = [false, false, true];
  await showPreset().catch(complain);
}

box.onchange = () => during(() => choose(box.checked ? "deep" : "standard"));
upgrade.onclick = () => during(() => choose("standard"));
showPreset().catch(complain);
