// The step "Recognise": boxes on the picture, and the list of answers.

import { ask, Dropped, model, send } from "./api.js";
import * as count from "./count.js";
import { dataText } from "./data.js";
import { arrange, complain, element, find, guarded, make, textOf, write } from "./dom.js";
import { inspect, inspecting, showInspection } from "./inspect.js";
import { kit, refuseKit, showVerdict } from "./kit.js";
import { layOver, onBox } from "./pointer.js";
import { settings } from "./preset.js";
import { drawOutlines, hasCamera, loadPhoto, showPhoto, stage, watch } from "./stage.js";
import { explain, isExplaining } from "./why.js";

/** @typedef {import("./api.js").Detection} Detection */
/** @typedef {import("./api.js").Scene} Scene */
/** @typedef {import("./stage.js").Shot} Shot */

/** Hues this many degrees apart never come close to each other. */
const GOLDEN_ANGLE = 137.5;
const slider = find("#threshold", HTMLInputElement);
const unknown = find("#unknown", HTMLInputElement);
const least = () => slider.valueAsNumber / 100;
const isShown = () => !element("#recognise").hidden;
/** @type {Shot | undefined} The photo that is shown in the place of the camera. */
let photo;
/** @type {{shot: Shot, all: Detection[]} | undefined} What the boxes are of. */
let drawn;
let samples = 0;

/** @type {(found?: Detection) => string} */
function colour(found) {
  const place = model.objects.findIndex((object) => object.label === found?.label);
  return place < 0 ? "#8a9693" : `hsl(${165 + GOLDEN_ANGLE * place} 80% 66%)`;
}

/** @type {(found: Detection) => string} */
const name = ({ id, label, rivals }) => `${id ? `#${id} ` : ""}${rivals.join(" or ") || label || "Something else"}`;

/** @type {(found?: Detection) => string} */
const percent = (found) => (found?.confidence ? `${Math.floor(100 * found.confidence)}%` : "");

/** @type {(shot: Shot, all: Detection[]) => void} */
function draw(shot, all) {
  const { blob, width, height } = shot;
  all.sort((a, b) => a.box[0] - b.box[0]);
  drawn = { shot, all };
  drawOutlines(
    all.flatMap((found) => found.outline),
    [width, height],
  );
  /** @type {(item: HTMLElement, found?: Detection) => void} */
  const bind = (item, found) => {
    item.style.setProperty("--own", colour(found));
    item.onclick = guarded(() => explain(blob, found?.centre ?? [0, 0, width, height], least(), !found));
  };
  const key = (/** @type {unknown} */ _, /** @type {number} */ place) => String(place);
  arrange(element("#boxes"), all, {
    key,
    item: () => make("div", { className: "box" }, make("span", { onpointerdown: (event) => event.stopPropagation() })),
    update: (item, found) => {
      const [left, top, right, bottom] = found.box;
      layOver(item, [left / width, top / height, right / width, bottom / height]);
      item.classList.toggle("high", top < 0.06 * height);
      write(find("span", HTMLElement, item), `${name(found)} ${percent(found)}`);
      bind(item, found);
    },
  });
  arrange(element("#answers"), all.length > 0 ? all : [undefined], {
    key,
    item: () => make("li", {}, make("button", { type: "button" }, make("strong"), make("span"), make("small"))),
    update: (item, found) => {
      write(find("strong", HTMLElement, item), found ? name(found) : "Nothing known");
      write(find("span", HTMLElement, item), percent(found));
      write(find("small", HTMLElement, item), dataText(found?.data));
      bind(item, found);
    },
  });
  write(
    element("#answer-note"),
    "Click an answer for why, or to correct it. Click a thing that was missed, or drag a box around it, to name it.",
  );
}

const mark = onBox(element("#pointing"), (shares) => {
  mark.hidden = true;
  if (!drawn) return;
  const { shot, all } = drawn;
  const place = shares.map((share, side) => Math.round(share * (side % 2 ? shot.height : shot.width)));
  const [x = 0, y = 0, right, bottom] = place;
  if (x !== right || y !== bottom) return explain(shot.blob, place, least());
  const area = (/** @type {Detection} */ { box }) => (box[2] - box[0]) * (box[3] - box[1]);
  const here = all.filter(({ box }) => box[0] <= x && x <= box[2] && box[1] <= y && y <= box[3]);
  return explain(shot.blob, here.sort((a, b) => area(a) - area(b))[0]?.centre ?? [x, y], least());
});

/** @type {() => string} */
function question() {
  const expected = kit.list && `&expect=${encodeURIComponent(kit.list)}`;
  return `min_confidence=${least()}&unknown=${unknown.checked || kit.list !== ""}${expected}`;
}

/** @type {(shot: Shot, isLive: boolean) => Promise<void>} */
async function look(shot, isLive) {
  const asked = question();
  /** @type {Scene} */
  const scene = await (isLive && count.isFollowing()
    ? count.follow(shot, least())
    : ask("POST", `locate?${asked}&live=${isLive}`, shot.blob).catch((error) => {
        if (!kit.list || error instanceof Dropped) throw error;
        refuseKit(textOf(error));
        return look(shot, isLive);
      }));
  const inspection = isShown() ? await inspect(shot.blob, least(), isLive) : undefined;
  if (!isShown() || asked !== question() || (isLive ? photo || !hasCamera() : shot !== photo)) return;
  draw(shot, scene.objects);
  showVerdict(scene, isLive);
  showInspection(inspection);
}

/** @type {() => void} */
function clear() {
  drawn = undefined;
  if (isShown()) drawOutlines([]);
  showVerdict(undefined);
  showInspection();
  showPhoto(Boolean(photo) && isShown());
  element("#boxes").replaceChildren();
  element("#answers").replaceChildren();
  element("#pointing").hidden = !isShown();
  element("#live").hidden = !photo;
  element("#following").hidden = Boolean(photo) || !hasCamera();
  element("#frame").classList.toggle("live", isShown() && !photo);
  write(
    element("#answer-note"),
    model.objects.length > 0 ? "Use the camera, or open or drop a photo." : "Teach an object first.",
  );
}

/** @type {(blob: Blob) => Promise<void>} */
export async function open(blob) {
  photo = await loadPhoto(blob);
  clear();
  await look(photo, false);
}

/** @returns {Promise<void>} */
export const openSample = async () => open(await (await send("GET", `samples/${++samples}`)).blob());

/** Called whenever this step comes or goes. The open photo and the counting outlast that. @type {() => void} */
export function reset() {
  clear();
  lookAgain();
}

/** @type {() => void} */
function closePhoto() {
  photo = undefined;
  clear();
}

const lookAgain = () => photo && isShown() && model.objects.length > 0 && look(photo, false).catch(complain);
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
unknown.onchange = lookAgain;
inspecting.onchange = lookAgain;
kit.addEventListener("change", lookAgain);
element("#sample").onclick = guarded(openSample);
element("#live").onclick = closePhoto;
model.addEventListener("change", () => lookAgain() || clear());
stage.addEventListener("change", () => {
  count.stop();
  closePhoto();
});
const isWatched = () => isShown() && !photo && !document.hidden && !isExplaining();
watch(
  () => model.objects.length > 0 && (count.isFollowing() || isWatched()),
  (shot) => look(shot, true),
);
