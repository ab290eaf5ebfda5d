/** The tree as it is drawn: the constituents with their suffixes, and the empty elements among them. */

import { keyOf, parentsOf } from "./tree.js";

/**
 * @import {Annotation, Constituent, Target} from "./types.js"
 * @typedef {Constituent & Target & {parent: number, mother: number, suffix: string, words: string, lemma: string}} Item
 *   `parent` is the item that it stands within, and `mother` the one that it hangs from, which is
 *   another if its branch crosses. Both are indices into the figure. An empty element is a leaf over no tokens.
 */

/**
 * In the order of the file. The sentence's ID is left out.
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
    const { suffix = "", lemma = "" } = marks[position] ?? {};
    const within = open[open.length - 1].item;
    items.push({ ...node, position, suffix, lemma, words: "", parent: within, mother: within });
    if (!node.is_tag) open.push({ position, item: items.length - 1 });
  });
  const indices = new Map(items.map(({ position }, at) => [position, at]));
  for (const item of parents ? items : [])
    if (item.position !== undefined) item.mother = indices.get(parents?.[item.position]) ?? -1;
  return items;
}

/**
 * The indices of the items that no folded phrase hides.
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
