// The server's API, and the list of objects that the whole page shares.

import { find } from "./dom.js";

/** @typedef {{label: string, views: number, data?: Record<string, string>}} Known */
/**
 * @typedef {object} Detection
 * @property {number} [id]
 * @property {string | null} label
 * @property {number} confidence
 * @property {string[]} rivals
 * @property {[number, number, number, number]} box
 * @property {[number, number]} centre
 * @property {[number, number][][]} outline
 * @property {Record<string, string>} [data]
 */
/** @typedef {Partial<Record<"missing" | "extra" | "unsure", (string | null)[]>> & {passed?: boolean}} Verdict */
/** @typedef {Verdict & {objects: Detection[], counts?: Record<string, number>}} Scene */
/** @typedef {{id: string, doubtful: boolean, picture: string}} View */
/** @typedef {{added: number, warnings: string[]}} Taught */

/** A live frame that the server had no time for. */
export class Dropped extends Error {}

/** @type {Promise<void> | undefined} */
let login;

/** @returns {Promise<void>} */
function askForToken() {
  login ??= new Promise((resolve) => {
    const dialog = find("#login", HTMLDialogElement);
    dialog.onclose = () => {
      const field = find("#token", HTMLInputElement);
      sessionStorage.setItem("token", field.validity.valid ? field.value : "");
      field.value = "";
      login = undefined;
      resolve();
    };
    dialog.showModal();
  });
  return login;
}

/** @type {(method: string, path: string, body?: BodyInit) => Promise<Response>} */
export async function send(method, path, body) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : undefined;
  const response = await fetch(`api/${path}`, { method, body, headers }).catch(() => {
    throw new Error("Turnsight does not answer. Is it still running?");
  });
  if (response.ok) return response;
  // A proxy answers with a page of its own.
  const cause = response.status === 413 ? "That is too large for the proxy before Turnsight" : "The request failed";
  const error = (await response.json().catch(() => null))?.error ?? `${cause} (HTTP ${response.status}).`;
  if (response.status !== 401) throw response.status === 429 ? new Dropped(error) : new Error(error);
  if (token === sessionStorage.getItem("token")) await askForToken();
  return send(method, path, body);
}

/** @type {<T>(method: string, path: string, body?: BodyInit) => Promise<T>} */
export const ask = async (method, path, body) => (await send(method, path, body)).json();

/** @type {(label: string) => string} */
export function pathOf(label) {
  // A browser takes these for steps in the path, however they are written.
  if (label === "." || label === "..") throw new Error("A name needs more than dots.");
  return `objects/${encodeURIComponent(label)}`;
}

/** The model's objects, and the changes that can be undone, the latest first. It sends "change" when either is another. */
export const model = Object.assign(new EventTarget(), {
  objects: /** @type {Known[]} */ ([]),
  history: /** @type {string[]} */ ([]),
});
let listed = "";

/**
 * With `isChanged`, the event is sent even if the list is the same.
 * @type {(isChanged?: boolean) => Promise<void>}
 */
export async function refresh(isChanged = false) {
  /** @type {[Known[], string[]]} */
  const now = await Promise.all([ask("GET", "objects"), ask("GET", "history")]);
  if (JSON.stringify(now) === listed && !isChanged) return;
  listed = JSON.stringify(now);
  [model.objects, model.history] = now;
  model.dispatchEvent(new Event("change"));
}

/** @type {<T>(method: string, path: string, body?: BodyInit) => Promise<T>} */
export const change = (method, path, body) =>
  /** @type {Promise<never>} */ (ask(method, path, body)).finally(() => refresh(true));

/** @type {(label: string, body: BodyInit) => Promise<Taught>} */
export const teach = (label, body) => change("POST", `${pathOf(label)}/views`, body);
