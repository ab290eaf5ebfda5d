"""Proposed decoration under the annotator's gestures."""

import json
import re
from dataclasses import replace
from random import Random

import pytest

from parser_core import InputError, editing
from parser_core.decoration import Decorator, decoration_of, kind_of, skeleton, without_proposals
from parser_core.editing import (
    Editor,
    Option,
    Place,
    State,
    Target,
    after_edit,
    dangling_indices,
    decoration_alternatives,
    open_to_proposals,
    propose,
    settle_all,
    settle_before,
    take,
    trace_for,
    unlink,
)
from parser_core.evaluation import annotate, first_state, next_edit, whole_tree_effort
from parser_core.evaluation.decoration import items_of
from parser_core.formats import flat_entry, one_line
from parser_core.model import decorator_of
from tests.parser_core.samples import entry_of
from tests.parser_core.traces import SPELLINGS, model_of, treebank, trees_of

CONTROL = "(S (NP (N mor)) (VP (V vil) (S (VP (VI sova)))))"
RELATIVE = "(S (NP (NP (N mor)) (REL (S (NP (N tal)) (VP (V vid))))) (VP (V vid) (NP (N bek))))"


def decorator(spelling="penn"):
    return decorator_of(model_of(spelling))


def opened(text, spelling="penn"):
    return propose(open_to_proposals(State.of(entry_of(text))), decorator(spelling))


def followed(state, edit):
    return after_edit(state, edit, decorator()).state


def shown(state):
    return one_line(state.entry.root)


def stored(state):
    return State.from_json(json.loads(json.dumps(state.to_json())))


def own_items(state):
    """The function tags, lemmas and empty elements that are the annotator's."""
    marks = zip(state.nodes, state.decoration.marks, strict=True)
    empties = state.decoration.empties
    return [
        [(node, without_proposals(m)[:2]) for node, m in marks if m.settled],
        [(kind_of(one.node), one.token, one.host) for one in empties if not one.proposed],
    ]


def written_before(state, at):
    """Up to a word, without the indices, whose other ends may come later."""
    marked = editing.decorate(state, at, lemma="HERE").state
    return re.sub(r"-\d+", "", shown(marked).partition("HERE")[0])


def test_a_bare_tree_gets_everything_with_confidences():
    state = opened(CONTROL)
    assert shown(state) == (
        "(S (NP-SBJ-1 (N mor)) (VP (V vil) (S (NP-SBJ (-NONE- *PRO*-1)) (VP (VI sova)))))"
    )
    subject, (empty,) = state.decoration.marks[1], state.decoration.empties
    assert (subject.settled, subject.index_proposed, empty.link_open) == (set(), True, True)
    assert min(subject.confidences["function_tags"], empty.confidence, empty.link_confidence) > 0.5


def test_a_tree_that_came_with_decoration_gets_nothing_new():
    text = CONTROL.replace("NP", "NP-TPC")
    assert shown(opened(text)) == text
    assert shown(propose(State.of(entry_of(CONTROL)), decorator())) == CONTROL


def test_a_state_stored_by_an_earlier_release_is_all_the_annotators():
    data = json.loads(json.dumps(settle_all(opened(RELATIVE)).to_json()))
    old = data["decoration"]
    del old["open_to_proposals"], old["refusals"]
    old["marks"], old["empties"] = (
        [[m.get("suffix", ""), m.get("lemma"), "", None, True] for m in old["marks"]],
        [old["empties"][0][:4]],
    )
    state = State.from_json(data)
    assert shown(propose(state, decorator())) == shown(state)


def test_a_deleted_trace_takes_its_index_and_does_not_come_back_after_a_reparse():
    state = opened(CONTROL)
    state = followed(state, editing.delete_empty(state, 0))
    assert shown(state) == CONTROL.replace("NP", "NP-SBJ")
    editor = Editor(model_of().analyse(state.tokens))
    state = followed(state, editor.delete(replace(state, predict=False), 5))
    state = followed(state, editor.insert(state, 5, "S"))
    assert shown(state) == CONTROL.replace("NP", "NP-SBJ")


def test_an_empty_element_that_is_moved_is_not_proposed_again_where_it_was():
    state = opened(CONTROL)
    for edit in (editing.change_empty(state, 0, by=-1), editing.move_empty(state, 0, 3)):
        assert "(S (VP (VI sova)))" in shown(followed(state, edit))


def test_a_deleted_trace_leaves_an_index_that_another_uses():
    state = State.of(entry_of("(S (NP-1 (N a)) (VP (NP (-NONE- *-1)) (V b) (NP (-NONE- *-1))))"))
    once = editing.delete_empty(state, 0).state
    assert shown(once) == "(S (NP-1 (N a)) (VP (V b) (NP (-NONE- *-1))))"
    assert shown(editing.delete_empty(once, 0).state) == "(S (NP (N a)) (VP (V b)))"


