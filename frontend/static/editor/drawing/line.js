/**
 * One line of a wrapped tree: its words side by side at y = 0, and the phrases above them.
 *
 * A phrase's label stands on the line where the phrase begins, on a level bar from which its
 * children hang. If it has children on later lines, the bar runs on to the right margin, goes down
 * it, and comes back in over them.
 */

import { GAP, runOf } from "./shape.js";

/**
 * @import {Node, Shape} from "./shape.js"
 * @typedef {{clear: number, tucked: boolean}} Spacing
 *   `clear` is the room between levels. When `tucked`, a bar may pass just over a label, so that a
 *   phrase stands only half a level above its children.
 * @typedef {object} Line
 * @property {number} start Its first column.
 * @property {number[]} edges The left edge of each column, and then the right edge of the last.
 * @property {Map<Node, {x: number, y: number}>} labels
 * @property {Map<Node, {x: number | null, y: number}>} returns
 *   The y of each bar that comes back in from the margin, and the x of its caption if it has one.
 * @property {number} top
 */

export const NODE_HEIGHT = 18;
export const TAG_Y = -21;
const HALF = NODE_HEIGHT / 2;
const STRAIGHT = 7;

/** @type {(node: Node, end: number) => boolean} */
export const runsOn = ({ children }, end) => (children.at(-1)?.leaves[0] ?? -1) >= end;

/** @type {(shape: Shape, start: number, widths: number[], spacing: Spacing) => Line} */
export function layOutLine({ leaves, startingAt }, start, widths, { clear, tucked }) {
  const end = start + widths.length;
  const edges = [0];
  for (const width of widths) edges.push(edges[edges.length - 1] + width);
  /** @type {Line} */
  const line = { start, edges, labels: new Map(), returns: new Map(), top: TAG_Y - HALF };
  /** @param {Node} node */
  const xOf = (node) => line.labels.get(node)?.x ?? 0;
  /** @param {Node} node */
  const dropsOf = ({ children }) =>
    children.flatMap((child) => line.labels.get(child)?.x ?? []).sort((a, b) => a - b);

  /** @type {{node: Node, left: number, right: number, returns: boolean}[]} */
  const bars = [];
  /** @type {Map<Node, number>} How many columns each phrase reaches over on this line. */
  const reach = new Map();
  /** @type {Set<Node>} */
  const returning = new Set();
  for (let leaf = end - 1; leaf >= start; leaf--) {
    for (const node of startingAt[leaf]) {
      const children = node.children.filter((child) => child.leaves[0] < end);
      const [left, right] = runOf(node, end).map((at, side) => edges[at - start + side]);
      const x = children.length ? centre(node, children.map(xOf), left, right) : (left + right) / 2;
      line.labels.set(node, { x, y: TAG_Y });
      const xs = [x, ...children.map(xOf)];
      const bar = { left: Math.min(...xs), right: runsOn(node, end) ? Infinity : Math.max(...xs) };
      if (node !== leaves[leaf].node) bars.push({ node, ...bar, returns: false });
      reach.set(node, (node.leaves.findLast((at) => at < end) ?? leaf) - leaf);
      if (node.mother && node.mother.leaves[0] < start) returning.add(node.mother);
    }
  }
  // Narrow phrases go first, so that each is as low as it can be. A child is never the wider.
  bars.sort((a, b) => (reach.get(a.node) ?? 0) - (reach.get(b.node) ?? 0));
  // An outer phrase comes down the outside of the margin, so its bar goes under an inner one's.
  for (const node of [...returning].sort((a, b) => a.index - b.index))
    bars.push({ node, left: dropsOf(node)[0], right: Infinity, returns: true });

  const placed = [{ left: -Infinity, right: Infinity, top: line.top }];
  /** @type {(left: number, right: number) => number} */
  const ceiling = (left, right) =>
    placed.reduce((y, box) => (box.left < right && left < box.right ? Math.min(y, box.top) : y), 0);
  for (const [at, { node, left, right, returns }] of bars.entries()) {
    let y = ceiling(left - GAP / 2, right + GAP / 2) - clear - (tucked || returns ? 1 : HALF);
    // Where branches cross, those from the bars above may come down through this one.
    const drops = returns ? bars.slice(at).flatMap((bar) => dropsOf(bar.node)) : [];
    const along = drops.filter((x) => x >= left).sort((a, b) => a - b);
    const x = returns ? captionAt(node, along, edges[widths.length]) : xOf(node);
    if (x !== null) {
      const box = { left: x - node.width / 2, right: x + node.width / 2 };
      y = Math.min(y, ceiling(box.left - GAP / 2, box.right + GAP / 2) - clear - HALF);
      placed.push({ ...box, top: y - HALF });
    }
    if (returns) line.returns.set(node, { x, y });
    else line.labels.set(node, { x: xOf(node), y });
    placed.push({ left, right, top: y - 1 });
  }
  line.top = ceiling(-Infinity, Infinity);
  return line;
}

/**
 * Choose a label's x: midway between its children, but within its own words.
 * @type {(node: Node, children: number[], left: number, right: number) => number}
 */
function centre({ width }, children, left, right) {
  const middle = (Math.min(...children) + Math.max(...children)) / 2;
  const wanted = children.find((x) => Math.abs(x - middle) < STRAIGHT) ?? middle;
  const half = (width + GAP) / 2;
  return Math.min(Math.max(wanted, left + half), right - half);
}

/**
 * Choose the x of the caption on a returning bar: in the first gap between its branches that is
 * wide enough. Null means that there is none, and then the bar is short enough to need no caption.
 * @type {(node: Node, drops: number[], end: number) => number | null}
 */
function captionAt({ width }, drops, end) {
  const gaps = drops.map((x, at) => ({ x, room: (drops[at + 1] ?? end) - x }));
  const gap = gaps.find(({ room }) => room > width + 24);
  return gap ? gap.x + Math.min(gap.room / 2, width / 2 + 56) : null;
}
