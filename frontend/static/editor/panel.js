/** The side panel: the selected node, its alternatives, and the k best trees. */

import { obstacle } from "./commands.js";
import { find, html } from "./dom.js";
import { markedSpan, selected } from "./state.js";
import { excerpt, keyOf, missingFrom, PLACEHOLDER } from "./tree.js";

/**
 * @import {Session} from "./session.js"
 * @import {Constituent, State} from "./types.js"
 */

const DIFFERENCES_LISTED = 4;

/** @param {number} probability */
function percent(probability) {
  if (probability < 0.005) return "<1%";
  return probability > 0.995 && probability < 1 ? ">99%" : `${Math.round(100 * probability)}%`;
}

/** @param {Session} session */
export function drawPanel(session) {
  const { state } = session;
  find("#selected").hidden = Boolean(state.ranked);
  find("#ranked").hidden = !state.ranked;
  find("#alternatives").hidden = Boolean(state.ranked || state.draft || state.words);
  update(find("#selected"), heading(state));
  update(find("#alternatives .options"), alternatives(session));
  if (update(find("#ranked .options"), rankedTrees(state))) {
    document.querySelector("#ranked [aria-current=true]")?.scrollIntoView({ block: "nearest" });
  }
  const { constituents, warnings } = state.annotation;
  const bare = constituents.filter((node) => node.label === PLACEHOLDER).length;
  const unlabelled = bare ? [`${bare} ${bare > 1 ? "nodes have" : "node has"} no label yet.`] : [];
  update(
    find("#warnings"),
    [...unlabelled, ...warnings].map((text) => html("li", {}, text)),
  );
}

/**
 * Elements that are already right stay, or a click that began on one would be lost.
 * @type {(parent: HTMLElement, children: HTMLElement[]) => boolean}
 */
export function update(parent, children) {
  const old = parent.children;
  const same =
    old.length === children.length && children.every((child, at) => child.isEqualNode(old[at]));
  if (!same) parent.replaceChildren(...children);
  return !same;
}

/** @param {State} state */
function heading(state) {
  const { annotation, cursor, draft } = state;
  const node = selected(state);
  const span = markedSpan({ ...state, pointed: null });
  const probability = annotation.confidences?.[cursor];
  let [title, remark] = [
    node.label,
    probability === undefined ? "" : `${percent(probability)} sure`,
  ];
  if (cursor < annotation.validated) remark = "validated";
  if (draft) remark = draft.kind === "insert" ? "gets a new parent" : "becomes";
  if (state.words || draft?.kind === "new")
    [title, remark] = ["New phrase", draft ? "" : "Enter makes it"];
  const words = html("span", { class: "words", dir: "auto" }, excerpt(annotation.tokens, span, 32));
  return [html("b", {}, title), html("small", { class: "muted" }, remark), words];
}

/** @param {Session} session */
function alternatives(session) {
  const { state } = session;
  const reason = obstacle(session, "pick");
  if (reason)
    return [
      html(
        "p",
        { class: "muted" },
        `${reason} Double-click a node, or press Enter, to correct it.`,
      ),
    ];
  return (state.alternatives ?? []).map((node, index) =>
    html(
      "button",
      {
        "data-command": "pick",
        "data-index": index,
        "aria-current": keyOf(node) === keyOf(selected(state)),
        title: `${node.is_tag ? "Tag" : "Phrase"} over: ${excerpt(state.annotation.tokens, node, 200)}`,
      },
      html("kbd", {}, String(index + 1)),
      html("b", {}, node.label),
      html("span", { class: "words", dir: "auto" }, excerpt(state.annotation.tokens, node, 20)),
      html("small", { class: "muted" }, percent(node.probability)),
    ),
  );
}

/** @param {State} state */
function rankedTrees({ ranked, annotation }) {
  /** @type {(nodes: Constituent[], others: Constituent[], look: string, sign: string) => HTMLElement[]} */
  const only = (nodes, others, look, sign) =>
    missingFrom(nodes, others).map((at) => {
      const text = `${sign} ${nodes[at].label} ${excerpt(annotation.tokens, nodes[at], 28)}`;
      return html("span", { class: `words ${look}` }, text);
    });
  return (ranked?.trees ?? []).map(({ constituents, probability }, index) => {
    const differences = [
      ...only(constituents, annotation.constituents, "gained", "+"),
      ...only(annotation.constituents, constituents, "lost", "−"),
    ];
    const count = differences.length;
    const active = index === ranked?.active;
    return html(
      "button",
      { "data-command": "pick", "data-index": index, "aria-current": active },
      html("kbd", {}, String(index + 1)),
      html("b", {}, count ? `${count} difference${count > 1 ? "s" : ""}` : "The current tree"),
      html("small", { class: "muted" }, percent(probability)),
      ...(active ? differences : differences.slice(0, DIFFERENCES_LISTED)),
    );
  });
}
