// The step "Teach": the live outline, and views that are taken by themselves.

import { ask, change, model, pathOf, teach } from "./api.js";
import { complain, element, find, guarded, say, write } from "./dom.js";
import { chosen, learn } from "./files.js";
import { showGallery } from "./gallery.js";
import { Ring } from "./ring.js";
import { drawOutlines, grab, hasCamera, stage, watch } from "./stage.js";

/** @typedef {{advice: string, views: number, nearest: number | null, all_round: boolean, cluttered: boolean, outline: number[][][]}} Preview */

/** The views of no more than so many objects are shown after learning. */
const MOST_SHOWN = 30;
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
/** @type {string[]} The objects that files were learned into last, which are shown until a name is typed. */
let learned = [];

/** @type {(on: boolean) => void} */
function record(on) {
  isRecording = on;
  ring.knownSince = Infinity;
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
  drawOutlines(outline);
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
    const shown = isShown() ? model.objects.filter((it) => it === known || learned.includes(it.label)) : [];
    const labels = shown.slice(0, MOST_SHOWN).map((object) => object.label);
    await showGallery(element("#taught"), labels, learned.length > 0).catch(complain);
    element("#taught").hidden = labels.length === 0 || !isShown();
  }
  isDrawing = false;
}

/** @type {() => string} */
function neededLabel() {
  if (label()) return label();
  field.focus();
  throw new Error("Name the object first.");
}

/**
 * `isNamed` says whether the name that is typed may be meant for them.
 * @type {(found: import("./files.js").Found[], isNamed: boolean) => Promise<void>}
 */
export async function learnFiles(found, isNamed) {
  learned = await learn(found, isNamed ? label() : "");
  await showViews();
}

/** Stops what was going on, whenever this step or the camera comes or goes. @type {() => void} */
export function reset() {
  record(false);
  if (isShown()) drawOutlines([]);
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
  learned = [];
  showViews();
};
element("#snap").onclick = guarded(async () => {
  const { added, warnings } = await teach(neededLabel(), (await grab()).blob);
  say([added > 0 ? `Took a view of ${label()}.` : "It has this very picture already.", ...warnings].join("\n"));
});
element("#empty").onclick = guarded(async () => {
  record(false);
  /** @type {import("./api.js").Taught} */
  const { warnings } = await change("POST", "background", (await grab()).blob);
  say(["What the camera saw just now will be left out of every object.", ...warnings].join("\n"));
});
for (const input of [find("#files", HTMLInputElement), find("#folder", HTMLInputElement)]) {
  input.onchange = guarded(() => {
    const found = chosen(input.files ?? []);
    input.value = "";
    return learnFiles(found, true);
  });
}
model.addEventListener("change", showViews);
stage.addEventListener("change", reset);
watch(() => isShown() && !document.hidden, look);
