// Finding and making elements, and telling the user things. Text only ever goes in as text.

/** @typedef {[number, number, number, number]} Ends */

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [within]
 * @returns {T}
 */
export function find(selector, type, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page lacks ${selector}`);
  return found;
}

/** @type {(selector: string) => HTMLElement} */
export const element = (selector) => find(selector, HTMLElement);

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * Changes a text only if it differs, so that a screen reader does not repeat it.
 * @type {(target: Element, text: string) => void}
 */
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** How long a message stays, in milliseconds, and how much longer for each of its letters. */
const SHOWN = 4000;
const PER_LETTER = 60;
let timer = 0;

/**
 * Shows a message. One that can be undone stays until it is dismissed or replaced.
 * @type {(text: string, undo?: () => Promise<unknown>) => void}
 */
export function say(text, undo) {
  const toast = element("#toast");
  const hide = () => {
    toast.hidden = true;
  };
  toast.hidden = false;
  write(element("#toast-text"), text);
  element("#dismiss").onclick = hide;
  element("#undo").hidden = !undo;
  clearTimeout(timer);
  if (undo) {
    element("#undo").onclick = guarded(() => undo().then(hide));
    element("#undo").focus();
  } else timer = setTimeout(hide, SHOWN + PER_LETTER * text.length);
}

/** @type {(error: unknown) => void} */
export function complain(error) {
  const text = error instanceof Error ? error.message : String(error);
  say(text.replace(/^(the|there|a|too|nothing) /, (word) => word.charAt(0).toUpperCase() + word.slice(1)));
}

/**
 * An event handler that replaces the browser's own action, and tells the user if it fails.
 * @type {(action: () => unknown) => (event: Event) => void}
 */
export const guarded = (action) => (event) => {
  event.preventDefault();
  (async () => action())().catch(complain);
};

/** A press repeats the one before within so many milliseconds and pixels. */
const REPEAT = { time: 500, distance: 6 };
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
  const isField = event.target instanceof HTMLInputElement && event.target.type === "text";
  if (isRepeat && !isKey && !isField) {
    event.preventDefault();
    event.stopPropagation();
  }
}
document.addEventListener("pointerdown", dropRepeat, true);
document.addEventListener("click", dropRepeat, true);

/**
 * Calls `moved` while the pointer is dragged over an element, and `done` when it is let go. Each is given the two ends, in
 * shares of that element.
 * @type {(target: HTMLElement, moved: (ends: Ends) => void, done: (ends: Ends) => unknown) => void}
 */
export function onDrag(target, moved, done) {
  /** @type {(event: PointerEvent) => [number, number]} */
  const place = ({ clientX, clientY }) => {
    const { left, top, width, height } = target.getBoundingClientRect();
    const within = (/** @type {number} */ share) => Math.min(1, Math.max(0, share));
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
}
