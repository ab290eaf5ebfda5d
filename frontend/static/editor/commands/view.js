/** Commands for how the tree is shown, and for what the parser may do. */

import { withoutParser } from "../choices.js";
import { showContext } from "../context.js";
import { find } from "../dom.js";
import { inSamePlaces } from "../guides.js";
import { prefer, preference } from "../preferences.js";
import { selected, toggleFold, toggleFoldAround } from "../state.js";
import { keyOf } from "../tree.js";

/** @import {Command} from "../commands.js" */

/** @type {(key: string, help: string, x: number, y: number) => Command} */
const pan = (key, help, x, y) => ({
  keys: [key],
  help,
  whileRanked: true,
  run: ({ screen }) => screen.viewport.canvas.scrollBy(160 * x, 100 * y),
});

/** @type {Record<string, Command>} */
export const VIEW = {
  predict: {
    keys: ["P"],
    button: "Prediction on",
    caption: ({ annotation }) => `Prediction ${annotation.predict ? "on" : "off"}`,
    help: "Switch prediction on or off",
    obstacle: withoutParser,
    run: ({ session, state: { annotation } }) =>
      session.act({
        route: "prediction",
        body: { predict: !annotation.predict },
        keepsCursor: true,
      }),
  },
  afresh: {
    keys: ["A"],
    button: "Parse afresh",
    help: "Let the parser redo the rest from this node on, imported nodes too",
    obstacle: (state, page) => !page.guides.any && withoutParser(state, page),
    run: ({ session, atCursor }) => session.act(atCursor("afresh")),
  },
  fold: {
    keys: ["F"],
    button: "Fold",
    caption: (state) => (state.folded.has(keyOf(selected(state))) ? "Unfold" : "Fold"),
    help: "Fold or unfold the phrase",
    notOn: ["words", "empty"],
    obstacle: (state) => selected(state).is_tag && "Only a phrase can be folded.",
    run: ({ change }) => change(toggleFold),
  },
  foldAround: {
    keys: ["O"],
    button: "Fold others",
    caption: (state) => (state.folded.size ? "Unfold all" : "Fold others"),
    help: "Fold the phrases around it, or unfold all",
    run: ({ change }) => change(toggleFoldAround),
  },
  indent: {
    keys: ["Ctrl+I"],
    button: "Indented",
    caption: ({ indented }) => (indented ? "Across" : "Indented"),
    help: "Draw the tree from top to bottom, or across again",
    whileRanked: true,
    run({ state, screen, change }) {
      prefer("indented", Number(!state.indented));
      change((s) => ({ ...s, indented: !s.indented }));
      screen.open();
    },
  },
  moreContext: {
    keys: ["]"],
    help: "Show more of the document",
    run: ({ session }) => showContext(session.page, 1),
  },
  lessContext: {
    keys: ["["],
    help: "Show less of the document",
    run: ({ session }) => showContext(session.page, -1),
  },
  arcs: {
    keys: ["Ctrl+D"],
    help: "Show or hide the dependencies",
    obstacle: ({ annotation }, { guides }) =>
      !(guides.arcs && inSamePlaces(guides.tokens, annotation.tokens)) &&
      "There are no dependencies over these words.",
    run({ screen }) {
      prefer("arcs", Number(!preference("arcs")));
      screen.fit();
    },
  },
  zoomOut: {
    keys: ["-"],
    button: "Smaller",
    help: "Zoom out",
    whileRanked: true,
    run: ({ screen }) => screen.zoom(1 / 1.2),
  },
  zoomIn: {
    keys: ["+", "="],
    button: "Larger",
    help: "Zoom in",
    whileRanked: true,
    run: ({ screen }) => screen.zoom(1.2),
  },
  fit: {
    keys: ["0"],
    button: "Fit",
    help: "Fit the whole tree, and back",
    whileRanked: true,
    run: ({ screen }) => screen.toggleFit(),
  },
  panLeft: pan("Ctrl+←", "Pan left", -1, 0),
  panRight: pan("Ctrl+→", "Pan right", 1, 0),
  panUp: pan("Ctrl+↑", "Pan up", 0, -1),
  panDown: pan("Ctrl+↓", "Pan down", 0, 1),
  help: {
    keys: ["?"],
    button: "Keys",
    help: "Show this help",
    whileRanked: true,
    run: () => /** @type {HTMLDialogElement} */ (find("#help")).showModal(),
  },
};
