/**
 * Choosing where a tree's lines break. As in Knuth and Plass's way of setting a paragraph, every
 * possible line has a cost, and dynamic programming finds the cheapest sequence of them.
 */

import { NODE_HEIGHT, runsOn } from "./line.js";

/** @import {Node, Shape} from "./shape.js" */

/** Costs are in pixels of height. Those for looks count for little when a tree must be low. */
const COST = {
  line: 60,
  cutBranch: 45,
  cutSmallPhrase: 260,
  leadingPunctuation: 150,
  trailingEmpty: 40,
  unevenLine: 90,
  change: 1000,
};

/**
 * Return the first column of each line.
 * @param {Shape} shape
 * @param {number[]} widths Those of the columns.
 * @param {number} room The width of a line.
 * @param {{lowest: boolean, former: Set<number> | null}} aim
 *   `former` holds the columns that began lines before, where breaks then stay if they can.
 */
export function lineBreaks(shape, widths, room, { lowest, former }) {
  const best = [{ cost: 0, start: 0 }];
  const breaking = costsOfBreaking(shape);
  for (let end = 1; end <= widths.length; end++) {
    /** @type {Map<Node, number>} */
    const heights = new Map();
    let [width, tallest, choice] = [0, 0, { cost: Infinity, start: end - 1 }];
    for (let start = end - 1; start >= 0; start--) {
      width += widths[start];
      if (width > room && start < end - 1) break;
      for (const node of shape.startingAt[start]) {
        const below = node.children.flatMap((child) => heights.get(child) ?? []);
        const step = below.length > 1 ? 0.7 * NODE_HEIGHT : NODE_HEIGHT + 4;
        heights.set(node, below.length ? Math.max(...below) + step : 0);
        tallest = Math.max(tallest, heights.get(node) ?? 0);
      }
      const change = !former || !start ? 0 : former.has(start) ? -COST.change : COST.change;
      const looks = breaking[start] + COST.unevenLine * (1 - width / room) ** 2;
      const cost = best[start].cost + COST.line + tallest + (lowest ? looks / 10 : looks) + change;
      if (cost < choice.cost) choice = { cost, start };
    }
    best.push(choice);
  }
  const starts = [];
  for (let end = widths.length; end > 0; end = best[end].start) starts.unshift(best[end].start);
  return starts;
}

/**
 * Return the cost of a break before each column. The best is just before a large phrase, where few
 * branches have to go round by the margin.
 * @param {Shape} shape
 */
function costsOfBreaking({ nodes, leaves }) {
  return leaves.map(({ text }, at) => {
    const cut = nodes.filter((node) => node.leaves[0] < at && runsOn(node, at));
    const smallest = Math.min(...cut.map((node) => node.leaves.length));
    const isPunctuation = at > 0 && /^[\p{Po}\p{Pe}\p{Pf}]+$/u.test(text) && text !== "*";
    return (
      COST.cutBranch * cut.length +
      COST.cutSmallPhrase / smallest +
      (isPunctuation ? COST.leadingPunctuation : 0) +
      (leaves[at - 1]?.node.item.words ? COST.trailingEmpty : 0)
    );
  });
}
