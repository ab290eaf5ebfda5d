/** Jump labels: one or two keys for each node, word or gap, shown on demand. */

import { moveEdge, openDraft, openEdge, revise } from "./draft.js";
import { figureOf, sameTarget, visibleIn } from "./figure.js";
import * as editing from "./state.js";
import { keyOf } from "./tree.js";

/** @import {Action, Jump, Spot, State} from "./types.js" */

/** The keys of the labels, home row first. 0 and 1 are left out, as they look like O and I. */
export const KEYS = [..."ASDFJKLGHWERUIOQPTYZXCVBNM23456789"];

/**
 * Make labels of which none begins another, with as many as possible one key long.
 * @type {(count: number) => string[]}
 */
export function labelsFor(count) {
  const pairs = Math.min(
    Math.max(Math.ceil((count - KEYS.length) / (KEYS.length - 1)), 0),
    KEYS.length,
  );
  const singles = KEYS.slice(0, KEYS.length - pairs);
  const doubles = KEYS.slice(singles.length).flatMap((first) => KEYS.map((key) => first + key));
  return [...singles, ...doubles].slice(0, count);
}

/**
 * Show the jump labels. Work goes on from the cursor, so what follows it gets the shortest.
 * @type {(state: State, purpose: Jump["purpose"]) => State}
 */
export function openJump(state, purpose) {
  const spots = spotsFor(state, purpose);
  const labelled = labelsFor(spots.length).map((label, at) => ({ ...spots[at], label }));
  return { ...editing.cancel(state), jump: { purpose, spots: labelled, typed: "" } };
}

/** @type {(state: State, purpose: Jump["purpose"]) => Omit<Spot, "label">[]} */
function spotsFor(state, purpose) {
  const { annotation, folded } = state;
  if (purpose === "word" || purpose === "end") {
    const words = annotation.tokens.map((_, token) => ({ token }));
    const start = editing.selected(state).start;
    return purpose === "end" ? words.slice(start) : from(words, start);
  }
  const figure = figureOf(annotation);
  const items = visibleIn(figure, folded).map((at) => figure[at]);
  const here = items.findIndex((item) => sameTarget(item, editing.target(state)));
  if (purpose === "parent" || purpose === "edge") {
    const moving = state.empty === null ? editing.selection(state) : [];
    /** @type {(at: number) => boolean} */
    const isInside = (at) => at >= 0 && (moving.includes(at) || isInside(annotation.parents[at]));
    const phrases = from(items, here).flatMap(({ position = -1, is_tag }) =>
      is_tag || isInside(position) ? [] : [{ position }],
    );
    if (purpose === "parent") return [...phrases, { position: -1 }];
    const { cursor } = state;
    const shares = annotation.secondary_edges.filter(({ position }) => position === cursor);
    return phrases.filter(
      ({ position }) =>
        position !== annotation.parents[cursor] || shares.some(({ parent }) => parent === position),
    );
  }
  if (purpose === "node")
    return from(items, here + 1).map(({ position, empty }) => ({ position, empty }));
  return from(items, here).flatMap(({ position, ...item }) => {
    if (position === undefined) return [];
    const isOpen = !item.is_tag && !folded.has(keyOf(item));
    /** @type {Spot["place"][]} */
    const places = isOpen ? ["before", "last"] : ["before"];
    return places.map((place) => ({ position, place }));
  });
}

/** @type {<T>(all: T[], first: number) => T[]} */
const from = (all, first) => [...all.slice(first), ...all.slice(0, first)];

/**
 * Return the number of the spot whose label this key completes, or else a state with fewer labels.
 * @type {(state: State, jump: Jump, key: string) => number | State}
 */
export function typeLabel(state, jump, key) {
  const typed = jump.typed + key;
  const found = jump.spots.findIndex(({ label }) => label.startsWith(typed));
  if (found < 0) return state;
  return jump.spots[found].label === typed ? found : { ...state, jump: { ...jump, typed } };
}

/** @type {(state: State, spot: number) => State | Action} */
export function landOn(state, spot) {
  if (!state.jump) return state;
  const { position, empty, place, token = 0 } = state.jump.spots[spot];
  switch (state.jump.purpose) {
    case "word":
      return editing.selectWords(state, state.words?.anchor ?? token, token);
    case "end":
      return moveEdge(openDraft(state, "correct"), "end", token + 1);
    case "gap":
      return revise(openDraft(editing.selectTarget(state, { position }), "empty"), { place });
    case "edge":
      return openEdge(state, position ?? 0);
    case "trace":
      return { route: "trace", body: { antecedent: editing.target(state), position, place } };
    default:
      return state.linking
        ? { route: "coindex", body: { first: state.linking, second: { position, empty } } }
        : editing.selectTarget(state, { position, empty });
  }
}
