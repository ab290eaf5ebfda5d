/** The visible part of a tree, as nodes that know their children and their leaves. */

import { visibleIn } from "../figure.js";
import { excerpt, keyOf } from "../tree.js";
import { cellsOf, rowsIn, shortened } from "./cells.js";

/**
 * @import {Item} from "../figure.js"
 * @import {Cell} from "./cells.js"
 * @import {Figure, Measure} from "./layout.js"
 *
 * @typedef {object} Node
 * @property {Item} item
 * @property {number} index Its place among the figure's items.
 * @property {number} width The width of its label.
 * @property {Node | null} mother
 * @property {Node[]} children In the order of their first leaves.
 * @property {number[]} leaves The columns that it covers, ascending. Crossings leave holes in them.
 *
 * @typedef {{node: Node, text: string, cells: Cell[], width: number}} Leaf
 *   One column: a word with its tag, an empty element, or a folded phrase.
 * @typedef {{nodes: Node[], leaves: Leaf[], startingAt: Node[][]}} Shape
 *   `startingAt` lists the nodes that begin at each leaf, lowest first.
 */

/** The least room between the labels of neighbouring columns. */
export const GAP = 5;
const LONGEST = { word: 40, aside: 16, folded: 20 };

/** @type {(figure: Figure, folded: Set<string>, measure: Measure) => Shape} */
export function shapeOf({ tokens, items, rows = rowsIn(items) }, folded, measure) {
  /** @type {Node[]} */
  const nodes = visibleIn(items, folded).map((index) => {
    const item = items[index];
    const text = item.is_tag
      ? measure(item.label + item.suffix, "tag")
      : measure(item.label, "label") + measure(item.suffix, "tag");
    const width = Math.max(Math.ceil(text) + (item.is_tag ? 7 : 10), 20);
    return { item, index, width, mother: null, children: [], leaves: [] };
  });
  const open = nodes.filter(({ item }) => !item.is_tag && !folded.has(keyOf(item)));
  const phrases = new Map(open.map((node) => [node.index, node]));
  for (const node of nodes) {
    // A node whose mother is folded away hangs from the phrase that it stands within.
    const { mother, parent } = node.item;
    node.mother = mother < 0 ? null : (phrases.get(mother) ?? phrases.get(parent) ?? null);
  }
  const mothers = new Set(nodes.map(({ mother }) => mother));
  const ends = nodes.filter((node) => !mothers.has(node));
  const leaves = ends.sort((a, b) => a.item.start - b.item.start).map(leafOf);

  /** @type {Node[][]} */
  const startingAt = leaves.map(() => []);
  leaves.forEach((leaf, at) => {
    /** @type {Node | null} */
    let node = leaf.node;
    for (; node; node = node.mother) {
      if (node.leaves.push(at) > 1) continue;
      startingAt[at].push(node);
      node.mother?.children.push(node);
    }
  });
  const isLoose = leaves.map(({ node }) => !node.mother);
  for (const node of nodes) node.leaves = bridged(node.leaves, isLoose);
  return { nodes, leaves, startingAt };

  /** @type {(node: Node) => Leaf} */
  function leafOf(node) {
    const { item } = node;
    const text = item.words
      ? shortened(item.words, LONGEST.aside)
      : shortened(excerpt(tokens, item, LONGEST.folded), LONGEST.word);
    const least = Math.max(measure(text, "word") + 9, node.width + GAP);
    const { cells, width } = cellsOf(item, rows, least, measure);
    return { node, text, cells, width: Math.ceil(width) };
  }
}

/**
 * Fill those holes among a phrase's columns that hold only words which hang from the root, as
 * punctuation does in NEGRA. Such words have no branch, so a label may stand over them.
 * @type {(leaves: number[], isLoose: boolean[]) => number[]}
 */
function bridged(leaves, isLoose) {
  if (leaves[leaves.length - 1] - leaves[0] < leaves.length) return leaves;
  return leaves.flatMap((leaf, at) => {
    const hole = isLoose.slice(leaf + 1, leaves[at + 1] ?? 0);
    return hole.every(Boolean) ? [leaf, ...hole.map((_, step) => leaf + 1 + step)] : leaf;
  });
}

/**
 * Return the longest unbroken run of a node's columns before `end`, as its first and last.
 * @type {(node: Node, end: number) => [number, number]}
 */
export function runOf({ leaves }, end) {
  const last = leaves[leaves.length - 1];
  if (last - leaves[0] < leaves.length) return [leaves[0], Math.min(last, end - 1)];
  let [best, first] = [[leaves[0], leaves[0]], leaves[0]];
  for (let at = 1; leaves[at] < end; at++) {
    if (leaves[at] > leaves[at - 1] + 1) first = leaves[at];
    if (leaves[at] - first > best[1] - best[0]) best = [first, leaves[at]];
  }
  return [best[0], best[1]];
}

/**
 * Return the widths of the columns from `start` to `end`, widened until each label fits over its
 * own words. That is what keeps labels off each other, and off the branches of other phrases.
 * @type {(shape: Shape, start: number, end: number) => number[]}
 */
export function widthsOf({ leaves, startingAt }, start, end) {
  const widths = leaves.slice(start, end).map(({ width }) => width);
  for (let leaf = end - 1; leaf >= start; leaf--) {
    for (const node of startingAt[leaf]) {
      const [first, last] = runOf(node, end).map((at) => at - start);
      let lack = node.width + GAP;
      for (let at = first; at <= last && lack > 0; at++) lack -= widths[at];
      const share = Math.ceil(lack / (last - first + 1));
      for (let at = first; at <= last && lack > 0; at++) widths[at] += share;
    }
  }
  return widths;
}
