/** The message of a broken rule, drawn near its node where it covers no label and no word. */

import { find, html, set, svg } from "./dom.js";
import { footOf } from "./drawing/layout.js";
import { NODE_HEIGHT } from "./drawing/line.js";
import { sameTarget } from "./figure.js";
import { update } from "./panel.js";
import { target } from "./state.js";
import { violationsAt } from "./violations.js";

/**
 * @import {Box, Layout, Point} from "./drawing/layout.js"
 * @import {State} from "./types.js"
 */

const GAP = 5;
const STEP = 12;
const MOST_STEPS = 50;

/**
 * Find the free place of this size that is nearest to a point and within the bounds, if any.
 * @type {(near: Point, width: number, height: number, taken: Box[], bounds: Box) => Box | undefined}
 */
export function freePlace({ x, y }, width, height, taken, bounds) {
  /** @type {(left: number, top: number) => Box} */
  const at = (wanted, top) => {
    const left = Math.max(Math.min(wanted, bounds.right - width), bounds.left);
    return { left, right: left + width, top, bottom: top + height };
  };
  /** @param {Box} box */
  const distance = (box) => {
    const end = nearestIn(box, { x, y });
    return Math.hypot(end.x - x, end.y - y) + Math.abs(box.left + width / 2 - x) / 100;
  };
  /** @param {Box} box */
  const isFree = ({ left, right, top, bottom }) =>
    top >= bounds.top &&
    bottom <= bounds.bottom &&
    taken.every(
      (one) =>
        one.left > right + GAP ||
        one.right < left - GAP ||
        one.top > bottom + GAP ||
        one.bottom < top - GAP,
    );
  const steps = Array.from({ length: MOST_STEPS + 1 }, (_, n) => (n - MOST_STEPS / 2) * STEP);
  const places = steps.flatMap((down) =>
    steps.map((aside) => at(x - width / 2 + 2 * aside, y - height / 2 + down)),
  );
  return places.filter(isFree).sort((a, b) => distance(a) - distance(b))[0];
}

/** @type {(box: Box, point: Point) => Point} */
const nearestIn = ({ left, right, top, bottom }, { x, y }) => ({
  x: Math.min(Math.max(x, left), right),
  y: Math.min(Math.max(y, top), bottom),
});

export class Callout {
  #text = find("#callout");
  #leader = svg("line", { id: "leader" });

  constructor() {
    find("#tree").prepend(this.#leader);
  }

  /**
   * Show the selected node's messages, unless a gesture needs the tree.
   * @type {(state: State, layout: Layout) => void}
   */
  draw(state, { places, columns }) {
    const isBusy = state.trial || state.ranked || state.words || state.jump || state.draft;
    const broken = isBusy ? [] : violationsAt(state.annotation, target(state));
    const place = broken.length && places.find(({ item }) => sameTarget(item, target(state)));
    this.#show(Boolean(place));
    if (!place) return;
    for (const part of [this.#text, this.#leader]) set(part, { class: broken[0].severity });
    update(
      this.#text,
      broken.map(({ message }) => html("p", { dir: "auto" }, message)),
    );
    // The search is in the layout's units, and the text is placed in the canvas's pixels.
    const canvas = find("#canvas");
    const frame = canvas.getBoundingClientRect();
    const { a: scale, e, f } = canvas.querySelector("svg")?.getScreenCTM() ?? new DOMMatrix();
    const origin = { x: e - frame.x + canvas.scrollLeft, y: f - frame.y + canvas.scrollTop };
    const bounds = {
      left: (GAP - origin.x) / scale,
      right: (canvas.clientWidth - GAP - origin.x) / scale,
      top: -origin.y / scale,
      bottom: (canvas.scrollHeight - origin.y) / scale,
    };
    const taken = [
      ...places.map(({ x, y, width }) => ({
        left: x - width / 2,
        right: x + width / 2,
        top: y - NODE_HEIGHT / 2,
        bottom: y + NODE_HEIGHT / 2,
      })),
      ...columns.map((column) => ({ ...column, bottom: footOf(column) })),
    ];
    const { offsetWidth, offsetHeight } = this.#text;
    const box = freePlace(place, offsetWidth / scale, offsetHeight / scale, taken, bounds);
    if (!box) return this.#show(false); // The panel has the same messages.
    this.#text.style.translate = `${origin.x + scale * box.left}px ${origin.y + scale * box.top}px`;
    const end = nearestIn(box, place);
    set(this.#leader, { x1: place.x, y1: place.y, x2: end.x, y2: end.y });
  }

  /** @param {boolean} isShown */
  #show(isShown) {
    this.#text.hidden = !isShown;
    set(this.#leader, { display: isShown ? "inline" : "none" });
  }
}
