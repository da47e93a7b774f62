// An object's views with their outlines, each of which can be removed.

import { ask, change, pathOf } from "./api.js";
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
  return views.map(({ id, doubtful, picture }, place) => {
    const name = `view ${place + 1} of ${label}${doubtful ? ", which is unlike the others" : ""}`;
    const onclick = guarded(() =>
      views.length > 1 ? change("DELETE", `${pathOf(label)}/views/${id}`) : removeObject(label),
    );
    return make(
      "li",
      { className: doubtful ? "doubtful" : "", title: name },
      make("img", { src: picture, alt: name }),
      make("button", { type: "button", ariaLabel: `Remove ${name}`, onclick }, "×"),
    );
  });
}
