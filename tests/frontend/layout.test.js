import assert from "node:assert/strict";
import { test } from "node:test";

import { boxesOf, columnAt, layOut } from "../../frontend/static/editor/drawing/layout.js";
import { NODE_HEIGHT } from "../../frontend/static/editor/drawing/line.js";
import { figureOf } from "../../frontend/static/editor/figure.js";
import { jumpPoints } from "../../frontend/static/editor/jump_view.js";
import { hiddenParts } from "../../frontend/static/editor/offscreen.js";
import { keyOf } from "../../frontend/static/editor/tree.js";
import { annotation, NODES, phrase, TOKENS, tag } from "./samples.js";

const measure = (text) => 8 * text.length;
const ROOM = { width: 700, height: 600 };
const LABELS = ["S", "NP", "VP", "SBAR-NOM-SBJ", "A-VERY-LONG-LABEL-INDEED"];

/** A seeded source of whole numbers below a limit. */
function dice(seed) {
  let state = seed * 7919 + 1;
  return (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
}

/** A random tree with traces, links and a secondary edge. With `swaps`, its branches cross. */
function randomFigure(seed, swaps = 0) {
  const roll = dice(seed);
  const [items, tokens] = [[], []];
  function grow(size, parent) {
    const at = items.length;
    const item = { label: "NN", suffix: "", words: "", lemma: "", parent, mother: parent };
    items.push(Object.assign(item, { start: tokens.length, is_tag: size === 1 && roll(4) > 0 }));
    if (!item.is_tag) {
      item.label = LABELS[roll(roll(9) ? 3 : 5)];
      for (let left = size, part = 0; left; left -= part) {
        part = 1 + roll(left);
        grow(part, at);
      }
    } else if (roll(9) || !tokens.length) tokens.push("w".repeat(1 + roll(11)));
    else item.words = "*T*";
    item.end = tokens.length;
  }
  grow(2 + roll(60), -1);
  const words = items.filter(({ is_tag, words }) => is_tag && !words);
  for (let swap = 0; swap < swaps; swap++) {
    const [a, b] = [words[roll(words.length)], words[roll(words.length)]];
    [a.start, a.end, b.start, b.end] = [b.start, b.end, a.start, a.end];
  }
  // As in NEGRA, some words hang from the root.
  for (const word of swaps ? words : [])
    if (!roll(6) && items.filter(({ mother }) => mother === word.mother).length > 1)
      word.mother = -1;
  const links = ["", "", seed % 3 ? "" : "SB of S"]
    .map((label) => ({ from: roll(items.length), to: roll(items.length), label }))
    .filter(({ from, to }) => from !== to);
  return { tokens, items, links, right_to_left: seed % 5 === 0 };
}

const lay = (figure, more) => layOut(figure, { room: ROOM, measure, centred: true, ...more });
const boxOf = ({ x, y, width }) => ({
  left: x - width / 2,
  right: x + width / 2,
  top: y - NODE_HEIGHT / 2,
  bottom: y + NODE_HEIGHT / 2,
});
const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const stretches = (points) =>
  points.slice(1).map(({ x, y }, at) => {
    const [left, right] = [x, points[at].x].sort((a, b) => a - b);
    const [top, bottom] = [y, points[at].y].sort((a, b) => a - b);
    return { left, right, top, bottom };
  });

for (const [kind, swaps] of Object.entries({ continuous: 0, crossing: 3 })) {
  test(`in a ${kind} tree nothing overlaps, and no line runs through a label or a word`, () => {
    for (let seed = 1; seed <= 60; seed++) {
      const { places, columns, captions, routes, width, height } = lay(randomFigure(seed, swaps));
      const labels = [...places, ...captions].map((one) => ({ ...boxOf(one), index: one.index }));
      const boxes = [...labels, ...columns];
      boxes.forEach((box, at) => {
        assert.ok(box.left >= 0 && box.right <= ROOM.width && box.top >= 0, `seed ${seed}`);
        assert.ok(box.bottom <= height && !boxes.slice(0, at).some((other) => meet(box, other)));
      });
      const lines = [
        ...places.map(({ item, index, branch }) => ({
          points: branch,
          ends: [index, item.mother],
        })),
        ...routes.map(({ points }) => ({ points, ends: [] })),
      ];
      for (const { points, ends } of lines) {
        const others = boxes.filter(({ index }) => !ends.includes(index));
        for (const stretch of stretches(points)) {
          assert.ok(!others.some((box) => meet(stretch, box)), `seed ${seed}`);
          assert.ok(stretch.left >= 0 && stretch.right <= width, `seed ${seed}`);
        }
      }
    }
  });
}

test("the words read in order, and each branch joins a node to its mother", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const figure = randomFigure(seed, seed % 2);
    const { places, columns } = lay(figure);
    const onward = figure.right_to_left ? -1 : 1;
    const read = columns.toSorted((a, b) => a.top - b.top || onward * (a.left - b.left));
    assert.deepEqual(
      read.flatMap(({ item, text }) => (item.words ? [] : text)),
      figure.tokens,
    );
    for (const { item, x, y, branch } of places.filter(({ item }) => item.mother >= 0)) {
      const mother = places[item.mother];
      assert.deepEqual(
        [branch[0], branch.at(-1)],
        [
          { x: mother.x, y: mother.y },
          { x, y },
        ],
      );
      assert.ok(mother.y < y);
    }
  }
});

