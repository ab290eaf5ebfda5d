/**
 * The forms: a node's details, the sentence's, its bracket text, and the warnings before confirming.
 * What is typed in a form stays there until the server has taken it, or the user cancels.
 */

import { find, html } from "./dom.js";
import { WAITING } from "./session.js";
import { cancel, markedSpan, selected } from "./state.js";
import { excerpt, sameSpan } from "./tree.js";

/**
 * @import {Session} from "./session.js"
 * @import {Action, Annotation} from "./types.js"
 * @typedef {(button: string, typed: Record<string, string>) => Action[] | string} Submit
 *   Turns a form into actions on the tree as it is by then, or gives the reason why it cannot.
 */

const QUEUED =
  "An earlier edit is still waiting for the server. Leave this open, and it is saved after that one.";
const GONE = "The tree has changed, and what this was about is no longer in it.";

/**
 * Open a form, and send its actions when it is submitted.
 * @param {Session} session
 * @param {string} selector
 * @param {Record<string, string>} values The fields to show, as they start.
 * @param {string[]} buttons The values of the optional buttons to show.
 * @param {Submit} actionsFor
 */
export function ask(session, selector, values, buttons, actionsFor) {
  // A mere question is about the tree on the screen, which the waiting edit will replace.
  if (session.saving && !Object.keys(values).length) return session.say(WAITING);
  const dialog = /** @type {HTMLDialogElement} */ (find(selector));
  const form = /** @type {HTMLFormElement} */ (dialog.querySelector("form"));
  const fields = /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll("input, textarea")]);
  const problem = find(`${selector} .message`);
  for (const field of fields) {
    field.value = values[field.name] ?? "";
    field.disabled = !(field.name in values);
    field.parentElement?.toggleAttribute("hidden", field.disabled);
  }
  for (const button of form.querySelectorAll("button.optional")) {
    button.toggleAttribute("hidden", !buttons.includes(button.getAttribute("value") ?? ""));
  }
  /** @param {string} message */
  const keepOpen = (message) => {
    [problem.textContent, problem.hidden] = [message, false];
    if (!dialog.open) dialog.showModal();
    selectError(fields[0], message);
  };
  let latest = {};
  dialog.onclose = () => {
    if (!dialog.open) latest = {};
  };
  form.onsubmit = async (event) => {
    const button = event.submitter?.getAttribute("value") ?? "";
    if (button === "cancel") return;
    event.preventDefault();
    latest = event;
    if (session.saving) {
      keepOpen(QUEUED);
      await session.saved;
      if (latest !== event) return; // it was cancelled, or submitted again
    }
    const typed = Object.fromEntries(fields.map((field) => [field.name, textOf(field)]));
    const actions = actionsFor(button, typed);
    if (typeof actions === "string") return keepOpen(actions);
    dialog.close();
    const input = Object.keys(values).filter((name) => typed[name] !== values[name]);
    for (const action of actions) {
      if (await session.act({ ...action, input: input.map((name) => typed[name]) })) continue;
      if (!Object.keys(values).length) return;
      keepOpen(session.notice);
      return session.say("");
    }
  };
  problem.hidden = true;
  session.show(cancel(session.state));
  dialog.showModal();
  const first = fields.find((field) => !field.disabled);
  if (first?.type !== "textarea") return first?.select();
  first.setSelectionRange(0, 0);
  first.scrollTo(0, 0);
}

/** @param {HTMLInputElement} field */
const textOf = ({ type, value }) => (type === "textarea" ? value : value.trim());

/**
 * Select the character that a message points to by its line and column.
 * @type {(field: HTMLInputElement, message: string) => void}
 */
function selectError(field, message) {
  const [, line, column] = (/line (\d+), column (\d+)/.exec(message) ?? []).map(Number);
  if (!line || field.type !== "textarea") return;
  const above = field.value.split("\n").slice(0, line - 1);
  const at = above.reduce((sum, row) => sum + row.length + 1, column - 1);
  field.setSelectionRange(at, at + 1);
  field.focus();
}

/** @type {(session: Session, number: number) => void} */
function openEmpty(session, number) {
  const own = session.state.annotation.empties[number];
  find("#details h2").textContent = "Empty element";
  ask(session, "#details", { text: own.text }, [], (_, { text }) => {
    const { empties } = session.state.annotation;
    const empty = [number, ...empties.keys()].find(
      (at) => empties[at]?.token === own.token && empties[at].text === own.text,
    );
    return empty === undefined ? GONE : [{ route: "empties/change", body: { empty, text } }];
  });
}

