import assert from "node:assert/strict";
import { test } from "node:test";

import {
  actionFor,
  openDraft,
  optionsFor,
  outcome,
  revise,
} from "../../frontend/static/editor/draft.js";
import { at } from "./samples.js";

const INVENTORY = {
  phrase: { NP: "", IP: "" },
  tag: { PROPN: "", N: "", "N-N": "" },
  function: { PRD: "", MAT: "", SBJ: "", CLR: "", MNR: "" },
  empty: { "(NP-SBJ (-NONE- *T*))": "" },
};

/** What is sent when this is typed and Enter is pressed. */
function entered(state, kind, query) {
  const typed = revise(openDraft(state, kind), { query });
  const { body } = actionFor(typed, typed.draft, optionsFor(typed, INVENTORY)[0]);
  return JSON.parse(JSON.stringify(body));
}

test("Enter takes what was typed, not a completion of it", () => {
  assert.equal(entered(at(2), "correct", "P").label, "P");
  assert.equal(entered(at(1), "empty", "NP-SBJ *").text, "NP-SBJ *");
});

test("a label is sent with its function tags and both kinds of index", () => {
  const place = { position: 1, start: 0, end: 2, is_tag: false };
  for (const [typed, sent] of Object.entries({
    "NP-PRD-2": { label: "NP", functions: ["PRD"], index: 2 },
    "IP-MAT=1": { label: "IP", functions: ["MAT"], gap: 1 },
    NP: { label: "NP", functions: [] },
  }))
    assert.deepEqual(entered(at(1), "correct", typed), { ...place, ...sent });
});

test("a function tag replaces a proposed set, and joins the annotator's own", () => {
  const withMark = (proposed) => {
    const state = at(1);
    state.annotation.marks[1] = { functions: ["MNR"], proposed };
    return entered(state, "function", "clr").functions;
  };
  assert.deepEqual([withMark(true), withMark(false)], [["CLR"], ["MNR", "CLR"]]);
});

test("a label with function tags is of the same kind as the label alone", () => {
  const kind = (typed) => {
    const { label, is_tag, functions } = entered(at(2), "correct", typed);
    return [label, is_tag, functions];
  };
  assert.deepEqual(kind("NP-MNR"), ["NP", false, ["MNR"]]);
  assert.deepEqual(kind("np-new"), ["NP", false, ["new"]]);
  assert.deepEqual(kind("PROPN-SBJ"), ["PROPN", true, ["SBJ"]]);
  assert.deepEqual(kind("N-N"), ["N-N", true, undefined]);
  assert.deepEqual(kind("N-A"), ["N-A", true, undefined]);
});

test("the label that a function tag leads to is known before Enter", () => {
  const shown = (query, mark, empty = null) => {
    const state = { ...at(1), empty };
    state.annotation.marks[1] = { index: 2, gap: null, ...mark };
    state.annotation.empties[0] = { label: "NP-SBJ=3", functions: ["SBJ"] };
    const typed = revise(openDraft(state, "function"), { query });
    return outcome(typed, optionsFor(typed, INVENTORY)[0]);
  };
  assert.equal(shown("clr", { functions: ["MNR"], proposed: true }), "NP-CLR-2");
  assert.equal(shown("clr", { functions: ["MNR"] }), "NP-MNR-CLR-2");
  assert.equal(shown("mnr", { functions: ["MNR"] }), "NP-2");
  assert.equal(shown("clr", {}, 0), "NP-SBJ-CLR=3");
});
