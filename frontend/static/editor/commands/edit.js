/** Commands that change the skeleton, or finish with the sentence. */

import { choices, withoutParser } from "../choices.js";
import { askBeforeConfirming, openDetails } from "../dialogs.js";
import { nudge, openDraft } from "../draft.js";
import { openJump } from "../jump.js";
import * as editing from "../state.js";
import { keyOf } from "../tree.js";

/**
 * @import {Command} from "../commands.js"
 * @import {RankedTree} from "../types.js"
 */

/** @type {(by: number, unit: "word" | "sister") => Command["run"]} */
const stretch =
  (by, unit) =>
  ({ session, state, change, atEmpty }) => {
    const { words, empty } = state;
    if (empty !== null) session.act(atEmpty("change", { by }));
    else if (words) change((s) => editing.selectWords(s, words.anchor, words.head + by));
    else change((s) => nudge(openDraft(s, "correct"), "end", by, unit));
  };

/** @type {(key: string, help: string, by: number) => Command} */
const trying = (key, help, by) => ({
  keys: [key],
  help,
  notOn: ["words"],
  obstacle: withoutParser,
  usesTrial: true,
  run: ({ session }) =>
    session.withSuggestions((state) => {
      const all = choices(state);
      const from = state.trial?.index ?? (all[0]?.current || by < 0 ? 0 : -1);
      session.show(session.previews.trying(state, (from + by + all.length) % all.length, "key"));
    }),
});

