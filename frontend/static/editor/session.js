/** Holds the state, and carries actions to the server one at a time. */

import { Connection } from "./connection.js";
import { initial, receive } from "./state.js";

/**
 * @import {Trouble} from "./connection.js"
 * @import {Action, Page, State} from "./types.js"
 */

const CONFLICT =
  "This sentence was changed in another tab, so your last edit was not applied. " +
  "This is the newer tree; make the edit again if it is still needed.";
const LEAVES = ["confirm", "skip"];
const KEEPS_CURSOR = ["prediction", "lock", "validate", "orphan", "comment"];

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
    this.state = initial(page.annotation);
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
    this.#fetchAlternatives();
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
      this.state = then(
        receive(this.state, outcome.annotation, !KEEPS_CURSOR.includes(action.route)),
      );
      if (LEAVES.includes(action.route)) {
        location.assign(this.page.onward); // still busy, so that a second press does nothing
        return true;
      }
    } else {
      const newer = outcome.conflict && (await this.connection.get(""));
      this.state = newer
        ? receive(this.state, newer)
        : { ...this.state, pointed: null, linking: null };
      this.notice = outcome.conflict ? CONFLICT : outcome.refusal;
      this.#typedAhead = [];
    }
    const { sentence, discontinuous } = this.state.annotation;
    // It was split or merged, or has its crossing branches back.
    if (sentence !== this.page.annotation.sentence || discontinuous) {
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
    const { annotation, cursor } = this.state;
    const answer = await this.connection.get(route);
    this.busy = false;
    if (answer && annotation === this.state.annotation && cursor === this.state.cursor) use(answer);
    if (!this.busy) this.#resume();
  }

  #resume() {
    this.busy = false;
    this.show(this.state);
    while (!this.busy && this.#typedAhead.length) this.#typedAhead.shift()?.();
  }

  /** One request at a time, so that holding an arrow key down does not flood the server. */
  async #fetchAlternatives() {
    const { alternatives, annotation, cursor } = this.state;
    if (alternatives || !annotation.confidences || this.#asking || this.saving) return;
    this.#asking = true;
    const answer = await this.connection.get(`alternatives/?position=${cursor}`);
    if (!answer) await new Promise((resume) => setTimeout(resume, 1500));
    this.#asking = false;
    const current = annotation === this.state.annotation && cursor === this.state.cursor;
    this.show(current ? { ...this.state, alternatives: answer } : this.state);
  }
}
