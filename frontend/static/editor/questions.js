/** Asks the server for the next question about the tree, and sends the annotator's answers. */

import { selectTarget } from "./state.js";

/**
 * @import {Session} from "./session.js"
 * @import {Asked, Question, Reply, State} from "./types.js"
 */

/** A reply's index is its digit less one. These two come before the digits. */
export const YES = -2;
export const NO = -1;

/** @type {Record<string, [string, number]>} */
const KEYS = {
  Y: ["reply", YES],
  Space: ["reply", YES],
  N: ["reply", NO],
  X: ["reply", NO],
  Enter: ["typeAnswer", 0],
};

/**
 * Return the command that a key stands for while a question is shown, if it has one.
 * @type {(key: string) => [string, number] | null}
 */
export const answerFor = (key) => KEYS[key] ?? (/^[1-9]$/.test(key) ? ["reply", +key - 1] : null);

/** @type {(question: Question, index: number) => Reply | null} */
export const replyAt = ({ yes, no, others }, index) => [yes, no, ...others][index - YES] ?? null;

/**
 * Open a question, and select what it is about. For a missing phrase, that is the node around it.
 * @type {(state: State, asked: Asked) => State}
 */
export function pose(state, asked) {
  const { question } = asked;
  if (!question) return { ...state, asked };
  const { start, end, position, empty } = question;
  const around = state.annotation.constituents.flatMap((node, at) =>
    node.start <= start && end <= node.end ? at : [],
  );
  const target = empty === null ? { position: position ?? around.pop() ?? 0 } : { empty };
  return { ...selectTarget(state, target), linking: null, asked };
}

export class Questions {
  /** Whether the next question is on its way. */
  isAwaited = false;
  #wasOpen = false;
  #version = -1;

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
  }

  get isShown() {
    return this.isAwaited || Boolean(this.session.state.asked);
  }

  /** After a change to the tree, go on to the next question if one was open or should be. */
  keepUp() {
    const { state, page, busy } = this.session;
    if (busy) return;
    const hasChanged = state.annotation.version !== this.#version;
    this.#version = state.annotation.version;
    if (hasChanged && (this.#wasOpen || page.checking)) this.ask(0);
    else this.#wasOpen = Boolean(state.asked);
  }

  /** @param {number} skipped How many of the open questions to pass over. */
  ask(skipped) {
    const { session } = this;
    this.isAwaited = !session.busy;
    const use = (/** @type {Asked} */ asked) => {
      this.isAwaited = false;
      if (asked.version !== session.state.annotation.version) location.reload();
      else if (asked.question || session.page.checking) session.show(pose(session.state, asked));
      else session.say(`Nothing is less than ${+(100 * asked.threshold).toFixed(1)}% sure.`);
    };
    session.consult(`question/?skipped=${skipped}`, use).then(() => {
      if (!this.isAwaited || session.busy) return;
      this.isAwaited = false;
      session.say("The question could not be fetched. Press D to try again.");
    });
  }

  /**
   * Give one of the listed answers. Where no question is left, yes finishes the check.
   * @param {number} index
   */
  reply(index) {
    const { asked } = this.session.state;
    const reply = asked?.question && replyAt(asked.question, index);
    if (reply) this.session.act({ route: "answer", body: { answer: reply.answer } });
    else if (asked?.question && index === NO) this.session.say("Pick what is right instead.");
    else if (asked && !asked.question && index === YES) this.finish();
  }

  /** @param {string} typed */
  replyWith(typed) {
    const answer = this.session.state.asked?.question?.yes.answer;
    if (answer) this.session.act({ route: "answer", body: { answer, typed }, input: [typed] });
  }

  finish() {
    this.session.act({ route: "check", leaves: true });
  }
}
