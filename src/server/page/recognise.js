// The step "Recognise": boxes on the picture, and the list of answers.

import { ask, model, send } from "./api.js";
import * as count from "./count.js";
import { complain, element, find, guarded, make, write } from "./dom.js";
import { settings } from "./preset.js";
import { hasCamera, showCamera, showPhoto, stage, watch } from "./stage.js";
import { explain, isExplaining } from "./why.js";

/** @typedef {import("./api.js").Detection} Detection */
/** @typedef {import("./stage.js").Shot} Shot */

/** Hues this many degrees apart never come close to each other. */
const GOLDEN_ANGLE = 137.5;
const slider = find("#threshold", HTMLInputElement);
const least = () => slider.valueAsNumber / 100;
const isShown = () => !element("#recognise").hidden;
/** @type {Shot | undefined} The photo that is shown in the place of the camera. */
let photo;
let samples = 0;

/** @type {(found?: Detection) => string} */
function colour(found) {
  const place = model.objects.findIndex((object) => object.label === found?.label);
  return place < 0 ? "#8a9693" : `hsl(${165 + GOLDEN_ANGLE * place} 80% 66%)`;
}

/**
 * Gives a list so many items. It keeps those that it has, so that the focus and a click under way are not lost.
 * @type {(selector: string, count: number, item: () => HTMLElement) => HTMLElement[]}
 */
function items(selector, count, item) {
  const list = element(selector);
  while (list.children.length > count) list.lastElementChild?.remove();
  while (list.children.length < count) list.append(item());
  return /** @type {HTMLElement[]} */ (Array.from(list.children));
}

/** @type {(shot: Shot, all: Detection[]) => void} */
function draw(shot, all) {
  all.sort((a, b) => a.box[0] - b.box[0]);
  const percent = (/** @type {Detection} */ found) => `${Math.floor(100 * found.confidence)}%`;
  const name = (/** @type {Detection} */ { id, label, rivals }) =>
    `${id ? `#${id} ` : ""}${rivals.join(" or ") || label}`;
  /** @type {(item: HTMLElement, found?: Detection) => void} */
  const bind = (item, found) => {
    item.style.setProperty("--own", colour(found));
    item.onclick = guarded(() => explain(shot, found, { isAlone: all.length < 2, least: least() }));
  };
  const box = () => make("div", { className: "box" }, make("span"));
  for (const [place, item] of items("#boxes", shot.width ? all.length : 0, box).entries()) {
    const found = /** @type {Detection} */ (all[place]);
    const [left, top, right, bottom] = found.box;
    const shares = [top / shot.height, 1 - right / shot.width, 1 - bottom / shot.height, left / shot.width];
    item.style.inset = shares.map((share) => `${100 * share}%`).join(" ");
    item.classList.toggle("high", top < 0.06 * shot.height);
    write(find("span", HTMLElement, item), `${name(found)} ${percent(found)}`);
    bind(item, found);
  }
  const row = () => make("li", {}, make("button", { type: "button" }, make("strong"), make("span")));
  for (const [place, item] of items("#answers", Math.max(1, all.length), row).entries()) {
    const found = all[place];
    write(find("strong", HTMLElement, item), found ? name(found) : "Nothing known");
    write(find("span", HTMLElement, item), found ? percent(found) : "");
    bind(item, found);
  }
  write(element("#answer-note"), "Click an answer for why, or to correct it.");
}

/** @type {(shot: Shot) => Promise<void>} */
async function look(shot) {
  const [shown, threshold] = [photo, least()];
  /** @type {{objects: Detection[]}} */
  const { objects } = await (count.isFollowing() && !shown
    ? count.follow(shot, threshold)
    : ask("POST", `locate?min_confidence=${threshold}&live=${!shown}`, shot.blob));
  if (isShown() && shown === photo && threshold === least() && (photo || hasCamera())) draw(shot, objects);
}

/** @type {() => void} */
function clear() {
  element("#boxes").replaceChildren();
  element("#answers").replaceChildren();
  element("#live").hidden = !photo;
  element("#following").hidden = Boolean(photo) || !hasCamera();
  write(
    element("#answer-note"),
    model.objects.length > 0 ? "Use the camera, or open or drop a photo." : "Teach an object first.",
  );
}

/** @type {(blob: Blob) => Promise<void>} */
export async function open(blob) {
  photo = await showPhoto(blob);
  count.stop();
  clear();
  await look(photo);
}

/** @returns {Promise<void>} */
export const openSample = async () => open(await (await send("GET", `samples/${++samples}`)).blob());

/** Goes back to the camera, whenever this step or the camera comes or goes. @type {() => void} */
export function reset() {
  photo = undefined;
  count.stop();
  showCamera();
  clear();
}

const lookAgain = () => photo && model.objects.length > 0 && look(photo).catch(complain);
const input = find("#photo", HTMLInputElement);
input.onchange = guarded(async () => {
  const [file] = input.files ?? [];
  input.value = "";
  if (file) await open(file);
});
const showThreshold = () => write(element("#threshold-value"), `${slider.value}%`);
slider.oninput = showThreshold;
// It starts at the threshold that the model was tuned to, which needs finer steps.
settings.addEventListener("change", () => {
  if ((100 * settings.threshold) % Number(slider.step) !== 0)
    Object.assign(slider, { min: "1", max: "99.9", step: "0.1" });
  slider.valueAsNumber = 100 * settings.threshold;
  showThreshold();
});
slider.onchange = lookAgain;
element("#sample").onclick = guarded(openSample);
element("#live").onclick = reset;
model.addEventListener("change", () => lookAgain() || clear());
stage.addEventListener("change", reset);
watch(() => isShown() && model.objects.length > 0 && !isExplaining(), look);
