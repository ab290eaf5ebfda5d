/** Draws the tree. A node that survives an edit keeps its element, and glides to its new place. */

import { find, set, svg } from "./dom.js";
import { drawNode } from "./glyph.js";
import { extent, layOut, NODE_HEIGHT, TAG_Y } from "./layout.js";
import { markedSpan, picture } from "./state.js";
import { forebears } from "./tree.js";

/**
 * @import {Layout, Measure, Place} from "./layout.js"
 * @import {Constituent, State} from "./types.js"
 * @typedef {{x: number, y: number, opacity: number}} Pose
 * @typedef {{group: SVGElement, branch: SVGElement, look: string, pose: Pose}} Sprite
 */

const GLIDE_MS = 260;

/** @returns {Measure} */
function textMeasurer() {
  const pen = /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d")
  );
  const style = getComputedStyle(document.documentElement);
  const fonts = {
    word: `17px ${style.getPropertyValue("--serif")}`,
    label: `600 13px ${style.getPropertyValue("--sans")}`,
  };
  return (text, kind) => {
    pen.font = fonts[kind];
    return pen.measureText(text).width;
  };
}

export class TreeView {
  /** @type {Layout} */
  layout = { columns: [], places: [], width: 0, height: 0 };
  /** @type {Constituent[]} */
  #shown = [];
  /** @type {Sprite[]} */
  #sprites = [];
  /** @type {unknown[]} */
  #laidOutFor = [];
  #frame = 0;
  #measure = textMeasurer();
  #band = svg("rect", { class: "band", y: -16, height: 32, rx: 6 });
  #words = svg("g");
  #branches = svg("g");
  #nodes = svg("g");
  #handles = ["start", "end"].map((edge) =>
    svg(
      "g",
      { class: "handle", "data-handle": edge },
      svg("title", {}, "Drag to move this edge"),
      svg("rect", { class: "reach", x: -7, y: -20, width: 14, height: 40 }),
      svg("rect", { class: "grip", x: -2.5, y: -13, width: 5, height: 26, rx: 2.5 }),
    ),
  );

  constructor() {
    find("#tree").append(this.#band, this.#branches, this.#words, this.#nodes, ...this.#handles);
  }

  /**
   * @param {State} state
   * @param {number} room The height available.
   */
  draw(state, room) {
    const { nodes, folded, marks } = picture(state);
    const inputs = [nodes, [...folded].join("\n"), room];
    if (inputs.some((input, at) => input !== this.#laidOutFor[at])) {
      this.#laidOutFor = inputs;
      this.layout = layOut(state.annotation.tokens, nodes, folded, this.#measure, room);
      this.#drawWords();
      this.#recast(this.layout.places.map((place) => nodes[place.position]));
    }
    this.layout.places.forEach(({ position, width }, at) => {
      const sprite = this.#sprites[at];
      const look = [nodes[position].label, ...marks[position]].join(" ");
      if (sprite.look !== look)
        drawNode(sprite.group, nodes[position].label, width, marks[position]);
      sprite.look = look;
      set(sprite.group, { "data-position": position });
      sprite.branch.classList.toggle("validated", marks[position].includes("validated"));
    });

    const { left, right } = extent(this.layout.columns, markedSpan(state));
    set(this.#band, { x: left, width: right - left, display: state.ranked ? "none" : "inline" });
    const display = state.ranked || state.words || state.draft ? "none" : "inline";
    this.#handles.forEach((handle, at) => {
      set(handle, { transform: `translate(${at ? right : left})`, display });
    });
  }

  #drawWords() {
    const top = TAG_Y + NODE_HEIGHT / 2;
    const words = this.layout.columns.map(({ start, text, left, right, folded }) => {
      const half = (right - left) / 2;
      const d = folded ? `M0 ${top}L${half - 8} -16H${8 - half}Z` : `M0 ${top}V-14`;
      return svg(
        "g",
        { class: "word", "data-word": start, transform: `translate(${left + half})` },
        svg("path", { class: folded ? "stem folded" : "stem", d }),
        svg("rect", { x: -half, y: -22, width: 2 * half, height: 44 }),
        svg("text", {}, text),
      );
    });
    this.#words.replaceChildren(...words);
  }

  /** @param {Constituent[]} shown */
  #recast(shown) {
    const { places } = this.layout;
    const old = this.#sprites;
    this.#sprites = forebears(this.#shown, shown).map((from, at) => {
      const pose = { x: places[at].x, y: places[at].y, opacity: 0 };
      return (
        old[from] ?? { group: svg("g"), branch: svg("path", { class: "branch" }), look: "", pose }
      );
    });
    this.#shown = shown;
    this.#nodes.replaceChildren(...this.#sprites.map((sprite) => sprite.group));
    this.#branches.replaceChildren(...this.#sprites.map((sprite) => sprite.branch));
    const still = !old.length || matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.#glide(places, still ? 0 : GLIDE_MS);
  }

  /**
   * @param {Place[]} places
   * @param {number} duration
   */
  #glide(places, duration) {
    const sprites = this.#sprites;
    const origins = sprites.map((sprite) => sprite.pose);
    const index = new Map(places.map((place, at) => [place.position, at]));
    const began = performance.now();
    const paint = () => {
      const time = duration ? Math.min((performance.now() - began) / duration, 1) : 1;
      /** @type {(from: number, to: number) => number} */
      const mix = (from, to) => from + (to - from) * (1 - (1 - time) ** 3);
      // In reading order, so a parent has moved before its children's branches are drawn.
      places.forEach((place, at) => {
        const [from, sprite] = [origins[at], sprites[at]];
        const pose = {
          x: mix(from.x, place.x),
          y: mix(from.y, place.y),
          opacity: mix(from.opacity, 1),
        };
        const parent = sprites[index.get(place.parent) ?? -1];
        sprite.pose = pose;
        set(sprite.group, { transform: `translate(${pose.x} ${pose.y})`, opacity: pose.opacity });
        set(sprite.branch, { d: parent ? elbow(parent.pose, pose) : "", opacity: pose.opacity });
      });
      if (time < 1) this.#frame = requestAnimationFrame(paint);
    };
    cancelAnimationFrame(this.#frame);
    paint();
  }
}

/** @type {(parent: Pose, child: Pose) => string} */
function elbow(parent, child) {
  const across = child.x - parent.x;
  const radius = Math.min(Math.abs(across), 9);
  const corner = `Q${child.x} ${parent.y} ${child.x} ${parent.y + radius}`;
  return `M${parent.x} ${parent.y}H${child.x - Math.sign(across) * radius}${corner}V${child.y}`;
}
