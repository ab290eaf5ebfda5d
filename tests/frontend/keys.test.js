import assert from "node:assert/strict";
import { test } from "node:test";

import { choices } from "../../frontend/static/editor/choices.js";
import { COMMANDS } from "../../frontend/static/editor/commands.js";
import { actionFor, nudge, openDraft } from "../../frontend/static/editor/draft.js";
import { labelsFor, landOn, openJump, typeLabel } from "../../frontend/static/editor/jump.js";
import { pose } from "../../frontend/static/editor/questions.js";
import * as editing from "../../frontend/static/editor/state.js";
import { annotation, at, NODES, phrase } from "./samples.js";

test("no key has two meanings", () => {
  const keys = Object.values(COMMANDS).flatMap(({ keys = [] }) => keys);
  assert.equal(new Set(keys).size, keys.length);
});

test("jump labels have at most two keys, and none begins another", () => {
  for (const count of [1, 34, 35, 67, 68, 300, 1156]) {
    const labels = labelsFor(count);
    assert.equal(new Set(labels).size, count);
    assert.ok(
      labels.every((one) => one.length === 1 || (one.length === 2 && !labels.includes(one[0]))),
    );
  }
  assert.equal(labelsFor(35).filter((one) => one.length === 1).length, 33);
});

test("every node and word has a label that leads to it, and the next node has the first", () => {
  const landings = (purpose) => {
    const state = openJump(at(2), purpose);
    return state.jump.spots.map(({ label }) => landOn(state, typeLabel(state, state.jump, label)));
  };
  assert.deepEqual(
    landings("node").map(({ cursor }) => cursor),
    [3, 4, 5, 6, 7, 0, 1, 2],
  );
  assert.deepEqual(
    landings("word").map(({ words }) => words.head),
    [0, 1, 2, 3],
  );
  assert.deepEqual(
    landings("end").map(({ draft }) => draft.end),
    [1, 2, 3, 4],
  );
  const gaps = landings("gap").map(({ cursor, draft }) => `${draft.place} ${cursor}`);
  assert.equal(gaps.length, NODES.length + 4);
  assert.ok(gaps.includes("last 6") && gaps.includes("before 7"));
});

test("the cursor and the edges move by a sister", () => {
  assert.deepEqual(
    [1, -1].map((by) => editing.toSister(at(1), by).cursor),
    [4, 1],
  );
  const moved = (cursor, edge, by) =>
    nudge(openDraft(at(cursor), "correct"), edge, by, "sister").draft[edge];
  assert.deepEqual(
    [
      moved(1, "end", 1),
      moved(0, "end", -1),
      moved(0, "start", 1),
      moved(4, "start", -1),
      moved(6, "end", -1),
    ],
    [4, 2, 2, 0, 4],
  );
});

test("an empty element goes before a phrase, at its end or after it", () => {
  let state = openDraft(at(1), "empty");
  for (const place of ["before", "last", "after", "after"]) {
    assert.equal(actionFor(state, state.draft, { label: "NP *" }).body.place, place);
    state = nudge(state, "end", 1, "word");
  }
});

test("a node has one percentage, and alternatives under 1% wait until they are asked for", () => {
  const alternatives = [
    { ...NODES[1], probability: 0.8 },
    { ...phrase("QP", 0, 2), probability: 0.199 },
    { ...phrase("X", 0, 1), probability: 0.001 },
  ];
  const decorations = [{ text: "NP-SBJ", where: "", probability: 0.3, option: {} }];
  const state = { ...at(1), suggestions: { alternatives, decorations } };
  assert.deepEqual(
    choices(state).map(({ label, probability }) => `${label} ${probability.toFixed(3)}`),
    ["NP 0.600", "QP 0.398", "NP-SBJ 0.300"],
  );
  assert.equal(choices({ ...state, showsAll: true }).length, 4);
});

test("a question selects its node or its empty element, or marks its missing phrase", () => {
  const empties = [{ label: "NP", words: "*", token: 4, host: 4, confidence: 0.2 }];
  const state = editing.initial({ ...annotation(), empties });
  const about = (more) =>
    pose(state, { question: { position: null, empty: null, start: 1, end: 2, ...more } });
  assert.deepEqual(editing.target(about({ empty: 0 })), { empty: 0 });
  assert.deepEqual(editing.target(about({ position: 6 })), { position: 6 });
  assert.deepEqual(editing.markedSpan(about({ end: 4 })), { start: 1, end: 4 });
  assert.equal(editing.step(about({ position: 6 }), 1).asked, null);
});
