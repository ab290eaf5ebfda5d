/** Draws the open question in the side panel, with its words and its answers. */

import { datum, find, html, set } from "./dom.js";
import { percent, update } from "./panel.js";
import { NO, replyAt, YES } from "./questions.js";

/**
 * @import {Session} from "./session.js"
 * @import {Asked, Question, Span} from "./types.js"
 */

const WORDS_AROUND = 4;
const WORDS_AT_EACH_END = 7;

export class QuestionCard {
  #input = /** @type {HTMLInputElement} */ (find("#typed-answer"));
  /** @type {Asked | null} */
  #drawn = null;

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
    this.#input.addEventListener("keydown", (event) => {
      event.stopPropagation();
      if (event.isComposing || event.repeat) return;
      if (event.key === "Escape") find("#canvas").focus();
      if (event.key === "Enter" && !session.busy) session.questions.replyWith(this.#input.value);
    });
    const list = find("#question .options");
    list.addEventListener("pointermove", ({ target }) => this.#pointAt(datum(target, "index")));
    list.addEventListener("pointerleave", () => this.#pointAt(null));
  }

  /** Put the keyboard in the field for an answer that is not listed. */
  type() {
    const { asked } = this.session.state;
    if (!asked?.question) this.session.questions.reply(YES);
    else if (asked.question.typed) this.#input.focus();
    else this.session.say("Pick one of the listed answers, or press Esc to edit the tree.");
  }

  draw() {
    const { state, page, questions, saving } = this.session;
    const { asked, annotation } = state;
    find("#editor").classList.toggle("asking", questions.isShown);
    const card = set(find("#question"), { "aria-busy": questions.isAwaited || saving });
    card.hidden = !questions.isShown;
    if (asked === this.#drawn) return;
    this.#drawn = asked;
    if (document.activeElement === this.#input) find("#canvas").focus();
    if (!asked) return; // The last question stays in sight until the next has come.

    const { question, open, skipped, expected_errors } = asked;
    find("#question h2").textContent = question?.text ?? "No question is left";
    find("#question-count").textContent = question
      ? `${skipped ? `${skipped + 1} of ` : ""}${open} open`
      : "";
    find("#question-errors").textContent = `${expected_errors.toFixed(1)} errors expected`;
    const words = set(find("#question-words"), { dir: annotation.right_to_left ? "rtl" : "ltr" });
    words.replaceChildren(...(question ? inContext(annotation.tokens, question) : []));
    update(find("#question .options"), question ? replies(question) : [finishButton()]);

    find("#question label").hidden = !question?.typed;
    this.#input.value = "";
    this.#input.placeholder = `Type the ${question?.typed}`;
    const kind = { tag: "tag", label: "phrase", "function tags": "function" }[
      question?.typed ?? ""
    ];
    const known = Object.entries(page.labels).find(([name]) => name === kind)?.[1] ?? {};
    const options = Object.entries(known).map(([value, text]) => html("option", { value }, text));
    update(find("#typed-answers"), options);
  }

  /**
   * Mark the words of the answer that the mouse is on.
   * @param {string | null} index
   */
  #pointAt(index) {
    const { state, busy } = this.session;
    const question = state.asked?.question;
    const pointed = (question && index !== null && replyAt(question, +index)?.node) || null;
    if (!busy && pointed !== state.pointed) this.session.show({ ...state, pointed });
  }
}

/**
 * Return a span's words, marked, between a few of their neighbours. An empty span is a gap.
 * @type {(tokens: string[], span: Span) => (HTMLElement | string)[]}
 */
function inContext(tokens, { start, end }) {
  const [first, last] = [Math.max(start - WORDS_AROUND, 0), end + WORDS_AROUND];
  const own = tokens.slice(start, end);
  if (own.length > 2 * WORDS_AT_EACH_END + 1)
    own.splice(WORDS_AT_EACH_END, own.length - 2 * WORDS_AT_EACH_END, "…");
  return [
    `${first ? "… " : ""}${tokens.slice(first, start).join(" ")} `,
    html("mark", {}, own.join(" ") || "∅"),
    ` ${tokens.slice(end, last).join(" ")}${last < tokens.length ? " …" : ""}`,
  ];
}

/** @param {Question} question */
function replies(question) {
  const indices = [YES, NO, ...question.others.keys()];
  return indices.flatMap((index) => {
    const reply = replyAt(question, index);
    if (!reply) return [];
    const key = index === YES ? "Y" : index === NO ? "N" : `${index + 1}`;
    const [, label, words = ""] = /^(.*?)(?: (“.*))?$/s.exec(reply.text) ?? [];
    return html(
      "button",
      { "data-command": "reply", "data-index": index, "aria-current": index === YES },
      html("kbd", {}, key),
      html(
        "span",
        {},
        html("b", {}, label),
        " ",
        html("bdi", {}, index === YES && reply.node ? "" : words),
      ),
      html("small", { class: "muted" }, percent(reply.probability)),
    );
  });
}

const finishButton = () =>
  html(
    "button",
    { "data-command": "reply", "data-index": YES, "aria-current": true },
    html("kbd", {}, "Y"),
    html("b", {}, "Finish and go on"),
  );
