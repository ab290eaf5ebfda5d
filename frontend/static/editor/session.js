/** Holds the state, and carries actions to the server one at a time. */

import { Connection, RETRY_MS, STALE } from "./connection.js";
import { sameTarget } from "./figure.js";
import { Previews } from "./previews.js";
import { Questions } from "./questions.js";
import { initial, isSameTree, receive, receiveAdvice, target } from "./state.js";
import { goTo } from "./violations.js";

/**
 * @import {Trouble} from "./connection.js"
 * @import {Action, Page, State} from "./types.js"
 */

const CONFLICT =
  "This sentence was changed in another tab, so your last edit was not applied. " +
  "This is the newer tree; make the edit again if it is still needed.";
const NOT_APPLIED = "Your last edit was not applied; make it again if it is still needed.";
const JOINED = " It is confirmed as you see it here. Press C to go on.";

export const WAITING = "Your last edit has not been saved yet. Try this again once it has.";

/** The actions that the project's rules can stand in the way of. */
const NEED_RULES = ["confirm", "check", "fix", "waive"];

const NO_GESTURE = { pointed: null, linking: null, jump: null, dropTarget: null, trial: null };

export class Session {
  /** @type {Trouble} */
  trouble = null;
  notice = "";
  /** Whether an action is on its way to the server. */
  saving = false;
  /** @type {Promise<unknown>} Resolves when that action has been answered. */
  saved = Promise.resolve();
  /** Whether anything is awaited that the next keystroke may depend on. */
  busy = false;
  /** @type {(() => void)[]} */
  #typedAhead = [];
  /** @type {Promise<boolean> | null} The request for advice that is on its way. */
  #asking = null;
  /** @type {State | null} A state whose tree the server has since replaced. */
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
    this.state = initial(page.annotation);
    this.previews = new Previews(this);
    this.questions = new Questions(this);
    this.notice = page.notice;
    this.connection = new Connection(page, csrfToken, (trouble) => {
      if (trouble === this.trouble) return;
      this.trouble = trouble;
      this.#typedAhead = []; // Nobody should edit blind.
      // The picker's edit is on its way, so anything more that was typed there would be lost.
      if (trouble && this.saving)
        this.state = { ...this.state, ...NO_GESTURE, draft: null, cell: null };
      render();
    });
  }

  /** @param {State} state */
  show(state) {
    this.state = state;
    this.render();
    this.questions.keepUp();
    this.#keepAdvised();
    this.previews.keepUp();
  }

  /** @param {string} notice */
  say(notice) {
    this.notice = notice;
    this.render();
  }

  /**
   * Handle a key now or, if an answer is awaited, on the tree that the answer brings.
   * @param {() => void} handle
   */
  whenReady(handle) {
    if (this.busy && !this.trouble) this.#typedAhead.push(handle);
    else handle();
  }

  /**
   * Send an action, and resolve to whether the server took it.
   * @param {Action} action
   * @param {(state: State) => State} [then]
   */
  async act(action, then = (state) => state) {
    if (this.saving) {
      this.state = { ...this.state, ...NO_GESTURE };
      this.say(WAITING);
      return false;
    }
    const taken = this.#send(action, then);
    this.saved = taken;
    return taken;
  }

  /**
   * Send the action that was unanswered when this sentence was last open. Its form has gone, so
   * if it fails, the notice gives back what was typed.
   * @param {Action} action
   */
  async resend(action) {
    if (!(await this.act(action)) && action.input?.length)
      this.say(`${this.notice}\nYou had typed: ${action.input.join(", ")}`);
  }

  /** @type {(action: Action, then: (state: State) => State) => Promise<boolean>} */
  async #send(action, then) {
    this.saving = this.busy = true;
    const sending = this.connection.send(action, this.state.annotation.version);
    this.say(""); // This also draws the screen while the server is at work.
    const outcome = await sending;
    if ("annotation" in outcome) {
      this.notice = outcome.annotation.notices.join("\n");
      this.state = then(receive(this.state, outcome.annotation, !action.keepsCursor));
      // Whoever has just confirmed a colleague's changes with their own gets to see the result.
      if (action.route === "confirm" && outcome.annotation.joined.length) this.notice += JOINED;
      else if (action.leaves) {
        location.assign(this.page.onward); // It stays busy, so a second press does nothing.
        return true;
      }
    } else if (outcome.page) {
      location.assign(outcome.page); // to choose between conflicting changes
      return true;
    } else {
      this.state = { ...this.state, ...NO_GESTURE };
      if (outcome.conflict) await this.#catchUp();
      else this.notice = outcome.refusal;
      if (!outcome.conflict && NEED_RULES.includes(action.route)) await this.#checkRules();
      this.#typedAhead = [];
    }
    if (this.#followCut()) return true;
    this.saving = false;
    this.#resume();
    return "annotation" in outcome;
  }

  /**
   * Fetch something that a command needs, holding back further keys until it has been used.
   * @param {string} route
   * @param {(answer: any) => void} use
   */
  async consult(route, use) {
    if (this.saving) this.say(WAITING);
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
   * Use the selection's suggestions, holding back further keys until they are in.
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
    this.notice = newer?.joined.length ? `${newer.notices.join(" ")} ${NOT_APPLIED}` : CONFLICT;
  }

  /** Fetch the violations anew, since rules and waivers may have changed, and go to an error. */
  async #checkRules() {
    const newer = await this.connection.get("?defer=true");
    const { annotation, asked } = this.state;
    if (newer?.version === annotation.version) {
      const { violations, waived, warnings } = newer;
      this.state = { ...this.state, annotation: { ...annotation, violations, waived, warnings } };
    } else if (newer) this.state = receive(this.state, newer, false);
    const error = this.state.annotation.violations.find(({ severity }) => severity === "error");
    if (error && !asked?.question) this.state = goTo(this.state, error);
  }

  /** Go to the sentence that a split or a merge has put in this one's place, if there is one. */
  #followCut() {
    const { sentence } = this.state.annotation;
    const isCut = sentence !== this.page.annotation.sentence;
    if (isCut)
      location.replace(
        this.page.here.replace(/\d+\/$/, `${sentence}/${this.page.checking ? "?check" : ""}`),
      );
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

  /** Fetch the suggestions one request at a time, so that a held key cannot flood the server. */
  async #keepAdvised() {
    if (this.state.suggestions || !this.page.hasModel) return;
    if (this.#advising || this.saving || this.#isStale) return;
    this.#advising = true;
    const isAnswered = await (this.#asking ?? this.#ask());
    if (!isAnswered) await new Promise((resume) => setTimeout(resume, RETRY_MS));
    this.#advising = false;
    this.show(this.state);
  }

  /** Ask for the suggestions, and resolve to whether the server answered. */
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
