/** What to show of a tree so that one difference stands out. */

import { keyOf } from "../editor/tree.js";

/**
 * @import {Span} from "../editor/types.js"
 *
 * @typedef {object} Part One side of a difference. Its numbers are indices into the items.
 * @property {number} parent What it hangs on, or -1 for the root.
 * @property {number[]} tops The parent's children that it consists of.
 * @property {number[]} marked The nodes that the other side lacks, or has otherwise.
 * @property {Span} span
 *
 * @typedef {import("../editor/figure.js").Sent & {differences: Part[]}} Figure
 *   One annotator's tree, as the server puts it in the page.
 */

/**
 * Whatever shares an index with a node of the difference.
 * @type {(figure: Figure, part: Part) => number[]}
 */
const linkedTo = ({ links }, { marked }) =>
  links.filter((ends) => ends.some((end) => marked.includes(end))).flat();

/**
 * The phrases to fold: those of several words that hold nothing of the difference or its links.
 * @param {Figure} figure
 * @param {Part} part
 */
export function foldedAround(figure, part) {
  const [{ items }, { parent, marked }, linked] = [figure, part, linkedTo(figure, part)];
  const open = new Set();
  for (const first of [parent, ...marked, ...linked.map((end) => items[end].parent)])
    for (let at = first; at >= 0; at = items[at].parent) open.add(keyOf(items[at]));
  const words = items.map(() => 0);
  for (const { is_tag, start, end, parent } of items)
    for (let at = parent; is_tag && at >= 0; at = items[at].parent) words[at] += end - start;
  // A phrase with a hole among its words cannot be shown as one stretch of the sentence.
  const phrases = items.filter(({ start, end }, at) => words[at] > 1 && words[at] === end - start);
  return new Set(phrases.map(keyOf).filter((key) => !open.has(key)));
}

/**
 * The next difference that has no side yet, going round; -1 if all have one.
 * @param {(number | null)[]} sides
 * @param {number} from
 */
export function nextUndecided(sides, from) {
  const later = sides.indexOf(null, from + 1);
  return later >= 0 ? later : sides.indexOf(null);
}
