import * as editing from "../../frontend/static/editor/state.js";
import { parentsOf } from "../../frontend/static/editor/tree.js";

export const phrase = (label, start, end) => ({ label, start, end, is_tag: false });
export const tag = (label, start) => ({ label, start, end: start + 1, is_tag: true });
export const TOKENS = ["a", "extraordinarily", "b", "c"];
export const NODES = [
  phrase("S", 0, 4),
  phrase("NP", 0, 2),
  tag("DT", 0),
  tag("NN", 1),
  phrase("A-VERY-LONG-LABEL-INDEED", 2, 4),
  tag("VB", 2),
  phrase("NP", 3, 4),
  tag("NN", 3),
];
export const annotation = (constituents = NODES) => ({
  tokens: TOKENS,
  constituents,
  parents: parentsOf(constituents),
  validated: 1,
  focus: 0,
  alternatives: [],
  decorations: [],
  confidences: [1, 0.6, 1, 1, 0.3, 1, 1, 1],
  focus_empty: null,
  marks: [],
  empties: [],
  kept: [],
  answered: [],
  locked: [],
});
export const at = (cursor) => editing.select(editing.initial(annotation()), cursor);
