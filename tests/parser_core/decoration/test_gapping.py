"""Proposed links between a gapped phrase and its antecedent."""

import json
from functools import cache
from itertools import product

import pytest

from parser_core import load_model, train
from parser_core.decoration import AS_GAP, GAPPING, End, decoration_of, skeleton
from parser_core.editing import (
    Answer,
    Editor,
    State,
    Target,
    after_edit,
    answer,
    dangling_indices,
    decorate,
    decoration_alternatives,
    propose,
    settle_all,
    take,
)
from parser_core.editing.linking import set_link
from parser_core.evaluation import first_state, whole_tree_effort
from parser_core.formats import one_line
from parser_core.model import decorator_of, file_content
from tests.parser_core.samples import entry_of

NAMES = "Ann", "Bob", "Cy", "Di"
SECOND = 8  # the position of the second clause


def sentence(first, second, verb=""):
    one, other = ("", "") if verb else ("-1", "=1")
    return skeleton(
        entry_of(
            f"(ROOT (S (S{one} (NP (N {first})) (V ate) (NP (N rice))) (C and) "
            f"(S{other} (NP (N {second})) {verb and f'(V {verb})'} (NP (N beans)))))"
        )
    )


@cache
def model():
    trees = [sentence(*names, verb) for *names, verb in product(NAMES, NAMES, ("", "ate"))]
    return train(trees * 3)


@pytest.fixture
def decorator():
    return decorator_of(model())


@pytest.fixture
def state(decorator):
    gold = sentence("Eve", "Flo")
    return first_state(gold, gold, decorator)


def indices(state):
    return {at: mark.suffix for at, mark in enumerate(state.decoration.marks) if mark.suffix}


def again(state, decorator):
    return propose(State.from_json(json.loads(json.dumps(state.to_json()))), decorator)


def test_a_clause_without_a_verb_is_linked_to_the_one_before_it(state, decorator):
    assert indices(state) == indices(again(state, decorator)) == {1: "-1", SECOND: "=1"}
    assert state.decoration.marks[SECOND].confidences[GAPPING.name] > 0.8
    whole = sentence("Eve", "Flo", "ate")
    assert indices(first_state(whole, whole, decorator)) == {}


def test_a_right_proposal_costs_no_edit(decorator):
    gold = sentence("Ann", "Di")
    assert not whole_tree_effort(model().analyse(gold.tokens), gold, decorator).edits


def refusals(state, decorator):
    (option,) = (
        one
        for one in decoration_alternatives(state, decorator, Target(SECOND))
        if one.text == "No gapping"
    )
    editor = Editor(model().analyse(state.tokens))
    return [
        take(state, option),
        decorate(state, SECOND, gap=None),
        decorate(state, 1, index=None),
        answer(editor, decorator, state, Answer(GAPPING.name, target=Target(SECOND))),
    ]


def test_a_link_that_was_removed_in_any_way_stays_removed(state, decorator):
    for edit in refusals(state, decorator):
        assert indices(again(after_edit(state, edit, decorator).state, decorator)) == {}


def test_another_antecedent_takes_the_index_from_the_proposed_one(state, decorator):
    edit = set_link(state, End(SECOND, sign=AS_GAP), End(0))
    after = again(after_edit(state, edit, decorator).state, decorator)
    assert indices(after) == {0: "-1", SECOND: "=1"}
    assert not dangling_indices(after)


def test_a_link_that_was_passed_outlives_the_model(state):
    blank = decorator_of(train([sentence("Ann", "Bob", "ate")]))
    assert indices(again(state, blank)) == {}
    assert one_line(again(settle_all(state), blank).entry.root) == one_line(state.entry.root)


def test_a_scheme_without_links_has_no_gapping(state, decorator):
    held = decorator.held_to(decorator.scheme.changed({"layers": {"links": False}}))
    assert indices(again(state, held)) == {}


def test_the_model_file_keeps_what_was_learnt(state, tmp_path):
    (path := tmp_path / "gapping.model").write_bytes(file_content(model()))
    loaded = decorator_of(load_model(path))
    gold = sentence("Eve", "Flo")
    assert first_state(gold, gold, loaded).decoration.marks == state.decoration.marks
    assert decoration_of(gold).suffixes == state.decoration.suffixes
