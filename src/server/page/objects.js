// The step "Objects": a card for each, and the model as a whole.

import { ask, change, model, pathOf, send } from "./api.js";
import { showData } from "./data.js";
import { arrange, complain, counted, element, find, guarded, make, say, write } from "./dom.js";
import { removeObject, showGallery } from "./gallery.js";
import { showPreset } from "./preset.js";

/** @type {Promise<unknown>} Pictures are fetched for one card at a time, and only for those in sight. */
let queue = Promise.resolve();
const sight = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    sight.unobserve(target);
    const label = /** @type {HTMLElement} */ (target).dataset.key ?? "";
    const fill = async () => target.isConnected && showGallery(find(".gallery", HTMLElement, target), [label]);
    queue = queue.then(fill).catch((error) => target.isConnected && complain(error));
  }
});

/** @type {(object: import("./api.js").Known) => HTMLElement} */
function card({ label }) {
  const made = find("li", HTMLElement, document.importNode(find("#card", HTMLTemplateElement).content, true));
  const field = find("input", HTMLInputElement, made);
  field.value = label;
  find("form", HTMLElement, made).onsubmit = guarded(async () => {
    const name = field.value.trim();
    if (name === label) return field.select();
    await (pathOf(name) && change("PATCH", pathOf(label), JSON.stringify({ label: name })));
    say(`Renamed ${label} to ${name}.`);
    Array.from(element("#cards").querySelectorAll("input"))
      .find((input) => input.value === name)
      ?.focus();
  });
  find(".danger", HTMLElement, made).onclick = guarded(() => removeObject(label));
  return made;
}

/** @type {(card: HTMLElement, object: import("./api.js").Known) => void} */
function update(card, object) {
  write(find("p", HTMLElement, card), counted(object.views, "view"));
  showData(card, object);
  sight.observe(card);
}

/** @returns {Promise<void>} */
async function showRemarks() {
  /** @type {[{photos: number}, {photos: number}, {labels: string[], text: string, pictures: string[]}[]]} */
  const [empty, strangers, pairs] = await Promise.all([
    ask("GET", "background"),
    ask("GET", "strangers"),
    ask("GET", "differences"),
  ]);
  element("#forget").hidden = empty.photos === 0;
  element("#forget-strangers").hidden = strangers.photos === 0;
  const warnings = pairs.map(({ labels, text, pictures }) => {
    const images = pictures.map((src, side) => make("img", { src, alt: labels[side], title: labels[side] }));
    return make("li", { className: "warning row" }, ...images, make("p", {}, `${text}.`));
  });
  element("#lookalikes").replaceChildren(...warnings);
}

/** @type {() => void} */
export function reset() {
  sight.disconnect();
  if (element("#objects").hidden) return;
  arrange(element("#cards"), model.objects, { key: ({ label }) => label, item: card, update });
  find("#download", HTMLButtonElement).disabled = model.objects.length === 0;
  Promise.all([showRemarks(), showPreset()]).catch(complain);
}

element("#download").onclick = guarded(async () => {
  const href = URL.createObjectURL(await (await send("GET", "model")).blob());
  make("a", { href, download: "turnsight.model" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});
element("#forget").onclick = guarded(() => change("DELETE", "background").then(() => say("Forgot the empty scene.")));
element("#forget-strangers").onclick = guarded(() =>
  change("DELETE", "strangers").then(() => say("Forgot the strangers.")),
);
model.addEventListener("change", reset);
