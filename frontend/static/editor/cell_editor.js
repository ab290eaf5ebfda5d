/** Edits the rows under the words like a spreadsheet, with a field and a list in the side panel. */

import { datum, find, html } from "./dom.js";
import { LEMMA, valueIn } from "./drawing/cells.js";
import { percent, update } from "./panel.js";
import { confidenceIn, openCell } from "./rows.js";
import { cancel, selected } from "./state.js";
import { offers, partsOf, withPart } from "./values.js";

/**
 * @import {Session} from "./session.js"
 * @import {OpenCell, State} from "./types.js"
 * @typedef {(state: State) => State} Move
 */

/** @type {Record<string, [words: number, rows: number]>} */
const MOVES = { "→": [1, 0], "←": [-1, 0], "↓": [0, 1], "↑": [0, -1] };

export class CellEditor {
  #input = /** @type {HTMLInputElement} */ (find("#cell-value"));

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.#input.addEventListener("input", () => this.#revise({ typed: this.#input.value }));
    find("#cell").addEventListener("click", ({ target }) => {
      const [offer, part] = [datum(target, "offer"), datum(target, "part")];
      if (session.busy) return;
      if (offer) this.#save(this.#offers[Number(offer)].value, this.#moveBy(0, 0));
      else if (part) this.#revise({ part: Number(part), typed: null });
    });
  }

  get #offers() {
    return offers(this.session.state, this.session.page);
  }

  get #own() {
    const { annotation, cursor, cell } = this.session.state;
    return cell ? valueIn(annotation.marks[cursor], cell.row) : "";
  }

  /**
   * Go to another cell, saving what has been typed in this one.
   * @type {(token: number, row: string) => void}
   */
  goTo(token, row) {
    this.#leave((state) => openCell(state, token, row));
  }

  /**
   * Handle a key, and return whether it meant something here. Other keys go to the text field.
   * @param {string} name
   */
  press(name) {
    const { state } = this.session;
    if (!state.cell) return false;
    const { typed, part, active } = state.cell;
    if (name === "Tab" || name === "Shift+Tab")
      this.#leave(this.#moveBy(name === "Tab" ? 1 : -1, 0));
    else if (name === "Escape" && (typed ?? part) !== null)
      this.#revise({ typed: null, part: null });
    else if (name === "Escape") this.session.show(cancel(state));
    else if (typed === null) return this.#pressBeforeTyping(name, state.cell);
    else if (name === "Enter") this.#leave(cancel);
    else if (name === "↓" || name === "↑") {
      const count = this.#offers.length;
      this.#revise({ active: (active + MOVES[name][1] + count) % count });
    } else return false;
    return true;
  }

  /** @type {(name: string, cell: OpenCell) => boolean} */
  #pressBeforeTyping(name, { row, part }) {
    const [own, stay] = [this.#own, this.#moveBy(0, 0)];
    const parts = row === LEMMA ? [] : partsOf(own);
    if (name in MOVES) this.#leave(this.#moveBy(...MOVES[name]));
    else if (name === "Enter") {
      this.#revise({ typed: part === null ? own : parts[part] });
      // A number is selected, since this is the only way to type one that begins with a digit.
      if (/^\d/.test(this.#input.value)) this.#input.select();
    } else if (name === "Space") this.#save(own, this.#moveBy(1, 0));
    else if (name === "Delete" || name === "Backspace")
      this.#save(part === null ? "" : withPart(own, part, ""), stay);
    else if (name === "Shift+→" || name === "Shift+←") {
      const by = name === "Shift+→" ? 1 : -1;
      const next = part === null ? Math.min(by, 0) : part + by;
      if (parts.length) this.#revise({ part: (next + parts.length) % parts.length });
    } else if (/^[1-9]$/.test(name))
      this.session.withSuggestions(() => {
        const offer = this.#offers[Number(name) - 1];
        if (offer) this.#save(offer.value, stay);
        else this.#revise({ typed: name });
      });
    else return false;
    return true;
  }

  /**
   * Type a key that was pressed while an edit was being saved.
   * @param {string} key
   */
  type(key) {
    const typed = this.session.state.cell?.typed ?? "";
    if (key === "Backspace") this.#revise({ typed: typed.slice(0, -1) });
    else if (key.length === 1) this.#revise({ typed: typed + key });
  }

  /** @param {Partial<OpenCell>} changes */
  #revise(changes) {
    const { state } = this.session;
    if (state.cell) this.session.show({ ...state, cell: { ...state.cell, active: 0, ...changes } });
  }

  /** @type {(words: number, rows: number) => Move} */
  #moveBy(words, rows) {
    const { state } = this.session;
    const all = state.annotation.rows;
    const at = all.indexOf(state.cell?.row ?? "") + rows;
    const row = all[Math.min(at, all.length - 1)];
    return at < 0 ? cancel : (after) => openCell(after, selected(state).start + words, row);
  }

  /** @param {Move} move */
  #leave(move) {
    const { state } = this.session;
    if (!state.cell || state.cell.typed === null) return this.session.show(move(state));
    const { active } = state.cell;
    // The suggestions order the list, so what a key takes must not depend on their being late.
    const save = () => this.#save(this.#offers[active].value, move);
    if (active) save();
    else this.session.withSuggestions(save);
  }

  /** @type {(value: string, move: Move) => void} */
  #save(value, move) {
    const { state } = this.session;
    const { annotation, cursor: position, cell } = state;
    if (!cell) return;
    const isProposed = confidenceIn(annotation.marks[position], cell.row) !== undefined;
    if (value === this.#own && !isProposed) return this.session.show(move(state));
    const body = { position, attributes: { [cell.row]: value } };
    this.session.act({ route: "decoration", body, input: [value] }, move);
  }

  draw() {
    const { state } = this.session;
    const { cell, annotation, cursor } = state;
    const section = find("#cell");
    const wasOpen = !section.hidden;
    section.hidden = !cell;
    if (!cell) {
      if (wasOpen) find("#canvas").focus();
      return;
    }
    const { row, typed, part, active } = cell;
    const [own, confidence] = [this.#own, confidenceIn(annotation.marks[cursor], row)];
    const parts = row === LEMMA ? [] : partsOf(own);
    find("#cell-name").textContent = row;
    find("#cell-sureness").textContent =
      confidence === undefined ? "" : `proposed, ${percent(confidence)} sure`;
    if (this.#input.value !== (typed ?? "")) this.#input.value = typed ?? "";
    this.#input.placeholder = (part === null ? own : parts[part]) || "Type a value";
    if (!wasOpen) this.#input.focus();
    const chips = parts.map((text, at) =>
      html("button", { "data-part": at, "aria-pressed": at === part, tabindex: -1 }, text),
    );
    update(find("#cell-parts"), parts.length > 1 ? chips : []);
    section.classList.toggle("typing", typed !== null);
    const listed = this.#offers.map(({ value, note, probability }, at) =>
      html(
        "button",
        {
          "data-offer": at,
          "data-value": value,
          "aria-current": typed !== null && at === active,
          tabindex: -1,
        },
        ...(typed === null ? [html("kbd", {}, String(at + 1))] : []),
        html("bdi", {}, ...(value ? withNewPartsMarked(value, parts) : [`No ${row}`])),
        html("small", { class: "muted" }, probability === undefined ? note : percent(probability)),
      ),
    );
    if (update(find("#cell .options"), listed))
      document.querySelector("#cell [aria-current=true]")?.scrollIntoView({ block: "nearest" });
  }
}

/** @type {(value: string, old: string[]) => (HTMLElement | string)[]} */
const withNewPartsMarked = (value, old) =>
  value
    .split(/([.,|])/)
    .map((text, at) => (at % 2 || old.includes(text) ? text : html("b", {}, text)));
