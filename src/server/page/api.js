// The server's API, and the list of objects that the whole page shares.

import { find } from "./dom.js";

/** @typedef {{label: string, views: number}} Known */
/** @typedef {{id?: number, label: string, confidence: number, rivals: string[], box: [number, number, number, number]}} Detection */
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

/** The model's objects. It sends "change" when they are others. */
export const model = Object.assign(new EventTarget(), { objects: /** @type {Known[]} */ ([]) });
let listed = "";

/**
 * With `isChanged`, the event is sent even if the list is the same.
 * @type {(isChanged?: boolean) => Promise<void>}
 */
export async function refresh(isChanged = false) {
  /** @type {Known[]} */
  const objects = await ask("GET", "objects");
  if (JSON.stringify(objects) === listed && !isChanged) return;
  listed = JSON.stringify(objects);
  model.objects = objects;
  model.dispatchEvent(new Event("change"));
}

/** @type {<T>(method: string, path: string, body?: BodyInit) => Promise<T>} */
export const change = (method, path, body) =>
  /** @type {Promise<never>} */ (ask(method, path, body)).finally(() => refresh());

/** @type {(label: string, body: BodyInit) => Promise<Taught>} */
export const teach = (label, body) => change("POST", `${pathOf(label)}/views`, body);
