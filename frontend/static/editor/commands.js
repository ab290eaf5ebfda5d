/** What each command does, whether a key or a button gave it. */

import { askBeforeConfirming, openDetails, openSentence } from "./dialogs.js";
import { find } from "./dom.js";
import { moveEdge, openDraft } from "./draft.js";
import * as editing from "./state.js";
import { keyOf } from "./tree.js";

/**
 * @import {Screen} from "./screen.js"
 * @import {Session} from "./session.js"
 * @import {Alternative, State} from "./types.js"
 */

/** All that can be done while the k best trees are shown. */
const WHILE_RANKED =
  /^(pick|correct|take|ranked|next|previous|up|down|cancel|help|fit|zoom.*|pan.*)$/;

/**
 * Why a command cannot be used just now, or "" if it can.
 * @param {Session} session
 * @param {string} command
 */
export function obstacle({ state, page }, command) {
  const { annotation } = state;
  if (state.ranked && !WHILE_RANKED.test(command))
    return "Use one of these trees, or go back, first.";
  if (
    state.words &&
    /^(pick|delete|accept|lock|fold|functions|empty|link|details)$/.test(command)
  ) {
    return "Words are selected. Enter makes them a phrase, and Esc goes back to the nodes.";
  }
  if (state.empty !== null && /^(pick|insert|lock|fold|empty)$/.test(command)) {
    return "An empty element is selected, and that needs a node.";
  }
  if (command === "undo" && !annotation.can_undo) return "There is nothing to undo.";
  if (command === "redo" && !annotation.can_redo) return "There is nothing to redo.";
  if (command === "delete" && state.empty === null && editing.selected(state).is_tag)
    return "Every word needs a tag. Correct it instead.";
  if (command === "fold" && editing.selected(state).is_tag) return "Only a phrase can be folded.";
  if (/^(predict|afresh|ranked|pick)$/.test(command) && !page.hasModel)
    return "This project has no parser to make suggestions.";
  if (/^(ranked|pick)$/.test(command) && !annotation.confidences) {
    return `There are no suggestions for sentences of over ${page.confidenceLimit} tokens.`;
  }
  return "";
}

/**
 * @param {Session} session
 * @param {Screen} screen
 * @returns {(command: string, index?: number) => void}
 */
