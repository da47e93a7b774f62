// Whether the part in the picture is like its good views.

import { ask } from "./api.js";
import { element, find, write } from "./dom.js";

/** @typedef {{label: string | null, passed: boolean, faults: {kind: string}[], picture: string, warnings: string[]}} Inspection */

export const inspecting = find("#inspecting", HTMLInputElement);

/** @type {(photo: Blob, least: number, isLive: boolean) => Promise<Inspection | undefined>} */
export const inspect = async (photo, least, isLive) =>
  inspecting.checked ? ask("POST", `inspect?picture=true&min_confidence=${least}&live=${isLive}`, photo) : undefined;

/** @type {(inspection?: Inspection) => void} */
export function showInspection(inspection) {
  element("#inspection").hidden = !inspection;
  if (!inspection) return;
  const { label, passed, faults, picture, warnings } = inspection;
  const verdict = passed ? `Good ${label}` : `Faulty ${label}: ${faults.map(({ kind }) => kind).join(", ")}`;
  element("#inspection .verdict").className = `verdict ${passed ? "passed" : "failed"}`;
  write(element("#inspection .verdict"), label === null ? "No known part" : verdict);
  write(element("#inspection .quiet"), warnings.join("\n"));
  Object.assign(find("#inspection img", HTMLImageElement), { src: picture, hidden: label === null });
}
