/** The editor's state. Every function here returns a new one and touches nothing else. */

import { figureOf, sameTarget, visibleIn } from "./figure.js";
import { ancestorsOf, differences, keyOf, PLACEHOLDER, parentsOf } from "./tree.js";

/** @import {Annotation, Span, State, Target} from "./types.js" */

/** A node is marked as doubtful when the parser gives it less than this. */
export const DOUBT = 0.7;

const NOTHING_OPEN = { words: null, pointed: null, draft: null, ranked: null };

/** @type {(annotation: Annotation) => State} */
export function initial(annotation) {
  const { focus: cursor, alternatives } = annotation;
  return {
    annotation,
    cursor,
    alternatives,
    empty: null,
    linking: null,
    changed: new Set(),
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
  const changed = differences(nodes, state.annotation.constituents);
  const present = new Set(nodes.map(keyOf));
  const folded = new Set([...state.folded].filter((key) => present.has(key)));
  const cursor = follow ? annotation.focus : Math.min(state.cursor, nodes.length - 1);
  const next = unfoldTo(select({ ...initial(annotation), changed, folded }, cursor), changed);
  return follow && annotation.focus_empty !== null
    ? selectTarget(next, { empty: annotation.focus_empty })
    : next;
}

/** @type {(state: State, cursor: number) => State} */
export function select(state, cursor) {
  const alternatives = cursor === state.cursor ? state.alternatives : null;
  return unfoldTo({ ...state, ...NOTHING_OPEN, cursor, empty: null, alternatives }, [cursor]);
}

/** @type {(state: State, target: Target) => State} */
export function selectTarget(state, { position = 0, empty }) {
  if (empty === undefined) return select(state, position);
  const host = Math.max(state.annotation.empties[empty].host, 0);
  const folded = new Set(select(state, host).folded);
  folded.delete(keyOf(state.annotation.constituents[host]));
  return { ...select(state, host), folded, empty };
}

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
 * Left or right: along the reading order, or along the words if those are selected.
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

/** @type {(state: State) => State} */
export function up(state) {
  if (state.words) return selectTag(state, state.words.head);
  if (state.empty !== null) return select(state, state.cursor);
  const parent = parentsOf(state.annotation.constituents)[state.cursor];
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
  return { ...cancel(state), empty: null, words: { anchor, head: clampToWords(state, head) } };
}

/** @type {(state: State, token: number) => number} */
const clampToWords = (state, token) =>
  Math.min(Math.max(token, 0), state.annotation.tokens.length - 1);

/**
 * The words to highlight.
 * @type {(state: State) => Span}
 */
export function markedSpan(state) {
  const { pointed, draft, words } = state;
  const chosen = words && {
    start: Math.min(words.anchor, words.head),
    end: Math.max(words.anchor, words.head) + 1,
  };
  const { start, end } = pointed ?? draft ?? chosen ?? selected(state);
  return { start, end };
}

/** @type {(annotation: Annotation, position: number) => number} */
export function confidence(annotation, position) {
  if (annotation.constituents[position].label === PLACEHOLDER) return 0;
  return annotation.confidences?.[position] ?? 1;
}

/**
 * The most doubtful node; from there, the next most doubtful. Null if the parser is sure of all.
 * @type {(state: State, again: boolean) => number | null}
 */
export function mostDoubtful({ annotation, cursor }, again) {
  const order = annotation.constituents
    .map((_, at) => at)
    .filter((at) => confidence(annotation, at) < 0.995)
    .sort((a, b) => confidence(annotation, a) - confidence(annotation, b));
  return order[again ? (order.indexOf(cursor) + 1) % order.length : 0] ?? null;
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
