/** Draws the jump labels over the tree, and those of words over the sentence too. */

import { find, svg } from "./dom.js";
import { sameTarget } from "./figure.js";
import { extent } from "./layout.js";

/**
 * @import {Layout} from "./layout.js"
 * @import {Spot, State} from "./types.js"
 */

/** @type {(state: State, layout: Layout) => void} */
export function drawJumpLabels({ jump, annotation }, layout) {
  const spots = jump?.spots ?? [];
  const typed = jump?.typed ?? "";
  const words = [...find("#sentence").children];
  for (const word of words) word.removeAttribute("data-jump");
  const labels = spots.flatMap((spot, index) => {
    if (!spot.label.startsWith(typed)) return [];
    const text = spot.label.slice(typed.length);
    words[spot.token ?? -1]?.setAttribute("data-jump", text);
    const [x, y] = pointOf(spot, layout, annotation.right_to_left ? -1 : 1);
    const width = 6 + 9 * text.length;
    const attributes = {
      transform: `translate(${x} ${y})`,
      "data-command": "land",
      "data-index": index,
      "data-spot": `${spot.place ?? ""}${spot.position ?? spot.token ?? `e${spot.empty}`}`,
    };
    const box = svg("rect", { x: -width / 2, y: -8, width, height: 16, rx: 3 });
    return [svg("g", attributes, box, svg("text", {}, text))];
  });
  find("#jumps").replaceChildren(...labels);
}

/**
 * A gap's label stands before the node that follows it, or else after the last child.
 * @type {(spot: Spot, layout: Layout, onward: number) => [number, number]}
 */
function pointOf(spot, { places, columns, indented }, onward) {
  if (spot.token !== undefined) {
    const { left, right, top } = extent(columns, { start: spot.token, end: spot.token + 1 });
    return indented ? [onward > 0 ? right + 8 : left - 8, top + 12] : [(left + right) / 2, -19];
  }
  if (spot.position === -1) return [places[0].x, places[0].y - 21];
  const own = places.find(({ item }) => sameTarget(item, spot)) ?? places[0];
  if (spot.place !== "last") return [own.x - onward * (own.width / 2 + 4), own.y - 8];
  const last = places.findLast(({ item }) => item.parent === own.index) ?? own;
  if (indented) return [last.x - onward * (last.width / 2 - 18), extent(columns, own.item).bottom];
  return [last.x + onward * (last.width / 2 + 4), last.y + 9];
}
