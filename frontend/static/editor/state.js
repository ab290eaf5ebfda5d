/** The editor's state. Every function here returns a new one and touches nothing else. */

import { figureOf, sameTarget, visibleIn } from "./figure.js";
import { ancestorsOf, differences, keyOf, PLACEHOLDER, pair, parentsOf } from "./tree.js";

/** @import {Advice, Annotation, Span, State, Target} from "./types.js" */

/** A node is marked as doubtful when the parser gives it less than this. */
export const DOUBT = 0.7;

const NOTHING_OPEN = {
  words: null,
  pointed: null,
  draft: null,
  cell: null,
  ranked: null,
  jump: null,
  dropTarget: null,
  trial: null,
  asked: null,
};

/** @type {(annotation: Annotation) => State} */
export function initial(annotation) {
  const { focus: cursor, focus_empty: empty, alternatives, decorations } = annotation;
  return {
    annotation,
    cursor,
    suggestions: annotation.deferred ? null : { alternatives, decorations },
    showsAll: false,
    empty,
    linking: null,
    anchor: null,
    changed: new Set(),
    newEmpties: new Set(),
    folded: new Set(),
    ...NOTHING_OPEN,
  };
}

/**
 * Take in the server's answer. The cursor follows an edit, and otherwise stays.
 * @type {(state: State, annotation: Annotation, follow?: boolean) => State}
 */
export function receive(state, annotation, follow = true) {
  const nodes = annotation.constituents;
  const { changed, newEmpties } = changesIn(annotation, state.annotation);
  const present = new Set(nodes.map(keyOf));
  const folded = new Set([...state.folded].filter((key) => present.has(key)));
  const cursor = follow ? annotation.focus : Math.min(state.cursor, nodes.length - 1);
  const empty = follow ? annotation.focus_empty : null;
  const shown = annotation.deferred ? withEarlierDoubts(annotation, state.annotation) : annotation;
  const fresh = { ...initial(shown), changed, newEmpties, folded };
  return unfoldTo(selectTarget(fresh, empty === null ? { position: cursor } : { empty }), changed);
}

/**
 * Find the nodes that are new or have other function tags, and the empty elements that are new.
 * @type {(annotation: Annotation, earlier: Annotation) => Pick<State, "changed" | "newEmpties">}
 */
function changesIn({ constituents, marks, empties }, earlier) {
  const changed = differences(constituents, earlier.constituents);
  pair(earlier.constituents, constituents).forEach((was, at) => {
    if (marks[at]?.functions.join() !== earlier.marks[was]?.functions.join()) changed.add(at);
  });
  /** @param {Annotation["empties"][number]} empty */
  const key = ({ token, text }) => `${token} ${text.replace(/[-=]\d+/g, "")}`;
  const before = new Set(earlier.empties.map(key));
  const added = empties.flatMap((empty, at) => (before.has(key(empty)) ? [] : at));
  return { changed, newEmpties: new Set(added) };
}

/**
 * Give unchanged nodes their earlier confidences until the new ones arrive, so nothing blinks.
 * @type {(annotation: Annotation, earlier: Annotation) => Annotation}
 */
function withEarlierDoubts(annotation, earlier) {
  const positions = new Map(earlier.constituents.map((node, at) => [keyOf(node), at]));
  const was = annotation.constituents.map((node, at) =>
    at < annotation.validated ? -1 : (positions.get(keyOf(node)) ?? -1),
  );
  const confidences = was.map((at) => earlier.confidences?.[at] ?? 1);
  const disputes = earlier.disputes
    .map((dispute) => ({ ...dispute, position: was.indexOf(dispute.position) }))
    .filter(({ position }) => position >= 0);
  return { ...annotation, confidences, disputes };
}

/**
 * Take in what was fetched for the state `asked`. Confidences apply if the tree is still the same,
 * and suggestions if the selection is too.
 * @type {(state: State, asked: State, answer: Advice) => State}
 */
export function receiveAdvice(state, asked, { alternatives, decorations, ...doubts }) {
  if (!isSameTree(state, asked)) return state;
  const annotation = { ...state.annotation, ...doubts, deferred: false };
  const isStill = sameTarget(target(state), target(asked));
  const suggestions = isStill ? { alternatives, decorations } : state.suggestions;
  return { ...state, annotation, suggestions };
}

