/** The forms: a node's details, the sentence's, and the warnings before confirming. */

import { find, html } from "./dom.js";
import { cancel, markedSpan, selected } from "./state.js";
import { excerpt } from "./tree.js";

/**
 * @import {Session} from "./session.js"
 * @import {Action} from "./types.js"
 */

/**
 * @param {Session} session
 * @param {string} selector
 * @param {Record<string, string>} values The fields to show, as they start.
 * @param {string[]} buttons The values of the optional buttons to show.
 * @param {(button: string, typed: Record<string, string>) => Action[]} actionsFor
 */
export function ask(session, selector, values, buttons, actionsFor) {
  const dialog = /** @type {HTMLDialogElement} */ (find(selector));
  const form = /** @type {HTMLFormElement} */ (dialog.querySelector("form"));
  const fields = /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll("input")]);
  for (const field of fields) {
    field.value = values[field.name] ?? "";
    field.disabled = !(field.name in values);
    field.parentElement?.toggleAttribute("hidden", field.disabled);
  }
  for (const button of form.querySelectorAll("button.optional")) {
    button.toggleAttribute("hidden", !buttons.includes(button.getAttribute("value") ?? ""));
  }
  form.onsubmit = async ({ submitter }) => {
    const button = submitter?.getAttribute("value") ?? "";
    if (button === "cancel") return;
    const typed = Object.fromEntries(fields.map((field) => [field.name, field.value.trim()]));
    const problem = find(`${selector} .message`);
    // A refusal brings the form back as it was filled in.
    let taken = true;
    for (const action of actionsFor(button, typed)) taken &&= await session.act(action);
    if (taken) return;
    [problem.textContent, problem.hidden] = [session.notice, false];
    session.say("");
    dialog.showModal();
  };
  find(`${selector} .message`).hidden = true;
  session.show(cancel(session.state));
  dialog.showModal();
  fields.find((field) => !field.disabled)?.select();
}

/** @param {Session} session */
export function openDetails(session) {
  const { annotation, cursor: position, empty } = session.state;
  const title = find("#details h2");
  if (empty !== null) {
    title.textContent = "Empty element";
    ask(session, "#details", { text: annotation.empties[empty].text }, [], (_, { text }) => [
      { route: "empties/change", body: { empty, text } },
    ]);
    return;
  }
  const [node, mark, { tokens }] = [
    selected(session.state),
    annotation.marks[position],
    annotation,
  ];
  title.textContent = `${node.label} “${excerpt(tokens, node, 40)}”`;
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
    const { words, functions, index, gap, lemma, comment } = typed;
    const joining = button === "join";
    const own = node.is_tag
      ? { lemma, words: joining ? undefined : words.split(/[ \t]+/) }
      : { gap: gap ? Number(gap) : null };
    const tags = functions.split(/[\s,]+/).filter(Boolean);
    const save = {
      route: "decoration",
      body: { position, functions: tags, index: index ? Number(index) : null, comment, ...own },
    };
    if (!joining) return [save];
    const join = {
      route: "tokens",
      body: { start: node.start, end: node.end + 1, words: [words + tokens[node.end]] },
    };
    return Object.entries(values).every(([name, value]) => typed[name] === value)
      ? [join]
      : [save, join];
  });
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
  ask(session, "#whole", { comment: annotation.comment }, buttons, (button, { comment }) => [
    ...(comment === annotation.comment
      ? []
      : [{ route: "comment", body: { comment }, keepsCursor: true }]),
    ...(button === "comment" ? [] : [{ route: button, body: { token } }]),
  ]);
}

/** @type {(session: Session, text: string) => void} */
export function openText(session, text) {
  const dialog = /** @type {HTMLDialogElement} */ (find("#text"));
  const field = /** @type {HTMLTextAreaElement} */ (find("#text textarea"));
  const problem = find("#text .message");
  const save = async () => {
    dialog.close();
    if (field.value === text) return;
    if (await session.act({ route: "brackets", body: { text: field.value } })) return;
    [problem.textContent, problem.hidden] = [session.notice, false];
    const [, line = 1, column = 1] = (/line (\d+), column (\d+)/.exec(session.notice) ?? []).map(
      Number,
    );
    const above = field.value.split("\n").slice(0, line - 1);
    const at = above.reduce((sum, row) => sum + row.length + 1, column - 1);
    session.say("");
    dialog.showModal();
    field.setSelectionRange(at, at + 1);
    field.focus();
  };
  find("#text .primary").onclick = save;
  field.onkeydown = (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.stopPropagation(); // outside this form, those keys confirm the tree
    save();
  };
  [field.value, problem.hidden] = [text, true];
  dialog.showModal();
  field.setSelectionRange(0, 0);
  field.scrollTo(0, 0);
}

/** @param {Session} session */
export function askBeforeConfirming(session) {
  const { warnings } = session.state.annotation;
  find("#confirming ul").replaceChildren(...warnings.map((text) => html("li", {}, text)));
  const confirm = { route: "confirm", leaves: true };
  if (warnings.length) ask(session, "#confirming", {}, [], () => [confirm]);
  else session.act(confirm);
}
