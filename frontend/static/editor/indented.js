/** The layout for long sentences: from top to bottom, one word a line, as in a treebank's file. */

import { visibleIn } from "./figure.js";
import { shortened } from "./layout.js";
import { excerpt } from "./tree.js";

/** @import {Column, layOut, Place} from "./layout.js" */

const [LINE, INDENT, GAP, MARGIN] = [26, 24, 12, 24];

/**
 * A phrase's children line up beside it if they are few levels deep, and otherwise below it.
 * As in the other layout, everything is above y = 0.
 * @type {typeof layOut}
 */
export function layOutIndented({ tokens, right_to_left }, items, folded, measure) {
  const visible = visibleIn(items, folded);
  const heights = items.map(() => 0);
  for (const at of [...visible].reverse()) {
    const { parent } = items[at];
    if (parent >= 0) heights[parent] = Math.max(heights[parent], heights[at] + 1);
  }
  /** @type {Column[]} */
  const columns = [];
  const childrenAt = new Map([[-1, MARGIN]]);
  let y = MARGIN;
  /** @type {Place[]} */
  const places = visible.map((index) => {
    const item = items[index];
    const left = childrenAt.get(item.parent) ?? MARGIN;
    const width = Math.max(measure(item.label + item.suffix, "label") + 14, 30);
    const place = { item, index, x: left + width / 2, y, width };
    const isBeside = heights[index] <= 2;
    childrenAt.set(index, left + (isBeside ? width + GAP : INDENT));
    if (!heights[index]) {
      const text = shortened(item.words) || excerpt(tokens, item, 60);
      const lemma = item.lemma && item.lemma !== text ? measure(item.lemma, "lemma") + GAP : 0;
      const start = left + width + 4;
      const box = { left: start, right: start + measure(text, "word") + lemma + GAP };
      columns.push({
        item,
        start: item.start,
        end: item.end,
        text,
        ...box,
        top: y - LINE / 2,
        bottom: y + LINE / 2,
      });
    }
    if (!heights[index] || !isBeside) y += LINE;
    return place;
  });
  const width = Math.max(...columns.map(({ right }) => right)) + MARGIN;
  const height = y - LINE;
  for (const place of places)
    [place.x, place.y] = [right_to_left ? width - place.x : place.x, place.y - height];
  for (const column of columns) {
    [column.top, column.bottom] = [column.top - height, column.bottom - height];
    if (right_to_left) [column.left, column.right] = [width - column.right, width - column.left];
  }
  return { columns, places, width, height, indented: true };
}
