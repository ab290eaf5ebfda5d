/** Draws the editor's tree, with the selected words and the handles at their edges. */

import { find, set, svg } from "./dom.js";
import { boxOf } from "./drawing/cells.js";
import { boxesOf, layOut } from "./drawing/layout.js";
import { measure } from "./drawing/measure.js";
import { Painter } from "./drawing/paint.js";
import { onShow, picture } from "./picture.js";
import { markedSpan } from "./state.js";

/**
 * @import {Layout, Room} from "./drawing/layout.js"
 * @import {Picture} from "./picture.js"
 * @import {State} from "./types.js"
 * @typedef {{inputs: unknown[], layout: Layout}} Remembered
 */

export class TreeView {
  /** @type {Layout} That of the tree on the screen. */
  layout = /** @type {never} */ (null);
  /** @type {string[][]} The states of its items. */
  marks = [];
  /** @type {Remembered | undefined} The annotation's own layout, which all others keep close to. */
  #own;
  /** @type {Remembered | undefined} That of a tree which is only being looked at. */
  #other;
  #painter = new Painter(find("#tree"));
  #handles = ["start", "end"].map((edge) =>
    svg(
      "g",
      { class: "handle", "data-handle": edge },
      svg("title", {}, "Drag to move this edge"),
      svg("rect", { class: "reach", x: -5, y: -12, width: 10, height: 28 }),
      svg("rect", { class: "grip", x: -2, y: -10.5, width: 4, height: 21, rx: 2 }),
    ),
  );

  constructor() {
    find("#tree").append(...this.#handles, svg("g", { id: "jumps" }));
  }

  /**
   * Lay the annotation out as if it had not been drawn before.
   * @type {(state: State, room: Room) => Layout}
   */
  afresh(state, room) {
    this.#other = undefined;
    this.#own = laidOut(picture({ ...state, trial: null, ranked: null }), room);
    return this.#own.layout;
  }

  /** @type {(state: State, room: Room) => void} */
  draw(given, room) {
    const [state, shown] = [onShow(given), picture(given)];
    const { annotation, ranked, words, draft, empty } = state;
    if (ranked || state !== given) this.#other = laidOut(shown, room, this.#other, this.#own);
    else this.#own = laidOut(shown, room, this.#own, this.#own);
    const drawn = ranked || state !== given ? this.#other : this.#own;
    [this.layout, this.marks] = [drawn?.layout ?? this.layout, shown.marks];

    const { columns } = this.layout;
    const own = state.pointed ? undefined : columns.find(({ item }) => item.empty === empty);
    const boxes = own ? [own] : boxesOf(columns, markedSpan(state));
    const word = columns.find(({ item }) => item.position === state.cursor);
    const cell = word?.cells.find(({ row }) => row === state.cell?.row);
    const bands = word && cell ? [...boxes, { ...boxOf(word, cell), look: "band cursor" }] : boxes;
    this.#painter.paint(this.layout, shown.marks, ranked ? [] : bands, annotation.right_to_left);
    const display =
      ranked || words || draft || cell || own || given.trial || state.asked ? "none" : "inline";
    [boxes[0], boxes[boxes.length - 1]].forEach(({ left, right, top, bottom }, side) => {
      const x = annotation.right_to_left === Boolean(side) ? left : right;
      set(this.#handles[side], { transform: `translate(${x} ${(top + bottom) / 2})`, display });
    });
  }
}

/** @type {(picture: Picture, room: Room, known?: Remembered, own?: Remembered) => Remembered} */
function laidOut({ source, figure, folded }, room, known, own) {
  const inputs = [source, [...folded].join("\n"), room.width, room.height];
  if (known?.inputs.every((input, at) => input === inputs[at])) return known;
  // Folding is done to gain room, so the lines are then broken afresh.
  const previous = own?.inputs[1] === inputs[1] ? own.layout : undefined;
  return { inputs, layout: layOut(figure, { room, measure, folded, previous, centred: true }) };
}
