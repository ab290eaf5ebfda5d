/** Draws the tree. A node that survives an edit keeps its element, and glides to its new place. */

import { find, set, svg } from "./dom.js";
import { sameTarget } from "./figure.js";
import { drawNode } from "./glyph.js";
import { extent, layOut, NODE_HEIGHT, TAG_Y } from "./layout.js";
import { picture } from "./picture.js";
import { markedSpan } from "./state.js";
import { forebears } from "./tree.js";

/**
 * @import {Layout, Measure, Place} from "./layout.js"
 * @import {Constituent, State, Target} from "./types.js"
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
    lemma: `12px ${style.getPropertyValue("--serif")}`,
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
  #links = svg("path", { class: "link" });
  #nodes = svg("g");
  /** @type {Target[][]} */
  #linked = [];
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
    find("#tree").append(
      this.#band,
      this.#branches,
      this.#links,
      this.#words,
      this.#nodes,
      ...this.#handles,
    );
  }

  /**
   * @param {State} state
   * @param {number} room The height available.
   */
  draw(state, room) {
    const { source, items, folded, marks } = picture(state);
    const { annotation, ranked, words, draft, empty } = state;
    const inputs = [source, [...folded].join("\n"), room];
    if (inputs.some((input, at) => input !== this.#laidOutFor[at])) {
      this.#laidOutFor = inputs;
      this.layout = layOut(annotation, items, folded, this.#measure, room);
      this.#linked = ranked ? [] : annotation.links;
      this.#drawWords(annotation.right_to_left);
      this.#recast(this.layout.places.map((place) => place.item));
    }
    this.layout.places.forEach(({ item, index, width }, at) => {
      const sprite = this.#sprites[at];
      const look = [item.label, item.suffix, ...marks[index]].join(" ");
      if (sprite.look !== look) drawNode(sprite.group, item, width, marks[index]);
      sprite.look = look;
      set(sprite.group, { "data-position": item.position ?? "", "data-empty": item.empty ?? "" });
      sprite.branch.classList.toggle("validated", marks[index].includes("validated"));
    });

    const { columns } = this.layout;
    const own = state.pointed ? undefined : columns.find(({ item }) => item.empty === empty);
    const { left, right } = own ?? extent(columns, markedSpan(state));
    set(this.#band, { x: left, width: right - left, display: ranked ? "none" : "inline" });
    const display = ranked || words || draft || own ? "none" : "inline";
    const edges = annotation.right_to_left ? [right, left] : [left, right];
    this.#handles.forEach((handle, at) => {
      set(handle, { transform: `translate(${edges[at]})`, display });
    });
  }

  /** @param {boolean} rightToLeft */
  #drawWords(rightToLeft) {
    const top = TAG_Y + NODE_HEIGHT / 2;
    const words = this.layout.columns.map(({ item, text, left, right }) => {
      const half = (right - left) / 2;
      const d = item.is_tag ? `M0 ${top}V-14` : `M0 ${top}L${half - 8} -16H${8 - half}Z`;
      const isWord = item.empty === undefined;
      return svg(
        "g",
        {
          class: isWord ? "word" : "word empty",
          [isWord ? "data-word" : "data-empty"]: item.empty ?? item.start,
          transform: `translate(${left + half})`,
          direction: rightToLeft && isWord ? "rtl" : "ltr",
        },
        svg("path", { class: item.is_tag ? "stem" : "stem folded", d }),
        svg("rect", { x: -half, y: -22, width: 2 * half, height: 44 }),
        svg("text", {}, text),
        ...(item.lemma && item.lemma !== text
          ? [svg("text", { class: "lemma", y: 25 }, item.lemma)]
          : []),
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
    this.#branches.replaceChildren(...this.#sprites.map((sprite) => sprite.branch).reverse());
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
    const index = new Map(places.map((place, at) => [place.index, at]));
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
        const parent = sprites[index.get(place.item.parent) ?? -1];
        sprite.pose = pose;
        set(sprite.group, { transform: `translate(${pose.x} ${pose.y})`, opacity: pose.opacity });
        set(sprite.branch, { d: parent ? elbow(parent.pose, pose) : "", opacity: pose.opacity });
      });
      /** @type {(end: Target) => Pose | undefined} */
      const poseOf = (end) => sprites[places.findIndex(({ item }) => sameTarget(item, end))]?.pose;
      const arcs = this.#linked.flatMap((ends) => {
        const [first, ...others] = ends.flatMap((end) => poseOf(end) ?? []);
        return others.map((other) => arc(first, other));
      });
      set(this.#links, { d: arcs.join("") });
      if (time < 1) this.#frame = requestAnimationFrame(paint);
    };
    cancelAnimationFrame(this.#frame);
    paint();
  }
}

/** @type {(from: Pose, to: Pose) => string} */
function arc(from, to) {
  const lift = Math.min(20 + Math.abs(to.x - from.x) / 6, 70);
  return `M${from.x} ${from.y}Q${(from.x + to.x) / 2} ${Math.min(from.y, to.y) - lift} ${to.x} ${to.y}`;
}

/** @type {(parent: Pose, child: Pose) => string} */
function elbow(parent, child) {
  const across = child.x - parent.x;
  const radius = Math.min(Math.abs(across), 9);
  const corner = `Q${child.x} ${parent.y} ${child.x} ${parent.y + radius}`;
  return `M${parent.x} ${parent.y}H${child.x - Math.sign(across) * radius}${corner}V${child.y}`;
}