/** @param {Session} session */
export function openDetails(session) {
  const { annotation, cursor, empty } = session.state;
  if (empty !== null) return openEmpty(session, empty);
  const [node, mark, { tokens }] = [selected(session.state), annotation.marks[cursor], annotation];
  find("#details h2").textContent = `${node.label} “${excerpt(tokens, node, 40)}”`;
  /** @type {Record<string, string>} */
  const values = {
    ...(node.is_tag
      ? { words: tokens[node.start], lemma: mark.lemma }
      : { gap: `${mark.gap ?? ""}` }),
    functions: mark.functions.join(" "),
    index: `${mark.index ?? ""}`,
    comment: mark.comment,
  };
  const joins = node.is_tag && node.end < tokens.length ? ["join"] : [];
  ask(session, "#details", values, joins, (button, typed) => {
    const now = session.state.annotation;
    const position = positionNow(now, annotation, cursor);
    if (position === undefined) return GONE;
    const joining = button === "join";
    const all = {
      functions: typed.functions.split(/[\s,]+/).filter(Boolean),
      index: typed.index ? Number(typed.index) : null,
      gap: typed.gap ? Number(typed.gap) : null,
      lemma: typed.lemma,
      comment: typed.comment,
      words: joining ? undefined : typed.words.split(/[ \t]+/),
    };
    // Only what was changed is sent, so that nothing set since the form opened is put back.
    const changed = Object.entries(all).filter(
      ([name]) => name in values && typed[name] !== values[name],
    );
    const save = { route: "decoration", body: { position, ...Object.fromEntries(changed) } };
    if (!joining) return [save];
    const words = [typed.words + now.tokens[node.end]];
    const join = { route: "tokens", body: { start: node.start, end: node.end + 1, words } };
    return changed.length ? [save, join] : [join];
  });
}

/**
 * Find a node of an earlier tree in a later one: the same node, or else one over the same words.
 * @type {(now: Annotation, earlier: Annotation, position: number) => number | undefined}
 */
function positionNow({ constituents, tokens }, earlier, position) {
  const node = earlier.constituents[position];
  if (tokens.length !== earlier.tokens.length) {
    const upToIt = earlier.tokens.slice(0, node.end);
    if (upToIt.some((token, at) => token !== tokens[at])) return undefined;
  }
  const candidates = [position, ...constituents.keys()].filter(
    (at) => constituents[at]?.is_tag === node.is_tag && sameSpan(constituents[at], node),
  );
  return candidates.find((at) => constituents[at].label === node.label) ?? candidates[0];
}

/** @param {Session} session */
export function openSentence(session) {
  const { annotation } = session.state;
  const token = markedSpan(session.state).start;
  find("#whole h2").textContent = annotation.id ? `Sentence ${annotation.id}` : "This sentence";
  const split = /** @type {HTMLButtonElement} */ (find("#whole [value=split]"));
  split.textContent = token
    ? `Split before “${annotation.tokens[token]}”`
    : "To split, first select a later word";
  split.disabled = !token;
  const buttons = [
    ...(document.getElementById("after") ? ["merge"] : []),
    ...(annotation.discontinuous ? ["flatten"] : []),
  ];
  ask(session, "#whole", { comment: annotation.comment }, buttons, (button, { comment }) => {
    if (button === "split" && session.state.annotation.tokens[token] !== annotation.tokens[token])
      return GONE;
    const remark = { route: "comment", body: { comment }, keepsCursor: true };
    return [
      ...(comment === annotation.comment ? [] : [remark]),
      ...(button === "comment" ? [] : [{ route: button, body: { token } }]),
    ];
  });
}

/** @type {(session: Session, text: string) => void} */
export function openText(session, text) {
  find("#text textarea").onkeydown = (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.stopPropagation(); // Outside this form, those keys confirm the tree.
    find("#text .primary").click();
  };
  ask(session, "#text", { text }, [], (_, typed) =>
    typed.text === text ? [] : [{ route: "brackets", body: typed }],
  );
}

/** @param {Session} session */
export function askBeforeConfirming(session) {
  const { warnings, violations } = session.state.annotation;
  find("#confirming ul").replaceChildren(...warnings.map((text) => html("li", {}, text)));
  const confirm = { route: "confirm", leaves: true };
  // With an error, the server has the last word: a reviewer may have waived it meanwhile.
  const isStopped = violations.some(({ severity }) => severity === "error");
  if (warnings.length && !isStopped) ask(session, "#confirming", {}, [], () => [confirm]);
  else session.act(confirm);
}
