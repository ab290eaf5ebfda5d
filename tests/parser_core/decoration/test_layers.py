"""A new layer needs only its own class and a place in the list."""

from dataclasses import dataclass, field

import pytest

from parser_core import load_model, train
from parser_core.decoration import ATTRIBUTES, LAYERS, ProposedLayer, decoration_of, skeleton
from parser_core.editing import (
    Check,
    Editor,
    State,
    Target,
    after_edit,
    decoration_alternatives,
    take,
)
from parser_core.evaluation import first_state, whole_tree_effort
from parser_core.formats import descendants
from parser_core.model import decorator_of
from parser_core.review import count_shared, merge
from parser_core.training import TrainingExample
from tests.parser_core.samples import entry_of


@dataclass(frozen=True)
class SenseLexicon:
    senses: dict = field(default_factory=dict)

    def learning(self, trees, replayed):
        senses = {word: list(own) for word, own in self.senses.items()}
        for tree in trees:
            for node, mark in zip(tree.constituents, decoration_of(tree).marks, strict=True):
                if sense := Senses().of(mark):
                    senses.setdefault(tree.tokens[node.start], []).append(sense)
        return SenseLexicon(senses)

    def to_json(self, base):
        return self.senses

    def with_json(self, stored):
        return SenseLexicon(stored)


class Senses(ProposedLayer):
    name, kind, in_agreement = "senses", "sense", True

    def of(self, bearer):
        return bearer.attributes.get("sense", "")

    def put(self, mark, value):
        return mark._replace(attributes={"sense": value} if value else {})

    def check(self, node, value):
        pass

    def caption(self, node, value):
        return f"Sense {value}"

    def blank_model(self):
        return SenseLexicon()

    def ranked(self, decorator, context, at):
        node = context.tree.constituents[at]
        seen = decorator.models[self.name].senses.get(context.tree.tokens[node.start], [])
        shares = {sense: seen.count(sense) / len(seen) for sense in seen if node.is_tag}
        return sorted(shares.items(), key=lambda pair: -pair[1])


@pytest.fixture(autouse=True)
def senses():
    at = LAYERS.index(ATTRIBUTES)  # in whose place it keeps its value
    LAYERS[at] = Senses()
    yield
    LAYERS[at] = ATTRIBUTES


def bank(sense, tag="N"):
    entry = entry_of(f"(S (NP ({tag} bank)) (V fell))")
    entry.leaves()[0].attributes = {"sense": sense}
    return entry


def senses_in(entry):
    return [node.attributes["sense"] for node in descendants(entry.root) if node.attributes]


def test_it_is_learnt_stored_proposed_offered_settled_carried_and_counted(tmp_path):
    trees = [skeleton(bank(sense)) for sense in ("money", "money", "money", "river")]
    trees = [TrainingExample.of("", tree).tree for tree in trees]
    train(trees, scorer="none").save(tmp_path / "model")
    model = load_model(tmp_path / "model")
    analysis, decorator = model.analyse(trees[0].tokens), decorator_of(model)
    state, editor = first_state(analysis.best(), trees[3], decorator), Editor(analysis)
    assert senses_in(state.entry) == ["money"]

    question = Check(editor, decorator, state).question(0.8)
    assert (question.yes.text, question.confidence) == ("Sense money", 0.75)
    (option,) = decoration_alternatives(state, decorator, Target(2))
    assert (option.text, option.probability) == ("Sense river", 0.25)
    state = State.from_json(after_edit(state, take(state, option), decorator).state.to_json())
    state = after_edit(state, editor.delete(state, 1), decorator).state
    assert senses_in(state.entry) == ["river"]
    assert whole_tree_effort(analysis, trees[3], decorator).edits == {"senses": 1}


def test_it_is_compared_and_merged():
    counts = count_shared(bank("money"), bank("river"))
    assert counts.layers["senses"] == {"money": [1, 0, 0], "river": [0, 1, 0]}
    assert counts.confusions == [("senses", "money", "river")]
    joined = merge(bank("money"), bank("river"), bank("money", "NN"))
    assert (joined.clean, senses_in(joined.ours)) == (True, ["river"])
    assert not merge(bank("money"), bank("river"), bank("tilt")).clean