test("the branches of a continuous tree never cross, even from line to line", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const all = lay(randomFigure(seed)).places.flatMap(({ item, branch }) =>
      stretches(branch).map((stretch) => ({ ...stretch, mother: item.mother })),
    );
    for (const one of all)
      assert.ok(
        !all.some((other) => one.mother !== other.mother && meet(one, other)),
        `seed ${seed}`,
      );
  }
});

test("a label that is corrected to a shorter one moves no word", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const figure = randomFigure(seed);
    const previous = lay(figure);
    if (previous.height > ROOM.height) continue;
    const longest = figure.items.reduce((a, b) => (b.label.length > a.label.length ? b : a));
    const items = figure.items.map((item) => (item === longest ? { ...item, label: "X" } : item));
    const words = ({ columns }) =>
      columns.filter(({ item }) => !item.words).map(({ line }) => line);
    const after = lay({ ...figure, items }, { previous });
    assert.deepEqual(words(after), words(previous));
    assert.deepEqual(after.baselines, previous.baselines);
    if (!figure.items.some((item) => item.words))
      assert.deepEqual(
        after.columns.map(({ left }) => left),
        previous.columns.map(({ left }) => left),
      );
  }
});

test("a new phrase leaves the lines broken where they were", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const [figure, room] = [randomFigure(seed), { width: 700, height: 3000 }];
    const previous = lay(figure, { room });
    const lower = (at) => (at < 0 ? 0 : at + 1);
    const below = figure.items.map((item) => ({
      ...item,
      parent: lower(item.parent),
      mother: lower(item.mother),
    }));
    const items = [{ ...figure.items[0], label: "X" }, ...below];
    const after = lay({ ...figure, items, links: [] }, { room, previous });
    assert.deepEqual(
      after.columns.map(({ line }) => line),
      previous.columns.map(({ line }) => line),
    );
  }
});

const SMALL = { tokens: TOKENS, items: figureOf(annotation()), links: [], right_to_left: false };

test("a folded phrase takes one column", () => {
  const { columns } = lay(SMALL, { folded: new Set([keyOf(NODES[1])]) });
  assert.deepEqual(
    columns.map(({ text }) => text),
    ["a extraordinarily", "b", "c"],
  );
});

test("a right-to-left sentence is the mirror image", () => {
  const { places, width } = lay(SMALL);
  const mirrored = lay({ ...SMALL, right_to_left: true }).places;
  assert.deepEqual(
    mirrored.map(({ x }) => x),
    places.map(({ x }) => width - x),
  );
});

test("a span has a box on each of its lines, and a point finds the word under it", () => {
  const layout = lay(SMALL, { room: { width: 290, height: 600 } });
  assert.deepEqual(
    layout.columns.map(({ line }) => line),
    [0, 0, 1, 1],
  );
  assert.deepEqual(
    boxesOf(layout.columns, { start: 1, end: 4 }).map(({ left, right }) => [left, right]),
    [
      [layout.columns[1].left, layout.columns[1].right],
      [layout.columns[2].left, layout.columns[3].right],
    ],
  );
  const tags = layout.places.filter(({ item }) => item.is_tag);
  assert.deepEqual(
    tags.map((tag) => columnAt(layout, tag).text),
    TOKENS,
  );
});

test("what is out of sight is counted, with its doubtful nodes", () => {
  const layout = lay(SMALL, { room: { width: 290, height: 600 } });
  const marks = NODES.map((_, at) => (at === 1 || at === 4 ? ["doubtful"] : []));
  assert.deepEqual(hiddenParts(layout, marks, { top: 0, bottom: layout.columns[0].bottom + 8 }), {
    above: { words: 0, nodes: 0, doubtful: 0 },
    below: { words: 2, nodes: 4, doubtful: 1 },
  });
});

test("the jump labels of gaps do not cover each other, even in a tight staircase", () => {
  const tokens = Array(12).fill("go");
  const constituents = tokens.flatMap((_, at) => [phrase("VP", at, 12), tag("V", at)]);
  const items = figureOf(annotation(constituents));
  const layout = lay({ tokens, items, links: [] }, { room: { width: 700, height: 100 } });
  const spots = items.flatMap(({ position, is_tag }) =>
    (is_tag ? ["before"] : ["before", "last"]).map((place) => ({ position, place, label: "AB" })),
  );
  const boxes = jumpPoints(spots, layout, false).map(({ x, y }) => ({
    left: x - 12,
    right: x + 12,
    top: y - 7.5,
    bottom: y + 7.5,
  }));
  assert.ok(boxes.every((box, at) => !boxes.slice(0, at).some((other) => meet(box, other))));
});
