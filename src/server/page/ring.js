// The ring of the sides that were seen. A camera cannot measure a turn, so the views lie in the order that they came,
// and are spread evenly once the server sees a full turn in them and the first one follows the last.

import { counted, find } from "./dom.js";

/** About how many views a full turn gives, and the fewest. */
const USUAL = 12;
const FEWEST = 4;
const RADIUS = 48;
/** Turning has shown all there is once known sides, and no new one, were seen for so many milliseconds. */
const NOTHING_NEW = 6000;

/** @type {(tag: string, attributes: Record<string, string | number>, text?: string) => SVGElement} */
function shape(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.textContent = text;
  return made;
}

export class Ring {
  views = 0;
  /** The view that was seen last. */
  last = 0;
  /** Whether the first view came after the last, and not on the way back. */
  hasReturned = false;
  isClosed = false;
  /** Since when only known sides were seen, while it was taught. */
  knownSince = Infinity;

  /**
   * @param {number} views How many the object has.
   * @param {number | null} facing Which of them the camera sees now.
   * @param {boolean} [isAllRound] Whether the server finds that they go round the object.
   * @returns {void}
   */
  update(views, facing, isAllRound = this.isClosed) {
    if (views > this.views) [this.last, this.knownSince] = [views - 1, Infinity];
    if (facing !== null && facing !== this.last) {
      this.hasReturned ||= views >= FEWEST && 2 * this.last >= views && 4 * facing < views;
      this.last = facing;
    }
    this.isClosed = isAllRound && this.hasReturned;
    this.views = views;
    const places = this.isClosed ? views : Math.max(USUAL, views + 2);
    /** @type {(place: number, radius: number, kind?: string) => SVGElement} */
    const dot = (place, radius, kind = "") => {
      const angle = (2 * Math.PI * place) / places;
      return shape("circle", { cx: RADIUS * Math.sin(angle), cy: RADIUS * Math.cos(angle), r: radius, class: kind });
    };
    const ring = find("#ring", SVGElement);
    ring.setAttribute("aria-label", `${counted(views, "side")} seen${this.isClosed ? ", all round" : ""}`);
    ring.replaceChildren(
      shape("circle", { r: RADIUS, class: "track" }),
      ...Array.from({ length: views }, (_, place) => dot(place, Math.min(6.5, 130 / places))),
      ...(this.isClosed ? [] : [dot(views, 6, "next")]),
      ...(facing === null ? [] : [dot(facing, 10, "now")]),
      shape("text", { y: 4 }, String(views)),
      shape("text", { y: 20, class: "unit" }, views === 1 ? "view" : "views"),
    );
  }

  /**
   * Which side to show next, while the camera sees the known view `facing`.
   * @param {number | null} facing
   * @returns {string}
   */
  next(facing) {
    if (facing !== null) this.knownSince = Math.min(this.knownSince, performance.now());
    if (this.hasReturned) return "Done: that is all the way round. Tilt it to show the top, or press Done.";
    if (performance.now() - this.knownSince > NOTHING_NEW)
      return "Done, if it has been all the way round: turning shows nothing new. Tilt it to show the top, or press Done.";
    const behind = this.views - 1 - (facing ?? this.views - 1);
    if (behind > 0) return `This side is known. Turn on past ${counted(behind, "more known side")}, to the open dot.`;
    return "Next, turn it a little further the same way, to the open dot.";
  }
}
