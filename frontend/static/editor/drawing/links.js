/**
 * Routing links and secondary edges. They run under the words, as movement arrows do in print, and
 * from line to line by the left margin. So they never pass through a label or a word.
 */

import { lanesFor } from "./lanes.js";
import { runOf } from "./shape.js";

/**
 * @import {Link, Measure, Point, Route} from "./layout.js"
 * @import {Line} from "./line.js"
 * @import {Node} from "./shape.js"
 * @typedef {{line: number, from: number, to: number, xs: number[], drop: number}} Reach
 *   How far a node's words go on its line, the places where a link could meet them, best first,
 *   and how far below the words its underline is.
 */

const LANE = { plain: 6, labelled: 15 };
const FIRST_LANE = 10;
const APART = 8;
const NESTED = 4;

/**
 * Return how much room each line needs under its words, and a function that gives the routes once
 * the lines have been stacked.
 * @param {Link[]} links
 * @param {Node[]} nodes
 * @param {Line[]} lines
 * @param {number} margin The width of the left margin.
 * @param {Measure} measure
 * @returns {{depths: number[], routes: (bottoms: number[]) => Route[]}}
 */
export function planLinks(links, nodes, lines, margin, measure) {
  const byIndex = new Map(nodes.map((node) => [node.index, node]));
  const shown = links.filter(({ from, to }) => byIndex.has(from) && byIndex.has(to));
  /** @param {number} index */
  const reachAt = (index) => reachOf(/** @type {Node} */ (byIndex.get(index)), lines);
  const underlined = new Map(shown.map(({ to }) => [to, reachAt(to)]));
  const underlines = lines.map((_, line) =>
    [...underlined.values()].filter((u) => u.line === line),
  );
  for (const own of underlines)
    for (const [at, lane] of lanesFor(own).entries()) own[at].drop = NESTED * lane;

  /** @type {{line: number, x: number}[]} */
  const feet = [];
  /** @param {number} index An arrow avoids the words of a smaller antecedent, and other arrows. */
  function footOf(index) {
    const reach = underlined.get(index) ?? reachAt(index);
    const { line, from, to, xs } = reach;
    const inner = underlines[line].filter((other) => other.to - other.from < to - from);
    const x = xs.find((x) => !inner.some((other) => other.from < x && x < other.to)) ?? xs[0];
    const foot = { ...reach, x };
    const isTaken = () => feet.some((o) => o.line === line && Math.abs(o.x - foot.x) < APART);
    while (isTaken() && foot.x + APART < to) foot.x += APART;
    feet.push(foot);
    return foot;
  }
  /** @type {Map<number, Reach & {x: number}>} The links to one node share an arrowhead. */
  const heads = new Map();
  const plans = shown.map((link) => {
    const head = heads.get(link.to) ?? footOf(link.to);
    heads.set(link.to, head);
    const ends = [footOf(link.from), head];
    const isLevel = ends[0].line === ends[1].line;
    const legs = ends.map(({ line, x }, at) => {
      const other = isLevel ? ends[1 - at].x : -margin;
      return { line, from: Math.min(x, other) - APART, to: Math.max(x, other) + APART, y: 0 };
    });
    // The label stands beside the arrow, and shares its lane.
    const width = link.label ? measure(link.label, "tag") + 8 : 0;
    const textX = ends[1].x + 4 + width / 2;
    legs[1].to = Math.max(legs[1].to, textX + width / 2);
    const between = ends.map(({ line }) => line).sort((a, b) => a - b);
    const stretch = { from: between[0], to: isLevel ? between[0] : between[1] + 0.5 };
    return { link, ends, isLevel, stretch, textX, legs: isLevel ? [legs[1]] : legs };
  });

  const step = links.some(({ label }) => label) ? LANE.labelled : LANE.plain;
  const depths = lines.map((_, line) => {
    const legs = plans.flatMap(({ legs }) => legs.filter((leg) => leg.line === line));
    const first = Math.max(0, ...underlines[line].map(({ drop }) => drop)) + FIRST_LANE;
    lanesFor(legs).forEach((lane, at) => {
      legs[at].y = first + step - LANE.plain + step * lane;
    });
    return Math.max(0, ...legs.map(({ y }) => y + 2));
  });
  const crossing = plans.filter(({ isLevel }) => !isLevel);
  const lanes = lanesFor(crossing.map(({ stretch }) => stretch));
  const pitch = Math.min(LANE.plain, (margin - 8) / Math.max(1, ...lanes));

  /** @type {(bottoms: number[]) => Route[]} */
  const routes = (bottoms) =>
    plans.map((plan) => {
      const { link, ends, legs, isLevel, textX } = plan;
      const [from, to] = ends.map(({ line, x, drop }) => ({ x, y: bottoms[line] + drop }));
      const ys = [legs[0], legs[legs.length - 1]].map(({ line, y }) => bottoms[line] + y);
      const x = -5 - pitch * lanes[crossing.indexOf(plan)];
      /** @type {Point[]} */
      const round = isLevel ? [] : ys.map((y) => ({ x, y }));
      return {
        ...link,
        points: [from, { x: from.x, y: ys[0] }, ...round, { x: to.x, y: ys[1] }, to],
        underline: [ends[1].from, ends[1].to].map((x) => ({ x, y: to.y })),
        text: { x: textX, y: ys[1] - 7 },
      };
    });
  return { depths, routes };
}

/** @type {(node: Node, lines: Line[]) => Reach} */
function reachOf(node, lines) {
  const line = lines.findLastIndex(({ start }) => start <= node.leaves[0]);
  const { start, edges, labels } = lines[line];
  const [first, last] = runOf(node, start + edges.length - 1);
  const own = edges.slice(first - start, last - start + 2);
  const words = own.slice(1).map((right, at) => (own[at] + right) / 2);
  const xs = [labels.get(node)?.x ?? 0, ...words];
  return { line, from: own[0] + 3, to: own[own.length - 1] - 3, xs, drop: 0 };
}
