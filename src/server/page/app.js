// Which step is shown, and what all of them share.

import { change, model, refresh } from "./api.js";
import { complain, element, find, guarded, make, say, write } from "./dom.js";
import { dropped, isLoosePhoto } from "./files.js";
import * as objects from "./objects.js";
import * as recognise from "./recognise.js";
import { hasCamera } from "./stage.js";
import * as teach from "./teach.js";

/** How often the list of objects is fetched, in milliseconds, since another program may change the model. */
const POLL = 3000;
const STEPS = { teach, recognise, objects };
let current = "";

/** @type {() => void} */
function show() {
  const asked = location.hash.slice(1);
  const step = Object.hasOwn(STEPS, asked) ? asked : model.objects.length > 0 ? "recognise" : "teach";
  if (step === current) return;
  current = step;
  for (const name of Object.keys(STEPS)) {
    element(`#${name}`).hidden = name !== step;
    element(`nav a[href="#${name}"]`).ariaCurrent = name === step ? "page" : null;
  }
  element("#viewer").hidden = step === "objects";
  for (const { reset } of Object.values(STEPS)) reset();
  scrollTo(0, 0);
}

/** @type {(step: string) => void} */
function go(step) {
  history.pushState(null, "", `#${step}`);
  show();
}

model.addEventListener("change", () => {
  element("#welcome").hidden = model.objects.length > 0;
  write(element("#count"), model.objects.length > 0 ? `(${model.objects.length})` : "");
  element("#names").replaceChildren(...model.objects.map(({ label }) => make("option", { value: label })));
  element("#undo").hidden = model.history.length === 0;
  write(element("#undo"), `Undo: ${model.history[0]}`);
});
element("#undo").onclick = guarded(async () => {
  /** @type {{undone: string | null}} */
  const { undone } = await change("POST", "undo");
  say(undone ? `Undone: ${undone}.` : "There is nothing to undo.");
});

const samples = find("#samples", HTMLButtonElement);
samples.onclick = guarded(async () => {
  samples.disabled = true;
  await change("POST", "samples").finally(() => {
    samples.disabled = false;
  });
  go("recognise");
  if (!hasCamera()) await recognise.openSample();
});

/**
 * Under Recognise a photo is opened. Whatever else is dropped, and wherever, is learned.
 * @type {(found: import("./files.js").Found[]) => Promise<void>}
 */
async function use(found) {
  if (current === "recognise" && found[0] && found.every(isLoosePhoto)) {
    if (found.length > 1)
      say(`Opened ${found[0].path}, the first of ${found.length}. To learn photos, drop them under Teach.`);
    return recognise.open(found[0].file);
  }
  const isNamed = current === "teach";
  if (!isNamed) go("teach");
  await teach.learnFiles(found, isNamed);
}

document.ondragover = guarded(() => document.body.classList.add("dropping"));
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  if (!event.dataTransfer?.types.includes("Files")) return;
  dropped(event.dataTransfer).then(use).catch(complain);
};

window.onhashchange = show;
await refresh().catch(complain);
show();
history.replaceState(null, "", `#${current}`);
for (;;) {
  await new Promise((resolve) => setTimeout(resolve, POLL));
  // Whatever the user does next will say so if the server is gone.
  if (!document.hidden) await refresh().catch(() => {});
}
