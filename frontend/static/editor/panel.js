/** The side panel: the selected node, its alternatives, and the k best trees. */

import { choices } from "./choices.js";
import { obstacle } from "./commands.js";
import { describe } from "./decoration.js";
import { find, html, set } from "./dom.js";
import { confidenceOn, markedSpan, selected } from "./state.js";
import { excerpt, keyOf, missingFrom, PLACEHOLDER, parentsOf } from "./tree.js";
import { otherWarnings, violationRows } from "./violations.js";

/**
 * @import {Session} from "./session.js"
 * @import {Annotation, Constituent, State} from "./types.js"
 */

const DIFFERENCES_LISTED = 4;
const REOPENED =
  "You have edited this since it was confirmed. Confirm again, or exports keep the earlier tree.";
const PURPOSES = {
  correct: "becomes",
  insert: "gets a new parent",
  new: "",
  function: "function tags",
  empty: "gets an empty element",
  edge: "secondary edge",
};

/** @param {number} probability */
export function percent(probability) {
  if (probability < 0.005) return "<1%";
  return probability > 0.995 && probability < 1 ? ">99%" : `${Math.round(100 * probability)}%`;
}

/** @param {Session} session */
export function drawPanel(session) {
  const { state } = session;
  find("#selected").hidden = Boolean(state.ranked);
  find("#ranked").hidden = !state.ranked;
  const isOccupied = Boolean(state.ranked || state.draft || state.cell || state.words);
  find("#alternatives").hidden = isOccupied || !session.page.hasModel;
  set(find("#alternatives"), { "aria-busy": !state.suggestions });
  find("#welcome").hidden = isOccupied || session.page.hasModel || state.annotation.imported;
  find("#moving").hidden = state.empty === null || Boolean(state.draft);
  find("#decorbar").hidden = Boolean(state.ranked || state.draft || state.cell);
  update(find("#selected"), heading(session));
  // The mark is taken off first, or a row would be replaced for it and lose the focus or a click.
  document.querySelector("[data-tried]")?.removeAttribute("data-tried");
  update(find("#alternatives .options"), alternatives(session));
  const tried = `#alternatives [data-index="${state.trial?.index}"]`;
  document.querySelector(tried)?.setAttribute("data-tried", "");
  if (update(find("#ranked .options"), rankedTrees(state))) {
    document.querySelector("#ranked [aria-current=true]")?.scrollIntoView({ block: "nearest" });
  }
  find("#warnings").hidden = Boolean(state.ranked || state.draft);
  update(find("#warnings"), concerns(state.annotation));
  find("#violations").hidden = Boolean(state.ranked || state.draft);
  if (update(find("#violations"), violationRows(state)))
    document.querySelector("#violations [aria-current=true]")?.scrollIntoView({ block: "nearest" });
}

