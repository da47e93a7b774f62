// The dialog in which a view's outline is corrected with a click or a box. It shows what that would do before it is saved.

import { ask, change, pathOf } from "./api.js";
import { counted, element, find, guarded, make, say, textOf, write } from "./dom.js";
import { onBox } from "./pointer.js";

const dialog = find("#correct", HTMLDialogElement);
const save = find("#correct-save", HTMLButtonElement);
const isIt = find("#is-it", HTMLInputElement);
/** @type {{label: string, id: string, box?: import("./pointer.js").Ends}} */
let current = { label: "", id: "" };

/** @type {(note: string, pictures?: string[]) => void} */
function show(note, pictures = []) {
  write(element("#correct-note"), note);
  const item = (/** @type {string} */ src) => make("li", {}, make("img", { src, alt: "A view as it would be" }));
  element("#outcome").replaceChildren(...pictures.map(item));
  save.disabled = pictures.length === 0;
}

/** @type {(box?: import("./pointer.js").Ends) => Promise<void>} */
async function preview(box) {
  if (!box) return;
  const asked = { ...current, box };
  const [path, correction] = [`${pathOf(asked.label)}/views/${asked.id}`, { box, is_object: isIt.checked }];
  current = asked;
  show("Looking…");
  try {
    /** @type {{views: {id: string, picture: string}[]}} */
    const { views } = await ask("PATCH", path, JSON.stringify({ ...correction, preview: true }));
    if (asked !== current) return;
    views.sort((a, b) => Number(b.id === asked.id) - Number(a.id === asked.id));
    const pictures = views.map((view) => view.picture);
    show(views.length > 0 ? `This would change ${counted(views.length, "view")}:` : "That changes nothing.", pictures);
    save.onclick = guarded(async () => {
      dialog.close();
      /** @type {{changed: number}} */
      const { changed } = await change("PATCH", path, JSON.stringify(correction));
      say(`Changed the outline in ${counted(changed, "view")} of ${asked.label}.`);
    });
  } catch (error) {
    // The dialog covers the usual place for messages.
    if (asked === current) show(textOf(error));
  }
}

const mark = onBox(element("#correct-frame"), preview);
element("#meaning").onchange = () => preview(current.box);

/** @type {(label: string, id: string, picture: string) => void} */
export function correct(label, id, picture) {
  current = { label, id };
  isIt.checked = true;
  mark.hidden = true;
  find("#correct-picture", HTMLImageElement).src = picture;
  show("Click a part, or drag a box. Nothing changes until you save.");
  dialog.showModal();
}
