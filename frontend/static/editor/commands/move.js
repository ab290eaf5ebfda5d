/** Commands that move the cursor. */

import { landOn, openJump } from "../jump.js";
import { moveUnder } from "../moving.js";
import { openCell } from "../rows.js";
import * as editing from "../state.js";

/**
 * @import {Command} from "../commands.js"
 * @import {State} from "../types.js"
 */

/**
 * Make an arrow's command. While the best trees are shown, the arrow goes through those instead.
 * @type {(key: string, help: string, by: number, move: (state: State) => State) => Command}
 */
const arrow = (key, help, by, move) => ({
  keys: [key],
  help,
  whileRanked: true,
  run: ({ change }) =>
    change((s) => (s.ranked ? editing.preview(s, s.ranked.active + by) : move(s))),
});

/** @type {(key: string, help: string, move: (state: State) => State) => Command} */
const moving = (key, help, move) => ({ keys: [key], help, run: ({ change }) => change(move) });

/** @type {(key: string, help: string, link: string) => Command} */
const turning = (key, help, link) => ({
  keys: [key],
  help,
  once: true,
  run: () => document.getElementById(link)?.click(),
});

/** @type {Record<string, Command>} */
export const MOVE = {
  jump: {
    ...moving("G", "Jump to any node: type the letters that appear on it", (s) => ({
      ...openJump(s, "node"),
      linking: s.linking,
    })),
    button: "Jump",
  },
  jumpToWord: moving("B", "Jump to any word; again, to select as far as another", (s) => ({
    ...openJump(s, "word"),
    words: s.words,
  })),
  land: {
    run({ session, state, index }) {
      if (state.jump?.purpose === "parent")
        return moveUnder(session, state.jump.spots[index].position ?? -1);
      const next = landOn(state, index);
      if ("route" in next) session.act(next);
      else session.show(next);
    },
  },
  next: arrow("→", "Next node in reading order", 1, (s) => editing.step(s, 1)),
  previous: arrow("←", "Previous node", -1, (s) => editing.step(s, -1)),
  up: arrow("↑", "Parent", -1, editing.up),
  down: arrow("↓", "First child; from a tag, its word", 1, (s) =>
    s.words && s.annotation.rows.length
      ? openCell(s, s.words.head, s.annotation.rows[0])
      : editing.down(s),
  ),
  nextSister: moving(".", "Next sister", (s) => editing.toSister(s, 1)),
  previousSister: moving(",", "Previous sister", (s) => editing.toSister(s, -1)),
  extendOn: moving(">", "Select the next sister too", (s) => editing.extend(s, 1)),
  extendBack: moving("<", "Select the previous sister too", (s) => editing.extend(s, -1)),
  words: moving("W", "Select words: Shift and an arrow extend, Enter makes the phrase", (s) =>
    editing.selectWords(s, editing.selected(s).start, editing.selected(s).start),
  ),
  first: moving("Home", "First node", (s) => editing.select(s, 0)),
  frontier: moving("End", "First node not yet validated", (s) =>
    editing.select(s, Math.min(s.annotation.validated, s.annotation.constituents.length - 1)),
  ),
  before: turning("PageUp", "Previous sentence", "before"),
  after: turning("PageDown", "Next sentence", "after"),
  cancel: {
    keys: ["Escape"],
    help: "Cancel",
    whileRanked: true,
    run({ session, change }) {
      session.say("");
      change((s) => ({ ...editing.cancel(s), anchor: null }));
    },
  },
};
