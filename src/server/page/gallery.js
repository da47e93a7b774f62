// An object's views with their outlines, each of which can be corrected or removed.

import { ask, change, pathOf } from "./api.js";
import { correct } from "./correct.js";
import { guarded, make, say } from "./dom.js";

/** @type {(label: string) => Promise<void>} */
export async function removeObject(label) {
  await change("DELETE", pathOf(label));
  say(`Removed ${label}.`, () => change("POST", `${pathOf(label)}/restore`));
}

/** @type {(label: string) => Promise<HTMLElement[]>} */
export async function gallery(label) {
  /** @type {import("./api.js").View[]} */
  const views = await ask("GET", `${pathOf(label)}/views`);
  return views.map((view, place) => {
    const { id, doubtful, picture } = view;
    const open = guarded(() => correct(label, view));
    const name = `view ${place + 1} of ${label}${doubtful ? ", which is unlike the others" : ""}`;
    const onclick = guarded(() =>
      views.length > 1 ? change("DELETE", `${pathOf(label)}/views/${id}`) : removeObject(label),
    );
    return make(
      "li",
      { className: doubtful ? "doubtful" : "", title: name },
      make("img", { src: picture, alt: name, onclick: open }),
      make("button", { type: "button", ariaLabel: `Remove ${name}`, onclick }, "×"),
      make("button", { type: "button", className: "edit", ariaLabel: `Correct ${name}`, onclick: open }, "✎"),
    );
  });
}
