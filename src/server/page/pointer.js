// Clicking and dragging on pictures, with a pointer or the keyboard. A double click counts as one click on the whole page.

import { guarded, make } from "./dom.js";

/** @typedef {[number, number, number, number]} Ends Two points, in shares of an element. */

/** A press repeats the one before within so many milliseconds and pixels. */
const REPEAT = { time: 500, distance: 6 };
/** A drag that is shorter than this share of the picture is a click, and a key moves by that share. */
const CLICK = 0.03;
const STEP = 0.025;
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-STEP, 0], ArrowRight: [STEP, 0], ArrowUp: [0, -STEP], ArrowDown: [0, STEP] };
let press = { timeStamp: -REPEAT.time, clientX: 0, clientY: 0 };
let isRepeat = false;

/**
 * Stops the second click of a double click, which lands on whatever the first put under the pointer. Fields keep theirs.
 * @type {(event: MouseEvent) => void}
 */
function dropRepeat(event) {
  if (event.type === "pointerdown") {
    const apart = Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY);
    isRepeat = event.timeStamp - press.timeStamp < REPEAT.time && apart < REPEAT.distance;
    press = event;
  }
  const isKey = event.type === "click" && event.detail === 0;
  const isField = event.target instanceof Element && event.target.matches("textarea, input:not([type])");
  if (isRepeat && !isKey && !isField) {
    event.preventDefault();
    event.stopPropagation();
  }
}
document.addEventListener("pointerdown", dropRepeat, true);
document.addEventListener("click", dropRepeat, true);

const within = (/** @type {number} */ share) => Math.min(1, Math.max(0, share));

/**
 * Calls `moved` while the pointer is dragged over an element, and `done` when it is let go. On the keyboard the arrows move
 * a point, with Shift they drag, and Enter lets go.
 * @type {(target: HTMLElement, moved: (ends: Ends) => void, done: (ends: Ends) => unknown) => void}
 */
export function onDrag(target, moved, done) {
  /** @type {(event: PointerEvent) => [number, number]} */
  const place = ({ clientX, clientY }) => {
    const { left, top, width, height } = target.getBoundingClientRect();
    return [within((clientX - left) / width), within((clientY - top) / height)];
  };
  target.onpointerdown = (down) => {
    if (down.button !== 0) return;
    down.preventDefault();
    const start = place(down);
    target.setPointerCapture(down.pointerId);
    target.onpointermove = (event) => moved([...start, ...place(event)]);
    target.onpointerup = (event) => {
      [target.onpointermove, target.onpointerup] = [null, null];
      guarded(() => done([...start, ...place(event)]))(event);
    };
  };
  /** @type {Ends} */
  let ends = [0.5, 0.5, 0.5, 0.5];
  target.tabIndex = 0;
  target.onkeydown = (event) => {
    if (event.key === "Enter") return guarded(() => done(ends))(event);
    const step = ARROWS[event.key];
    if (!step) return;
    event.preventDefault();
    const [x, y] = [within(ends[2] + step[0]), within(ends[3] + step[1])];
    ends = event.shiftKey ? [ends[0], ends[1], x, y] : [x, y, x, y];
    moved(ends);
  };
}

/**
 * Lays an element over a box of its parent.
 * @type {(target: HTMLElement, box: Ends) => void}
 */
export function layOver(target, [left, top, right, bottom]) {
  target.style.inset = [top, 1 - right, 1 - bottom, left].map((share) => `${100 * share}%`).join(" ");
}

/**
 * Gives `done` each box that is dragged over a picture; a click is a box without size. Returns the mark that shows it.
 * @type {(target: HTMLElement, done: (box: Ends) => unknown) => HTMLElement}
 */
export function onBox(target, done) {
  const mark = target.appendChild(make("div", { className: "marquee", hidden: true }));
  /** @type {(ends: Ends) => Ends} */
  const show = ([x0, y0, x1, y1]) => {
    const isClick = Math.hypot(x1 - x0, y1 - y0) < CLICK;
    /** @type {Ends} */
    const box = isClick ? [x0, y0, x0, y0] : [Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)];
    layOver(mark, box);
    mark.hidden = false;
    return box;
  };
  onDrag(target, show, (ends) => done(show(ends)));
  return mark;
}
