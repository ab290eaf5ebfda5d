/**
 * Where everything goes. The words stand at y = 0 and the tree grows upwards, so that they stay
 * still when it changes. A node keeps within its own words' columns, so no branches cross.
 */

import { excerpt, keyOf, parentsOf } from "./tree.js";

/**
 * @import {Constituent, Span} from "./types.js"
 * @typedef {Span & {text: string, left: number, right: number, folded: boolean}} Column
 * @typedef {{position: number, parent: number, x: number, y: number, width: number}} Place
 * @typedef {{columns: Column[], places: Place[], width: number, height: number}} Layout
 * @typedef {(text: string, kind: "word" | "label") => number} Measure
 */

export const NODE_HEIGHT = 22;
export const TAG_Y = -42;
const MARGIN = 24;
const GAP = 12;
const NARROWEST_NODE = 30;
const NARROWEST_COLUMN = 46;
const STEP = { least: 29, most: 48 };

/**
 * The positions that no folded phrase hides.
 * @param {Constituent[]} nodes
 * @param {Set<string>} folded
 */
export function visiblePositions(nodes, folded) {
  let hiddenUntil = 0;
  return nodes.flatMap((node, at) => {
    if (node.start < hiddenUntil) return [];
    if (folded.has(keyOf(node))) hiddenUntil = node.end;
    return [at];
  });
}

/**
 * @param {string[]} tokens
 * @param {Constituent[]} nodes
 * @param {Set<string>} folded
 * @param {Measure} measure
 * @param {number} room The height to fit, by bringing the levels closer, if that can be done.
 * @returns {Layout}
 */
export function layOut(tokens, nodes, folded, measure, room) {
  const parents = parentsOf(nodes);
  const places = visiblePositions(nodes, folded).map((position) => {
    const width = Math.max(measure(nodes[position].label, "label") + 14, NARROWEST_NODE);
    return { position, parent: parents[position], x: 0, y: 0, width };
  });
  const leaves = places
    .map((p) => nodes[p.position])
    .filter((n) => n.is_tag || folded.has(keyOf(n)));
  const texts = leaves.map((leaf) => excerpt(tokens, leaf, 20));
  const widths = texts.map((text) => Math.max(measure(text, "word") + GAP, NARROWEST_COLUMN));
  const bottomUp = [...places].reverse();
  for (const place of bottomUp) {
    const { start, end } = nodes[place.position];
    const under = leaves.flatMap((leaf, at) =>
      start <= leaf.start && leaf.end <= end ? [at] : [],
    );
    const lack = place.width + GAP - under.reduce((sum, at) => sum + widths[at], 0);
    if (lack > 0) for (const at of under) widths[at] += lack / under.length;
  }

  let edge = MARGIN;
  const columns = leaves.map(({ start, end, is_tag }, at) => {
    const left = edge;
    edge += widths[at];
    return { start, end, text: texts[at], left, right: edge, folded: !is_tag };
  });

  /** @type {Map<number, {first: number, last: number, level: number}>} */
  const families = new Map();
  const levels = bottomUp.map((place) => {
    const { left, right } = extent(columns, nodes[place.position]);
    const { first, last, level } = families.get(place.position) ?? {
      first: left,
      last: right,
      level: 0,
    };
    const half = (place.width + GAP) / 2;
    place.x = Math.min(Math.max((first + last) / 2, left + half), right - half);
    const family = families.get(place.parent) ?? { last: place.x, level: 0 };
    families.set(place.parent, {
      first: place.x,
      last: family.last,
      level: Math.max(family.level, level + 1),
    });
    return level;
  });

  const depth = Math.max(...levels);
  const fixed = -TAG_Y + NODE_HEIGHT;
  const step = Math.min(Math.max((room - fixed) / Math.max(depth, 1), STEP.least), STEP.most);
  bottomUp.forEach((place, at) => {
    place.y = TAG_Y - levels[at] * step;
  });
  return { columns, places, width: edge + MARGIN, height: fixed + depth * step };
}

/**
 * How far a span's words reach.
 * @param {Column[]} columns
 * @param {Span} span
 */
export function extent(columns, { start, end }) {
  const under = columns.filter((column) => column.start < end && start < column.end);
  return { left: under[0].left, right: under[under.length - 1].right };
}

/**
 * The column under `x`, or the nearest.
 * @param {Column[]} columns
 * @param {number} x
 */
export function columnAt(columns, x) {
  return columns.find((column) => x < column.right) ?? columns[columns.length - 1];
}
