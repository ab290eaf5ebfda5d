/**
 * Laying a tree out for reading. A tree that is too wide wraps like a paragraph: the words run on
 * from line to line, each line has its own part of the tree above it, and a branch to a later line
 * goes round by the margin. Everything here is a pure function.
 */

import { sameSpan } from "../tree.js";
import { lineBreaks } from "./breaks.js";
import { inRows } from "./cells.js";
import { lanesFor } from "./lanes.js";
import { layOutLine } from "./line.js";
import { planLinks } from "./links.js";
import { shapeOf, widthsOf } from "./shape.js";

/**
 * @import {Item} from "../figure.js"
 * @import {Span} from "../types.js"
 * @import {PlacedCell} from "./cells.js"
 * @import {Line, Spacing} from "./line.js"
 * @import {Node, Shape} from "./shape.js"
 *
 * @typedef {{from: number, to: number, label: string, look?: string}} Link
 *   An arrow between two items. That of a secondary edge has a label.
 * @typedef {{tokens: string[], right_to_left: boolean, items: Item[], links: Link[], rows?: string[]}} Figure
 *   `rows` names the rows under the words. By default, they are those in which a word has a value.
 * @typedef {(text: string, kind: "word" | "label" | "tag" | "lemma" | "value") => number} Measure
 *
 * @typedef {{x: number, y: number}} Point
 * @typedef {{left: number, right: number, top: number, bottom: number, look?: string}} Box
 * @typedef {Span & Box & {item: Item, text: string, cells: PlacedCell[], line: number}} Column
 *   The box of one word.
 * @typedef {Point & {item: Item, index: number, width: number, branch: Point[], crosses: boolean}} Place
 *   The centre of one label. Its `branch` has the corners of the line from its mother.
 * @typedef {Link & {points: Point[], underline: Point[], text: Point}} Route
 * @typedef {Point & {text: string, width: number, index: number}} Caption
 *   The name of a phrase, repeated on its bar where that comes back in on a later line.
 * @typedef {{width: number, height: number}} Room
 * @typedef {object} Layout
 * @property {Column[]} columns
 * @property {Place[]} places In the order of the items.
 * @property {Route[]} routes
 * @property {number} width
 * @property {number} height
 * @property {Caption[]} captions
 * @property {number} indent How far the lines are moved in from the side, to centre them.
 * @property {number} spacing An index into `SPACINGS`, where a higher one is tighter.
 * @property {number[]} baselines The y of each line's words.
 *
 * @typedef {object} Setting
 * @property {Room} room
 * @property {Measure} measure
 * @property {Set<string>} [folded]
 * @property {boolean} [centred] Whether spare height is shared out around the lines.
 * @property {Layout} [previous] An earlier layout of the sentence, from which little should move.
 */

/** @type {Spacing[]} */
const SPACINGS = [
  { clear: 11, tucked: false },
  { clear: 7, tucked: false },
  { clear: 8, tucked: true },
  { clear: 6, tucked: true },
  { clear: 4, tucked: true },
];
const TIGHTEST = SPACINGS.length - 1;
const MARGIN = { before: 22, after: 34, above: 6, below: 10 };
const WORD = { above: 10, below: 11 };
const LANE = 8;
const HEADROOM = 30;

/**
 * Lay a tree out as loosely as fits the room. If nothing fits, the layout is higher than the room.
 * @type {(figure: Figure, setting: Setting) => Layout}
 */
export function layOut(figure, setting) {
  const { room, measure, folded = new Set(), previous } = setting;
  const shape = shapeOf(figure, folded, measure);
  const width = room.width - MARGIN.before - MARGIN.after;
  const former = previous && formerBreaks(shape, previous);
  const aims = [
    ...(former ? [{ lowest: false, former }] : []),
    { lowest: false, former: null },
    { lowest: true, former: null },
  ];
  /** @type {((spacing: number) => Layout)[]} */
  const tooHigh = [];
  for (const aim of aims) {
    const earlier = aim.former ? previous : undefined;
    const rows = rowsOf(shape, width, aim, earlier);
    /** @param {number} spacing */
    const spaced = (spacing) => {
      const lines = rows.map((row) => layOutLine(shape, row.start, row.widths, SPACINGS[spacing]));
      return assemble(figure, shape, lines, spacing, { ...setting, previous: earlier });
    };
    const tightest = spaced(TIGHTEST);
    if (tightest.height > room.height) {
      tooHigh.push(spaced);
      continue;
    }
    for (let spacing = earlier?.spacing ?? 0; spacing < TIGHTEST; spacing++) {
      const layout = spaced(spacing);
      if (layout.height <= room.height) return layout;
    }
    return tightest;
  }
  // It has to scroll in any case, so it keeps its breaks, or else gets the best-looking ones.
  return tooHigh[0](TIGHTEST - 1);
}

/**
 * Find the columns that began the lines of an earlier layout.
 * @type {(shape: Shape, earlier: Layout) => Set<number>}
 */
