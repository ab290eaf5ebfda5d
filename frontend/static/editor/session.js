/** Holds the state, and carries actions to the server one at a time. */

import { Connection, RETRY_MS, STALE } from "./connection.js";
import { sameTarget } from "./figure.js";
import { preference } from "./preferences.js";
import { initial, isSameTree, receive, receiveAdvice, target } from "./state.js";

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
  /** @type {Promise<boolean> | null} The request for advice that is on its way. */
  #asking = null;
  /** @type {State | null} One whose tree the server has since replaced. */
  #stale = null;
  #advising = false;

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
    this.#keepAdvised();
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
    const sending = this.connection.send(action, this.state.annotation.version);
    this.say(""); // while the server is at work
    const outcome = await sending;
    if ("annotation" in outcome) {
      this.notice = outcome.annotation.notices.join("\n");
      this.state = then(receive(this.state, outcome.annotation, !action.keepsCursor));
      if (action.leaves) {
        location.assign(this.page.onward); // still busy, so that a second press does nothing
        return true;
      }
    } else {
      this.state = { ...this.state, pointed: null, linking: null, jump: null, dropTarget: null };
      if (outcome.conflict) await this.#catchUp();
      else this.notice = outcome.refusal;
      this.#typedAhead = [];
    }
    if (this.#followCut()) return true;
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

  /**
   * Holds back further keys until the suggestions for the selection are in.
   * @param {(state: State) => void} use
   */
  async withSuggestions(use) {
    if (this.state.suggestions || !this.page.hasModel) return use(this.state);
    if (this.busy) return;
    this.busy = true;
    this.render();
    const asked = this.state;
    await this.#asking;
    if (!this.state.suggestions && !this.#isStale) await (this.#asking ?? this.#ask());
    if (this.#isStale) {
      await this.#catchUp();
      this.#typedAhead = [];
      if (this.#followCut()) return;
    }
    this.busy = false;
    if (this.state.suggestions && this.#isStillAt(asked)) use(this.state);
    if (!this.busy) this.#resume();
  }

  /** @param {(state: State) => void} use */
  withConfidences(use) {
    if (this.state.annotation.deferred) this.withSuggestions(use);
    else use(this.state);
  }

  /** @param {State} state */
  #isStillAt(state) {
    return isSameTree(state, this.state) && sameTarget(target(state), target(this.state));
  }

  get #isStale() {
    return Boolean(this.#stale && isSameTree(this.#stale, this.state));
  }

  async #catchUp() {
    const newer = await this.connection.get("?defer=true");
    if (newer) this.state = receive(this.state, newer);
    this.notice = CONFLICT;
  }

  /** Goes to the sentence that a split or a merge has put in this one's place, if there is one. */
  #followCut() {
    const { sentence } = this.state.annotation;
    const isCut = sentence !== this.page.annotation.sentence;
    if (isCut) location.replace(this.page.here.replace(/\d+\/$/, `${sentence}/`));
    return isCut;
  }

  #resume() {
    this.busy = false;
    this.show(this.state);
    while (!this.busy && this.#typedAhead.length) {
      this.#typedAhead.shift()?.();
      // The suggestions order the picker's labels, and so decide what the next keys choose.
      if (this.state.draft && this.#typedAhead.length) this.withConfidences(() => {});
    }
  }

  /** One request at a time, so that holding an arrow key down does not flood the server. */
  async #keepAdvised() {
    if (this.state.suggestions || !this.page.hasModel) return;
    if (this.#advising || this.saving || this.#isStale) return;
    this.#advising = true;
    const isAnswered = await (this.#asking ?? this.#ask());
    if (!isAnswered) await new Promise((resume) => setTimeout(resume, RETRY_MS));
    this.#advising = false;
    this.show(this.state);
  }

  /** Resolves to whether the server answered. */
  #ask() {
    const asked = this.state;
    this.#asking = this.connection.get(adviceFor(asked)).then((answer) => {
      this.#asking = null;
      if (answer === STALE) this.#stale = asked;
      else if (answer) this.state = receiveAdvice(this.state, asked, answer);
      return Boolean(answer);
    });
    return this.#asking;
  }
}

/** @param {State} state */
function adviceFor({ annotation: { deferred, version }, cursor, empty }) {
  const selection = empty === null ? `position=${cursor}` : `empty=${empty}`;
  return deferred ? `confidences/?version=${version}&${selection}` : `suggestions/?${selection}`;
}
