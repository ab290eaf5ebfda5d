/** What to draw: the annotation, or the one of the k best trees that is being looked at. */

import { figureOf, sameTarget } from "./figure.js";
import { DOUBT, selection, target, wholeConfidence } from "./state.js";
import { differences } from "./tree.js";

/**
 * @import {Item} from "./figure.js"
 * @import {State} from "./types.js"
 */

/**
 * `source` changes whenever the items do, and `marks` names the states that each is in.
 * @param {State} state
 * @returns {{source: object, items: Item[], folded: Set<string>, marks: string[][]}}
 */
export function picture(state) {
  const { annotation, ranked } = state;
  const tree = ranked ? ranked.trees[ranked.active] : annotation;
  const source = tree.constituents;
  const items = figureOf({ marks: [], empties: [], ...tree });
  const changed = ranked ? differences(source, annotation.constituents) : state.changed;
  const chosen = !state.words && state.draft?.kind !== "new" && target(state);
  const run = state.anchor === null ? [] : selection(state);
  const marks = items.map((item) => {
    const { position = -1, empty } = item;
    const always = {
      tag: item.is_tag && empty === undefined,
      validated: position >= 0 && position < annotation.validated,
      changed: changed.has(position),
    };
    const own = ranked
      ? {}
      : {
          empty: empty !== undefined,
          doubtful: wholeConfidence(annotation, item) < DOUBT,
          disputed: annotation.disputes.some((dispute) => dispute.position === position),
          kept: annotation.kept.includes(position),
          locked: annotation.locked.includes(position),
          proposed: (annotation.marks[position] ?? annotation.empties[empty ?? -1])?.proposed,
          commented: annotation.marks[position]?.comment,
          linking: [state.linking, state.dropTarget].some((one) => one && sameTarget(item, one)),
          selected: chosen && (sameTarget(item, chosen) || run.includes(position)),
        };
    return Object.entries({ ...always, ...own }).flatMap(([mark, on]) => (on ? [mark] : []));
  });
  return { source, items, folded: ranked ? new Set() : state.folded, marks };
}
