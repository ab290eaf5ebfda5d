"""Proposed attributes, crossings and secondary edges, and the gestures on them."""

import io
import json
from dataclasses import replace
from random import Random

import pytest

from parser_core import Constituent, FormatError, InputError, load_model
from parser_core.decoration import (
    CROSSINGS,
    SECONDARY_EDGES,
    Decorator,
    decoration_of,
    join,
    restore,
    skeleton,
)
from parser_core.editing import (
    Answer,
    Check,
    Editor,
    State,
    Target,
    after_edit,
    answer,
    decoration_alternatives,
    move,
    open_to_proposals,
    propose,
    set_attributes,
    set_edge,
    settle_all,
    take,
)
from parser_core.evaluation import annotate, errors, first_state, whole_tree_effort
from parser_core.evaluation.checking import answers
from parser_core.model import decorator_of, file_content, model_from
from parser_core.review import Comparison
from parser_core.training import TrainingExample
from tests.parser_core.decoration.test_prediction import changed_json, with_members
from tests.parser_core.graphs import model_of, treebank
from tests.parser_core.samples import entry_of


def same(entry, gold):
    """Whether the trees agree in every layer, whatever their nodes' ids."""
    ours, theirs = skeleton(entry), skeleton(gold)
    values = [[mark.values for mark in decoration_of(tree).marks] for tree in (ours, theirs)]
    return ours == theirs and values[0] == values[1]


def started(gold, model):
    analysis = model.analyse(gold.tokens)
    return Editor(analysis), first_state(analysis.best(), gold, decorator_of(model))


def followed(state, edit):
    state = after_edit(state, edit, decorator_of(model_of())).state
    return State.from_json(json.loads(json.dumps(state.to_json())))


@pytest.fixture
def fronted():
    """The state and the editor of "den bek vil mor sova .", or one like it."""
    gold = next(e for e in treebank(1, 20) if e.tokens()[0] == "den" and len(e.tokens()) == 6)
    return *started(skeleton(gold), model_of()), gold


def position(state, label):
    return next(at for at, node in enumerate(state.nodes) if node.label == label)


def test_a_training_tree_keeps_every_layer():
    for entry in treebank(1, 10):
        tree = TrainingExample.of("", skeleton(entry)).tree
        again = restore(join(tree, decoration_of(tree)))
        assert (again.discontinuous, same(again, entry)) == (entry.discontinuous, True)
        assert {one.kind for one in Comparison(again, entry).differences} <= {
            "tag"
        }  # the edge's id


def test_all_is_learnt_and_comes_back_from_a_file(tmp_path):
    model_of().save(tmp_path / "model")
    model, golds = load_model(tmp_path / "model"), treebank(1, 15)
    assert sum(entry.discontinuous for entry in golds) > 5
    for gold in golds:
        assert same(started(skeleton(gold), model)[1].entry, gold)


def test_with_no_proposals_each_value_and_each_edge_is_one_edit(fronted):
    editor, _, gold = fronted
    edits = whole_tree_effort(editor.analysis, skeleton(gold), Decorator()).edits
    assert [edits[kind] for kind in ("attributes", "crossings", "secondary_edges")] == [3, 2, 1]


@pytest.mark.parametrize("size", [1, 4])
def test_the_simulated_annotator_reaches_the_whole_tree_from_a_poor_model(size):
    for gold in treebank(2, 10):
        editor, state = started(tree := skeleton(gold), model_of(size))
        steps = list(annotate(editor, state, tree, decorator_of(model_of(size))))
        assert same(settle_all(steps[-1][1] if steps else state).entry, gold)


def test_a_wrong_crossing_that_is_in_the_way_of_the_right_one_is_removed_first():
    gold = skeleton(entry_of("( (S (B (A (N 0=a)) (N 2=c) (N 3=d)) (N 1=b)))"))
    gold_state = State(gold.tokens, gold.constituents, decoration_of(gold))
    ((moved, parent),) = CROSSINGS.edges(gold_state.decoration.marks)
    state = set_edge(gold_state, moved, CROSSINGS, parent, "").state
    state = set_edge(state, parent, CROSSINGS, moved, "parent").state
    steps = list(annotate(Editor(model_of().analyse(gold.tokens)), state, gold, Decorator()))
    assert (len(steps), steps[-1][1].parents) == (2, gold_state.parents)