/** @param {Annotation} annotation */
function concerns(annotation) {
  const { orphans, comment, new_labels, needs_confirming } = annotation;
  const warnings = otherWarnings(annotation);
  const lost = orphans.map(({ label, suffix, words, lemma, comment }, index) =>
    html(
      "li",
      { class: "orphan" },
      html("b", {}, label + suffix),
      words && ` “${excerpt(words.split(" "), { start: 0, end: words.length }, 30)}”`,
      " is gone. ",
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
  const news = `New labels, which confirming adds to the tag set: ${new_labels.join(", ")}`;
  const added = new_labels.length ? [html("li", { class: "remark" }, news)] : [];
  const cautions = needs_confirming ? [REOPENED, ...warnings] : warnings;
  return [...lost, ...cautions.map((text) => html("li", {}, text)), ...added, ...remark];
}

/**
 * Replace an element's children if they differ, and return whether they did. Replacing equal ones
 * would lose a click that had begun on one.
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
    const { label, words, displaced, confidence } = annotation.empties[state.empty];
    return lines(
      label,
      confidence === null ? "empty" : `proposed, ${percent(confidence)} sure`,
      words,
      displaced ? "Its parent is gone. Move it, or accept this place." : "",
    );
  }
  const words = excerpt(annotation.tokens, markedSpan({ ...state, pointed: null }), 32);
  if (state.words || draft?.kind === "new")
    return lines("New phrase", draft ? "" : "Enter makes it", words);

  const [node, mark] = [selected(state), annotation.marks[cursor]];
  if (draft) return lines(node.label + mark.suffix, PURPOSES[draft.kind], words);
  if (state.cell) return lines(node.label + mark.suffix, "", words);
  const probability = annotation.deferred ? undefined : annotation.confidences?.[cursor];
  const sureness = probability === undefined ? "" : `${percent(probability)} sure`;
  const dispute = annotation.disputes.find(({ position }) => position === cursor);
  const rival =
    dispute?.rival && `${dispute.rival.label} “${excerpt(annotation.tokens, dispute.rival, 30)}”`;
  const kind = node.is_tag ? "tag" : "phrase";
  const gapping = mark.proposals["links gapping"];
  const notes = lines(
    node.label + mark.suffix,
    cursor < annotation.validated ? "validated" : sureness,
    words,
    describe(node.is_tag ? page.labels.tag : page.labels.phrase, node.label),
    mark.proposed && mark.confidence !== null
      ? `${mark.suffix} is proposed, ${percent(mark.proposals.function_tags ?? confidenceOn(mark))} sure.`
      : "",
    mark.gap !== null && gapping !== undefined
      ? `The gapping link =${mark.gap} is proposed, ${percent(gapping)} sure.`
      : "",
    dispute ? `⚠ The parser disagrees${rival ? `, and is sure of ${rival}` : ""}.` : "",
    Object.values(mark.features)
      .filter((value) => value !== "--")
      .join(" "),
    mark.comment && `“${mark.comment}”`,
  );
  notes.push(...edgesOf(state));
  /** @type {(text: string, href: string) => HTMLElement} */
  const link = (text, href) => html("a", { href, target: "_blank", rel: "noreferrer" }, text);
  const guidelines = page.customised
    .filter(
      (one) =>
        one.guidelines &&
        (one.kind === "function"
          ? mark.functions.includes(one.name)
          : one.kind === kind && one.name === node.label),
    )
    .map(({ name, guidelines }) => link(`Guidelines for ${name}`, guidelines));
  const uses = link(
    `Uses of ${node.label}`,
    `${page.uses}?${new URLSearchParams({ kind, name: node.label })}`,
  );
  return node.label === PLACEHOLDER
    ? notes
    : [...notes, html("p", { class: "further-reading" }, ...guidelines, uses)];
}

/**
 * Say where the selected node hangs if its branch crosses, and list its secondary edges.
 * @param {State} state
 */
function edgesOf({ annotation, cursor }) {
  const { constituents: nodes, parents, marks, tokens } = annotation;
  /** @type {(text: string, parent: number, confidence?: number | null) => string} */
  const said = (text, parent, confidence) => {
    const name =
      parent < 0 ? "the root" : `${nodes[parent].label} “${excerpt(tokens, nodes[parent], 20)}”`;
    const sureness =
      typeof confidence === "number" ? `: proposed, ${percent(confidence)} sure` : "";
    return `${text} ${name}${sureness}.`;
  };
  const crossing = said("Hangs from", parents[cursor], marks[cursor].proposals.crossings);
  const edges = annotation.secondary_edges
    .filter(({ position }) => position === cursor)
    .map(({ parent, label, confidence }) =>
      html(
        "p",
        { class: "edge" },
        said(`Also ${label} of`, parent, confidence),
        html("button", { "data-command": "changeEdge", "data-index": parent }, "Change"),
      ),
    );
  return parents[cursor] === parentsOf(nodes)[cursor] ? edges : [html("p", {}, crossing), ...edges];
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
        session.saving ? reason : `${reason} Double-click a node, or press Enter, to correct it.`,
      ),
    ];
  const shown = choices(state);
  const rows = shown.flatMap(({ label, words, probability, current, node }, index) => [
    ...(!node && shown[index - 1]?.node ? [html("h3", {}, "Decoration")] : []),
    html(
      "button",
      {
        "data-command": "pick",
        "data-index": index,
        "aria-current": current,
        "data-choice": node ? keyOf(node) : `${label} ${words}`,
        title: node
          ? `${node.is_tag ? "Tag" : "Phrase"} over: ${excerpt(state.annotation.tokens, node, 200)}`
          : `${label} ${words}`,
      },
      html("kbd", {}, String(index + 1)),
      html("b", {}, label),
      html("span", { class: "words", dir: "auto" }, words),
      html(
        "small",
        { class: "muted" },
        current && state.cursor < state.annotation.validated ? "yours" : percent(probability),
      ),
    ),
  ]);
  const more = choices({ ...state, showsAll: true }).length > shown.length;
  const button = { "data-command": "more", class: "muted" };
  return more ? [...rows, html("button", button, html("kbd", {}, "/"), "Less likely ones")] : rows;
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
