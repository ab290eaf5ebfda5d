/** Questions about a reading order. */

/** @import {Constituent, Span} from "./types.js" */

export const PLACEHOLDER = "?";

/** @param {Constituent} node */
export const keyOf = (node) => `${node.start} ${node.end} ${node.is_tag} ${node.label}`;

/** @type {(a: Span, b: Span) => boolean} */
export const sameSpan = (a, b) => a.start === b.start && a.end === b.end;

/**
 * Each node's parent, or -1 under the root.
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
 * Nearest first.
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
 * The positions of the nodes that `others` lacks. A node that stands twice needs two matches.
 * @param {Constituent[]} nodes
 * @param {Constituent[]} others
 */
export function missingFrom(nodes, others) {
  return pair(others, nodes, [keyOf]).flatMap((match, at) => (match < 0 ? [at] : []));
}

/**
 * The positions to mark as changed: new nodes and, where a phrase has only gone, its children.
 * @param {Constituent[]} nodes
 * @param {Constituent[]} others
 */
export function differences(nodes, others) {
  const matches = pair(others, nodes, [keyOf]);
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
 * For each node of `after`, the position in `before` of the one that it should glide from, or -1.
 * @param {Constituent[]} before
 * @param {Constituent[]} after
 */
export function forebears(before, after) {
  return pair(before, after, [
    keyOf,
    (node) => `${node.start} ${node.end} ${node.is_tag}`,
    (node) => `${node.start} ${node.is_tag} ${node.label}`,
    (node) => `${node.end} ${node.is_tag} ${node.label}`,
  ]);
}

/**
 * @param {Constituent[]} before
 * @param {Constituent[]} after
 * @param {((node: Constituent) => string)[]} likenesses The closest first.
 */
function pair(before, after, likenesses) {
  const matches = after.map(() => -1);
  for (const likeness of likenesses) {
    const taken = new Set(matches);
    /** @type {Map<string, number[]>} */
    const free = new Map();
    before.forEach((node, at) => {
      if (!taken.has(at)) free.set(likeness(node), [...(free.get(likeness(node)) ?? []), at]);
    });
    after.forEach((node, at) => {
      if (matches[at] < 0) matches[at] = free.get(likeness(node))?.shift() ?? -1;
    });
  }
  return matches;
}

/**
 * A span's words, with the middle left out if they are longer than `room` characters.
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