export function commander(session, screen) {
  let previous = "";
  /** @type {(change: (state: State) => State) => void} */
  const change = (change) => session.show(change(session.state));
  /** @type {(route: string, more?: object) => Promise<boolean>} */
  const atCursor = (route, more) =>
    session.act({ route, body: { position: session.state.cursor, ...more } });

  /** @type {(route: string, more?: object) => Promise<boolean>} */
  const atEmpty = (route, more) =>
    session.act({ route: `empties/${route}`, body: { empty: session.state.empty, ...more } });

  /** @type {(state: State, active: number) => State} */
  const preview = (state, active) =>
    state.ranked?.trees[active] ? { ...state, ranked: { ...state.ranked, active } } : state;

  /** @type {(by: number, otherwise: (state: State) => State) => void} */
  const move = (by, otherwise) =>
    change((s) => (s.ranked ? preview(s, s.ranked.active + by) : otherwise(s)));

  /** @param {number} by */
  const stretch = (by) =>
    session.state.empty !== null
      ? atEmpty("change", { by })
      : change((s) =>
          s.words
            ? editing.selectWords(s, s.words.anchor, s.words.head + by)
            : moveEdge(openDraft(s, "correct"), "end", editing.selected(s).end + by),
        );

  /** @param {Alternative | undefined} alternative */
  const takeAlternative = (alternative) => {
    if (!alternative) return;
    const { label, start, end, is_tag } = alternative;
    atCursor("corrections", { label, start, end, is_tag });
  };

  /** @type {Record<string, (state: State, index: number) => void>} */
  const commands = {
    pick(state, index) {
      if (state.ranked) change((s) => preview(s, index));
      else if (state.alternatives) takeAlternative(state.alternatives[index]);
      else
        session.consult(`alternatives/?position=${state.cursor}`, (all) =>
          takeAlternative(all[index]),
        );
    },
    correct(state) {
      if (state.ranked) commands.take(state, 0);
      else if (state.linking) commands.link(state, 0);
      else if (state.empty !== null) openDetails(session);
      else if (state.words && session.page.hasModel)
        session.act({ route: "span", body: editing.markedSpan(state) });
      else change((s) => openDraft(s, "correct"));
    },
    take({ ranked }) {
      if (ranked)
        session.act({
          route: "choose",
          body: { constituents: ranked.trees[ranked.active].constituents },
        });
    },
    ranked(state) {
      if (state.ranked) return change(editing.cancel);
      session.consult("k-best/?k=20", (/** @type {import("./types.js").RankedTree[]} */ trees) => {
        const shown = state.annotation.constituents.map(keyOf).join();
        const active = trees.findIndex((tree) => tree.constituents.map(keyOf).join() !== shown);
        if (active < 0) session.say("No other tree keeps all that you have validated.");
        else change((s) => ({ ...editing.cancel(s), ranked: { trees, active } }));
      });
    },
    doubt(state) {
      const position = editing.mostDoubtful(state, previous === "doubt");
      if (position === null) session.say("No node is in doubt.");
      else change((s) => editing.select(s, position));
    },
    shorten: () => stretch(-1),
    lengthen: () => stretch(1),
    insert: () => change((s) => openDraft(s, "insert")),
    delete: (state) => (state.empty === null ? atCursor("delete") : atEmpty("delete")),
    functions: () => change((s) => openDraft(s, "function")),
    empty: () => change((s) => openDraft(s, "empty")),
    link(state) {
      const [first, second] = [state.linking, editing.target(state)];
      if (first) session.act({ route: "coindex", body: { first, second } });
      else change((s) => ({ ...editing.cancel(s), linking: second }));
    },
    details: () => openDetails(session),
    sentence: () => openSentence(session),
    adopt: (_, orphan) => atCursor("orphan", { orphan }),
    discard: (_, orphan) => session.act({ route: "orphan", body: { orphan } }),
    accept: (state) =>
      state.empty !== null
        ? atEmpty("change")
        : session.act({ route: "validate", body: { position: state.cursor } }, (s) =>
            editing.step(s, 1),
          ),
    lock: (state) => atCursor("lock", { locked: !editing.isLocked(state) }),
    predict: (state) =>
      session.act({ route: "prediction", body: { predict: !state.annotation.predict } }),
    afresh: () => atCursor("afresh"),
    undo: () => session.act({ route: "undo" }),
    redo: () => session.act({ route: "redo" }),
    skip: () => session.act({ route: "skip" }),
    confirm: () => askBeforeConfirming(session),
    next: () => move(1, (s) => editing.step(s, 1)),
    previous: () => move(-1, (s) => editing.step(s, -1)),
    up: () => move(-1, editing.up),
    down: () => move(1, editing.down),
    words: () =>
      change((s) => editing.selectWords(s, editing.selected(s).start, editing.selected(s).start)),
    first: () => change((s) => editing.select(s, 0)),
    frontier: ({ annotation }) =>
      change((s) =>
        editing.select(s, Math.min(annotation.validated, annotation.constituents.length - 1)),
      ),
    before: () => document.getElementById("before")?.click(),
    after: () => document.getElementById("after")?.click(),
    cancel: () => change(editing.cancel),
    fold: () => change(editing.toggleFold),
    foldAround: () => change(editing.toggleFoldAround),
    zoomIn: () => screen.zoom(1.2),
    zoomOut: () => screen.zoom(1 / 1.2),
    fit: () => screen.toggleFit(),
    panLeft: () => screen.viewport.canvas.scrollBy(-160, 0),
    panRight: () => screen.viewport.canvas.scrollBy(160, 0),
    panUp: () => screen.viewport.canvas.scrollBy(0, -100),
    panDown: () => screen.viewport.canvas.scrollBy(0, 100),
    help: () => /** @type {HTMLDialogElement} */ (find("#help")).showModal(),
  };

  return (command, index = 0) => {
    const reason = obstacle(session, command);
    if (reason || command === "cancel") session.say(reason);
    if (!reason) commands[command](session.state, index);
    previous = command;
  };
}
