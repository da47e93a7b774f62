// Checking that the picture shows a list of objects, and nothing else.

import { element, find, write } from "./dom.js";

/** @typedef {import("./api.js").Scene} Scene */

/** A camera's scene is still once nothing has moved by more than so many pixels for that many frames. */
const STILL = { pixels: 12, frames: 2 };
const field = find("#kit", HTMLTextAreaElement);
/** It sends "change" when the list is another. */
export const kit = Object.assign(new EventTarget(), { list: "" });
/** @type {Scene | undefined} */
let last;
let stillFrames = 0;

/** @type {(text: string, kind?: "passed" | "failed") => void} */
function tell(text, kind) {
  Object.assign(element("#verdict"), { className: `verdict ${kind ?? ""}`, hidden: !text });
  write(element("#verdict"), text);
}

/** @type {(scene: Scene) => boolean} */
function isAsBefore({ objects }) {
  const stays = (/** @type {import("./api.js").Detection} */ { label, centre: [x, y] }) =>
    last?.objects.some((it) => it.label === label && Math.hypot(it.centre[0] - x, it.centre[1] - y) < STILL.pixels);
  return objects.length === last?.objects.length && objects.every(stays);
}

/** @type {(scene: Scene | undefined, isLive?: boolean) => void} */
export function showVerdict(scene, isLive = false) {
  stillFrames = scene && isAsBefore(scene) ? stillFrames + 1 : 0;
  last = scene;
  if (!kit.list) return;
  if (scene?.passed === undefined) tell("");
  else if (isLive && stillFrames < STILL.frames) tell("Waiting until the scene is still…");
  else if (scene.passed) tell("Complete", "passed");
  else {
    const lists = Object.entries({ Missing: scene.missing, Extra: scene.extra, Unsure: scene.unsure });
    const lines = lists.flatMap(([name, labels = []]) =>
      labels.length > 0 ? [`${name}: ${labels.map((label) => label ?? "something unknown").join(", ")}`] : [],
    );
    tell(lines.join("\n") || "Too many things to be sure", "failed");
  }
}

/**
 * Sets the list aside until it is edited.
 * @type {(reason: string) => void}
 */
export function refuseKit(reason) {
  kit.list = "";
  tell(reason, "failed");
}

field.onchange = () => {
  kit.list = field.value.trim();
  tell("");
  kit.dispatchEvent(new Event("change"));
};
element("#kit-from-picture").onclick = () => {
  const rows = Object.entries(last?.counts ?? {}).map(([label, count]) => `"${label.replaceAll('"', '""')}",${count}`);
  field.value = ["label,count", ...rows].join("\n");
  field.dispatchEvent(new Event("change"));
};
