/** One annotator's tree, drawn as in the editor, with one difference brought into sight. */

import { svg } from "../editor/dom.js";
import { boxesOf, layOut } from "../editor/drawing/layout.js";
import { measure } from "../editor/drawing/measure.js";
import { Painter } from "../editor/drawing/paint.js";
import { kindOf, withArrows } from "../editor/figure.js";
import { foldedAround } from "./focus.js";

/**
 * @import {Box, Layout} from "../editor/drawing/layout.js"
 * @import {Figure, Part} from "./focus.js"
 */

const SCROLLBAR = 16;
const MARGIN = 24;

/**
 * @param {HTMLElement} pane
 * @param {Figure} figure
 * @param {{current: number, taken: boolean[], whole: boolean}} view
 *   `taken` says of each difference whether this side was chosen.
 */
export function drawPane(pane, figure, { current, taken, whole }) {
  const part = figure.differences.at(current);
  const folded = part && !whole ? foldedAround(figure, part) : new Set();
  const room = { width: pane.offsetWidth - SCROLLBAR, height: pane.offsetHeight };
  const layout = layOut(withArrows(figure), { room, measure, folded, centred: true });
  const bands = part ? bandsOf(layout, part, figure.right_to_left) : [];

  const marks = figure.items.map(kindOf);
  figure.differences.forEach(({ marked }, at) => {
    const own = [taken[at] ? "validated" : "changed", ...(at === current ? ["selected"] : [])];
    for (const index of marked) marks[index]?.push(...own);
  });
  const picture = svg("svg", { class: "tree", width: layout.width, height: layout.height });
  new Painter(picture).paint(layout, marks, bands, figure.right_to_left);
  pane.replaceChildren(picture);

  // The difference goes in the middle, or at the top if it is too high for that.
  const ys = [
    ...layout.places.filter(({ index }) => part?.marked.includes(index)).map(({ y }) => y),
    ...bands.map(({ bottom }) => bottom),
  ];
  const [top, bottom] = ys.length ? [Math.min(...ys), Math.max(...ys)] : [0, 0];
  pane.scrollTop = Math.min((top + bottom - room.height) / 2, top - MARGIN);
}

/**
 * Return the boxes of a difference's words. Where this side has nothing, the box is the gap.
 * @type {(layout: Layout, part: Part, rightToLeft: boolean) => Box[]}
 */
function bandsOf({ columns, places }, { span, tops }, rightToLeft) {
  if (span.start < span.end) return boxesOf(columns, span);
  const own = places.filter(({ index }) => tops.includes(index)).map(({ item }) => item);
  const empties = columns.filter(({ item }) => own.includes(item));
  if (empties.length) return empties;
  const before = columns.findLast(({ end }) => end <= span.start);
  const { top, bottom, ...sides } = before ?? columns[0];
  const x = sides[Boolean(before) === rightToLeft ? "left" : "right"];
  return [{ left: x, right: x, top, bottom }];
}
