/** Commands for the rows under the words and for secondary edges, which only some projects have. */

import { openEdge } from "../draft.js";
import { openJump } from "../jump.js";
import { openCell } from "../rows.js";
import { markedSpan } from "../state.js";

/** @type {Record<string, import("../commands.js").Command>} */
export const WORDS = {
  cells: {
    keys: [";"],
    button: "Word rows",
    help: "Edit the lemmas and attributes under the words, like a spreadsheet",
    isFor: ({ annotation }) => annotation.rows.length > 0,
    notOn: ["empty"],
    obstacle: ({ annotation }) =>
      !annotation.rows.length && "These words have no lemmas or attributes.",
    run: ({ change }) => change((s) => openCell(s, markedSpan(s).start)),
  },
  edge: {
    keys: [":"],
    button: "Edge",
    help: "Make, relabel or remove a secondary edge to a phrase that you jump to",
    isFor: ({ words }) => words.mayShare,
    notOn: ["words", "empty"],
    obstacle: (_, { words }) => !words.mayShare && "This project's trees have no secondary edges.",
    run: ({ change }) => change((s) => openJump(s, "edge")),
  },
  changeEdge: { run: ({ change, index }) => change((s) => openEdge(s, index)) },
};