function formerBreaks({ leaves }, { columns }) {
  const items = leaves.map(({ node }) => node.item);
  const starts = columns.flatMap((column, at) => {
    if (column.line === columns[at - 1]?.line) return [];
    // Several empty elements can stand in one gap, on both sides of the break.
    const nth = columns.slice(0, at).filter((one) => sameSpan(one, column)).length;
    const same = items.flatMap((item, leaf) => (sameSpan(item, column) ? leaf : []));
    return same[nth] ?? items.findIndex(({ end }) => end > column.start);
  });
  return new Set([0, ...starts.slice(1).filter((start) => start > 0)].sort((a, b) => a - b));
}

/**
 * Break the columns into lines. A word keeps its earlier width if there is room, so that its
 * neighbours stay still.
 * @type {(shape: Shape, room: number, aim: Parameters<typeof lineBreaks>[3], earlier?: Layout) => {start: number, widths: number[]}[]}
 */
function rowsOf(shape, room, aim, earlier) {
  /** @param {number[]} widths */
  const sum = (widths) => widths.reduce((a, b) => a + b, 0);
  const { leaves } = shape;
  const estimates = widthsOf(shape, 0, leaves.length);
  /** @param {Span} span */
  const key = ({ start, end }) => start < end && `${start} ${end}`;
  const before = new Map(earlier?.columns.map((one) => [key(one), one.right - one.left]));
  before.delete(false);
  let starts = aim.former ? [...aim.former] : lineBreaks(shape, estimates, room, aim);
  for (let narrowed = room; ; narrowed -= 20) {
    const rows = starts.map((start, at) => {
      const widths = widthsOf(shape, start, starts[at + 1] ?? leaves.length);
      const kept = widths.map((own, at) =>
        Math.max(own, before.get(key(leaves[start + at].node.item)) ?? 0),
      );
      return { start, widths: sum(kept) <= room ? kept : widths };
    });
    if (rows.every(({ widths }) => sum(widths) <= room || widths.length === 1)) return rows;
    // The former breaks no longer fit, or a long label makes a line wider than was estimated.
    starts = lineBreaks(shape, estimates, narrowed, aim);
  }
}

/**
 * Stack the lines and join them up. A right-to-left sentence is mirrored here.
 * @type {(figure: Figure, shape: Shape, lines: Line[], spacing: number, setting: Setting) => Layout}
 */
function assemble(figure, { nodes, leaves }, lines, spacing, setting) {
  const { room, measure, previous } = setting;
  const links = planLinks(figure.links, nodes, lines, MARGIN.before, measure);
  const tables = lines.map(({ start, edges }) =>
    inRows(leaves.slice(start, start + edges.length - 1).map(({ cells }) => cells)),
  );
  const below = tables.map(({ depth }) => WORD.below + depth);
  const { baselines, height } = stack(
    lines.map(({ top }, at) => ({ above: -top, below: below[at] + links.depths[at] })),
    2 * SPACINGS[spacing].clear - 2,
    setting,
  );
  const inner = Math.max(...lines.map(({ edges }) => edges[edges.length - 1]));
  const spare = Math.max(room.width - MARGIN.before - inner - MARGIN.after, 0);
  const indent = Math.min(previous?.indent ?? Math.floor(spare / 2), spare);
  const [first, width] = [MARGIN.before + indent, MARGIN.before + inner + spare + MARGIN.after];
  /** @param {number} x */
  const across = (x) => (figure.right_to_left ? width - first - x : first + x);
  /** @type {(point: Point) => Point} */
  const turned = ({ x, y }) => ({ x: across(x), y });

  const lineOf = lines.flatMap(({ edges }, line) => edges.slice(1).map(() => line));
  /** @type {(node: Node) => Point} */
  function pointOf(node) {
    const line = lineOf[node.leaves[0]];
    const { x = 0, y = 0 } = lines[line].labels.get(node) ?? {};
    return { x, y: baselines[line] + y };
  }
  const margin = marginLanes(nodes, lineOf);
  /** @type {(node: Node) => Point[]} */
  function branchTo(node) {
    if (!node.mother) return [];
    const [from, to, line] = [pointOf(node.mother), pointOf(node), lineOf[node.leaves[0]]];
    const returning = lines[line].returns.get(node.mother);
    if (returning === undefined) return [from, { x: to.x, y: from.y }, to];
    const [x, y] = [inner + (margin.get(node.mother) ?? 0), baselines[line] + returning.y];
    return [from, { x, y: from.y }, { x, y }, { x: to.x, y }, to];
  }

  const places = nodes.map((node) => ({
    item: node.item,
    index: node.index,
    width: node.width,
    ...turned(pointOf(node)),
    branch: branchTo(node).map(turned),
    crosses: false,
  }));
  if (nodes.some(({ leaves: own }) => own[own.length - 1] - own[0] >= own.length))
    for (const place of places) place.crosses = places.some((other) => passesOver(place, other));
  const captions = lines.flatMap(({ returns }, line) =>
    [...returns].flatMap(([{ item, index, width }, { x, y }]) =>
      x === null
        ? []
        : {
            ...turned({ x, y: baselines[line] + y }),
            text: item.label + item.suffix,
            width,
            index,
          },
    ),
  );
  const columns = leaves.map(({ node: { item }, text }, at) => {
    const line = lineOf[at];
    const { start, edges } = lines[line];
    const [left, right] = [0, 1]
      .map((side) => across(edges[at - start + side]))
      .sort((a, b) => a - b);
    const [top, bottom] = [baselines[line] - WORD.above, baselines[line] + WORD.below];
    const cells = tables[line].placed[at - start];
    return { item, start: item.start, end: item.end, text, cells, line, left, right, top, bottom };
  });
  const routes = links.routes(baselines.map((y, line) => y + below[line] + 1)).map((route) => ({
    ...route,
    points: route.points.map(turned),
    underline: route.underline.map(turned),
    text: turned(route.text),
  }));
  return { columns, places, routes, captions, width, height, indent, spacing, baselines };
}

