/** Draws the whole editor from the session, and keeps what is selected in sight. */

import { buildControls, drawControls } from "./controls.js";
import { find, html } from "./dom.js";
import { extent } from "./layout.js";
import { drawPanel } from "./panel.js";
import { Picker } from "./picker.js";
import { markedSpan, picture } from "./state.js";
import { TreeView } from "./view.js";
import { Viewport } from "./viewport.js";

/** @import {Session} from "./session.js" */

export class Screen {
  view = new TreeView();
  viewport = new Viewport();
  #revealed = "";
  #mayScroll = true;
  #showsAll = false;
  #words;

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.picker = new Picker(session);
    this.#words = session.state.annotation.tokens.map((token, at) =>
      html("span", { "data-word": at }, `${token} `),
    );
    find("#sentence").append(...this.#words);
    buildControls();
  }

  draw() {
    const { state } = this.session;
    drawControls(this.session);
    drawPanel(this.session);
    this.picker.draw();
    const { start, end } = markedSpan(state);
    this.#words.forEach((word, at) => {
      word.classList.toggle("marked", !state.ranked && start <= at && at < end);
    });
    this.view.draw(state, this.viewport.room);
    this.viewport.hold(this.view.layout);
    const target = JSON.stringify(this.#pointOfInterest());
    if (target !== this.#revealed && this.#mayScroll) this.viewport.reveal(this.#pointOfInterest());
    this.#revealed = target;
  }

  /**
   * What has just been clicked must not slide from under the mouse.
   * @param {() => void} change
   */
  withoutScrolling(change) {
    this.#mayScroll = false;
    change();
    this.#mayScroll = true;
  }

  /** @param {number} factor */
  zoom(factor) {
    this.#showsAll = false;
    this.viewport.zoom(factor, this.viewport.onScreen(this.#pointOfInterest()));
  }

  toggleFit() {
    this.#showsAll = !this.#showsAll;
    this.fit();
  }

  fit() {
    this.draw();
    this.viewport.fit(!this.#showsAll);
    this.viewport.reveal(this.#pointOfInterest());
  }

  #pointOfInterest() {
    const { state } = this.session;
    const { columns, places } = this.view.layout;
    const token =
      state.words?.head ?? (state.draft && state.draft.kind !== "insert" && this.#movedEdge());
    if (typeof token === "number")
      return { x: extent(columns, { start: token, end: token + 1 }).left, y: 0 };
    const position = state.ranked
      ? picture(state).marks.findIndex((marks) => marks.includes("changed"))
      : state.cursor;
    const { x, y } = places.find((place) => place.position === position) ?? places[0];
    return { x, y };
  }

  /** The word at the edge of the draft that has left the selected node's own span. */
  #movedEdge() {
    const { draft, annotation, cursor } = this.session.state;
    const node = annotation.constituents[cursor];
    if (!draft) return null;
    return draft.end !== node.end ? draft.end - 1 : draft.start !== node.start ? draft.start : null;
  }
}
