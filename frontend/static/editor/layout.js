/**
 * Where everything goes. The words stand at y = 0 and the tree grows upwards, so that they stay
 * still when it changes. A node keeps within its own words' columns, so no branches cross.
 */

import { visibleIn } from "./figure.js";
import { excerpt, keyOf } from "./tree.js";

/**
 * @import {Item} from "./figure.js"
 * @import {Span} from "./types.js"
 * @typedef {Span & {item: Item, text: string, left: number, right: number, top: number, bottom: number}} Column
 *   The box of one word.
 * @typedef {{item: Item, index: number, x: number, y: number, width: number}} Place
 * @typedef {{columns: Column[], places: Place[], width: number, height: number, indented?: boolean}} Layout
 * @typedef {(text: string, kind: "word" | "label" | "lemma") => number} Measure
 */

export const NODE_HEIGHT = 22;
export const TAG_Y = -42;
const MARGIN = 24;
const GAP = 12;
const NARROWEST_NODE = 30;
const NARROWEST_COLUMN = 46;
const STEP = { least: 29, most: 48 };

const LONGEST_ASIDE = 16;

/**
 * @param {{tokens: string[], right_to_left: boolean}} sentence
 * @param {Item[]} items
 * @param {Set<string>} folded
 * @param {Measure} measure
 * @param {number} room The height to fit, by bringing the levels closer, if that can be done.
 * @returns {Layout}
 */
export function layOut({ tokens, right_to_left }, items, folded, measure, room) {
  const places = visibleIn(items, folded).map((index) => {
    const item = items[index];
    const width = Math.max(measure(item.label + item.suffix, "label") + 14, NARROWEST_NODE);
    return { item, index, x: 0, y: 0, width };
  });
  const leaves = places.filter(({ item }) => item.is_tag || folded.has(keyOf(item)));
  const texts = leaves.map(({ item }) => shortened(item.words) || excerpt(tokens, item, 20));
  const widths = leaves.map(({ item }, at) =>
    Math.max(
      measure(texts[at], "word") + GAP,
      measure(item.lemma, "lemma") + GAP,
      NARROWEST_COLUMN,
    ),
  );

  // Each item's first and last column, which are widened until its label fits over them.
  const reach = new Map(leaves.map(({ index }, at) => [index, [at, at]]));
  const bottomUp = [...places].reverse();
  for (const { item, index, width } of bottomUp) {
    const [first, last] = reach.get(index) ?? [];
    const lack = width + GAP - widths.slice(first, last + 1).reduce((sum, one) => sum + one);
    for (let at = first; at <= last && lack > 0; at++) widths[at] += lack / (last - first + 1);
    reach.set(item.parent, [first, reach.get(item.parent)?.[1] ?? last]);
  }
  let edge = MARGIN;
  const columns = leaves.map(({ item }, at) => {
    const left = edge;
    edge += widths[at];
    return {
      item,
      start: item.start,
      end: item.end,
      text: texts[at],
      left,
      right: edge,
      top: -16,
      bottom: 16,
    };
  });

  /** @type {Map<number, {first: number, last: number, level: number}>} */
  const families = new Map();
  const levels = bottomUp.map((place) => {
    const [from, to] = reach.get(place.index) ?? [];
    const [left, right] = [columns[from].left, columns[to].right];
    const { first, last, level } = families.get(place.index) ?? {
      first: left,
      last: right,
      level: 0,
    };
    const half = (place.width + GAP) / 2;
    place.x = Math.min(Math.max((first + last) / 2, left + half), right - half);
    const family = families.get(place.item.parent) ?? { last: place.x, level: 0 };
    families.set(place.item.parent, {
      first: place.x,
      last: family.last,
      level: Math.max(family.level, level + 1),
    });
    return level;
  });

  raiseOverCrossings(bottomUp, levels);
  const [width, depth, fixed] = [edge + MARGIN, Math.max(...levels), -TAG_Y + NODE_HEIGHT];
  const step = Math.min(Math.max((room - fixed) / Math.max(depth, 1), STEP.least), STEP.most);
  bottomUp.forEach((place, at) => {
    place.y = TAG_Y - levels[at] * step;
    if (right_to_left) place.x = width - place.x;
  });
  if (right_to_left) {
    for (const column of columns)
      [column.left, column.right] = [width - column.right, width - column.left];
  }
  return { columns, places, width, height: fixed + depth * step };
}

/**
 * A branch that crosses others runs level from its mother, so she must stand above all it passes.
 * @type {(places: Place[], levels: number[]) => void}
 */
function raiseOverCrossings(places, levels) {
  const slots = new Map(places.map(({ index }, at) => [index, at]));
  /** @param {number} at */
  const motherOf = (at) => slots.get(places[at].item.mother) ?? -1;
  /** @type {(at: number, other: number) => boolean} */
  const isUnder = (at, other) => at >= 0 && (at === other || isUnder(motherOf(at), other));
  /** @type {(at: number, level: number) => void} */
  const raise = (at, level) => {
    if (at < 0 || levels[at] >= level) return;
    levels[at] = level;
    raise(motherOf(at), level + 1);
  };
  places.forEach(({ item, x }, at) => {
    const mother = motherOf(at);
    if (item.mother === item.parent || mother < 0) return;
    const [left, right] = [x, places[mother].x].sort((a, b) => a - b);
    places.forEach((other, passed) => {
      if (left <= other.x && other.x <= right && !isUnder(mother, passed))
        raise(mother, levels[passed] + 1);
    });
  });
}

/** @param {string} text */
export const shortened = (text) =>
  text.length > LONGEST_ASIDE ? `${text.slice(0, LONGEST_ASIDE - 1)}…` : text;

/**
 * How far a span's words reach.
 * @param {Column[]} columns
 * @param {Span} span
 */
export function extent(columns, { start, end }) {
  const under = columns.filter((column) => column.start < end && start < column.end);
  return {
    left: Math.min(...under.map((column) => column.left)),
    right: Math.max(...under.map((column) => column.right)),
    top: Math.min(...under.map((column) => column.top)),
    bottom: Math.max(...under.map((column) => column.bottom)),
  };
}

/**
 * The column of words that is nearest to a point.
 * @param {Layout} layout
 * @param {{x: number, y: number}} point
 */
export function columnAt({ columns, indented }, { x, y }) {
  /** @param {Column} column */
  const distance = ({ left, right, top, bottom }) =>
    indented ? Math.max(top - y, y - bottom) : Math.max(left - x, x - right);
  return columns
    .filter(({ start, end }) => start < end)
    .reduce((a, b) => (distance(b) < distance(a) ? b : a));
}
