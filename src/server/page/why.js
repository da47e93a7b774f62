// The dialog that explains an answer, and takes the user's word for what is there.

import { change, model, send } from "./api.js";
import { busy, element, find, guarded, make, say } from "./dom.js";

const dialog = find("#why", HTMLDialogElement);

/** @type {() => boolean} */
export const isExplaining = () => dialog.open;

/**
 * @param {Blob} photo
 * @param {number[]} place A point or a box, in its pixels.
 * @param {number} least The threshold.
 * @param {boolean} [isWhole] Whether the question is about the photo as a whole.
 * @returns {Promise<void>}
 */
export async function explain(photo, place, least, isWhole = false) {
  // A frame that is used again stays blank, and could get the late reply to an earlier question.
  const page = make("iframe", { id: "explanation", title: "The explanation", tabIndex: 0 });
  page.setAttribute("sandbox", "");
  const field = find("#new-name", HTMLInputElement);
  /** @type {(label?: string) => Promise<void>} */
  const correct = async (label) => {
    dialog.close();
    const query = `at=${place}&min_confidence=${least}${label ? `&label=${encodeURIComponent(label)}` : ""}`;
    /** @type {{holds: boolean, warnings: string[]}} */
    const { holds, warnings } = await busy("Correcting…", () => change("POST", `relabel?${query}`, photo));
    const done = label ? `That is now a view of ${label}.` : "That now gets no label.";
    say([...(holds ? [done] : []), ...warnings].join("\n"));
  };
  const button = (/** @type {import("./api.js").Known} */ { label }) =>
    make("button", { type: "button", onclick: guarded(() => correct(label)) }, label);
  element("#corrections").replaceChildren(...model.objects.map(button));
  element("#new-object").onsubmit = guarded(() => (field.value.trim() ? correct(field.value.trim()) : field.select()));
  element("#stranger").onclick = guarded(() => correct());
  field.value = "";
  element("#explanation").replaceWith(page);
  dialog.showModal();
  const [left = 0, top = 0, right = left, bottom = top] = place;
  const at = isWhole ? "" : `&at=${(left + right) / 2},${(top + bottom) / 2}`;
  try {
    page.srcdoc = await (await send("POST", `explain?min_confidence=${least}${at}`, photo)).text();
  } catch (error) {
    if (page.isConnected) dialog.close();
    throw error;
  }
}
