/** What to draw: the annotation, an alternative that is being tried, or one of the best trees. */

import { arrowsOf, figureOf, sameTarget } from "./figure.js";
import { confidenceIn } from "./rows.js";
import { DOUBT, missingPhrase, selection, target, wholeConfidence } from "./state.js";
import { differences, parentsOf } from "./tree.js";
import { violationsAt } from "./violations.js";

/**
 * @import {Figure} from "./drawing/layout.js"
 * @import {State, Target} from "./types.js"
 * @typedef {object} Picture
 * @property {object} source Another object whenever the figure has changed.
 * @property {Figure} figure
 * @property {Set<string>} folded
 * @property {string[][]} marks For each item, the states that it is in.
 */

/**
 * Return the state whose tree is on the screen.
 * @type {(state: State) => State}
 */
export const onShow = (state) => state.trial?.outcome ?? state;

/**
 * Return the look of a cell or a secondary edge. Only a proposal has a confidence.
 * @param {number | undefined} confidence
 */
const lookOf = (confidence) =>
  confidence === undefined ? "" : confidence < DOUBT ? "proposed doubtful" : "proposed";

/** @type {(state: State) => Picture} */
export function picture(given) {
  const state = onShow(given);
  const { annotation, ranked } = state;
  const tree = ranked ? ranked.trees[ranked.active] : annotation;
  const source = tree.constituents;
  const items = figureOf({ marks: [], empties: [], ...tree });
  const changed = ranked ? differences(source, annotation.constituents) : state.changed;
  const chosen =
    !state.words && state.draft?.kind !== "new" && !missingPhrase(state) && target(state);
  const run = state.anchor === null ? [] : selection(state);
  const { rows = [] } = annotation;
  for (const item of rows.length && !ranked ? items : []) {
    const mark = item.is_tag && annotation.marks[item.position ?? -1];
    if (mark) item.looks = new Map(rows.map((row) => [row, lookOf(confidenceIn(mark, row))]));
  }
  const within = parentsOf(source);
  const marks = items.map((item) => {
    const { position = -1, empty } = item;
    const always = {
      tag: item.is_tag && empty === undefined,
      validated: position >= 0 && position < annotation.validated,
      changed: empty === undefined ? changed.has(position) : state.newEmpties.has(empty),
    };
    const [broken] = violationsAt(annotation, item);
    const own = ranked
      ? {}
      : {
          empty: empty !== undefined,
          doubtful: wholeConfidence(annotation, item) < DOUBT,
          disputed: annotation.disputes.some((dispute) => dispute.position === position),
          error: broken?.severity === "error",
          warning: broken?.severity === "warning",
          answered: annotation.answered.includes(position),
          kept: annotation.kept.includes(position) && !annotation.answered.includes(position),
          locked: annotation.locked.includes(position),
          proposed: (annotation.marks[position] ?? annotation.empties[empty ?? -1])?.proposed,
          "crossing-proposed":
            annotation.marks[position]?.proposals.crossings !== undefined &&
            annotation.parents[position] !== within[position],
          commented: annotation.marks[position]?.comment,
          linking: [state.linking, state.dropTarget].some((one) => one && sameTarget(item, one)),
          selected: chosen && (sameTarget(item, chosen) || run.includes(position)),
        };
    return Object.entries({ ...always, ...own }).flatMap(([mark, on]) => (on ? [mark] : []));
  });
  /** @param {Target} end */
  const indexOf = (end) => items.findIndex((item) => sameTarget(item, end));
  const { tokens, right_to_left } = annotation;
  const coindexed = annotation.links.map((ends) => ends.map(indexOf).filter((at) => at >= 0));
  const secondary = annotation.secondary_edges.map(({ position, parent, label, confidence }) => ({
    look: lookOf(confidence ?? undefined),
    child: indexOf({ position }),
    parent: indexOf({ position: parent }),
    label,
  }));
  const figure = {
    tokens,
    right_to_left,
    items,
    rows: ranked ? [] : rows,
    links: ranked ? [] : arrowsOf(items, coindexed, secondary),
  };
  return { source, figure, folded: ranked ? new Set() : state.folded, marks };
}
