/** Draws the jump labels over the tree, and those of words over the sentence too. */

import { find, svg } from "./dom.js";
import { sameTarget } from "./figure.js";

/**
 * @import {Layout} from "./drawing/layout.js"
 * @import {Spot, State} from "./types.js"
 */

const HEIGHT = 15;
/** The steps by which a jump label gives way to others, nearest first. */
const STEPS = [0, 5, -5, 10, -10, 16, -16]
  .flatMap((x, _, all) => all.map((y) => ({ x, y })))
  .sort((a, b) => Math.hypot(a.x, a.y) - Math.hypot(b.x, b.y));

/** @param {string} text */
const widthOf = (text) => 6 + 9 * text.length;

/** @type {(state: State, layout: Layout) => void} */
export function drawJumpLabels({ jump, annotation }, layout) {
  const spots = jump?.spots ?? [];
  const typed = jump?.typed ?? "";
  const words = [...find("#sentence").children];
  for (const word of words) word.removeAttribute("data-jump");
  const points = spots.length ? jumpPoints(spots, layout, annotation.right_to_left) : [];
  const labels = spots.flatMap((spot, index) => {
    if (!spot.label.startsWith(typed)) return [];
    const text = spot.label.slice(typed.length);
    words[spot.token ?? -1]?.setAttribute("data-jump", text);
    const [{ x, y }, width] = [points[index], widthOf(text)];
    const attributes = {
      transform: `translate(${x} ${y})`,
      "data-command": "land",
      "data-index": index,
      "data-spot": `${spot.place ?? ""}${spot.position ?? spot.token ?? `e${spot.empty}`}`,
    };
    const box = svg("rect", { x: -width / 2, y: -HEIGHT / 2, width, height: HEIGHT, rx: 3 });
    return [svg("g", attributes, box, svg("text", {}, text))];
  });
  find("#jumps").replaceChildren(...labels);
}

/**
 * Place each spot's label, clear of the other jump labels and, if it can be, of the tree's.
 * @type {(spots: Spot[], layout: Layout, rightToLeft: boolean) => {x: number, y: number}[]}
 */
export function jumpPoints(spots, layout, rightToLeft) {
  /** @typedef {{x: number, y: number, width: number}} Label */
  /** @type {Label[]} */
  const placed = [];
  /** @type {(one: Label, others: Label[], slack: number) => boolean} */
  const isClear = ({ x, y, width }, others, slack) =>
    others.every(
      (other) =>
        Math.abs(other.y - y) >= HEIGHT - slack ||
        Math.abs(other.x - x) >= (other.width + width) / 2 - slack,
    );
  for (const spot of spots) {
    const width = widthOf(spot.label);
    const [x, y] = pointOf(spot, layout, rightToLeft ? -1 : 1, width);
    const tries = STEPS.map((step) => ({ x: x + step.x, y: y + step.y, width }));
    const best = tries.find((one) => isClear(one, placed, 0) && isClear(one, layout.places, 3));
    placed.push(best ?? tries.find((one) => isClear(one, placed, 0)) ?? tries[0]);
  }
  return placed;
}

/**
 * Place a jump label where it hides no text: under a word, or before a phrase's label. That of a
 * gap stands before the node that follows it, or else at the end of the phrase's bar.
 * @type {(spot: Spot, layout: Layout, onward: number, width: number) => [number, number]}
 */
function pointOf(spot, { places, columns }, onward, width) {
  const { token, position, place } = spot;
  /** @type {(node: Layout["places"][number], side: number) => [number, number]} */
  const beside = (node, side) => [node.x + (side * onward * (node.width + width - 2)) / 2, node.y];
  if (position === -1) return beside(places[0], 1);
  const own = places.find(({ item }) => sameTarget(item, spot)) ?? places[0];
  if (place === "last") {
    const last = places.findLast(({ item }) => item.parent === own.index) ?? own;
    const { x, y } = last.branch.at(-2) ?? own;
    const isUnderLabel = y === own.y && onward * (x - own.x) < own.width / 2;
    return isUnderLabel ? beside(own, 1) : [x + onward * (width / 2 + 2), y];
  }
  const word = columns.find(({ item, end }) =>
    token === undefined ? item === own.item && item.is_tag : token < end,
  );
  if (!word) return beside(own, -1);
  const { left, right, bottom } = word;
  return [place ? (onward > 0 ? left : right) : (left + right) / 2, bottom + 7];
}
