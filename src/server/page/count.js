// Following the objects before the camera, and counting those that cross a line.

import { ask } from "./api.js";
import { element, find, make } from "./dom.js";
import { onDrag } from "./pointer.js";

/** @typedef {import("./api.js").Detection} Detection */
/** @typedef {Record<string, {forward: number, backward: number}>} Counts */

/** A shorter drag, as a share of the picture, draws no line. */
const SHORTEST = 0.05;
const box = find("#follow", HTMLInputElement);
/** @type {import("./pointer.js").Ends} In shares of the picture. */
let line = [0.5, 0, 0.5, 1];
let stream = "";
/** Whether the server knows that stream. */
let isOpen = false;

/** @type {() => boolean} */
export const isFollowing = () => box.checked;

/** @type {(ends: import("./pointer.js").Ends) => void} */
function drawLine([x0, y0, x1, y1]) {
  const [x, y, length] = [(x0 + x1) / 2, (y0 + y1) / 2, 20 * Math.hypot(x1 - x0, y1 - y0) || 1];
  const forward = `M${x} ${y}l${(y1 - y0) / length} ${(x0 - x1) / length}`;
  find("#line", SVGElement).setAttribute("d", box.checked ? `M${x0} ${y0}L${x1} ${y1}${forward}` : "");
}

/** Starts the numbers and the counts again. @type {() => void} */
export function restart() {
  if (isOpen) ask("DELETE", `track?stream=${stream}`).catch(() => {});
  isOpen = false;
  stream = Math.random().toString(36).slice(2);
  element("#counts").replaceChildren();
  element("#counting").hidden = !box.checked;
  element("#frame").classList.toggle("following", box.checked);
  drawLine(line);
}

/** Stops following. @type {() => void} */
export function stop() {
  box.checked = false;
  restart();
}

/** @type {(shot: import("./stage.js").Shot, least: number) => Promise<{objects: Detection[]}>} */
export async function follow({ blob, width, height }, least) {
  const [own, ends] = [stream, line.map((share, place) => Math.round(share * (place % 2 ? height : width)))];
  const query = `stream=${own}&line=${ends}&time=${performance.now() / 1000}&min_confidence=${least}`;
  isOpen = true;
  /** @type {{objects: Detection[], counts: Counts}} */
  const { objects, counts } = await ask("POST", `track?${query}`, blob);
  const rows = Object.entries(counts).map(([label, { forward, backward }]) =>
    make("li", {}, make("strong", {}, label), ` ${forward} forward, ${backward} backward`),
  );
  if (own === stream) element("#counts").replaceChildren(...rows);
  return { objects };
}

box.onchange = restart;
element("#recount").onclick = restart;
onDrag(element("#pad"), drawLine, (ends) => {
  if (Math.hypot(ends[2] - ends[0], ends[3] - ends[1]) < SHORTEST) return drawLine(line);
  line = ends;
  restart();
});
