/** The values to offer for a cell under a word: whole ones, and the cell's own with a part changed. */

import { LEMMA, valueIn } from "./drawing/cells.js";
import { selected } from "./state.js";

/**
 * @import {Page, State} from "./types.js"
 * @typedef {{value: string, note: string, probability?: number}} Offer
 */

const DIGITS = 9;
const SEPARATOR = /[.,|]/;

/** @param {string} value */
export const partsOf = (value) => value.split(SEPARATOR).filter(Boolean);

/** The name of a part such as `Case=Nom`, or "" if it is a bare one such as `Nom`. */
const nameOf = (/** @type {string} */ part) => /^([^=]+)=/.exec(part)?.[1] ?? "";

/** @type {(a: string, b: string) => boolean} */
const isSame = (a, b) => a.toLowerCase() === b.toLowerCase();

/** @type {(part: string, typed: string) => boolean} */
const answersTo = (part, typed) => isSame(part, typed) || isSame(part.replace(/^.*=/, ""), typed);

/**
 * Count the parts that only one of two values has.
 * @type {(a: string, b: string) => number}
 */
function distance(a, b) {
  const [ours, theirs] = [partsOf(a), partsOf(b)];
  return ours.length + theirs.length - 2 * ours.filter((part) => theirs.includes(part)).length;
}

/**
 * Replace one part of a value. A blank part is left out, and a bare one keeps the old one's name.
 * @type {(value: string, at: number, typed: string) => string}
 */
export function withPart(value, at, typed) {
  const parts = partsOf(value);
  const name = typed && !nameOf(typed) && nameOf(parts[at] ?? "");
  parts[at] = name ? `${name}=${typed}` : typed;
  return parts.filter(Boolean).join(SEPARATOR.exec(value)?.[0] ?? ".");
}

/**
 * Return the value with a part in the place that it has in a known value: instead of the part of
 * the same name, or else instead of the one in the same position, if the two never go together.
 * @type {(own: string, typed: string, known: string[]) => string[]}
 */
function substitutions(own, typed, known) {
  const [parts, all] = [partsOf(own), known.map(partsOf)];
  return all.flatMap((others) => {
    const found = others.findIndex((part) => answersTo(part, typed));
    if (found < 0) return [];
    const part = others[found];
    const at = nameOf(part) ? parts.findIndex((one) => nameOf(one) === nameOf(part)) : found;
    const goTogether = all.some((one) => one.includes(part) && one.includes(parts[at]));
    return at < 0 || at >= parts.length || goTogether ? [] : withPart(own, at, part);
  });
}

/**
 * List the values that this word could have, with the parser's likeliest first. The others are the
 * lemmas of the same word in this sentence, or the values seen with its tag, or else the scheme's.
 * @type {(state: State, page: Page, row: string) => Offer[]}
 */
function knownValues(state, page, row) {
  const { constituents, marks, tokens } = state.annotation;
  const { label, start } = selected(state);
  const kind = row === LEMMA ? LEMMA : `attributes ${row}`;
  const likely = (state.suggestions?.decorations ?? [])
    .filter(({ option }) => option.kind === kind)
    .map(({ option, probability }) => ({ value: option.value, note: "", probability }));
  const here = constituents.flatMap((node, at) => {
    const isLike = row === LEMMA ? isSame(tokens[node.start], tokens[start]) : node.label === label;
    return node.is_tag && isLike ? valueIn(marks[at], row) : [];
  });
  const lists = page.words.values.filter((one) => one.row === row);
  // If the parser has seen values only with other tags, the scheme's are mere completions.
  const isWanted = lists.length === 1 || state.cell?.typed !== null;
  const list =
    lists.find(({ tag }) => tag === label) ?? lists.find(({ tag }) => isWanted && tag === null);
  const seen = row === LEMMA ? [tokens[start], tokens[start].toLowerCase()] : (list?.values ?? []);
  const own = valueIn(marks[state.cursor], row);
  const others = [...here, ...seen].filter(Boolean);
  if (row !== LEMMA && own) others.sort((a, b) => distance(a, own) - distance(b, own));
  return [...likely, ...others.map((value) => ({ value, note: "" }))];
}

/** @type {(offers: Offer[]) => Offer[]} */
const distinct = (offers) =>
  offers.filter(({ value }, at) => offers.findIndex((one) => one.value === value) === at);

/**
 * List what the open cell offers. Until something is typed, these have digits. After that, Enter
 * takes the first, so it is never a mere completion: it is what was typed, or has the typed parts.
 * @type {(state: State, page: Page) => Offer[]}
 */
export function offers(state, page) {
  if (!state.cell) return [];
  const { row, typed, part } = state.cell;
  const own = valueIn(state.annotation.marks[state.cursor], row);
  const all = knownValues(state, page, row);
  const known = part === null ? all : all.flatMap((offer) => inPart(own, part, offer, all));
  if (typed === null) return distinct(known.filter(({ value }) => value !== own)).slice(0, DIGITS);

  const text = typed.trim();
  const value = part === null ? text : withPart(own, part, text);
  const isSeen = all.some((one) => one.value === value);
  const asTyped = { value, note: isSeen || !value ? "" : "as typed" };
  if (!text) return [asTyped];
  const holding = known.filter(({ value }) =>
    (part === null ? value : partsOf(value)[part]).toLowerCase().includes(text.toLowerCase()),
  );
  if (row === LEMMA) return distinct([asTyped, ...holding]);
  const same = known.filter((one) => isSame(one.value, value));
  // Words without a separator between them name parts, and the rest of the value is kept.
  const wanted = part === null && !SEPARATOR.test(text) ? text.split(/\s+/) : [];
  const values = all.map((one) => one.value);
  const hasWanted = (/** @type {string} */ value) =>
    wanted.every((one) => partsOf(value).some((part) => answersTo(part, one)));
  const changed = wanted.reduce((value, one) => substitutions(value, one, values)[0] ?? value, own);
  const withParts = [...known, { value: changed, note: "not seen yet" }]
    .filter(({ value }) => wanted.length && hasWanted(value))
    .sort((a, b) => distance(a.value, own) - distance(b.value, own));
  return distinct([...(isSeen ? [asTyped] : same), ...withParts, asTyped, ...holding]);
}

/**
 * Give the cell's own value the part that another value has in the same place.
 * @type {(own: string, at: number, offer: Offer, all: Offer[]) => Offer[]}
 */
function inPart(own, at, offer, all) {
  const [name, others] = [nameOf(partsOf(own)[at]), partsOf(offer.value)];
  const part = name ? others.find((one) => nameOf(one) === name) : others[at];
  if (!part) return [];
  const value = withPart(own, at, part);
  return [all.find((one) => one.value === value) ?? { value, note: "not seen yet" }];
}
