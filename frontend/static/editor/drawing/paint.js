/** Turning a layout into SVG. Every page that shows a tree draws it with this. */

import { arrange, set, svg } from "../dom.js";
import { drawCell } from "./cells.js";
import { drawNode, shapingMarks } from "./glyph.js";
import { NODE_HEIGHT, TAG_Y } from "./line.js";

/** @import {Box, Caption, Column, Layout, Point, Route} from "./layout.js" */

const RADIUS = 6;

/**
 * Return the SVG path through some points, with its corners rounded.
 * @param {Point[]} points
 */
export function pathThrough(points) {
  /** @type {(corner: Point, other: Point) => string} */
  const near = ({ x, y }, other) => {
    const length = Math.hypot(other.x - x, other.y - y);
    const share = length && Math.min(RADIUS, length / 2) / length;
    return `${x + share * (other.x - x)} ${y + share * (other.y - y)}`;
  };
  const steps = points.map((point, at) => {
    const [before, after, here] = [points[at - 1], points[at + 1], `${point.x} ${point.y}`];
    if (!before || !after) return `${before ? "L" : "M"}${here}`;
    return `L${near(point, before)}Q${here} ${near(point, after)}`;
  });
  return steps.join("");
}

export class Painter {
  #layers = ["bands", "branches", "links", "words", "nodes"].map(() => svg("g"));
  /** @type {Map<string, SVGElement>} What is on the screen, by all that decides its look. */
  #drawn = new Map();

  /** @param {Element} root */
  constructor(root) {
    root.append(...this.#layers);
  }

  /**
   * Draw a layout. Elements whose look has not changed are kept, and only moved.
   * @param {Layout} layout
   * @param {string[][]} marks For each item, the states that it is in.
   * @param {Box[]} bands The words to highlight.
   * @param {boolean} rightToLeft
   */
  paint({ places, columns, routes, captions }, marks, bands, rightToLeft) {
    const old = this.#drawn;
    this.#drawn = new Map();
    /** @type {(look: unknown[], make: () => SVGElement) => SVGElement} */
    const element = (look, make) => {
      let key = look.join("\n");
      while (this.#drawn.has(key)) key += "\n";
      const found = old.get(key) ?? make();
      this.#drawn.set(key, found);
      return found;
    };
    /** @param {number} index */
    const isSelected = (index) => marks[index]?.includes("selected");
    /** @param {Route} route */
    const isLit = ({ from, to }) => isSelected(from) || isSelected(to);
    const partners = routes.filter(isLit).flatMap(({ from, to }) => [from, to]);

    // Sisters share a bar. As parts of one path they do not darken it by being drawn twice.
    const paths = { plain: "", validated: "", lit: "", proposed: "" };
    /** @param {number} index */
    const isProposed = (index) => marks[index].includes("crossing-proposed");
    for (const { item, index, branch } of places) {
      const isValidated = marks[index].includes("validated");
      const look = isSelected(item.mother) ? "lit" : isValidated ? "validated" : "plain";
      paths[isProposed(index) ? "proposed" : look] += pathThrough(branch);
    }
    const branches = [
      ...Object.entries(paths),
      ...places
        .filter(({ crosses, index }) => crosses && !isProposed(index))
        .map(({ branch }) => ["crossing", pathThrough(branch)]),
    ];
    const layers = [
      bands.map((box, at) =>
        set(
          element(["band", at], () => svg("rect")),
          bandOver(box),
        ),
      ),
      [
        ...branches.map(([look, d]) =>
          set(
            element([look], () => svg("path", { class: `branch ${look}` })),
            { d },
          ),
        ),
        ...captions.map((one) => element([JSON.stringify(one)], () => drawCaption(one))),
      ],
      routes.map((route) =>
        set(
          element([JSON.stringify(route)], () => drawRoute(route)),
          {
            class:
              `link${route.label ? " secondary" : ""}${isLit(route) ? " lit" : ""} ${route.look ?? ""}`.trim(),
          },
        ),
      ),
      columns.map((column) => {
        const { item, text, cells, left, right, top } = column;
        const rows = cells.length && JSON.stringify(cells);
        const look = [item.empty, item.start, item.end, text, rows, right - left, rightToLeft];
        const word = element(look, () => drawWord(column, rightToLeft));
        return set(word, { transform: `translate(${(left + right) / 2} ${top + 10})` });
      }),
      places.map(({ item, index, x, y, width }) => {
        const isPartner = partners.includes(index) && !isSelected(index);
        const own = isPartner ? [...marks[index], "linking"] : marks[index];
        const look = [item.label, item.suffix, item.start, ...shapingMarks(own)];
        return set(
          element(look, () => drawNode(svg("g"), item, width, own)),
          {
            class: ["node", ...own].join(" "),
            transform: `translate(${x} ${y})`,
            "data-position": item.position ?? "",
            "data-empty": item.empty ?? "",
          },
        );
      }),
    ];
    for (const [at, layer] of this.#layers.entries()) arrange(layer, layers[at]);
  }
}

/** @param {Caption} caption */
const drawCaption = ({ x, y, width, text }) =>
  svg(
    "g",
    { class: "caption" },
    svg("rect", { x: x - width / 2, y: y - 7, width, height: 14 }),
    svg("text", { x, y }, text),
  );

/** @param {Box} box */
const bandOver = ({ left, right, top, bottom, look }) => ({
  class: left < right ? (look ?? "band") : "gap",
  x: left < right ? left : left - 2,
  y: top,
  width: right - left || 4,
  height: bottom - top,
  rx: 4,
});

/** @type {(column: Column, rightToLeft: boolean) => SVGElement} */
function drawWord({ item, text, cells, left, right, top, bottom }, rightToLeft) {
  const [half, isWord] = [(right - left) / 2, item.start < item.end];
  const roof = `M0 ${TAG_Y + NODE_HEIGHT / 2 - 6}L${half - 4} -9H${4 - half}Z`;
  return svg(
    "g",
    {
      class: isWord ? "word" : "word empty",
      [isWord ? "data-word" : "data-empty"]: isWord ? item.start : (item.empty ?? ""),
      direction: rightToLeft && isWord ? "rtl" : "ltr",
    },
    ...(item.is_tag ? [] : [svg("path", { class: "roof", d: roof })]),
    svg("rect", { x: -half, y: -11, width: 2 * half, height: 26 }),
    svg("text", {}, text),
    ...cells.map((cell) => drawCell(cell, right - left, bottom - top - 10)),
  );
}

/** @param {Route} route */
function drawRoute({ points, underline, label, text }) {
  const { x, y } = points[points.length - 1];
  return svg(
    "g",
    {},
    svg("path", { d: pathThrough(points) }),
    svg("path", { class: "tip", d: `${pathThrough(underline)}M${x} ${y + 1}l3 5h-6Z` }),
    ...(label ? [svg("text", text, label)] : []),
  );
}