@pytest.mark.parametrize("is_settled", [False, True])
def test_another_kind_of_trace_has_its_antecedent_predicted_again(is_settled):
    state = settle_all(opened(RELATIVE)) if is_settled else opened(RELATIVE)
    assert "(WH-1 (-NONE- 0)) (S (NP-SBJ (N tal)) (VP (V vid) (NP-OBJ (-NONE- *T*-1" in shown(state)
    state = followed(state, editing.change_empty(state, 1, "NP-OBJ *"))
    assert "(WH (-NONE- 0)) (S (NP-SBJ-1 (N tal)) (VP (V vid) (NP-OBJ (-NONE- *-1" in shown(state)


def test_a_link_that_is_removed_at_either_end_stays_removed():
    state = opened(CONTROL)
    for edit in (unlink(state, 0), editing.decorate(state, 1, index=None)):
        assert "(NP-SBJ (N mor)) (VP (V vil) (S (NP-SBJ (-NONE- *PRO*))" in shown(
            followed(state, edit)
        )


def test_a_number_typed_on_a_trace_keeps_its_antecedent():
    state = opened(CONTROL)
    state = followed(state, editing.insert_empty(state, 3, "PP *ICH*-1", last=True))
    state = followed(state, editing.delete_empty(state, 0))
    assert shown(state) == (
        "(S (NP-SBJ-1 (N mor)) (VP (V vil) (S (VP (VI sova))) (PP (-NONE- *ICH*-1))))"
    )


def test_chosen_function_tags_replace_the_proposed_ones_and_leave_the_link():
    state = opened(CONTROL)
    state = followed(state, take(state, Option("functions", Target(1), "-SBJ-TPC")))
    assert state.decoration.marks[1].suffix.startswith("-SBJ-TPC")
    assert dangling_indices(state) == []


def test_a_missing_empty_element_is_the_first_alternative():
    state = State.of(entry_of(CONTROL.replace("NP", "NP-SBJ")))
    first = decoration_alternatives(state, decorator(), Target(6))[0]
    assert first.text == "(NP-SBJ (-NONE- *PRO*)) before"
    state = take(state, first).state
    link = decoration_alternatives(state, decorator(), Target(0, True))[0]
    assert Option.from_json(json.loads(json.dumps(link.to_json()))) == link
    assert link.text == "Link to NP-SBJ “mor”"
    assert shown(take(state, link).state) == shown(opened(CONTROL))


def test_a_trace_for_a_phrase_is_of_the_likeliest_kind_and_linked_to_it():
    state = State.of(entry_of(RELATIVE.replace("(REL", "(REL (WH (-NONE- 0))")))
    place = Place(Target(8), "last")
    edit = trace_for(state, decorator(), Target(0, True), place)
    assert "(WH-1 (-NONE- 0)) (S (NP (N tal)) (VP (V vid) (NP-OBJ (-NONE- *T*-1" in shown(
        edit.state
    )
    assert edit.empty == 1
    with pytest.raises(InputError, match="no trace yet"):
        trace_for(state, Decorator(), 1, place)


def test_a_file_keeps_its_own_spelling_and_plain_text_takes_the_models():
    assert "(NP-SBJ *PRO*-1)" in shown(opened(f"( {CONTROL} (ID x))"))
    assert "(NP-SBJ (-NONE- *PRO*-1))" in shown(opened(f"( {CONTROL})", "psd"))
    tree = skeleton(entry_of(CONTROL))
    state = open_to_proposals(State.of(flat_entry(tree.tokens)))
    state = Editor(model_of().analyse(tree.tokens)).choose(state, tree.constituents).state
    assert "(N mor mor)) (VP (V vil vil) (S (NP-SBJ *PRO*-1)" in shown(
        propose(state, decorator("psd"))
    )


@pytest.mark.parametrize(
    "data",
    [
        {"kind": "burn", "target": [0, False]},
        {"kind": "delete", "target": ["0", True]},
        {"kind": "delete", "target": [9, True]},
        {"kind": "functions", "target": [0, False], "value": "-A B"},
        {"kind": "functions", "target": [0, False], "value": "-SBJ-3"},
        {"kind": "insert", "target": [0, False], "value": "(NP dog)"},
        {"kind": "link", "target": [0, True], "end": [0, True, 7, "*"]},
        {"kind": "link"},
    ],
)
def test_an_option_that_was_never_offered_is_refused(data):
    with pytest.raises(InputError):
        take(opened(CONTROL), Option.from_json(data))