/**
 * Put the lines one under another. Each stays where it was, unless that leaves too little room.
 * @type {(lines: {above: number, below: number}[], gap: number, setting: Setting) => {baselines: number[], height: number}}
 */
function stack(lines, gap, { room, previous, centred }) {
  const tightest = lines.reduce((sum, { above, below }) => sum + above + below + gap, -gap);
  let spare = Math.max(room.height - MARGIN.above - MARGIN.below - tightest, 0);
  // Room above each line lets its tree grow without moving its words.
  const between = centred ? Math.min(Math.floor(spare / (lines.length + 1)), HEADROOM) : 0;
  const lead = centred ? Math.floor((spare - between * (lines.length - 1)) / 2) : 0;
  const former = previous?.baselines.length === lines.length ? previous.baselines : null;
  let height = MARGIN.above - gap;
  const baselines = lines.map(({ above, below }, at) => {
    const least = height + gap + above;
    const wanted = former ? former[at] - least : at ? between : lead;
    const added = Math.min(Math.max(wanted, 0), spare);
    spare -= added;
    height = least + added + below;
    return least + added;
  });
  return { baselines, height: height + MARGIN.below };
}

/**
 * Give each phrase that has children on later lines its distance into the margin, inner ones least.
 * @type {(nodes: Node[], lineOf: number[]) => Map<Node, number>}
 */
function marginLanes(nodes, lineOf) {
  const stretches = nodes
    .map((node) => {
      const last = node.children.at(-1) ?? node;
      return { node, from: lineOf[node.leaves[0]], to: lineOf[last.leaves[0]] };
    })
    .filter(({ from, to }) => from < to)
    .reverse();
  const lanes = lanesFor(stretches);
  const pitch = Math.min(LANE, (MARGIN.after - LANE - 4) / Math.max(1, ...lanes));
  return new Map(stretches.map(({ node }, at) => [node, LANE + pitch * lanes[at]]));
}

/**
 * Tell whether a level stretch of one branch crosses an upright stretch of another phrase's branch.
 * @type {(place: Place, other: Place) => boolean}
 */
function passesOver(place, other) {
  /** @type {(value: number, a: number, b: number) => boolean} */
  const isBetween = (value, a, b) => (value - a) * (value - b) < 0;
  /** @param {Place} one */
  const stretches = ({ branch }) => branch.slice(1).map((to, at) => [branch[at], to]);
  return (
    place.item.mother !== other.item.mother &&
    stretches(place).some(([a, b]) =>
      stretches(other).some(([c, d]) => isBetween(c.x, a.x, b.x) && isBetween(a.y, c.y, d.y)),
    )
  );
}

/**
 * Return the box of a span's words on each line that they are on.
 * @type {(columns: Column[], span: Span) => Box[]}
 */
export function boxesOf(columns, { start, end }) {
  /** @type {Map<number, Box>} */
  const boxes = new Map();
  for (const column of columns.filter((one) => one.start < end && start < one.end)) {
    const { left, right } = boxes.get(column.line) ?? column;
    const [top, bottom] = [column.top, column.bottom];
    const box = { left: Math.min(left, column.left), right: Math.max(right, column.right) };
    boxes.set(column.line, { ...box, top, bottom });
  }
  return [...boxes.values()];
}

/**
 * Return the y at which a word's box and its rows end.
 * @type {(column: Column) => number}
 */
export const footOf = ({ bottom, cells }) => cells.reduce((y, { height }) => y + height, bottom);

/**
 * Return the word that is nearest to a point. The tree above a line belongs to that line.
 * @type {(layout: Layout, point: Point) => Column}
 */
export function columnAt({ columns }, { x, y }) {
  const words = columns.filter(({ start, end }) => start < end);
  const { line } = words.find((word) => y < footOf(word) + 20) ?? words[words.length - 1];
  /** @param {Column} column */
  const distance = ({ left, right }) => Math.max(left - x, x - right);
  return words
    .filter((one) => one.line === line)
    .reduce((a, b) => (distance(b) < distance(a) ? b : a));
}