def test_the_quick_check_asks_about_them_too():
    model, asked, left = model_of(9), set(), 0
    for tree in map(skeleton, treebank(2, 8)):
        editor, state = started(tree, model)
        for given, check in answers(Check(editor, decorator_of(model), state), tree, 0.999):
            asked, state = asked | {given.layer}, check.state
        left += errors(skeleton(state.entry), tree, whole=True).wrong
    assert asked >= {"attributes morph", "crossings", "secondary_edges"}
    assert left == 0


def test_a_removed_edge_and_a_moved_node_stay_as_the_annotator_left_them(fronted):
    editor, state, _ = fronted
    ((subject, phrase),) = SECONDARY_EDGES.edges(state.decoration.marks)
    state = followed(state, set_edge(state, subject, SECONDARY_EDGES, phrase, ""))
    state = followed(state, move(editor, state, [position(state, "D")], 0))
    state = propose(state, decorator_of(model_of()))
    assert not SECONDARY_EDGES.edges(state.decoration.marks)
    assert state.parents[position(state, "D")] == 0
    assert [*CROSSINGS.edges(state.decoration.marks)] == [(position(state, "N"), phrase)]


def test_a_new_tag_has_its_attributes_proposed_again_unless_they_were_set(fronted):
    editor, state, _ = fronted
    at = position(state, "V")
    noun = Constituent("N", *state.nodes[at].span, True)
    passed = followed(state, editor.validate(state, len(state.nodes) - 1))
    retagged = followed(passed, editor.correct(passed, at, noun))
    assert retagged.decoration.marks[at].attributes["morph"].endswith((".Sg", ".Pl"))
    typed = followed(state, set_attributes(state, at, {"morph": "Odd", "note": "x"}))
    retagged = followed(typed, editor.correct(typed, at, noun))
    assert retagged.decoration.marks[at].attributes == {"morph": "Odd", "note": "x"}


def test_a_learnt_value_that_could_not_be_typed_can_be_accepted(fronted):
    editor, state, _ = fronted
    at, decorator = position(state, "V"), decorator_of(model_of())
    mark = state.decoration.marks[at]._replace(attributes={"morph": "Fin\u00a0Sg"})
    state = replace(state, decoration=state.decoration.with_mark(at, mark))
    given = Answer("attributes morph", target=Target(at), value="Fin\u00a0Sg")
    mark = answer(editor, decorator, state, given).state.decoration.marks[at]
    assert (mark.attributes["morph"], mark.is_settled(given.layer)) == (given.value, True)


def test_a_model_with_a_damaged_lemma_is_refused():
    fields = {"lemmas": [["mor", "N", None, 1]]}
    content = with_members(
        file_content(model_of(4)), lambda members: changed_json(members, "decorator.json", **fields)
    )
    with pytest.raises(FormatError, match="damaged"):
        model_from(io.BytesIO(content), "model")


def test_an_imported_tree_gains_nothing(fronted):
    *_, gold = fronted
    for leaf in gold.leaves():
        leaf.attributes, leaf.edges = {}, ()
    state = propose(open_to_proposals(State.of(gold)), decorator_of(model_of()))
    assert same(state.entry, gold)


@pytest.mark.parametrize("seed", range(5))
def test_any_alternatives_leave_a_tree_with_the_same_words(seed):
    random, model = Random(seed), model_of(4)
    gold = skeleton(treebank(seed, 1)[0])
    (_, state), kinds = started(gold, model), set()
    for _ in range(25):
        target = Target(random.randrange(len(state.nodes)))
        if options := decoration_alternatives(state, decorator_of(model), target):
            option = random.choice(options)
            kinds.add(option.kind)
            state = after_edit(state, take(state, replace(option)), decorator_of(model)).state
            assert state.entry.tokens() == list(gold.tokens)
    assert len(kinds) > 1


@pytest.mark.parametrize(("parent", "label"), [(-1, "SB"), (99, "SB"), (1, "SB"), (0, "two words")])
def test_an_edge_that_cannot_be_is_refused(fronted, parent, label):
    _, state, _ = fronted
    with pytest.raises(InputError):
        set_edge(state, 2, SECONDARY_EDGES, parent, label)