def random_edit(random, state, editor, decorator):
    at, empties = random.randrange(len(state.nodes)), len(state.decoration.empties)
    empty = random.randrange(empties or 1)
    target = random.choice([Target(at), Target(empty, True)])
    place = Place(Target(random.randrange(len(state.nodes))), random.choice(["before", "last"]))

    def some_option():
        options = decoration_alternatives(state, decorator, target)
        assert all(0 < option.probability <= 1 for option in options)
        return take(state, random.choice(options)) if options else editor.validate(state, at)

    return random.choice(
        [
            some_option,
            some_option,
            lambda: editing.decorate(state, at, functions=random.choice([[], ["TPC"]])),
            lambda: editing.insert_empty(state, at, "NP-SBJ *PRO*", after=random.random() < 0.5),
            lambda: editing.change_empty(state, empty, "NP-OBJ *T*"),
            lambda: editing.change_empty(state, empty, by=random.choice([-1, 0, 1])),
            lambda: editing.delete_empty(state, empty),
            lambda: editing.coindex(state, Target(empty, True), Target(at)),
            lambda: unlink(state, empty),
            lambda: trace_for(state, decorator, at, place),
            lambda: editor.correct(state, at, state.nodes[at]._replace(label="NP")),
            lambda: editor.insert(state, at, "S"),
            lambda: editor.delete(state, at),
        ]
    )()


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_no_run_of_edits_lets_a_proposal_touch_what_is_the_annotators(spelling):
    random, model, knows = Random(0), model_of(spelling), decorator(spelling)
    for gold in trees_of(treebank(2, 40, spelling)):
        editor, state = Editor(model.analyse(gold.tokens)), first_state(gold, gold, knows)
        has_lost_an_end = False
        for _ in range(8):
            try:
                edit = random_edit(random, state, editor, knows)
            except InputError:
                continue
            again = propose(edit.state, knows)
            assert own_items(again) == own_items(edit.state)
            state = stored(after_edit(state, edit, knows).state)
            assert propose(state, knows).to_json() == state.to_json()
            assert State.of(state.entry).nodes == state.nodes
            assert not any(empty.proposed and empty.displaced for empty in state.decoration.empties)
            assert all(o.mark == without_proposals(o.mark) for o in state.decoration.orphans)
            proposed = {
                (e.token, kind_of(e.node).pattern) for e in state.decoration.empties if e.proposed
            }
            assert not proposed & set(state.decoration.refusals)
            has_lost_an_end |= bool(state.decoration.orphans)
            assert has_lost_an_end or dangling_indices(state) == []
            assert shown(propose(settle_all(state), Decorator())) == shown(state)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_what_was_passed_stays_even_under_a_model_that_disagrees(spelling):
    random = Random(1)
    other = Decorator().learning(trees_of("(S (NP-X (-NONE- *x*) (N a)) (VP-Y (V b)))\n" * 9))
    for gold in trees_of(treebank(3, 30, spelling)):
        state = first_state(gold, gold, decorator(spelling))
        at = random.choice([at for at, node in enumerate(state.nodes) if node.is_tag])
        after = propose(settle_before(state, Target(at)), other)
        assert written_before(after, at) == written_before(state, at)
        assert dangling_indices(after) == []


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("size", [0, 4, 150])
def test_the_simulated_user_reaches_the_gold_tree(spelling, size):
    model = model_of("penn", size)
    for gold in trees_of(treebank(4, 12, spelling)):
        analysis = model.analyse(gold.tokens)
        state = first_state(analysis.best(), gold, decorator_of(model))
        *_, (_, state) = [
            (None, state),
            *annotate(Editor(analysis), state, gold, decorator_of(model)),
        ]
        assert state.tree == gold
        assert items_of(skeleton(state.entry)) == items_of(gold)
        assert next_edit(state, gold) is None


def test_with_no_proposals_each_item_costs_one_edit():
    for gold in trees_of(treebank(5, 20, "psd")):
        analysis = model_of().analyse(gold.tokens)
        edits, items = whole_tree_effort(analysis, gold, Decorator()).edits, items_of(gold)
        for kind in ("empty_elements", "links", "lemmas"):
            assert edits[kind] == items[kind].total()
        if analysis.best() == gold:
            assert edits["function_tags"] == items["function_tags"].total()


def test_links_between_overt_phrases_and_within_an_empty_element_are_counted():
    (gold,) = trees_of(
        "(S (S (NP-1 (N a)) (V b)) (S (NP=1 (N c)) (X (WH-2 (-NONE- 0)) (NP (-NONE- *T*-2)))))"
    )
    state = first_state(gold, gold, Decorator())
    edits = [*annotate(Editor(model_of().analyse(gold.tokens)), state, gold, Decorator())]
    assert [edit.kind for edit, _ in edits] == ["link", "insert", "link"]
    assert shown(edits[-1][1]) == shown(replace(state, decoration=decoration_of(gold)))


def test_the_simulated_annotator_links_a_trace_that_the_gold_tree_spells_otherwise():
    gold = skeleton(
        entry_of("(S (NP-1 (N a)) (VP (V b) (S (NP *PRO*-1) (V c)) (NP (-NONE- *PRO*))))")
    )
    *_, (_, state) = annotate(
        Editor(model_of().analyse(gold.tokens)),
        first_state(gold, gold, Decorator()),
        gold,
        Decorator(),
    )
    assert re.search(r"\(NP-1 \(N a\)\).*\*PRO\*-1", one_line(state.entry.root))
