import assert from "node:assert/strict";
import { test } from "node:test";
import { offers } from "../../frontend/static/editor/values.js";
import { at, NODES } from "./samples.js";

function offered(own, values, typed, part = null) {
  const state = { ...at(3), cell: { row: "morph", typed, part, active: 0 } };
  state.annotation.marks = NODES.map((_, at) => ({ features: at === 3 ? { morph: own } : {} }));
  const page = { words: { values: [{ row: "morph", tag: "NN", values }] } };
  return offers(state, page).map(({ value }) => value);
}

test("a typed part changes that part alone, even into a value that has not been seen", () => {
  assert.equal(offered("Nom.Sg", ["Acc.Pl", "Nom.Pl"], "pl")[0], "Nom.Pl");
  assert.equal(offered("Dat.Sg", ["Acc.Pl", "Nom.Sg"], "pl")[0], "Dat.Pl");
  assert.equal(offered("Dat.Sg.Fem", ["Acc.Pl.Masc"], "acc pl")[0], "Acc.Pl.Fem");
  const named = "Case=Nom|Number=Sing";
  assert.equal(offered(named, ["Number=Plur"], "plur")[0], "Case=Nom|Number=Plur");
  assert.equal(offered(named, [], "Gen", 0)[0], "Case=Gen|Number=Sing");
});

test("Enter takes what was typed, and a completion only when it is chosen", () => {
  assert.deepEqual(offered("Nom.Sg", ["Acc.Sg.Fem"], "Acc.Sg"), ["Acc.Sg", "Acc.Sg.Fem"]);
  assert.deepEqual(offered("Nom.Sg", ["Acc.Sg"], "acc.sg")[0], "Acc.Sg");
});

test("the digits go to the nearest values first", () => {
  assert.deepEqual(offered("Nom.Sg", ["Acc.Pl", "Nom.Sg", "Nom.Pl"], null), ["Nom.Pl", "Acc.Pl"]);
});
