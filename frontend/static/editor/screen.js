/** Draws the whole editor from the session, and keeps what is selected in sight. */

import { showContext } from "./context.js";
import { buildControls, drawControls } from "./controls.js";
import { find, html } from "./dom.js";
import { hasEdges } from "./draft.js";
import { sameTarget } from "./figure.js";
import { GuideView } from "./guides.js";
import { drawJumpLabels } from "./jump_view.js";
import { extent } from "./layout.js";
import { drawPanel } from "./panel.js";
import { Picker } from "./picker.js";
import { picture } from "./picture.js";
import { markedSpan, target } from "./state.js";
import { TreeView } from "./view.js";
import { Viewport } from "./viewport.js";

/** @import {Session} from "./session.js" */

export class Screen {
  view = new TreeView();
  viewport = new Viewport();
  #revealed = "";
  #mayScroll = true;
  #showsAll = false;
  /** @type {string[]} */
  #tokens = [];

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.picker = new Picker(session);
    this.guides = new GuideView(session.page);
    buildControls(session.page);
    showContext(session.page, 0);
  }

  draw() {
    const { state } = this.session;
    drawControls(this.session);
    drawPanel(this.session);
    this.picker.draw();
    this.#drawSentence();
    find("#editor").classList.toggle("indented", state.indented);
    this.view.draw(state, this.viewport.room);
    drawJumpLabels(state, this.view.layout);
    this.viewport.hold(this.view.layout);
    const point = JSON.stringify(this.#pointOfInterest());
    if (point !== this.#revealed && this.#mayScroll) this.viewport.reveal(this.#pointOfInterest());
    this.#revealed = point;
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

  /** A sentence opens at its first word, unless there is some other place to go on from. */
  open() {
    this.fit();
    const { cursor, indented, annotation } = this.session.state;
    if (!cursor) this.viewport.toStart({ indented, rightToLeft: annotation.right_to_left });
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

  #pointOfInterest() {
    const { state } = this.session;
    const { columns, places } = this.view.layout;
    const token = state.words?.head ?? (state.draft && hasEdges(state.draft) && this.#movedEdge());
    if (typeof token === "number") {
      const { left, top, bottom } = extent(columns, { start: token, end: token + 1 });
      return { x: left, y: (top + bottom) / 2 };
    }
    const changed =
      state.ranked && picture(state).marks.findIndex((marks) => marks.includes("changed"));
    const wanted = changed === null ? target(state) : { position: changed };
    const { x, y } = places.find(({ item }) => sameTarget(item, wanted)) ?? places[0];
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