/** @type {(a: State, b: State) => boolean} */
export const isSameTree = (a, b) => a.annotation.constituents === b.annotation.constituents;

/** @type {(state: State, position: number) => State} */
export const select = (state, position) => selectTarget(state, { position });

/**
 * Select a node or an empty element. With an empty element, the cursor goes to its parent.
 * @type {(state: State, chosen: Target) => State}
 */
export function selectTarget(state, chosen) {
  const { position = 0, empty = null } = chosen;
  const { empties, constituents } = state.annotation;
  const cursor = empty === null ? position : Math.max(empties[empty].host, 0);
  const moved = sameTarget(chosen, target(state)) ? {} : { suggestions: null, showsAll: false };
  const next = unfoldTo({ ...state, ...NOTHING_OPEN, ...moved, cursor, empty, anchor: null }, [
    cursor,
  ]);
  if (empty === null) return next;
  const folded = [...next.folded].filter((key) => key !== keyOf(constituents[cursor]));
  return { ...next, folded: new Set(folded) };
}

/** @type {(state: State, active: number) => State} */
export const preview = (state, active) =>
  state.ranked?.trees[active] ? { ...state, ranked: { ...state.ranked, active } } : state;

/** @type {(state: State) => Target} */
export const target = ({ cursor, empty }) => (empty === null ? { position: cursor } : { empty });

/** @type {(state: State) => State} */
export const cancel = (state) => ({ ...state, ...NOTHING_OPEN, linking: null });

/** @type {(state: State, positions: Iterable<number>) => State} */
function unfoldTo(state, positions) {
  if (!state.folded.size) return state;
  const nodes = state.annotation.constituents;
  const folded = new Set(state.folded);
  for (const position of positions) {
    for (const at of ancestorsOf(nodes, position)) folded.delete(keyOf(nodes[at]));
  }
  return folded.size === state.folded.size ? state : { ...state, folded };
}

/** @type {(state: State) => import("./types.js").Constituent} */
export const selected = (state) => state.annotation.constituents[state.cursor];

/**
 * Step along the reading order, or along the words if those are selected.
 * @type {(state: State, by: number) => State}
 */
export function step(state, by) {
  if (state.words) {
    const head = clampToWords(state, state.words.head + by);
    return selectWords(state, head, head);
  }
  const items = figureOf(state.annotation);
  const visible = visibleIn(items, state.folded).map((at) => items[at]);
  const next = visible[visible.findIndex((item) => sameTarget(item, target(state))) + by];
  return next ? selectTarget(state, next) : state;
}

/** @type {(state: State, by: number) => State} */
export function toSister(state, by) {
  const items = figureOf(state.annotation);
  const own = items.find((item) => sameTarget(item, target(state)));
  const sisters = items.filter(({ mother }) => mother === own?.mother);
  const next = own && sisters[sisters.indexOf(own) + by];
  return next ? selectTarget(state, next) : state;
}

/**
 * List the cursor's node and the sisters that are selected beside it.
 * @type {(state: State) => number[]}
 */
export function selection({ annotation: { parents }, cursor, anchor }) {
  const [first, last] = [Math.min(cursor, anchor ?? cursor), Math.max(cursor, anchor ?? cursor)];
  return parents.flatMap((parent, at) =>
    parent === parents[cursor] && first <= at && at <= last ? [at] : [],
  );
}

/**
 * Select all the sisters as far as this one. Any other node is selected alone.
 * @type {(state: State, position: number) => State}
 */
export function extendTo(state, position) {
  const { parents } = state.annotation;
  const isSister = state.empty === null && parents[position] === parents[state.cursor];
  return { ...select(state, position), anchor: isSister ? (state.anchor ?? state.cursor) : null };
}

/** @type {(state: State, by: number) => State} */
export function extend(state, by) {
  const { parents } = state.annotation;
  const sisters = parents.flatMap((parent, at) => (parent === parents[state.cursor] ? [at] : []));
  return extendTo(state, sisters[sisters.indexOf(state.cursor) + by] ?? state.cursor);
}

/**
 * Select the next word that has no tag yet, if there is one.
 * @type {(state: State) => State}
 */
export function toUntagged(state) {
  const next = state.annotation.constituents.findIndex(
    ({ label, is_tag }, at) => at > state.cursor && is_tag && label === PLACEHOLDER,
  );
  return next < 0 ? state : select(state, next);
}

