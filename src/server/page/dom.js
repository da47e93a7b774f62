// Finding and making elements, and telling the user things. Text only ever goes in as text.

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

/**
 * Gives a list one item for each value. Items stay as long as their key does, and with them the focus, what was typed and
 * the scroll position.
 * @template T
 * @param {Element} list
 * @param {T[]} values
 * @param {{key: (value: T, place: number) => string, item: (value: T) => HTMLElement, update: (item: HTMLElement, value: T) => void}} how
 * @returns {void}
 */
export function arrange(list, values, { key, item, update }) {
  const keys = new Set(values.map(key));
  /** @type {Map<string, HTMLElement>} */
  const kept = new Map();
  for (const child of /** @type {HTMLElement[]} */ (Array.from(list.children))) {
    if (keys.has(child.dataset.key ?? "")) kept.set(child.dataset.key ?? "", child);
    else child.remove();
  }
  let next = list.firstElementChild;
  for (const [place, value] of values.entries()) {
    const own = kept.get(key(value, place)) ?? item(value);
    own.dataset.key = key(value, place);
    if (own === next) next = own.nextElementSibling;
    else list.insertBefore(own, next);
    update(own, value);
  }
}

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** How long a message stays, in milliseconds, and how much longer for each of its letters. */
const SHOWN = 4000;
const PER_LETTER = 60;
let timer = 0;
let jobs = 0;

/** @type {(text: string) => void} */
export function say(text) {
  const hide = () => {
    element("#toast").hidden = true;
  };
  element("#toast").hidden = false;
  write(element("#toast-text"), text);
  element("#dismiss").onclick = hide;
  clearTimeout(timer);
  if (jobs === 0) timer = setTimeout(hide, SHOWN + PER_LETTER * text.length);
}

/**
 * Does a job. Until it ends, messages stay, and the browser asks before the page is left.
 * @template T
 * @param {string} text
 * @param {() => Promise<T>} job
 * @returns {Promise<T>}
 */
export async function busy(text, job) {
  element("#working").hidden = ++jobs === 0;
  say(text);
  try {
    return await job();
  } finally {
    element("#working").hidden = --jobs === 0;
  }
}
window.addEventListener("beforeunload", (event) => jobs > 0 && event.preventDefault());

/** @type {(error: unknown) => string} */
export function textOf(error) {
  const text = error instanceof Error ? error.message : String(error);
  return text.replace(/^(the|there|that|a|too|nothing) /, (word) => word.charAt(0).toUpperCase() + word.slice(1));
}

/** @type {(error: unknown) => void} */
export const complain = (error) => say(textOf(error));

/**
 * An event handler that replaces the browser's own action, and tells the user if it fails.
 * @type {(action: () => unknown) => (event: Event) => void}
 */
export const guarded = (action) => (event) => {
  event.preventDefault();
  (async () => action())().catch(complain);
};
