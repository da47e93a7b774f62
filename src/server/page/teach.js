// The step "Teach": the live outline, and views that are taken by themselves.

import { ask, change, model, pathOf, teach } from "./api.js";
import { complain, element, find, guarded, say, write } from "./dom.js";
import { chosen, learn } from "./files.js";
import { gallery } from "./gallery.js";
import { Ring } from "./ring.js";
import { grab, hasCamera, stage, watch } from "./stage.js";

/** @typedef {{advice: string, views: number, nearest: number | null, all_round: boolean, cluttered: boolean, outline: number[][][]}} Preview */

/** @type {Record<string, string>} */
const ADVICE = {
  empty: "Put the object in the middle of the picture.",
  moving: "Hold it in one place.",
  blurred: "The picture is blurred. Turn it more slowly.",
  unlike: "This looks like something else. If it is the same object, press Take this view.",
};
const field = find("#name", HTMLInputElement);
const label = () => field.value.trim();
const isShown = () => !element("#teach").hidden;
let ring = new Ring();
let isRecording = false;

/** @type {(on: boolean) => void} */
function record(on) {
  isRecording = on;
  field.readOnly = on;
  write(element("#record"), on ? "Done" : "Start");
}

/** @type {(shot: import("./stage.js").Shot) => Promise<void>} */
async function look(shot) {
  const name = label();
  /** @type {Preview} */
  const { advice, views, nearest, all_round, cluttered, outline } = await ask(
    "POST",
    `preview?label=${encodeURIComponent(name)}`,
    shot.blob,
  );
  if (name !== label() || !isShown() || !hasCamera()) return;
  find("#outline", SVGElement).setAttribute("d", outline.map((line) => `M${line.join("L")}Z`).join(""));
  element("#cluttered").hidden = !cluttered;
  const facing = advice === "seen" ? nearest : null;
  ring.update(views, facing, all_round);
  const idle = name ? "Press Start, and turn it slowly all the way round." : "What is inside the line will be learned.";
  write(
    element("#advice"),
    isRecording ? (ADVICE[advice] ?? ring.next(facing)) : advice === "empty" ? `${ADVICE.empty}` : idle,
  );
  if (isRecording && advice === "take") await teach(name, shot.blob);
}

let isDrawing = false;
let isStale = false;

/**
 * Shows the views of the named object. Changes that come meanwhile are drawn together.
 * @returns {Promise<void>}
 */
async function showViews() {
  isStale = true;
  if (isDrawing) return;
  isDrawing = true;
  while (isStale) {
    isStale = false;
    const known = isShown() ? model.objects.find((object) => object.label === label()) : undefined;
    ring.update(known?.views ?? 0, null);
    const views = known ? await gallery(known.label).catch(complain) : [];
    element("#taught").replaceChildren(...(views ?? []));
    element("#taught").hidden = !known || !isShown();
  }
  isDrawing = false;
}

/** @type {() => string} */
function neededLabel() {
  if (label()) return label();
  field.focus();
  throw new Error("Name the object first.");
}

/** @type {(found: import("./files.js").Found[]) => Promise<void>} */
export const learnFiles = (found) => learn(found, isShown() ? label() : "");

/** Stops what was going on, whenever this step or the camera comes or goes. @type {() => void} */
export function reset() {
  record(false);
  find("#outline", SVGElement).removeAttribute("d");
  write(element("#advice"), "Turn on the camera, and turn the object before it on a plain backdrop.");
  element("#cluttered").hidden = true;
  showViews();
}

element("#lesson").onsubmit = guarded(() => {
  if (isRecording) {
    say(ring.views > 0 ? `Learned ${label()}. Teach another, or go to Recognise.` : "No view was taken.");
    field.select();
  } else if (pathOf(neededLabel()) && !hasCamera()) throw new Error("Turn on the camera first, or use files.");
  record(!isRecording);
});
field.oninput = () => {
  ring = new Ring();
  showViews();
};
element("#snap").onclick = guarded(async () => {
  const { added, warnings } = await teach(neededLabel(), (await grab()).blob);
  say([added > 0 ? "The view was taken." : "It has this very picture already.", ...warnings].join("\n"));
});
element("#empty").onclick = guarded(async () => {
  record(false);
  await change("POST", "background", (await grab()).blob);
  say("What the camera saw just now will be left out of every object. You can forget it under Objects.");
});
for (const input of [find("#files", HTMLInputElement), find("#folder", HTMLInputElement)]) {
  input.onchange = guarded(() => {
    const found = chosen(input.files ?? []);
    input.value = "";
    return learnFiles(found);
  });
}
model.addEventListener("change", showViews);
stage.addEventListener("change", reset);
watch(isShown, look);
