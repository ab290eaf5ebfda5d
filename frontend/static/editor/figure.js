/** The tree as it is drawn: the constituents with their suffixes, and the empty elements among them. */

import { keyOf, parentsOf } from "./tree.js";

/**
 * @import {Annotation, Constituent, Target} from "./types.js"
 * @typedef {Constituent & Target & {parent: number, mother: number, suffix: string, words: string, lemma: string, features?: Record<string, string>, looks?: Map<string, string>}} Item
 *   `parent` is the item that it stands within, and `mother` the one that it hangs from, which is
 *   another if its branch crosses. Both are indices into the figure. An empty element is a leaf over no tokens.
 *   `looks` has the states of a word's cells, by row.
 */

/**
 * List the items in the order of the file, leaving out the sentence's ID.
 * @param {Pick<Annotation, "constituents" | "marks" | "empties"> & {parents?: number[]}} annotation
 * @returns {Item[]}
 */
export function figureOf({ constituents, marks, empties, parents }) {
  /** @type {Item[]} */
  const items = [];
  const open = [{ position: -1, item: -1 }];
  let next = 0;
  /** @param {number} token */
  const addEmpties = (token) => {
    const { position, item: parent } = open[open.length - 1];
    for (; empties[next]?.token === token && empties[next].host === position; next++) {
      const { label, words } = empties[next];
      const leaf = { label, words, start: token, end: token, is_tag: true, suffix: "", lemma: "" };
      if (label !== "ID" || parent >= 0)
        items.push({ ...leaf, parent, mother: parent, empty: next });
    }
  };
  [...parentsOf(constituents), -1].forEach((parent, position) => {
    const node = constituents[position];
    const token = node?.start ?? constituents[position - 1].end;
    for (addEmpties(token); open[open.length - 1].position !== parent; addEmpties(token))
      open.pop();
    if (!node) return;
    const { suffix = "", lemma = "", features } = marks[position] ?? {};
    const within = open[open.length - 1].item;
    items.push({
      ...node,
      position,
      suffix,
      lemma,
      features,
      words: "",
      parent: within,
      mother: within,
    });
    if (!node.is_tag) open.push({ position, item: items.length - 1 });
  });
  const indices = new Map(items.map(({ position }, at) => [position, at]));
  for (const item of parents ? items : [])
    if (item.position !== undefined) item.mother = indices.get(parents?.[item.position]) ?? -1;
  return items;
}

/**
 * List the indices of the items that no folded phrase hides.
 * @param {Item[]} items
 * @param {Set<string>} folded
 */
export function visibleIn(items, folded) {
  const closed = new Set();
  return items.flatMap((item, at) => {
    if (closed.has(item.parent) || folded.has(keyOf(item))) closed.add(at);
    return closed.has(item.parent) ? [] : [at];
  });
}

/** @type {(a: Target, b: Target) => boolean} */
export const sameTarget = (a, b) => a.position === b.position && a.empty === b.empty;

/**
 * Turn co-indexing and secondary edges into arrows. A link points to its antecedent, which is the
 * first overt node that bears the index, or else the first empty one.
 * @param {Item[]} items
 * @param {number[][]} links For each index, the items that bear it.
 * @param {{child: number, parent: number, label: string, look?: string}[]} secondaryEdges
 * @returns {import("./drawing/layout.js").Link[]}
 */
export function arrowsOf(items, links, secondaryEdges) {
  const coindexed = links.flatMap((ends) => {
    const to = ends.find((at) => items[at].start < items[at].end) ?? ends[0];
    return ends.filter((from) => from !== to).map((from) => ({ from, to, label: "" }));
  });
  const secondary = secondaryEdges.map(({ child, parent, label, look }) => ({
    look,
    from: parent,
    to: child,
    label: `${label} of ${items[parent].label}`,
  }));
  return [...coindexed, ...secondary];
}

/**
 * @typedef {object} Sent A tree as the server describes it for pages other than the editor.
 * @property {string[]} tokens
 * @property {boolean} right_to_left
 * @property {Item[]} items
 * @property {number[][]} links
 * @property {{child: number, parent: number, label: string}[]} secondary_edges
 */

/** @type {(sent: Sent) => import("./drawing/layout.js").Figure} */
export const withArrows = (sent) => ({
  ...sent,
  links: arrowsOf(sent.items, sent.links, sent.secondary_edges),
});

/**
 * Return the marks that say what kind of node an item is.
 * @type {(item: Item) => string[]}
 */
export const kindOf = ({ start, end, is_tag }) =>
  start === end ? ["empty"] : is_tag ? ["tag"] : [];
