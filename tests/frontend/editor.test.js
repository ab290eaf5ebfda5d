import assert from "node:assert/strict";
import { test } from "node:test";
import { commandFor } from "../../frontend/static/editor/commands.js";
import {
  actionFor,
  moveEdge,
  openDraft,
  optionsFor,
  revise,
} from "../../frontend/static/editor/draft.js";
import { figureOf } from "../../frontend/static/editor/figure.js";
import { mirrored, nameOf } from "../../frontend/static/editor/keys.js";
import { answerFor, replyAt } from "../../frontend/static/editor/questions.js";
import * as editing from "../../frontend/static/editor/state.js";
import { differences, keyOf, parentsOf } from "../../frontend/static/editor/tree.js";
import { annotation, at, NODES, phrase, tag } from "./samples.js";

test("parents follow from the reading order", () => {
  assert.deepEqual(parentsOf(NODES), [-1, 0, 1, 1, 0, 4, 4, 6]);
});

test("the cursor steps over a folded phrase, and opens it by going in", () => {
  const state = editing.toggleFold(at(1));
  assert.equal(editing.step(state, 1).cursor, 4);
  assert.equal(editing.select(state, 3).folded.size, 0);
});

test("new nodes are marked as changed, and so are the children of a phrase that went", () => {
  assert.deepEqual([...differences(NODES.with(1, phrase("X", 0, 2)), NODES)], [1]);
  assert.deepEqual([...differences(NODES.toSpliced(1, 1), NODES)], [1, 2]);
});

test("other function tags and new empty elements are marked as changed, but not indices", () => {
  const marks = (...functions) => NODES.map((_, at) => ({ functions: at === 1 ? functions : [] }));
  const trace = (text, token) => ({ text, token, host: 0 });
  const before = { ...annotation(), marks: marks("SBJ"), empties: [trace("(NP *-1)", 2)] };
  const empties = [trace("(NP *-2)", 2), trace("(NP *)", 4)];
  const state = editing.receive(editing.initial(before), { ...before, marks: marks(), empties });
  assert.deepEqual([[...state.changed], [...state.newEmpties]], [[1], [1]]);
});

test("a change inside a folded phrase unfolds it", () => {
  const state = editing.receive(editing.toggleFold(at(1)), annotation(NODES.with(2, tag("JJ", 0))));
  assert.ok(!state.folded.has(keyOf(NODES[1])));
});

test("the keys of a question lead to its replies", () => {
  const question = { yes: "yes", no: null, others: ["first", "second"] };
  const reply = (key) => replyAt(question, answerFor(key)[1]);
  assert.deepEqual(["Y", "N", "2", "3"].map(reply), ["yes", null, "second", null]);
  assert.equal(answerFor("U"), null);
});

test("autocomplete puts the closest label first and offers the typed one as new", () => {
  const state = revise(openDraft(at(1), "correct"), { query: "nn" });
  const options = optionsFor(state, { phrase: { CONN: "" }, tag: { NNS: "", NN: "" } });
  assert.deepEqual(
    options.map((option) => option.label),
    ["NN", "NNS", "CONN", "nn", "nn"],
  );
});

test("a draft within its parent is a correction, and one beyond it a span", () => {
  const route = (cursor) => {
    const state = moveEdge(openDraft(at(cursor), "correct"), "end", 3);
    return actionFor(state, state.draft, { label: "X", is_tag: false }).route;
  };
  assert.deepEqual([route(1), route(3)], ["corrections", "span"]);
});

test("keys work on Cyrillic and French layouts", () => {
  const command = (key, code, more) => commandFor(nameOf({ key, code, ...more }));
  assert.deepEqual(command("г", "KeyU"), ["undo", 0]);
  assert.deepEqual(command("é", "Digit2"), ["pick", 1]);
  assert.deepEqual(command("Z", "KeyZ", { metaKey: true, shiftKey: true }), ["redo", 0]);
  assert.equal(command("c", "KeyC", { ctrlKey: true }), null);
});

test("empty elements stand among the nodes as in the file, and the ID is left out", () => {
  const empty = (label, token, host) => ({ label, words: "*", token, host });
  const empties = [
    empty("A", 2, 1),
    empty("B", 2, 0),
    empty("C", 2, 4),
    empty("D", 4, 4),
    empty("ID", 4, -1),
  ];
  const items = figureOf({ ...annotation(), empties });
  const placed = items
    .filter((item) => "empty" in item)
    .map((item) => [item.label, items.indexOf(item), item.parent]);
  assert.deepEqual(placed, [
    ["A", 4, 1],
    ["B", 5, 0],
    ["C", 7, 6],
    ["D", 11, 6],
  ]);
});

test("in a right-to-left sentence the arrows move the way they point", () => {
  assert.deepEqual(["Shift+←", "Ctrl+←"].map(mirrored), ["Shift+→", "Ctrl+←"]);
});

test("a closed tag set offers no new label, but still takes function tags", () => {
  const inventory = { phrase: { NP: "" }, tag: {}, function: { SBJ: "" } };
  const options = (query) =>
    optionsFor(revise(openDraft(at(1), "correct"), { query }), inventory, true);
  assert.deepEqual(options("zz"), []);
  assert.deepEqual(
    options("np-sbj").map(({ label, functions }) => [label, functions]),
    [["NP", ["SBJ"]]],
  );
});
