// The dialog in which a view's outline is corrected with a click or a box.

import { ask, pathOf, refresh } from "./api.js";
import { counted, element, find, onDrag, write } from "./dom.js";

/** A drag that is shorter than this share of the picture is a click. */
const CLICK = 0.03;
const dialog = find("#correct", HTMLDialogElement);
const picture = find("#correct-picture", HTMLImageElement);
const marquee = element("#marquee");

/** @type {(ends: import("./dom.js").Ends) => import("./dom.js").Ends} */
const boxOf = ([x0, y0, x1, y1]) =>
  Math.hypot(x1 - x0, y1 - y0) < CLICK
    ? [x0, y0, x0, y0]
    : [Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)];

/** @type {(label: string, view: import("./api.js").View) => void} */
export function correct(label, { id, picture: source }) {
  const note = element("#correct-note");
  /** @type {(ends: import("./dom.js").Ends) => void} */
  const show = (ends) => {
    const [left, top, right, bottom] = boxOf(ends);
    marquee.style.inset = [top, 1 - right, 1 - bottom, left].map((share) => `${100 * share}%`).join(" ");
    marquee.hidden = false;
  };
  /** @type {(ends: import("./dom.js").Ends) => Promise<void>} */
  const apply = async (ends) => {
    write(note, "Correcting…");
    const body = { box: boxOf(ends), is_object: find("#is-it", HTMLInputElement).checked };
    try {
      /** @type {{changed: number}} */
      const { changed } = await ask("PATCH", `${pathOf(label)}/views/${id}`, JSON.stringify(body));
      /** @type {import("./api.js").View[]} */
      const views = await ask("GET", `${pathOf(label)}/views`);
      picture.src = views.find((view) => view.id === id)?.picture ?? source;
      write(note, `Changed the outline in ${counted(changed, "view")}.`);
      await refresh(true);
    } catch (error) {
      // The dialog covers the usual place for messages.
      write(note, error instanceof Error ? error.message : String(error));
    }
    marquee.hidden = true;
  };
  picture.src = source;
  write(note, "Click a part, or drag a box. The object's other views follow.");
  onDrag(element("#correct-frame"), show, apply);
  dialog.showModal();
}
