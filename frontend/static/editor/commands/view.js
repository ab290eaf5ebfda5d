/** Commands for how the tree is shown, and for what the parser may do. */

import { withoutParser } from "../choices.js";
import { showContext } from "../context.js";
import { find } from "../dom.js";
import { inSamePlaces } from "../guides.js";
import { prefer, preference } from "../preferences.js";
import { selected, toggleFold, toggleFoldAround } from "../state.js";
import { keyOf } from "../tree.js";

/** @import {Command} from "../commands.js" */

/** @type {(key: string, help: string, by: number) => Command} */
const scroll = (key, help, by) => ({
  keys: [key],
  help,
  whileRanked: true,
  usesTrial: true,
  run: ({ screen: { viewport } }) =>
    viewport.canvas.scrollBy(0, 0.6 * by * viewport.canvas.clientHeight),
});

/** @type {Record<string, Command>} */
export const VIEW = {
  predict: {
    keys: ["P"],
    button: "Prediction on",
    caption: ({ annotation: { predict, imported } }) =>
      `Prediction ${predict ? (imported ? "for repairs" : "on") : "off"}`,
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
      screen.draw();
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
    help: "Shrink a long tree until it fits, or go back to the usual size",
    whileRanked: true,
    run: ({ screen }) => screen.toggleFit(),
  },
  pageUp: scroll("Ctrl+↑", "Scroll up", -1),
  pageDown: scroll("Ctrl+↓", "Scroll down", 1),
  help: {
    keys: ["?"],
    button: "Keys",
    help: "Show this help",
    whileRanked: true,
    run: () => /** @type {HTMLDialogElement} */ (find("#help")).showModal(),
  },
};
