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
import { extent, layOut } from "../../frontend/static/editor/layout.js";
import * as editing from "../../frontend/static/editor/state.js";
import { differences, forebears, keyOf, parentsOf } from "../../frontend/static/editor/tree.js";
import { annotation, at, NODES, phrase, TOKENS, tag } from "./samples.js";

const measure = (text) => 9 * text.length;

test("parents follow from the reading order", () => {
  assert.deepEqual(parentsOf(NODES), [-1, 0, 1, 1, 0, 4, 4, 6]);
});

test("every node stays over its own words and above its children", () => {
  const { places, columns } = layOut(annotation(), figureOf(annotation()), new Set(), measure, 500);
  for (const { item, x, y, width } of places) {
    const { position, parent } = item;
    const { left, right } = extent(columns, NODES[position]);
    assert.ok(left <= x - width / 2 && x + width / 2 <= right, NODES[position].label);
    assert.ok(parent < 0 || places[parent].y < y - 22);
  }
});

test("a folded phrase takes one column, and the cursor steps over it", () => {
  const state = editing.toggleFold(at(1));
  const { columns } = layOut(annotation(), figureOf(annotation()), state.folded, measure, 500);
  assert.deepEqual(
    columns.map((column) => column.text),
    ["a extraordinarily", "b", "c"],
  );
  assert.equal(editing.step(state, 1).cursor, 4);
  assert.equal(editing.select(state, 3).folded.size, 0);
});

test("new nodes are marked as changed, and so are the children of a phrase that went", () => {
  assert.deepEqual([...differences(NODES.with(1, phrase("X", 0, 2)), NODES)], [1]);
  assert.deepEqual([...differences(NODES.toSpliced(1, 1), NODES)], [1, 2]);
});

test("a relabelled or resized node glides from the old one", () => {
  const after = [phrase("SQ", 0, 4), phrase("NP", 0, 1), tag("DT", 0), phrase("NEW", 1, 4)];
  assert.deepEqual(forebears(NODES, after), [0, 1, 2, -1]);
});

test("a change inside a folded phrase unfolds it", () => {
  const state = editing.receive(editing.toggleFold(at(1)), annotation(NODES.with(2, tag("JJ", 0))));
  assert.ok(!state.folded.has(keyOf(NODES[1])));
});

test("doubt goes from the least likely node to the next", () => {
  assert.deepEqual(editing.mostDoubtful(at(4), false), { position: 4 });
  assert.deepEqual(editing.mostDoubtful(at(4), true), { position: 1 });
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

test("a right-to-left sentence is mirrored, and so are the arrows that move in it", () => {
  const lay = (right_to_left) =>
    layOut({ tokens: TOKENS, right_to_left }, figureOf(annotation()), new Set(), measure, 500);
  const { places, width } = lay(false);
  assert.deepEqual(
    lay(true).places.map(({ x }) => x),
    places.map(({ x }) => width - x),
  );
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
