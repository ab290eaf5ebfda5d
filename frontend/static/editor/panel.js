/** The side panel: the selected node, its alternatives, and the k best trees. */

import { obstacle } from "./commands.js";
import { describe } from "./decoration.js";
import { find, html } from "./dom.js";
import { markedSpan, selected } from "./state.js";
import { excerpt, keyOf, missingFrom } from "./tree.js";

/**
 * @import {Session} from "./session.js"
 * @import {Constituent, State} from "./types.js"
 */

const DIFFERENCES_LISTED = 4;
const PURPOSES = {
  correct: "becomes",
  insert: "gets a new parent",
  new: "",
  function: "function tags",
  empty: "gets an empty element before it",
};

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
  find("#alternatives").hidden = Boolean(
    state.ranked || state.draft || state.words || state.empty !== null,
  );
  find("#moving").hidden = state.empty === null || Boolean(state.draft);
  find("#decorbar").hidden = Boolean(state.ranked || state.draft);
  update(find("#selected"), heading(session));
  update(find("#alternatives .options"), alternatives(session));
  if (update(find("#ranked .options"), rankedTrees(state))) {
    document.querySelector("#ranked [aria-current=true]")?.scrollIntoView({ block: "nearest" });
  }
  find("#warnings").hidden = Boolean(state.ranked || state.draft);
  update(find("#warnings"), concerns(state));
}

/** @param {State} state */
function concerns({ annotation: { orphans, warnings, comment } }) {
  const lost = orphans.map(({ label, suffix, words, lemma, comment }, index) =>
    html(
      "li",
      { class: "orphan" },
      html("b", {}, label + suffix),
      ` “${excerpt(words.split(" "), { start: 0, end: words.length }, 30)}” is gone. `,
      html("i", {}, `${lemma} ${comment}`),
      html(
        "div",
        {},
        html(
          "button",
          { "data-command": "adopt", "data-index": index },
          "Put on the selected node",
        ),
        html("button", { "data-command": "discard", "data-index": index }, "Discard"),
      ),
    ),
  );
  const remark = comment ? [html("li", { class: "remark", dir: "auto" }, comment)] : [];
  return [...lost, ...warnings.map((text) => html("li", {}, text)), ...remark];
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

/** @param {Session} session */
function heading({ state, page }) {
  const { annotation, cursor, draft } = state;
  /** @type {(title: string, remark: string, words: string, ...notes: string[]) => HTMLElement[]} */
  const lines = (title, remark, words, ...notes) => [
    html("b", {}, title),
    html("small", { class: "muted" }, remark),
    html("span", { class: "words", dir: "auto" }, words),
    ...notes.filter(Boolean).map((note) => html("p", { dir: "auto" }, note)),
  ];
  if (state.empty !== null) {
    const { label, words, displaced } = annotation.empties[state.empty];
    return lines(
      label,
      "empty",
      words,
      displaced ? "Its parent is gone. Move it, or accept this place." : "",
    );
  }
  const words = excerpt(annotation.tokens, markedSpan({ ...state, pointed: null }), 32);
  if (state.words || draft?.kind === "new")
    return lines("New phrase", draft ? "" : "Enter makes it", words);

  const [node, mark] = [selected(state), annotation.marks[cursor]];
  if (draft) return lines(node.label + mark.suffix, PURPOSES[draft.kind], words);
  const probability = annotation.confidences?.[cursor];
  const sureness = probability === undefined ? "" : `${percent(probability)} sure`;
  const dispute = annotation.disputes.find(({ position }) => position === cursor);
  const rival =
    dispute?.rival && `${dispute.rival.label} “${excerpt(annotation.tokens, dispute.rival, 30)}”`;
  return lines(
    node.label + mark.suffix,
    cursor < annotation.validated ? "validated" : sureness,
    words,
    describe(node.is_tag ? page.labels.tag : page.labels.phrase, node.label),
    dispute ? `⚠ The parser disagrees${rival ? `, and is sure of ${rival}` : ""}.` : "",
    mark.comment && `“${mark.comment}”`,
  );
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
