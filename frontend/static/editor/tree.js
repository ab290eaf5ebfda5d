/** Functions on a tree that is given as its constituents in reading order. */

/** @import {Constituent, Span} from "./types.js" */

export const PLACEHOLDER = "?";

/** @param {Constituent} node */
export const keyOf = (node) => `${node.start} ${node.end} ${node.is_tag} ${node.label}`;

/** @type {(a: Span, b: Span) => boolean} */
export const sameSpan = (a, b) => a.start === b.start && a.end === b.end;

/**
 * Return each node's parent, which is -1 under the root.
 * @param {Constituent[]} nodes
 */
export function parentsOf(nodes) {
  /** @type {number[]} */
  const open = [];
  return nodes.map((node, at) => {
    while (open.length && nodes[open[open.length - 1]].end <= node.start) open.pop();
    const parent = open.at(-1) ?? -1;
    if (!node.is_tag) open.push(at);
    return parent;
  });
}

/**
 * List a node's ancestors, nearest first.
 * @param {Constituent[]} nodes
 * @param {number} position
 */
export function ancestorsOf(nodes, position) {
  const parents = parentsOf(nodes);
  const found = [];
  for (let at = parents[position]; at >= 0; at = parents[at]) found.push(at);
  return found;
}

/**
 * List the positions of the nodes that `others` lacks. A node that stands twice needs two matches.
 * @param {Constituent[]} nodes
 * @param {Constituent[]} others
 */
export function missingFrom(nodes, others) {
  return pair(others, nodes).flatMap((match, at) => (match < 0 ? [at] : []));
}

/**
 * Find the positions to mark as changed: new nodes and, where a phrase has only gone, its children.
 * @param {Constituent[]} nodes
 * @param {Constituent[]} others
 */
export function differences(nodes, others) {
  const matches = pair(others, nodes);
  const [parents, formerParents] = [parentsOf(nodes), parentsOf(others)];
  const changed = matches.flatMap((match, at) => {
    const parent = parents[at];
    const underNewNode = parent >= 0 && matches[parent] < 0;
    const moved = !underNewNode && (matches[parent] ?? -1) !== formerParents[match];
    return match < 0 || moved ? [at] : [];
  });
  return new Set(changed);
}

/**
 * Give each node of `after` the position of the same node in `before`, or -1.
 * @type {(before: Constituent[], after: Constituent[]) => number[]}
 */
export function pair(before, after) {
  /** @type {Map<string, number[]>} */
  const free = new Map();
  before.forEach((node, at) => {
    free.set(keyOf(node), [...(free.get(keyOf(node)) ?? []), at]);
  });
  return after.map((node) => free.get(keyOf(node))?.shift() ?? -1);
}

/**
 * Quote a span's words, leaving out the middle if they are longer than `room` characters.
 * @param {string[]} tokens
 * @param {Span} span
 * @param {number} room
 */
export function excerpt(tokens, { start, end }, room) {
  const words = tokens.slice(start, end);
  if (words.length < 3 || words.join(" ").length <= room) return words.join(" ");
  const ends = (/** @type {number} */ n) =>
    [...words.slice(0, n), "…", ...words.slice(-n)].join(" ");
  let shown = 1;
  while (2 * (shown + 1) < words.length && ends(shown + 1).length <= room) shown += 1;
  return ends(shown);
}
