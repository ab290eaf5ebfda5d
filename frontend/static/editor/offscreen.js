/** The signs at the top and bottom of the tree that say what has scrolled out of sight. */

import { find } from "./dom.js";

/**
 * @import {Layout} from "./drawing/layout.js"
 * @typedef {{words: number, nodes: number, doubtful: number}} Hidden
 */

/**
 * Count what lies above and below the stretch in sight. Disputed nodes and unsure cells are doubtful too.
 * @type {(layout: Layout, marks: string[][], sight: {top: number, bottom: number}) => Record<"above" | "below", Hidden>}
 */
export function hiddenParts({ places, columns }, marks, { top, bottom }) {
  /** @type {(isHidden: (y: number) => boolean) => Hidden} */
  function count(isHidden) {
    const nodes = places.filter(({ y }) => isHidden(y));
    const words = columns.filter((column) => isHidden((column.top + column.bottom) / 2));
    return {
      words: words.reduce((sum, { start, end }) => sum + end - start, 0),
      nodes: nodes.length,
      doubtful:
        words.flatMap(({ cells }) => cells.filter(({ look }) => look.includes("doubtful"))).length +
        nodes.filter(({ index }) =>
          marks[index].some((mark) => mark === "doubtful" || mark === "disputed"),
        ).length,
    };
  }
  return { above: count((y) => y < top + 4), below: count((y) => y > bottom - 4) };
}

/** @param {Record<"above" | "below", Hidden>} hidden */
export function drawSigns(hidden) {
  for (const [side, { words, nodes, doubtful }] of Object.entries(hidden)) {
    const sign = find(`#${side}`);
    const [count, noun] = words ? [words, "word"] : [nodes, "node"];
    const amount = `${count} more ${noun}${count === 1 ? "" : "s"}`;
    const text = `${side === "above" ? "↑" : "↓"} ${amount}, ${doubtful || "none"} doubtful`;
    if (sign.textContent !== text) sign.textContent = text;
    sign.hidden = !count;
    sign.classList.toggle("doubtful", doubtful > 0);
  }
}
