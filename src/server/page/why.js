// The dialog that explains an answer, and turns it into a view of the right object.

import { change, model, refresh, send, teach } from "./api.js";
import { element, find, guarded, make, say } from "./dom.js";
import { cut } from "./stage.js";

/** The room around a box, as a share of its longer side. */
const MARGIN = 0.3;
const dialog = find("#why", HTMLDialogElement);

/** @type {() => boolean} */
export const isExplaining = () => dialog.open;

/** @type {(shot: import("./stage.js").Shot, found?: import("./api.js").Detection) => Promise<Blob>} */
async function closeUp({ blob, width, height }, found) {
  if (!found || !width) return blob;
  const [left, top, right, bottom] = found.box;
  const room = MARGIN * Math.max(right - left, bottom - top);
  /** @type {[number, number, number, number]} */
  const area = [
    Math.max(0, left - room),
    Math.max(0, top - room),
    Math.min(width, right + room),
    Math.min(height, bottom + room),
  ];
  return (await cut(await createImageBitmap(blob), area, 1)).blob;
}

/**
 * @param {import("./stage.js").Shot} shot
 * @param {import("./api.js").Detection | undefined} found The answer; none for "unknown".
 * @param {{isAlone: boolean, least: number}} how Whether it is the only one, and the threshold.
 * @returns {Promise<void>}
 */
export async function explain(shot, found, { isAlone, least }) {
  const picture = await closeUp(shot, found);
  // A frame that is used again stays blank, and could get the late reply to an earlier question.
  const page = make("iframe", { id: "explanation", title: "The explanation" });
  page.setAttribute("sandbox", "");
  const field = find("#new-name", HTMLInputElement);
  /** @type {(label: string) => Promise<void>} */
  const correct = async (label) => {
    dialog.close();
    const { warnings } = await teach(label, picture);
    say([`That is now a view of ${label}.`, ...warnings].join("\n"));
  };
  const button = (/** @type {import("./api.js").Known} */ { label }) =>
    make("button", { type: "button", onclick: guarded(() => correct(label)) }, label);
  element("#corrections").replaceChildren(...model.objects.map(button));
  element("#new-object").onsubmit = guarded(() => correct(field.value.trim()));
  element("#stranger").onclick = guarded(async () => {
    dialog.close();
    await change("POST", "strangers", picture);
    await refresh(true);
    say("What looks like that now gets no label. You can forget it under Objects.");
  });
  field.value = "";
  element("#explanation").replaceWith(page);
  dialog.showModal();
  try {
    page.srcdoc = await (await send("POST", `explain?min_confidence=${least}`, isAlone ? shot.blob : picture)).text();
  } catch (error) {
    if (page.isConnected) dialog.close();
    throw error;
  }
}
