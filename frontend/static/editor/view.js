/** Draws the tree. A node that survives an edit keeps its element, and glides to its new place. */

import { arc, elbow, middleOfArc, rung } from "./branches.js";
import { arrange, find, set, svg } from "./dom.js";
import { sameTarget } from "./figure.js";
import { drawNode } from "./glyph.js";
import { layOutIndented } from "./indented.js";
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
  const widths = new Map();
  return (text, kind) => {
    const key = `${kind} ${text}`;
    if (!widths.has(key)) {
      pen.font = fonts[kind];
      widths.set(key, pen.measureText(text).width);
    }
    return widths.get(key);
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
  #onward = 1;
  #measure = textMeasurer();
  #band = svg("rect", { class: "band", rx: 6 });
  #words = svg("g");
  /** @type {Map<string, SVGElement>} The words that are drawn, by all that decides their look. */
  #wordsByLook = new Map();
  #branches = svg("g");
  #links = svg("path", { class: "link" });
  #secondary = svg("g", { class: "secondary" });
  #nodes = svg("g");
  /** @type {State["annotation"]["secondary_edges"]} */
  #secondaryEdges = [];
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
      this.#secondary,
      this.#words,
      this.#nodes,
      ...this.#handles,
      svg("g", { id: "jumps" }),
    );
  }

  /**
   * @param {State} state
   * @param {number} room The height available.
   */
  draw(state, room) {
    const { source, items, folded, marks } = picture(state);
    const { annotation, ranked, words, draft, empty, indented } = state;
    const inputs = [source, [...folded].join("\n"), room, indented];
    if (inputs.some((input, at) => input !== this.#laidOutFor[at])) {
      this.#laidOutFor = inputs;
      this.layout = (indented ? layOutIndented : layOut)(
        annotation,
        items,
        folded,
        this.#measure,
        room,
      );
      this.#onward = annotation.right_to_left ? -1 : 1;
      this.#linked = ranked ? [] : annotation.links;
      this.#secondaryEdges = ranked ? [] : annotation.secondary_edges;
      this.#drawWords(annotation.right_to_left);
      this.#recast(this.layout.places.map((place) => place.item));
    }
    this.layout.places.forEach(({ item, index, width }, at) => {
      const sprite = this.#sprites[at];
      const look = [item.label, item.suffix, ...marks[index]].join(" ");
      if (sprite.look !== look) drawNode(sprite.group, item, width, marks[index]);
      sprite.look = look;
      set(sprite.group, { "data-position": item.position ?? "", "data-empty": item.empty ?? "" });
      sprite.branch.classList.toggle("crossing", item.mother !== item.parent && item.mother >= 0);
      sprite.branch.classList.toggle("validated", marks[index].includes("validated"));
    });

    const { columns } = this.layout;
    const own = state.pointed ? undefined : columns.find(({ item }) => item.empty === empty);
    const { left, right, top, bottom } = own ?? extent(columns, markedSpan(state));
    set(this.#band, {
      x: left,
      y: top,
      width: right - left,
      height: bottom - top,
      display: ranked ? "none" : "inline",
    });
    const display = ranked || words || draft || own || indented ? "none" : "inline";
    const edges = annotation.right_to_left ? [right, left] : [left, right];
    this.#handles.forEach((handle, at) => {
      set(handle, { transform: `translate(${edges[at]})`, display });
    });
  }

  /** @param {boolean} rightToLeft */
  #drawWords(rightToLeft) {
    const { indented } = this.layout;
    const top = TAG_Y + NODE_HEIGHT / 2;
    const old = this.#wordsByLook;
    this.#wordsByLook = new Map();
    for (const { item, text, left, right, ...box } of this.layout.columns) {
      // Rounded, or a word that has only moved would seem to have another width.
      const half = Math.round(50 * (right - left)) / 100;
      const height = indented ? box.bottom - box.top : 44;
      const lemma = item.lemma === text ? "" : item.lemma;
      const d = item.is_tag ? `M0 ${top}V-14` : `M0 ${top}L${half - 8} -16H${8 - half}Z`;
      const isWord = item.empty === undefined;
      const look = [item.empty, item.start, text, lemma, d, half, height, indented].join("\n");
      const word =
        old.get(look) ??
        svg(
          "g",
          {
            class: isWord ? "word" : "word empty",
            [isWord ? "data-word" : "data-empty"]: item.empty ?? item.start,
          },
          svg("path", { class: item.is_tag ? "stem" : "stem folded", d: indented ? "" : d }),
          svg("rect", { x: -half, y: -height / 2, width: 2 * half, height }),
          svg(
            "text",
            {},
            text,
            ...(lemma && indented ? [svg("tspan", { class: "lemma", dx: 10 }, lemma)] : []),
          ),
          ...(lemma && !indented ? [svg("text", { class: "lemma", y: 25 }, lemma)] : []),
        );
      set(word, {
        transform: `translate(${left + half} ${(box.top + box.bottom) / 2})`,
        direction: rightToLeft && isWord ? "rtl" : "ltr",
      });
      this.#wordsByLook.set(look, word);
    }
    arrange(this.#words, [...this.#wordsByLook.values()]);
  }

  /** @type {(mother: Place, from: Pose, child: Place, to: Pose) => string} */
  #branch(mother, from, child, to) {
    if (!this.layout.indented) return elbow(from, to);
    if (child.item.mother !== child.item.parent) return arc(from, to);
    const onward = this.#onward;
    const edge = to.x - (onward * child.width) / 2;
    const isBeside = onward * (edge - from.x) > mother.width / 2;
    return rung(from, to, edge - onward * (isBeside ? 6 : 14));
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
    arrange(
      this.#nodes,
      this.#sprites.map((sprite) => sprite.group),
    );
    arrange(this.#branches, this.#sprites.map((sprite) => sprite.branch).reverse());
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
      places.forEach((place, at) => {
        const [from, sprite] = [origins[at], sprites[at]];
        const pose = {
          x: mix(from.x, place.x),
          y: mix(from.y, place.y),
          opacity: mix(from.opacity, 1),
        };
        sprite.pose = pose;
        set(sprite.group, { transform: `translate(${pose.x} ${pose.y})`, opacity: pose.opacity });
      });
      places.forEach((place, at) => {
        const { pose, branch } = sprites[at];
        const mother = index.get(place.item.mother);
        const d =
          mother === undefined
            ? ""
            : this.#branch(places[mother], sprites[mother].pose, place, pose);
        set(branch, { d, opacity: pose.opacity });
      });
      /** @type {(end: Target) => Pose | undefined} */
      const poseOf = (end) => sprites[places.findIndex(({ item }) => sameTarget(item, end))]?.pose;
      const arcs = this.#linked.flatMap((ends) => {
        const [first, ...others] = ends.flatMap((end) => poseOf(end) ?? []);
        return others.map((other) => arc(first, other));
      });
      set(this.#links, { d: arcs.join("") });
      const edges = this.#secondaryEdges.flatMap(({ position, parent, label }) => {
        const [from, to] = [poseOf({ position: parent }), poseOf({ position })];
        return from && to
          ? [svg("path", { d: arc(from, to) }), svg("text", middleOfArc(from, to), label)]
          : [];
      });
      this.#secondary.replaceChildren(...edges);
      if (time < 1) this.#frame = requestAnimationFrame(paint);
    };
    cancelAnimationFrame(this.#frame);
    paint();
  }
}
