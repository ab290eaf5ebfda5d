"""The quick check."""

import json
from dataclasses import replace
from random import Random

import pytest

from parser_core import Constituent, InputError, train
from parser_core.chart import likely_constituents
from parser_core.decoration import Decorator, skeleton
from parser_core.editing import SKELETON, Answer, Check, Editor, State, Target, answer
from parser_core.evaluation import errors, first_state, quick_check
from parser_core.evaluation.checking import answers
from parser_core.formats import one_line
from parser_core.model import decorator_of
from tests.parser_core.samples import attachments, entry_of
from tests.parser_core.traces import SPELLINGS, model_of, treebank, trees_of


def started(model, gold):
    analysis, decorator = model.analyse(gold.tokens), decorator_of(model)
    return Check(Editor(analysis), decorator, first_state(analysis.best(), gold, decorator))


def after(check, given):
    given = Answer.from_json(json.loads(json.dumps(given.to_json())))
    return replace(check, state=answer(check.editor, check.decorator, check.state, given).state)


@pytest.fixture(scope="module")
def guessing():
    """Half of its trees attach a phrase low, and the grammar cannot tell which."""
    return train(attachments(0, 60), scorer="none")


def test_the_likely_constituents_are_those_of_the_weighty_trees(guessing):
    analysis = guessing.analyse(attachments(1, 1)[0].tokens)
    shares = {}
    for tree, share in analysis.k_best(200):
        for node in set(tree.constituents):
            shares[node] = shares.get(node, 0) + share
    found = likely_constituents(analysis, (), (), (), 0.05)
    assert found.keys() == {node for node, share in shares.items() if share >= 0.05}
    assert list(found.values()) == pytest.approx(analysis.confidences(found))


def test_one_question_settles_an_attachment_whether_the_phrase_is_there_or_missing():
    trees, there = attachments(0, 60), set()
    for size in (11, 12):  # the usual tree lacks the phrase, or has it
        usual = [tree for tree in trees if len(tree.constituents) == size]
        model = train([*trees, *usual], scorer="none")
        for gold in attachments(2, 4):
            check = started(model, gold)
            there.add(check.question(0.98).target is not None)
            steps = list(answers(check, gold, 0.98))
            assert [given.node for given, _ in steps] == [Constituent("NP", 2, 5)]
            assert steps[-1][1].state.nodes == gold.constituents
    assert there == {True, False}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_answers_mend_every_layer_and_validate_nothing(spelling):
    model, before, left, layers = model_of(spelling, 12), 0, 0, set()
    for gold in trees_of(treebank(5, 12, spelling)):
        check = started(model, gold)
        before += errors(skeleton(check.state.entry), gold, whole=True).wrong
        for given, later in answers(check, gold, 0.999):
            layers.add(given.layer)
            check = later
        assert (check.state.validated, check.question(0.999)) == (0, None)
        left += errors(skeleton(check.state.entry), gold, whole=True).wrong
    assert left < before / 4
    assert layers >= {SKELETON, "function_tags", "empty_elements", "links"}


@pytest.mark.parametrize("seed", range(6))
def test_any_answers_end_the_check_and_each_stands(seed):
    random, model = Random(seed), model_of(SPELLINGS[seed % 3], 12)
    check, said = started(model, trees_of(treebank(seed, 1))[0]), []
    for _ in range(300):
        if not (question := check.question(0.999)):
            break
        replies = [*filter(None, [question.yes] * 5 + [question.no, *question.others])]
        said.append(random.choice(replies).answer)
        check = after(check, said[-1])
        for given in (one for one in said if one.layer == SKELETON):
            assert (given.node in check.state.nodes) == (given.right == given.node)
            assert given.right in (None, *check.state.nodes)
    assert said
    assert check.question(0.999) is None


def test_an_answer_on_decoration_leaves_what_is_before_it_a_proposal():
    (gold,) = trees_of("(S (NP (N mor)) (VP (V vid) (NP (N bek))))")
    check = started(model_of(), gold)
    check = after(check, Answer("function_tags", target=Target(5), value="-ODD"))
    assert one_line(check.state.entry.root).endswith("(NP-ODD (N bek)))))")
    assert [at for at, mark in enumerate(check.state.decoration.marks) if mark.settled] == [5]


def test_an_imported_tree_changes_only_where_it_is_answered(guessing):
    state = State.of(entry_of("(S (X (N a)) (VP (V vid) (NP-OBJ (N b)) (PP (P na) (N c))))"))
    check = Check(
        Editor(guessing.analyse(state.tokens)), Decorator(), replace(state, draft=state.nodes)
    )
    low = Constituent("NP", 2, 5)
    check = after(
        after(check, Answer(SKELETON, low, low)), Answer(SKELETON, Constituent("X", 0, 1))
    )
    assert one_line(check.state.entry.root) == (
        "(S (N a) (VP (V vid) (NP (NP-OBJ (N b)) (PP (P na) (N c)))))"
    )


@pytest.mark.parametrize(
    "data",
    [
        {},
        {"layer": SKELETON},
        {"layer": SKELETON, "node": ["NP", 0, 99, False]},
        {"layer": SKELETON, "node": ["NP", "0", 1, False]},
        {"layer": "comments", "target": [0, False]},
        {"layer": "function_tags", "target": [99, False]},
        {"layer": "function_tags", "target": [1, False], "value": "two words"},
        {"layer": "links", "target": [0, True], "value": "node 99"},
        {"layer": "empty_elements", "target": [0, True], "value": "(N word"},
    ],
)
def test_what_is_no_answer_is_refused(data):
    check = started(model_of(), trees_of("(S (NP (N mor)) (VP (V vil) (S (VP (VI sova)))))")[0])
    with pytest.raises(InputError):
        answer(check.editor, check.decorator, check.state, Answer.from_json(data))


def test_the_counts_of_a_check_are_those_of_its_trees(guessing):
    gold = next(t for t in attachments(3, 9) if guessing.analyse(t.tokens).best() != t)
    unchecked, _ = quick_check(guessing.analyse(gold.tokens), gold, Decorator(), 0.01)
    checked, _ = quick_check(guessing.analyse(gold.tokens), gold, Decorator(), 0.9)
    assert (unchecked.questions, unchecked.items - 2 * unchecked.matched) == (0, 1)
    assert (checked.questions, checked.wrong, checked.items - 2 * checked.matched) == (1, 0, 0)
    assert checked.expected_wrong < 0.2


@pytest.mark.parametrize(
    ("label", "wanted"), [("X", "(Z-A (Y-B (N a)))"), ("Y", "(X-A (Z-B (N a)))")]
)
def test_a_new_label_keeps_its_place_in_an_imported_chain(guessing, label, wanted):
    state = State.of(entry_of("(S (X-A (Y-B (N a))) (VP (V vid)))"))
    check = Check(
        Editor(guessing.analyse(state.tokens)), Decorator(), replace(state, draft=state.nodes)
    )
    check = after(check, Answer(SKELETON, Constituent(label, 0, 1), Constituent("Z", 0, 1)))
    assert wanted in one_line(check.state.entry.root)
