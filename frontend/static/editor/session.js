/** Holds the state, and carries actions to the server one at a time. */

import { Connection } from "./connection.js";
import { sameTarget } from "./figure.js";
import { preference } from "./preferences.js";
import { initial, receive, target } from "./state.js";

/**
 * @import {Trouble} from "./connection.js"
 * @import {Action, Page, State} from "./types.js"
 */

const CONFLICT =
  "This sentence was changed in another tab, so your last edit was not applied. " +
  "This is the newer tree; make the edit again if it is still needed.";

export class Session {
  /** @type {Trouble} */
  trouble = null;
  notice = "";
  /** Whether an action is on its way to the server. */
  saving = false;
  /** Whether anything is awaited that the next keystroke may depend on. */
  busy = false;
  /** @type {(() => void)[]} */
  #typedAhead = [];
  #asking = false;

  /**
   * @param {Page} page
   * @param {() => string} csrfToken
   * @param {() => void} render
   */
  constructor(page, csrfToken, render) {
    this.page = page;
    this.render = render;
    this.state = { ...initial(page.annotation), indented: Boolean(preference("indented")) };
    this.notice = page.notice;
    this.connection = new Connection(page, csrfToken, (trouble) => {
      if (trouble === this.trouble) return;
      this.trouble = trouble;
      this.#typedAhead = []; // nobody should edit blind
      render();
    });
  }

  /** @param {State} state */
  show(state) {
    this.state = state;
    this.render();
    this.#fetchSuggestions();
  }

  /** @param {string} notice */
  say(notice) {
    this.notice = notice;
    this.render();
  }

  /**
   * Keys pressed before an answer arrives are meant for the tree that it brings.
   * @param {() => void} handle
   */
  whenReady(handle) {
    if (this.busy && !this.trouble) this.#typedAhead.push(handle);
    else handle();
  }

  /**
   * Resolves to whether the server took it.
   * @param {Action} action
   * @param {(state: State) => State} [then]
   */
  async act(action, then = (state) => state) {
    if (this.saving) return false;
    this.saving = this.busy = true;
    this.say("");
    const outcome = await this.connection.send(action, this.state.annotation.version);
    if ("annotation" in outcome) {
      this.notice = outcome.annotation.notices.join("\n");
      this.state = then(receive(this.state, outcome.annotation, !action.keepsCursor));
      if (action.leaves) {
        location.assign(this.page.onward); // still busy, so that a second press does nothing
        return true;
      }
    } else {
      const newer = outcome.conflict && (await this.connection.get(""));
      this.state = newer
        ? receive(this.state, newer)
        : { ...this.state, pointed: null, linking: null, jump: null, dropTarget: null };
      this.notice = outcome.conflict ? CONFLICT : outcome.refusal;
      this.#typedAhead = [];
    }
    const { sentence } = this.state.annotation;
    // It was split or merged.
    if (sentence !== this.page.annotation.sentence) {
      location.replace(this.page.here.replace(/\d+\/$/, `${sentence}/`));
      return true;
    }
    this.saving = false;
    this.#resume();
    return "annotation" in outcome || outcome.conflict;
  }

  /**
   * Fetch something that a command needs, holding back further keys until it has been used.
   * @param {string} route
   * @param {(answer: any) => void} use
   */
  async consult(route, use) {
    if (this.busy) return;
    this.busy = true;
    this.render();
    const asked = this.state;
    const answer = await this.connection.get(route);
    this.busy = false;
    if (answer && this.#isStillAt(asked)) use(answer);
    if (!this.busy) this.#resume();
  }

  /** @param {(state: State) => void} use Called once the suggestions for the selection are in. */
  withSuggestions(use) {
    if (this.state.suggestions) use(this.state);
    else
      this.consult(suggestionsFor(this.state), (suggestions) =>
        use({ ...this.state, suggestions }),
      );
  }

  /** @param {State} state */
  #isStillAt(state) {
    return (
      state.annotation === this.state.annotation && sameTarget(target(state), target(this.state))
    );
  }

  #resume() {
    this.busy = false;
    this.show(this.state);
    while (!this.busy && this.#typedAhead.length) this.#typedAhead.shift()?.();
  }

  /** One request at a time, so that holding an arrow key down does not flood the server. */
  async #fetchSuggestions() {
    const asked = this.state;
    if (asked.suggestions || !asked.annotation.confidences || this.#asking || this.saving) return;
    this.#asking = true;
    const suggestions = await this.connection.get(suggestionsFor(asked));
    if (!suggestions) await new Promise((resume) => setTimeout(resume, 1500));
    this.#asking = false;
    this.show(this.#isStillAt(asked) ? { ...this.state, suggestions } : this.state);
  }
}

/** @param {State} state */
const suggestionsFor = ({ cursor, empty }) =>
  `suggestions/?${empty === null ? `position=${cursor}` : `empty=${empty}`}`;
