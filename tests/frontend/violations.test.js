import assert from "node:assert/strict";
import { test } from "node:test";
import { freePlace } from "../../frontend/static/editor/callout.js";
import { initial, select } from "../../frontend/static/editor/state.js";
import { fixable, toNext } from "../../frontend/static/editor/violations.js";
import { annotation, NODES } from "./samples.js";

const at = (position, severity, can_fix) => ({ position, empty: null, severity, can_fix });
const violations = [at(1, "warning", true), at(2, "error", true), at(3, "error", false)];
const state = initial({ ...annotation(NODES), violations });

test("the key goes through the errors, then the warnings, and round again", () => {
  let now = state;
  const visited = violations.concat([null]).map(() => {
    now = toNext(now);
    return now.cursor;
  });
  assert.deepEqual(visited, [2, 3, 1, 2]);
});

test("the fix is that of the selected violation, and never another's in its place", () => {
  const fixed = [0, 1, 3].map((cursor) => fixable(select(state, cursor))?.position);
  assert.deepEqual(fixed, [2, 1, undefined]);
});

test("a message covers no label, and stays inside the canvas", () => {
  const labels = [{ left: 0, right: 400, top: 0, bottom: 60 }];
  const canvas = { left: 0, right: 400, top: 0, bottom: 300 };
  const { right, top } = freePlace({ x: 390, y: 10 }, 200, 20, labels, canvas);
  assert.deepEqual([right, top], [400, 72]);
});
