// What is stored with an object, such as a price, and the form that edits it.

import { change, pathOf } from "./api.js";
import { arrange, find, guarded, make, say, write } from "./dom.js";

/** @type {(data?: Record<string, string>) => string} */
export const dataText = (data = {}) =>
  Object.entries(data)
    .map(([column, text]) => `${column}: ${text}`)
    .join(", ");

/**
 * Brings a card's form up to date, but for what is being typed into it.
 * @type {(card: HTMLElement, object: import("./api.js").Known) => void}
 */
export function showData(card, { label, data }) {
  const [form, columns] = [find("details form", HTMLFormElement, card), find(".columns", HTMLElement, card)];
  write(find("summary", HTMLElement, card), dataText(data) || "Add a price or other data");
  arrange(columns, Object.entries(data ?? {}), {
    key: ([column]) => column,
    item: ([column]) => make("label", { className: "row" }, column, make("input", { autocomplete: "off" })),
    update: (row, [, text]) => {
      find("input", HTMLInputElement, row).defaultValue = text;
    },
  });
  form.onsubmit = guarded(async () => {
    const typed = (/** @type {string} */ selector, /** @type {ParentNode} */ within = form) =>
      find(selector, HTMLInputElement, within).value.trim();
    const rows = Array.from(columns.querySelectorAll("label"), (row) => [row.dataset.key, typed("input", row)]);
    if (typed(".column")) rows.push([typed(".column"), typed(".text")]);
    await change("PATCH", pathOf(label), JSON.stringify({ data: Object.fromEntries(rows) }));
    form.reset();
    say(`Saved the data of ${label}.`);
  });
}
