/** Moving nodes under another parent, and what to do when their branches would cross others. */

import { ask } from "./dialogs.js";
import { selection } from "./state.js";

/** @import {Annotation} from "./types.js" */

/**
 * Tell whether a move would leave some phrase with a hole among its words.
 * @type {(annotation: Annotation, positions: number[], parent: number) => boolean}
 */
export function wouldCross({ constituents, parents }, positions, parent) {
  const after = parents.map((own, at) => (positions.includes(at) ? parent : own));
  /** @type {Map<number, number>} */
  const reached = new Map();
  return constituents.some(({ is_tag, start }, position) => {
    // A move into the node itself would go round for ever. The server refuses it.
    for (let at = position, steps = 0; is_tag && at >= 0 && steps < after.length; steps++) {
      if ((reached.get(at) ?? start) < start) return true;
      reached.set(at, start + 1);
      at = after[at];
    }
    return false;
  });
}

/** @type {(session: import("./session.js").Session, parent: number) => void} */
export function moveUnder(session, parent) {
  const { state, page } = session;
  const { annotation, cursor: position, empty } = state;
  if (empty !== null) return void session.act({ route: "empties/move", body: { empty, parent } });
  const positions = selection(state);
  const sisters = positions.filter((at) => at !== position);
  const move = { route: "move", body: { position, parent, sisters } };
  let above = parent;
  while (above >= 0 && !positions.includes(above)) above = annotation.parents[above];
  const isPossible = above < 0 && !annotation.constituents[parent]?.is_tag;
  const isUsual = page.mayCross || annotation.discontinuous;
  if (isUsual || !isPossible || !wouldCross(annotation, positions, parent))
    return void session.act(move);
  const body = { antecedent: { position }, position: parent, place: "last" };
  const traceable = parent >= 0 && !sisters.length;
  ask(session, "#crossing", {}, traceable ? ["trace"] : [], (button) => [
    button === "trace" ? { route: "trace", body } : move,
  ]);
}
