/** The rows under the words, as far as the editor's state is concerned. */

import { LEMMA } from "./drawing/cells.js";
import { cancel, selectTag } from "./state.js";

/** @import {Mark, State} from "./types.js" */

/**
 * Return the parser's confidence in a word's value, unless that is no longer a proposal.
 * @type {(mark: Mark, row: string) => number | undefined}
 */
export const confidenceIn = (mark, row) =>
  mark.proposals[row === LEMMA ? "lemmas" : `attributes ${row}`];

/**
 * Open a word's cell. Without a row, it is the one that the parser is least sure of.
 * @type {(state: State, token: number, row?: string) => State}
 */
export function openCell(state, token, row) {
  const { rows, tokens, marks } = state.annotation;
  const atWord = cancel(selectTag(state, Math.min(Math.max(token, 0), tokens.length - 1)));
  /** @param {string} row */
  const sureness = (row) => confidenceIn(marks[atWord.cursor], row) ?? 1;
  const [chosen] =
    row && rows.includes(row) ? [row] : rows.toSorted((a, b) => sureness(a) - sureness(b));
  return chosen ? { ...atWord, cell: { row: chosen, typed: null, part: null, active: 0 } } : atWord;
}
