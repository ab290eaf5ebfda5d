from dataclasses import replace
from random import Random

import pytest

from parser_core import Constituent, ConstraintError, Tree
from parser_core.editing.gestures import Editor
from parser_core.editing.state import State
from parser_core.evaluation.effort import first_difference
from parser_core.trees.tree import check_prefix, next_start
from tests.parser_core.brute_force import random_tree, satisfies
from tests.parser_core.samples import entry_of

WORDS = ("She", "watched", "the", "heron", "with", "a", "telescope", ".")


@pytest.fixture
def editor(small_model):
    analysis = small_model.analyse(WORDS)
    return Editor(analysis)


@pytest.fixture
def start(editor):
    state = State.of(entry_of(str(editor.analysis.best())))
    assert phrases(state) == "S0-8 NP0-1 VP1-7 NP2-4 PP4-7 NP5-7"
    return state


def phrases(state):
    return " ".join(f"{n.label}{n.start}-{n.end}" for n in state.nodes if not n.is_tag)


def at(state, *node):
    return state.nodes.index(Constituent(*node))


def test_selecting_words_lets_the_parser_pick_the_label(editor, start):
    state, focus, *_ = editor.set_span(start, 2, 7)
    assert phrases(state) == "S0-8 NP0-1 VP1-7 NP2-7 NP2-4 PP4-7 NP5-7"
    assert state.nodes[focus] == state.prefix[-1] == Constituent("NP", 2, 7)


def test_an_edge_can_be_dragged_past_the_end_of_the_parent(editor, start):
    state = editor.set_span(start, 4, 8, "PP", replaces=at(start, "PP", 4, 7)).state
    assert "PP4-8" in phrases(state)
    assert "PP4-7" not in phrases(state)


def test_a_deleted_phrase_does_not_come_back(editor, start):
    state = editor.delete(start, at(start, "NP", 5, 7)).state
    state = editor.correct(state, 0, Constituent("SQ", 0, 8)).state
    assert "NP5-7" not in phrases(state)


def test_an_earlier_correction_keeps_a_later_one_that_fits(editor, start):
    state = editor.correct(start, at(start, "NP", 5, 7), Constituent("NEW", 5, 7)).state
    state, _, notices, _ = editor.correct(state, 1, Constituent("WHNP", 0, 1))
    assert phrases(state) == "S0-8 WHNP0-1 VP1-7 NP2-4 PP4-7 NEW5-7"
    assert (state.validated, notices) == (2, ())


def test_a_later_correction_that_cannot_stay_is_named(editor, start):
    state = editor.correct(start, at(start, "NP", 5, 7), Constituent("NEW", 5, 7)).state
    edit = editor.correct(state, at(state, "VP", 1, 7), Constituent("VP", 1, 6))
    assert edit.notices == ("Your earlier correction, NEW “a telescope”, no longer fits.",)


def test_a_locked_subtree_refuses_edits_until_it_is_unlocked(editor, start):
    position = at(start, "PP", 4, 7)
    state = editor.set_lock(start, position, True).state
    with pytest.raises(ConstraintError, match="locked PP “with a telescope”"):
        editor.set_span(state, 3, 5)
    assert "3-5" in phrases(
        editor.set_span(editor.set_lock(state, position, False).state, 3, 5).state
    )


def test_with_prediction_off_an_edit_changes_nothing_else(editor, start):
    off, position = replace(start, predict=False), at(start, "VBD", 1, 2, True)
    noun = Constituent("NN", 1, 2, True)
    assert editor.correct(off, position, noun).state.nodes == (
        *start.nodes[:position],
        noun,
        *start.nodes[position + 1 :],
    )
    assert phrases(editor.delete(off, 3).state) == "S0-8 NP0-1 NP2-4 PP4-7 NP5-7"
    assert phrases(editor.insert(off, 1, "X").state) == "S0-8 X0-1 NP0-1 VP1-7 NP2-4 PP4-7 NP5-7"


@pytest.mark.parametrize("predict", [True, False])
@pytest.mark.parametrize("seed", range(40))
def test_any_gestures_leave_a_whole_tree_from_which_any_other_can_be_reached(
    editor, start, seed, predict
):
    random, state = Random(seed), replace(start, predict=predict)
    for _ in range(12):
        position, label = random.randrange(len(state.nodes)), random.choice(["NP", "VP", "NEW"])
        node, (left, right) = state.nodes[position], sorted(random.sample(range(9), 2))
        gesture, *arguments = random.choice(
            [
                (editor.correct, position, node._replace(label=label)),
                (editor.correct, position, Constituent(label, node.start, right)),
                (editor.set_span, left, right),
                (editor.set_span, left, right, random.choice([label, None]), position),
                (editor.insert, position, label),
                (editor.delete, position),
                (editor.validate, position),
                (editor.set_lock, position, random.random() < 0.4),
            ]
        )
        try:
            state = gesture(state, *arguments).state
        except ConstraintError:
            assert gesture != editor.set_span or state.locks
            continue
        check_prefix(state.nodes, len(WORDS))
        assert next_start(state.nodes) == len(WORDS)
        assert satisfies(state.nodes, state.prefix, state.pins)
        assert State.from_json(state.to_json()).to_json() == state.to_json()
        editor.analysis.posteriors(state.nodes, state.prefix, state.pins)
        if gesture == editor.set_span:
            assert any(n.span == (left, right) and not n.is_tag for n in state.nodes)

    state = replace(state, locks=())
    gold = Tree(WORDS, random_tree(random, 8, ["NP", "Z"], ["NN", "z"]).constituents)
    while (wrong := first_difference(state.nodes, gold.constituents)) is not None:
        state = editor.correct(state, wrong, gold.constituents[wrong]).state
        assert state.prefix == gold.constituents[: wrong + 1]


def test_a_span_that_was_pruned_still_gets_a_label(english):
    editor = Editor(
        english.analyse(
            ["The", "old", "man", "saw", "a", "dog", "in", "the", "park", "yesterday", "."]
        )
    )
    state = State.of(entry_of(str(editor.analysis.best())))
    assert editor.analysis.posteriors([Constituent("NP", 4, 5)]) == [0]
    assert Constituent("NP", 4, 5) in editor.set_span(state, 4, 5).state.nodes
