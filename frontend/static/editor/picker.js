/** The label picker: a text field with autocomplete, and buttons for the edges of the span. */

import { WITH_FUNCTIONS } from "./decoration.js";
import { datum, find, html, set } from "./dom.js";
import { actionFor, hasEdges, nudge, optionsFor, outcome, placesAt, revise } from "./draft.js";
import { update } from "./panel.js";
import { cancel, selected, toUntagged } from "./state.js";
import { PLACEHOLDER } from "./tree.js";

/**
 * @import {Session} from "./session.js"
 * @import {Span} from "./types.js"
 */

/** @type {Record<string, [keyof Span, number, "word" | "sister"]>} */
const EDGE_KEYS = {
  "Shift+←": ["end", -1, "word"],
  "Shift+→": ["end", 1, "word"],
  "Shift+↑": ["end", -1, "sister"],
  "Shift+↓": ["end", 1, "sister"],
  "Ctrl+Shift+←": ["start", -1, "word"],
  "Ctrl+Shift+→": ["start", 1, "word"],
  "Ctrl+Shift+↑": ["start", -1, "sister"],
  "Ctrl+Shift+↓": ["start", 1, "sister"],
};

/** @type {Record<string, string>} */
const PROMPTS = { function: "Type a tag", empty: "Search, or type NP-SBJ *pro*" };

export class Picker {
  #input = /** @type {HTMLInputElement} */ (find("#label"));

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.#input.addEventListener("input", () =>
      session.show(revise(session.state, { query: this.#input.value })),
    );
    find("#picker").addEventListener("click", ({ target }) => {
      const [option, edge] = [datum(target, "option"), datum(target, "edge")];
      if (option) this.#choose(Number(option));
      if (edge === "start" || edge === "end")
        session.show(nudge(session.state, edge, Number(datum(target, "by")), "word"));
      const place = placesAt(session.state).find((one) => one === datum(target, "place"));
      if (place) session.show(revise(session.state, { place }));
    });
  }

  get #options() {
    const { state, page } = this.session;
    return optionsFor(state, page.labels, page.closed, page.wordEdges);
  }

  /**
   * Handle a key, and return whether it meant something here. Other keys go to the text field.
   * @param {string} name
   */
  press(name) {
    const { state } = this.session;
    if (!state.draft) return false;
    const count = this.#options.length || 1;
    if (name in EDGE_KEYS) this.session.show(nudge(state, ...EDGE_KEYS[name]));
    else if (name === "↓")
      this.session.show(revise(state, { active: (state.draft.active + 1) % count }));
    else if (name === "↑")
      this.session.show(revise(state, { active: (state.draft.active + count - 1) % count }));
    else if (name === "Enter") this.#choose(state.draft.active);
    else if (name === "Tab" && state.draft.query) this.#complete(state.draft.query);
    else if (name === "Escape") this.session.show(cancel(state));
    else return false;
    return true;
  }

  /**
   * Type a key that was pressed before the picker had opened.
   * @param {string} key
   */
  type(key) {
    const query = this.session.state.draft?.query ?? "";
    const typed = key === "Backspace" ? query.slice(0, -1) : query + (key.length === 1 ? key : "");
    this.session.show(revise(this.session.state, { query: typed }));
  }

  draw() {
    const { state } = this.session;
    const { draft, annotation } = state;
    const picker = find("#picker");
    const wasOpen = !picker.hidden;
    picker.hidden = !draft;
    if (!draft) {
      if (wasOpen) find("#canvas").focus();
      return;
    }
    if (this.#input.value !== draft.query) this.#input.value = draft.query;
    if (!wasOpen) this.#input.focus();
    find("#edges").hidden = !hasEdges(draft);
    find("#places").hidden = draft.kind !== "empty";
    for (const button of find("#places").querySelectorAll("button")) {
      button.hidden = !placesAt(state).some((place) => place === button.dataset.place);
      set(button, { "aria-pressed": button.dataset.place === draft.place });
    }
    this.#input.placeholder = PROMPTS[draft.kind] ?? "Type a label";
    const options = this.#options;
    find("#description").textContent = options[draft.active]?.description ?? "";
    find("#first-word").textContent = annotation.tokens[draft.start];
    find("#last-word").textContent = annotation.tokens[draft.end - 1];
    const unlabelled =
      annotation.predict && !annotation.imported
        ? "Let the parser pick the label"
        : "Change only the words";
    const active = options[draft.active];
    const isChosen =
      active?.label && (draft.query || draft.kind === "function" || draft.kind === "edge");
    const goesOver = draft.kind === "correct" && selected(state).is_tag && !active?.is_tag;
    find("#completion").textContent = isChosen
      ? `↵ ${outcome(state, active)}${goesOver ? ` over ${selected(state).label}` : ""}`
      : "";
    const rows = options.flatMap(({ label, group, description = "" }, at, all) => [
      ...(group === (all[at - 1]?.group ?? "")
        ? []
        : [html("small", { class: "muted", role: "presentation" }, group)]),
      html(
        "div",
        {
          role: "option",
          id: `option-${at}`,
          "data-option": at,
          title: description,
          "aria-selected": at === draft.active,
        },
        label === null
          ? unlabelled
          : label +
              (all[at].group === WITH_FUNCTIONS ? outcome(state, all[at]).slice(label.length) : ""),
      ),
    ]);
    set(this.#input, { "aria-activedescendant": `option-${draft.active}` });
    if (update(find("#labels"), rows)) {
      document.getElementById(`option-${draft.active}`)?.scrollIntoView({ block: "nearest" });
    }
  }

  /** @param {string} typed */
  #complete(typed) {
    const longer = this.#options.find(({ label }) => label && label.length > typed.length);
    if (longer?.label) this.session.show(revise(this.session.state, { query: longer.label }));
  }

  /** @param {number} index */
  #choose(index) {
    const { state } = this.session;
    const option = this.#options[index];
    if (!state.draft || !option) return;
    const wasUntagged = option.is_tag && selected(state).label === PLACEHOLDER;
    this.session.act(actionFor(state, state.draft, option), wasUntagged ? toUntagged : undefined);
  }
}
