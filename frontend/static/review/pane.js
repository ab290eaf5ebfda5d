/** One annotator's tree, drawn as the editor does, with one difference brought into sight. */

import { arc, elbow } from "../editor/branches.js";
import { set, svg } from "../editor/dom.js";
import { drawNode } from "../editor/glyph.js";
import { layOut, NODE_HEIGHT, TAG_Y } from "../editor/layout.js";
import { foldedAround, linkedTo } from "./focus.js";

/**
 * @import {Column, Layout, Measure, Place} from "../editor/layout.js"
 * @import {Figure, Part} from "./focus.js"
 * @typedef {{left: number, right: number}} Extent
 */

/** Any smaller and labels cannot be read, so the rest is left to scrolling. */
const LEAST_SCALE = 0.6;
/** The room under the words' line, for lemmas; and that left for scroll bars and a margin. */
const BELOW = 38;
const SLACK = 28;

const pen = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);
const style = getComputedStyle(document.documentElement);
const FONTS = {
  word: `17px ${style.getPropertyValue("--serif")}`,
  lemma: `12px ${style.getPropertyValue("--serif")}`,
  label: `600 13px ${style.getPropertyValue("--sans")}`,
};

/** @type {Measure} */
function measure(text, kind) {
  pen.font = FONTS[kind];
  return pen.measureText(text).width;
}

/**
 * @param {HTMLElement} pane
 * @param {Figure} figure
 * @param {{current: number, taken: boolean[], whole: boolean}} view
 *   `taken` says of each difference whether this side was chosen.
 */
export function drawPane(pane, figure, { current, taken, whole }) {
  const part = figure.differences.at(current);
  const folded = part && !whole ? foldedAround(figure, part) : new Set();
  const room = { width: pane.offsetWidth - SLACK, height: pane.offsetHeight - SLACK };
  const layout = layOut(figure, figure.items, folded, measure, room.height - BELOW);
  const places = new Map(layout.places.map((place) => [place.index, place]));
  const band = part && bandOf(layout, places, part, figure.right_to_left);

  const marks = new Map(layout.places.map(({ item, index }) => [index, kindOf(item)]));
  figure.differences.forEach(({ marked }, at) => {
    const own = [taken[at] ? "validated" : "changed", ...(at === current ? ["selected"] : [])];
    for (const index of marked) marks.get(index)?.push(...own);
  });
  const picture = svg(
    "svg",
    { viewBox: `0 ${-layout.height} ${layout.width} ${layout.height + BELOW}` },
    ...(band ? [drawBand(band)] : []),
    ...layout.places.map((place) => drawBranch(places.get(place.item.parent), place)),
    ...figure.links.map((ends) => drawLink(ends.flatMap((end) => places.get(end) ?? []))),
    ...layout.columns.map((column) => drawWord(column, figure.right_to_left)),
    ...layout.places.map(({ item, index, x, y, width }) =>
      drawNode(
        svg("g", { transform: `translate(${x} ${y})` }),
        item,
        width,
        marks.get(index) ?? [],
      ),
    ),
  );

  const { left, right, top } = band
    ? sightOf(places, part, linkedTo(figure, part), band, room)
    : { left: 0, right: layout.width, top: -layout.height };
  const scale = scaleFor({ left, right, top }, room);
  set(picture, { width: layout.width * scale, height: (layout.height + BELOW) * scale });
  pane.replaceChildren(picture);
  const spare = pane.clientWidth - (right - left) * scale;
  pane.scrollLeft = left * scale - (spare > 0 ? spare / 2 : figure.right_to_left ? spare : 0);
  pane.scrollTop = Math.min((layout.height + top) * scale, pane.scrollHeight);
}

/**
 * What should be in sight: the marked nodes, and as far as they fit their words, parent and links.
 * @param {Map<number, Place>} places
 * @param {Part} part
 * @param {number[]} linked
 * @param {Extent} band
 * @param {{width: number, height: number}} room
 */
function sightOf(places, { parent, tops, marked }, linked, band, room) {
  /** @type {(indices: number[], ...words: Extent[]) => Extent & {top: number}} */
  const around = (indices, ...words) => {
    const own = indices.flatMap((index) => places.get(index) ?? []);
    const edges = own.flatMap(({ x, width }) => [x - width / 2, x + width / 2]);
    edges.push(...words.flatMap(({ left, right }) => [left, right]));
    const top = Math.min(TAG_Y, ...own.map(({ y }) => y)) - NODE_HEIGHT;
    return { left: Math.min(...edges), right: Math.max(...edges), top };
  };
  const wanted = [[...tops, parent, ...linked], [...tops, parent], tops];
  const sights = wanted.map((indices) => around(indices, band));
  const least = marked.length ? around(marked) : sights[2];
  return sights.find((sight) => scaleFor(sight, room) > LEAST_SCALE) ?? least;
}

/** @type {(sight: Extent & {top: number}, room: {width: number, height: number}) => number} */
const scaleFor = ({ left, right, top }, room) =>
  Math.max(Math.min(room.width / (right - left), room.height / (BELOW - top), 1), LEAST_SCALE);

/**
 * The words of the difference. Where this side has nothing, the gap between two words.
 * @param {Layout} layout
 * @param {Map<number, Place>} places
 * @param {Part} part
 * @param {boolean} rightToLeft
 * @returns {Extent}
 */
function bandOf({ columns }, places, { span, tops }, rightToLeft) {
  const own = new Set(tops.map((index) => places.get(index)?.item));
  const under = columns.filter(
    ({ item, start, end }) => own.has(item) || (start < span.end && span.start < end),
  );
  if (under.length) {
    const edges = under.flatMap(({ left, right }) => [left, right]);
    return { left: Math.min(...edges), right: Math.max(...edges) };
  }
  const before = columns.findLast(({ end }) => end <= span.start);
  const x = (before ?? columns[0])[Boolean(before) === rightToLeft ? "left" : "right"];
  return { left: x, right: x };
}

/** @param {Place["item"]} item */
const kindOf = ({ start, end, is_tag }) => (start === end ? ["empty"] : is_tag ? ["tag"] : []);

/** @param {Extent} band */
const drawBand = ({ left, right }) =>
  left < right
    ? svg("rect", { class: "band", x: left, width: right - left, y: -16, height: 32, rx: 6 })
    : svg("path", { class: "gap", d: `M${left - 1.5} -16h3V14l5 8h-13l5-8Z` });

/** @type {(column: Column, rightToLeft: boolean) => SVGElement} */
function drawWord({ item, text, left, right }, rightToLeft) {
  const [top, half, isWord] = [TAG_Y + NODE_HEIGHT / 2, (right - left) / 2, item.start < item.end];
  const d = item.is_tag ? `M0 ${top}V-14` : `M0 ${top}L${half - 8} -16H${8 - half}Z`;
  return svg(
    "g",
    {
      class: isWord ? "word" : "word empty",
      transform: `translate(${left + half})`,
      direction: rightToLeft && isWord ? "rtl" : "ltr",
    },
    svg("path", { class: item.is_tag ? "stem" : "stem folded", d }),
    svg("text", {}, text),
    svg("text", { class: "lemma", y: 25 }, item.lemma === text ? "" : item.lemma),
  );
}

/** @param {Place[]} ends */
const drawLink = ([from, ...others]) =>
  svg("path", { class: "link", d: others.map((to) => arc(from, to)).join("") });

/** @type {(parent: Place | undefined, child: Place) => SVGElement} */
const drawBranch = (parent, child) =>
  svg("path", { class: "branch", d: parent ? elbow(parent, child) : "" });
