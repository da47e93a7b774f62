// Objects' views with their outlines, each of which can be corrected or removed.

import { ask, change, model, pathOf } from "./api.js";
import { correct } from "./correct.js";
import { arrange, find, guarded, make, say } from "./dom.js";

/** @typedef {import("./api.js").View & {label: string, place: number}} Shown */

/** @type {(label: string) => Promise<void>} */
export async function removeObject(label) {
  await change("DELETE", pathOf(label));
  say(`Removed ${label}.`);
}

/** @type {(view: Shown) => HTMLElement} */
function item({ label, id }) {
  const picture = make("img");
  const open = guarded(() => correct(label, id, picture.src));
  const remove = guarded(async () => {
    if (model.objects.some((it) => it.label === label && it.views === 1)) return removeObject(label);
    await change("DELETE", `${pathOf(label)}/views/${id}`);
    say(`Removed a view of ${label}.`);
  });
  picture.onclick = open;
  return make(
    "li",
    {},
    picture,
    make("button", { type: "button", onclick: remove }, "×"),
    make("button", { type: "button", className: "edit", onclick: open }, "✎"),
  );
}

/** @type {(shown: HTMLElement, view: Shown) => void} */
function update(shown, { label, place, doubtful, picture }) {
  const name = `view ${place + 1} of ${label}${doubtful ? ", which is unlike the others" : ""}`;
  Object.assign(shown, { className: doubtful ? "doubtful" : "", title: name });
  Object.assign(find("img", HTMLImageElement, shown), { src: picture, alt: name });
  find("button", HTMLElement, shown).ariaLabel = `Remove ${name}`;
  find(".edit", HTMLElement, shown).ariaLabel = `Correct ${name}`;
}

/**
 * Brings a list up to date with the views of these objects.
 * @type {(list: Element, labels: string[], isDoubtFirst?: boolean) => Promise<void>}
 */
export async function showGallery(list, labels, isDoubtFirst = false) {
  /** @type {Shown[]} */
  const all = [];
  for (const label of labels) {
    /** @type {import("./api.js").View[]} */
    const views = await ask("GET", `${pathOf(label)}/views`);
    all.push(...views.map((view, place) => ({ ...view, label, place })));
  }
  if (isDoubtFirst) all.sort((a, b) => Number(b.doubtful) - Number(a.doubtful));
  arrange(list, all, { key: ({ label, id }) => `${id} ${label}`, item, update });
}