/** @type {Record<string, Command>} */
export const EDIT = {
  pick: {
    keys: ["1–9"],
    help: "Take that alternative",
    usesTrial: true,
    notOn: ["words"],
    obstacle: withoutParser,
    whileRanked: true,
    once: true,
    run({ session, state, index, change }) {
      if (state.ranked) return change((s) => editing.preview(s, index));
      session.withSuggestions((s) => {
        const choice = choices(s)[index];
        if (!choice) return;
        // If its tree is at hand, that is drawn while the edit is being saved.
        session.state = session.previews.trying(s, index);
        session.act(choice.action);
      });
    },
  },
  tryNext: trying("Alt+↓", "Preview the next alternative; Enter takes it", 1),
  tryPrevious: trying("Alt+↑", "Preview the previous alternative", -1),
  more: {
    keys: ["/"],
    help: "Show the unlikely alternatives too",
    notOn: ["words"],
    obstacle: withoutParser,
    run: ({ change }) =>
      change((s) => ({ ...s, showsAll: !s.showsAll, trial: null, pointed: null })),
  },
  correct: {
    keys: ["Enter", "R"],
    button: "Correct",
    help: "Correct the label, the span or both",
    whileRanked: true,
    once: true,
    run({ session, state, change, run }) {
      if (state.ranked) run("take");
      else if (state.trial?.by === "key") run("pick", state.trial.index);
      else if (state.linking) run("link");
      else if (state.empty !== null) openDetails(session);
      else if (state.words && session.page.hasModel)
        session.act({ route: "span", body: editing.markedSpan(state) });
      else change((s) => openDraft(s, editing.selection(s).length > 1 ? "insert" : "correct"));
    },
  },
  shorten: {
    keys: ["Shift+←"],
    help: "End one word earlier; move an empty element back",
    run: stretch(-1, "word"),
  },
  lengthen: {
    keys: ["Shift+→"],
    help: "End one word later; move an empty element on",
    run: stretch(1, "word"),
  },
  dropChild: {
    keys: ["Shift+↑"],
    help: "End before the last child",
    notOn: ["words", "empty"],
    run: stretch(-1, "sister"),
  },
  takeSister: {
    keys: ["Shift+↓"],
    help: "End after the next sister",
    notOn: ["words", "empty"],
    run: stretch(1, "sister"),
  },
  endAt: {
    keys: ["Z"],
    help: "End at a word that you jump to",
    notOn: ["words", "empty"],
    run: ({ change }) => change((s) => openJump(s, "end")),
  },
  insert: {
    keys: ["I"],
    button: "Insert",
    help: "Insert a parent over the node, or over the selected sisters",
    notOn: ["empty"],
    run: ({ change }) => change((s) => openDraft(s, "insert")),
  },
  move: {
    keys: ["V"],
    button: "Move",
    help: "Move the selection under a phrase that you jump to, or drag it there",
    notOn: ["words"],
    run: ({ change }) => change((s) => openJump(s, "parent")),
  },
  delete: {
    keys: ["X", "Delete"],
    button: "Delete",
    help: "Delete the node",
    notOn: ["words"],
    once: true,
    obstacle: (state) =>
      state.empty === null &&
      editing.selected(state).is_tag &&
      "Every word needs a tag. Correct it instead.",
    run: ({ session, state, atCursor, atEmpty }) =>
      session.act((state.empty === null ? atCursor : atEmpty)("delete")),
  },
  accept: {
    keys: ["Space"],
    button: "Accept",
    help: "Validate as far as the node",
    notOn: ["words"],
    run({ session, state, atCursor, atEmpty }) {
      const action = state.empty === null ? atCursor("validate") : atEmpty("change");
      session.act({ ...action, keepsCursor: state.empty === null }, (s) => editing.step(s, 1));
    },
  },
  lock: {
    keys: ["L"],
    button: "Lock",
    caption: (state) => (editing.isLocked(state) ? "Unlock" : "Lock"),
    help: "Lock or unlock the subtree",
    notOn: ["words", "empty"],
    run: ({ session, state, atCursor }) =>
      session.act({ ...atCursor("lock", { locked: !editing.isLocked(state) }), keepsCursor: true }),
  },
  doubt: {
    keys: ["D"],
    button: "Most doubtful",
    help: "Ask about the most doubtful thing; again, about the next",
    obstacle: withoutParser,
    run: ({ session, state: { asked } }) => session.questions.ask(asked ? asked.skipped + 1 : 0),
  },
  reply: { run: ({ session, index }) => session.questions.reply(index) },
  typeAnswer: { run: ({ screen }) => screen.card.type() },
  ranked: {
    keys: ["K"],
    button: "Best trees",
    help: "Browse the best whole trees",
    obstacle: withoutParser,
    whileRanked: true,
    run({ session, state, change }) {
      if (state.ranked) return change(editing.cancel);
      session.consult("k-best/?k=20", (/** @type {RankedTree[]} */ trees) => {
        const shown = state.annotation.constituents.map(keyOf).join();
        const active = trees.findIndex((tree) => tree.constituents.map(keyOf).join() !== shown);
        if (active < 0) session.say("No other tree keeps all that you have validated.");
        else change((s) => ({ ...editing.cancel(s), ranked: { trees, active } }));
      });
    },
  },
  take: {
    whileRanked: true,
    run: ({ session, state: { ranked } }) =>
      ranked &&
      session.act({
        route: "choose",
        body: { constituents: ranked.trees[ranked.active].constituents },
      }),
  },
  undo: {
    keys: ["U", "Ctrl+Z"],
    button: "Undo",
    help: "Undo",
    obstacle: ({ annotation }) => !annotation.can_undo && "There is nothing to undo.",
    run: ({ session }) => session.act({ route: "undo" }),
  },
  redo: {
    keys: ["Y", "Ctrl+Y", "Ctrl+Shift+Z"],
    button: "Redo",
    help: "Redo",
    obstacle: ({ annotation }) => !annotation.can_redo && "There is nothing to redo.",
    run: ({ session }) => session.act({ route: "redo" }),
  },
  skip: {
    keys: ["S"],
    button: "Skip",
    help: "Leave the sentence for later",
    once: true,
    run: ({ session }) => session.act({ route: "skip", leaves: true }),
  },
  confirm: {
    keys: ["C", "Ctrl+Enter"],
    button: "Confirm and go on",
    help: "Confirm and go on",
    once: true,
    caption: (_, page) => (page.checking ? "Finish and go on" : "Confirm and go on"),
    run: ({ session }) =>
      session.page.checking ? session.questions.finish() : askBeforeConfirming(session),
  },
};