/** @type {(state: State) => State} */
export function up(state) {
  if (state.words) return selectTag(state, state.words.head);
  if (state.empty !== null) return select(state, state.cursor);
  const parent = state.annotation.parents[state.cursor];
  return parent < 0 ? state : select(state, parent);
}

/** @type {(state: State) => State} */
export function down(state) {
  if (state.words || state.empty !== null) return state;
  const { is_tag, start } = selected(state);
  return is_tag ? selectWords(state, start, start) : select(state, state.cursor + 1);
}

/** @type {(state: State, token: number) => State} */
export function selectTag(state, token) {
  return select(
    state,
    state.annotation.constituents.findIndex((n) => n.is_tag && n.start === token),
  );
}

/** @type {(state: State, anchor: number, head: number) => State} */
export function selectWords(state, anchor, head) {
  return {
    ...cancel(select(state, state.cursor)),
    words: { anchor, head: clampToWords(state, head) },
  };
}

/** @type {(state: State, token: number) => number} */
const clampToWords = (state, token) =>
  Math.min(Math.max(token, 0), state.annotation.tokens.length - 1);

/**
 * Return the span of the words to highlight.
 * @type {(state: State) => Span}
 */
export function markedSpan(state) {
  const { pointed, draft, words } = state;
  const chosen = words && {
    start: Math.min(words.anchor, words.head),
    end: Math.max(words.anchor, words.head) + 1,
  };
  const nodes = selection(state).map((at) => state.annotation.constituents[at]);
  const run = { start: nodes[0].start, end: nodes[nodes.length - 1].end };
  const { start, end } = pointed ?? draft ?? chosen ?? missingPhrase(state) ?? run;
  return { start, end };
}

/**
 * Return the span of the phrase that the open question is about, if the tree lacks that phrase.
 * @type {(state: State) => Span | null}
 */
export function missingPhrase({ asked }) {
  const question = asked?.question;
  return question && question.position === null && question.empty === null ? question : null;
}

/** @type {(annotation: Annotation, position: number) => number} */
export function confidence(annotation, position) {
  if (annotation.constituents[position].label === PLACEHOLDER) return 0;
  return annotation.confidences?.[position] ?? 1;
}

/**
 * Return the confidence in an empty element, or the lower of those in a node and its decoration.
 * @type {(annotation: Annotation, target: Target) => number}
 */
export function wholeConfidence(annotation, { position = 0, empty }) {
  if (empty === undefined)
    return Math.min(confidence(annotation, position), confidenceOn(annotation.marks[position]));
  const own = annotation.empties[empty];
  return own.displaced ? 0 : (own.confidence ?? 1);
}

/**
 * Return the confidence in a node's decoration, without its cells and edges, which show their own.
 * @param {import("./types.js").Mark} [mark]
 */
export function confidenceOn(mark) {
  if (!mark?.proposals) return mark?.confidence ?? 1;
  const own = Object.entries(mark.proposals).filter(
    ([layer]) => !/^(lemmas|attributes )/.test(layer),
  );
  return own.reduce((product, [, confidence]) => product * confidence, 1);
}

/** @type {(state: State) => boolean} */
export function isLocked({ annotation, cursor }) {
  const lineage = [cursor, ...ancestorsOf(annotation.constituents, cursor)];
  return lineage.some((at) => annotation.locked.includes(at));
}

/** @type {(state: State) => State} */
export function toggleFold(state) {
  const node = selected(state);
  if (node.is_tag) return state;
  const folded = new Set(state.folded);
  if (!folded.delete(keyOf(node))) folded.add(keyOf(node));
  return { ...state, folded };
}

/**
 * Fold every phrase of three words or more that hangs beside or just below the cursor's path;
 * or unfold all.
 * @type {(state: State) => State}
 */
export function toggleFoldAround(state) {
  if (state.folded.size) return { ...state, folded: new Set() };
  const nodes = state.annotation.constituents;
  const parents = parentsOf(nodes);
  const path = new Set([-1, state.cursor, ...ancestorsOf(nodes, state.cursor)]);
  const aside = nodes.filter(
    (n, at) => path.has(parents[at]) && !path.has(at) && n.end - n.start > 2,
  );
  return { ...state, folded: new Set(aside.map(keyOf)) };
}
