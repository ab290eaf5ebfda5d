/** Draws the whole editor from the session, and keeps what is selected in sight. */

import { Callout } from "./callout.js";
import { CellEditor } from "./cell_editor.js";
import { showContext } from "./context.js";
import { buildControls, drawControls } from "./controls.js";
import { find, html } from "./dom.js";
import { hasEdges } from "./draft.js";
import { footOf } from "./drawing/layout.js";
import { sameTarget } from "./figure.js";
import { GuideView } from "./guides.js";
import { drawJumpLabels } from "./jump_view.js";
import { drawSigns, hiddenParts } from "./offscreen.js";
import { drawPanel } from "./panel.js";
import { Picker } from "./picker.js";
import { onShow } from "./picture.js";
import { QuestionCard } from "./question_card.js";
import { markedSpan, missingPhrase, target } from "./state.js";
import { TreeView } from "./view.js";
import { Viewport } from "./viewport.js";

/**
 * @import {Layout} from "./drawing/layout.js"
 * @import {Session} from "./session.js"
 */

/** A short sentence is drawn larger, at the first of these scales at which it fits one line. */
const ENLARGEMENTS = [1.3, 1.2, 1.1];

export class Screen {
  view = new TreeView();
  viewport = new Viewport();
  callout = new Callout();
  #revealed = "";
  #mayScroll = true;
  /** Whether the user has chosen the scale, which then stays. */
  #isZoomed = false;
  /** @type {string[]} */
  #tokens = [];

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.picker = new Picker(session);
    this.cells = new CellEditor(session);
    this.card = new QuestionCard(session);
    this.guides = new GuideView(session.page);
    buildControls(session.page);
    showContext(session.page, 0);
    const { canvas } = this.viewport;
    const resized = () => canvas.isConnected && this.viewport.measure() && this.#refit();
    new ResizeObserver(resized).observe(canvas);
    canvas.addEventListener("scroll", () => this.#drawSigns());
  }

  draw() {
    drawControls(this.session);
    drawPanel(this.session);
    this.picker.draw();
    this.cells.draw();
    this.card.draw();
    this.#drawSentence();
    if (!this.view.layout) {
      this.viewport.measure();
      this.#refit();
    } else this.#drawTree();
  }

  #drawTree() {
    const { state } = this.session;
    const { viewport, view } = this;
    view.draw(state, viewport.room);
    const isEnlarged = viewport.scale > 1 && !this.#isZoomed;
    if (isEnlarged && !this.#fits(view.layout) && !state.trial && !state.ranked)
      return this.#refit();
    viewport.hold(view.layout);
    drawJumpLabels(state, view.layout);
    this.callout.draw(state, view.layout);
    const stretch = this.#ofInterest();
    const name = JSON.stringify(stretch);
    if (name !== this.#revealed && this.#mayScroll && !this.#fits(view.layout))
      viewport.reveal(stretch);
    this.#revealed = name;
    this.#drawSigns();
  }

  #drawSigns() {
    const { layout, marks } = this.view;
    // Asking how far the canvas has scrolled would make the browser lay out the page at once.
    const sight = this.#fits(layout) ? { top: 0, bottom: Infinity } : this.viewport.inSight();
    drawSigns(hiddenParts(layout, marks, sight));
  }

  /** @param {Layout} layout */
  #fits({ height }) {
    return height <= this.viewport.room.height;
  }

  /**
   * Lay the tree out afresh at a scale.
   * @param {number} scale
   */
  #at(scale) {
    this.viewport.scale = scale;
    return this.view.afresh(this.session.state, this.viewport.room);
  }

  /** @returns {void} */
  #refit() {
    if (this.#isZoomed) this.#at(this.viewport.scale);
    else {
      /** @param {Layout} layout */
      const isRoomy = (layout) =>
        this.#fits(layout) && layout.spacing <= 1 && layout.baselines.length === 1;
      const isShort = isRoomy(this.#at(1));
      if (isShort && !ENLARGEMENTS.some((scale) => isRoomy(this.#at(scale)))) this.#at(1);
    }
    this.#revealed = "";
    this.#drawTree();
  }

  /**
   * Make a change without scrolling, so that what was clicked stays under the mouse.
   * @param {() => void} change
   */
  withoutScrolling(change) {
    this.#mayScroll = false;
    change();
    this.#mayScroll = true;
  }

  /** @param {number} factor */
  zoom(factor) {
    this.#isZoomed = true;
    this.viewport.scale *= factor;
    this.#refit();
  }

  /** Shrink a tree that overflows until it fits. Otherwise go back to the usual size. */
  toggleFit() {
    let { scale } = this.viewport;
    this.#isZoomed = scale <= 1 && !this.#fits(this.view.layout);
    while (this.#isZoomed && !this.#fits(this.#at(scale)) && this.viewport.scale === scale)
      scale *= 0.92;
    this.#refit();
  }

  #drawSentence() {
    const { state } = this.session;
    const { tokens, right_to_left } = state.annotation;
    const sentence = find("#sentence");
    if (tokens !== this.#tokens) {
      this.#tokens = tokens;
      sentence.dir = right_to_left ? "rtl" : "ltr";
      sentence.replaceChildren(
        ...tokens.map((token, at) => html("span", { "data-word": at }, `${token} `)),
      );
    }
    const { start, end } = markedSpan(state);
    const shown = !state.ranked && state.empty === null;
    [...sentence.children].forEach((word, at) => {
      word.classList.toggle("marked", shown && start <= at && at < end);
    });
    this.guides.draw(state.annotation, { start, end: shown ? end : start });
  }

  /** Return the stretch of the layout that should be in sight. */
  #ofInterest() {
    const state = onShow(this.session.state);
    const { columns, places } = this.view.layout;
    const token =
      state.words?.head ??
      (state.cell && markedSpan(state).start) ??
      missingPhrase(state)?.start ??
      (state.draft && hasEdges(state.draft) && this.#movedEdge());
    const word = typeof token === "number" && columns.find(({ end }) => token < end);
    if (word) return { top: word.top, bottom: footOf(word) };
    const { item, y } =
      places.find(({ item, index }) =>
        state.ranked ? this.view.marks[index].includes("changed") : sameTarget(item, target(state)),
      ) ?? places[0];
    const first = columns.find(({ start }) => start >= item.start);
    return { top: y, bottom: first ? footOf(first) : y };
  }

  /** Return the word at whichever edge of the draft has left the selected node's own span. */
  #movedEdge() {
    const { draft, annotation, cursor } = this.session.state;
    const node = annotation.constituents[cursor];
    if (!draft) return null;
    return draft.end !== node.end ? draft.end - 1 : draft.start !== node.start ? draft.start : null;
  }
}
