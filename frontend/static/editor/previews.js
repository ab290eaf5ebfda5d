/**
 * Fetches the trees that the selection's alternatives would lead to. They are shown when one is
 * pointed at, and let a digit redraw before the server has answered.
 */

import { choices } from "./choices.js";
import { receive } from "./state.js";

/**
 * @import {Session} from "./session.js"
 * @import {Action, Annotation, State} from "./types.js"
 */

/**
 * Each preview costs the server a correction. So after a slow one, which shows that the server is
 * busy, previews are fetched for a while only when they are asked for.
 */
const BUSY = { slowMs: 100, restMs: 20_000 };
const LONGEST_SENTENCE = 100;
/** Nothing is fetched for a node that the cursor merely passes. */
const PAUSE_MS = 120;

export class Previews {
  /** @type {Map<string, Annotation | null>} By action. Null means that the server gave none. */
  #known = new Map();
  #version = -1;
  #timer = 0;
  #isFetching = false;
  #restsUntil = 0;

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
  }

  /** Whether all that is wanted for the selection has arrived. */
  get areIn() {
    return !this.#wanted();
  }

  /**
   * Return the state with one of its alternatives on trial, or with none. `by` says how the user
   * came to look at it. Without that, it is being taken.
   * @type {(state: State, index: number | null, by?: "key" | "mouse") => State}
   */
  trying(state, index, by) {
    const choice = index === null ? undefined : choices(state)[index];
    if (index === null || !choice) return { ...state, trial: null, pointed: null };
    const answer = choice.current ? null : this.#current().get(keyOf(choice.action));
    // Until it is taken nothing more turns green, so that only the differences catch the eye.
    const validated = Math.min(answer?.validated ?? 0, by ? state.annotation.validated : Infinity);
    const outcome = answer ? receive(state, { ...answer, validated }) : null;
    return { ...state, trial: { index, outcome, by }, pointed: choice.node ?? null };
  }

  /** Fetch whatever is still wanted, one at a time so that an edit never waits behind many. */
  keepUp() {
    clearTimeout(this.#timer);
    if (this.#isFetching || !this.#wanted()) return;
    this.#timer = setTimeout(() => this.#fetch(), this.session.state.trial ? 0 : PAUSE_MS);
  }

  async #fetch() {
    const { session } = this;
    this.#isFetching = true;
    for (let action = this.#wanted(); action; action = this.#wanted()) {
      const [known, began] = [this.#current(), performance.now()];
      known.set(keyOf(action), await session.connection.preview(action, this.#version));
      const now = performance.now();
      if (now - began > BUSY.slowMs) this.#restsUntil = now + BUSY.restMs;
      const { state } = session;
      if (state.trial && !state.trial.outcome && !session.saving)
        session.show(this.trying(state, state.trial.index, state.trial.by));
    }
    this.#isFetching = false;
    session.render();
  }

  /** @returns {Action | undefined} */
  #wanted() {
    const { state, busy, trouble } = this.session;
    if (
      busy ||
      trouble ||
      !state.suggestions ||
      state.draft ||
      state.cell ||
      state.words ||
      state.asked
    )
      return undefined;
    const all = choices(state);
    const { validated, tokens } = state.annotation;
    const isFree = performance.now() > this.#restsUntil && tokens.length <= LONGEST_SENTENCE;
    // A node that has just been corrected is rarely corrected again, but is often decorated.
    const likeliest = (isFree ? all : [])
      .filter(({ node }) => !node || state.cursor >= validated)
      .sort((a, b) => b.probability - a.probability);
    return [all[state.trial?.index ?? -1], ...likeliest].find(
      (choice) => choice && !choice.current && !this.#current().has(keyOf(choice.action)),
    )?.action;
  }

  /** Return the previews of the tree as it stands, forgetting those of an earlier one. */
  #current() {
    const { version } = this.session.state.annotation;
    if (version !== this.#version) [this.#known, this.#version] = [new Map(), version];
    return this.#known;
  }
}

/** @param {Action} action */
const keyOf = (action) => JSON.stringify(action);
