/** The translation and the dependencies under the sentence. Both follow the selection. */

import { find, html, set, svg } from "./dom.js";
import { preference } from "./preferences.js";

/** @import {Annotation, Arcs, Page} from "./types.js" */

const LEVEL = 15;
const GAP = 14;
const LABEL_LETTER = 6;

export class GuideView {
  /** @type {string[]} */
  #drawn = [];
  /** @type {SVGElement[]} */
  #words = [];
  #start = -1;

  /** @param {Page} page */
  constructor({ guides }) {
    this.guides = guides;
    find("#translation").hidden = !guides.translation.length;
    find("#translation").append(...guides.translation.map((word) => html("span", {}, `${word} `)));
  }

  /**
   * @param {Annotation} annotation
   * @param {{start: number, end: number}} marked
   */
  draw({ tokens, right_to_left }, { start, end }) {
    const { links, arcs } = this.guides;
    const fits = inSamePlaces(this.guides.tokens, tokens);
    const lit = partners(links, start, end);
    [...find("#translation").children].forEach((word, at) => {
      word.classList.toggle("marked", fits && lit.has(at));
    });
    const strip = find("#arcs");
    strip.hidden = !(arcs && fits && preference("arcs"));
    if (!arcs || strip.hidden) return;
    if (tokens.join(" ") !== this.#drawn.join(" ")) {
      this.#words = drawArcs(find("#arcs svg"), tokens, arcs, right_to_left);
      this.#drawn = tokens;
    }
    this.#words.forEach((word, at) => {
      word.classList.toggle("marked", start <= at && at < end);
    });
    if (start !== this.#start)
      this.#words[start]?.lastElementChild?.scrollIntoView({ block: "nearest", inline: "nearest" });
    this.#start = start;
  }
}

/**
 * Tell whether no token has come, gone or moved. Some may have been respelt.
 * @type {(before: string[], after: string[]) => boolean}
 */
export function inSamePlaces(before, after) {
  const gone = new Set(before.filter((token, at) => token !== after[at]));
  const moved = after.some((token, at) => token !== before[at] && gone.has(token));
  return before.length === after.length && !moved;
}

/**
 * Find the translation's words for a span, including unlinked words between them.
 * @type {(links: number[][], start: number, end: number) => Set<number>}
 */
function partners(links, start, end) {
  const found = new Set();
  let previous = -1;
  for (const [word, at] of [...links].sort(([a], [b]) => a - b)) {
    const isIn = start <= at && at < end;
    for (let own = previous < 0 ? word : previous; isIn && own <= word; own++) found.add(own);
    previous = isIn ? word : -1;
  }
  return found;
}

/**
 * Draw the dependencies, and return each word's group, which holds the arc that points to it.
 * @type {(figure: Element, tokens: string[], arcs: Arcs, rightToLeft: boolean) => SVGElement[]}
 */
function drawArcs(figure, tokens, { heads, relations, classes, features }, rightToLeft) {
  const texts = tokens.map((token) => svg("text", { class: "word" }, token));
  figure.replaceChildren(...texts);
  let width = GAP;
  const centres = texts.map((text, at) => {
    const own = /** @type {SVGTextElement} */ (text).getComputedTextLength();
    const room = Math.max(own, LABEL_LETTER * relations[at].length) + GAP;
    width += room;
    return width - room / 2;
  });
  const xs = centres.map((x) => (rightToLeft ? width - x : x));
  const levels = levelsOf(heads);
  const base = LEVEL * Math.max(...levels) + 8;
  const groups = texts.map((text, at) => {
    const [x, y, head] = [xs[at], base - LEVEL * levels[at], heads[at]];
    const from = head < 0 ? x : xs[head] + 4 * Math.sign(x - xs[head]);
    const path = `M${from} ${head < 0 ? y : base}V${y}H${x}V${base}m-3 -5l3 5l3 -5`;
    return svg(
      "g",
      {},
      svg("title", {}, `${classes[at]} ${features[at].replace(/^_$/, "")}`),
      svg("path", { d: path }),
      svg("text", { x: (from + x) / 2, y: y + 3, class: "relation" }, relations[at]),
      set(text, { x, y: base + 16 }),
    );
  });
  set(figure, { width, height: base + 22 }).replaceChildren(...groups);
  return groups;
}

/**
 * Give each arc a level. It goes above every shorter arc that it overlaps, and a root's goes above
 * all that pass over it.
 * @param {number[]} heads
 */
function levelsOf(heads) {
  const heights = heads.map(() => 0); // over the gap after each word
  const levels = heads.map(() => 1);
  /** @param {number} at */
  const reach = (at) => (heads[at] < 0 ? heads.length : Math.abs(heads[at] - at));
  for (const at of [...heads.keys()].sort((a, b) => reach(a) - reach(b))) {
    const ends = heads[at] < 0 ? [Math.max(at - 1, 0), at + 1] : [at, heads[at]];
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    levels[at] = Math.max(0, ...heights.slice(low, high)) + 1;
    heights.fill(levels[at], low, high);
  }
  return levels;
}
