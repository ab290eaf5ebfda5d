/** The rows under the words: each word's lemma and its attributes, as the cells of a table. */

import { svg } from "../dom.js";

/**
 * @import {Item} from "../figure.js"
 * @import {Box, Column, Measure} from "./layout.js"
 * @typedef {{row: string, lines: string[], look: string}} Cell
 * @typedef {Cell & {top: number, height: number}} PlacedCell `top` is counted from the word's bottom.
 */

export const LEMMA = "lemma";
/** NEGRA and TIGER write this where a word has no value. */
const NOTHING = "--";
const LINE = 12;
const PADDING = 2;
const LONGEST = { lemma: 20, unbroken: 11, line: 26 };

/** @type {(word: {lemma: string, features?: Record<string, string>}, row: string) => string} */
export function valueIn({ lemma, features = {} }, row) {
  const value = row === LEMMA ? lemma : Object.hasOwn(features, row) ? features[row] : "";
  return value === NOTHING ? "" : value;
}

/**
 * List the rows in which some word has a value, the lemma first.
 * @type {(items: Item[]) => string[]}
 */
export function rowsIn(items) {
  const words = items.filter(({ is_tag }) => is_tag);
  const names = new Set([LEMMA, ...words.flatMap(({ features = {} }) => Object.keys(features))]);
  return [...names].filter((row) => words.some((word) => valueIn(word, row)));
}

/** @type {(text: string, longest: number) => string} */
export function shortened(text, longest) {
  const letters = [...text];
  return letters.length > longest ? `${letters.slice(0, longest - 1).join("")}…` : text;
}

/**
 * Break a value that is wider than its word in two, between the parts nearest its middle.
 * @type {(value: string, room: number, measure: Measure) => string[]}
 */
function linesOf(value, room, measure) {
  const cuts = [...value.matchAll(/[.,|](?=.)/g)].map(({ index }) => index + 1);
  if (!cuts.length || value.length <= LONGEST.unbroken || measure(value, "value") <= room)
    return [shortened(value, LONGEST.line)];
  /** @param {number} cut */
  const longer = (cut) => Math.max(cut, value.length - cut);
  const cut = cuts.reduce((a, b) => (longer(b) < longer(a) ? b : a));
  return [value.slice(0, cut), value.slice(cut)].map((line) => shortened(line, LONGEST.line));
}

/**
 * Return a word's cells and the width that they need, given the width that it has already.
 * @type {(item: Item, rows: string[], room: number, measure: Measure) => {cells: Cell[], width: number}}
 */
export function cellsOf(item, rows, room, measure) {
  if (!item.is_tag || item.start === item.end) return { cells: [], width: room };
  const cells = rows.map((row) => {
    const value = valueIn(item, row);
    const lines =
      row === LEMMA ? [shortened(value, LONGEST.lemma)] : linesOf(value, room - 8, measure);
    return { row, lines, look: item.looks?.get(row) ?? "" };
  });
  const widths = cells.flatMap(({ row, lines }) =>
    lines.map((line) => measure(line, row === LEMMA ? "lemma" : "value") + 8),
  );
  return { cells, width: Math.max(room, ...widths) };
}

/**
 * Line up the cells of the words on one line. Each row is as high as its highest cell.
 * @type {(words: Cell[][]) => {placed: PlacedCell[][], depth: number}}
 */
export function inRows(words) {
  /** @type {number[]} */
  const heights = [];
  for (const cells of words)
    for (const [row, { lines }] of cells.entries())
      heights[row] = Math.max(heights[row] ?? 0, LINE * lines.length + PADDING);
  /** @param {number} row */
  const topOf = (row) => heights.slice(0, row).reduce((a, b) => a + b, 0);
  const placed = words.map((cells) =>
    cells.map((cell, row) => ({ ...cell, top: topOf(row), height: heights[row] })),
  );
  return { placed, depth: topOf(heights.length) };
}

/** @type {(column: Column, cell: PlacedCell) => Box} */
export const boxOf = ({ left, right, bottom }, { top, height }) => ({
  left,
  right,
  top: bottom + top,
  bottom: bottom + top + height,
});

/**
 * Draw a cell under a word whose own box ends at `below`.
 * @type {(cell: PlacedCell, width: number, below: number) => SVGElement}
 */
export function drawCell({ row, lines, look, top, height }, width, below) {
  const y = below + top;
  return svg(
    "g",
    { class: `cell ${row === LEMMA ? "lemma" : "value"} ${look}`, "data-row": row },
    svg("rect", { x: 1.5 - width / 2, y: y + 0.5, width: width - 3, height: height - 1, rx: 3 }),
    ...lines.map((line, at) => svg("text", { y: y + PADDING / 2 + LINE * (at + 0.5) }, line)),
  );
}
