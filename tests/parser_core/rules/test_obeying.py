"""Proposals that obey the rules, and fixes in the editor."""

from dataclasses import replace
from functools import partial

import pytest

from parser_core import Constituent, ConstraintError
from parser_core.editing import (
    Editor,
    State,
    after_edit,
    open_to_proposals,
    propose,
    set_functions,
    settle_all,
)
from parser_core.evaluation import annotate, first_state, next_edit, obedience, obedience_rates
from parser_core.formats import one_line
from parser_core.model import decorator_of
from parser_core.rules import Rule, RuleSet, fix_in_editor, obeying, obeying_edit
from tests.parser_core.samples import entry_of
from tests.parser_core.traces import model_of, treebank, trees_of

ACTIVE = "(S (NP (N mor)) (VP (V vid) (NP (N bek)) (PP (P po) (NP (N dag)))))"
PASSIVE = "(S (NP (N mor)) (VP (VN vidat)))"
# The last phrase may belong to either verb.
AMBIGUOUS = "mor vid tal ki vid bek po dag"
LOW, HIGH = "@PP >> REL", "@PP !>> REL"


def decorator():
    return decorator_of(model_of())


def editor_for(state):
    return Editor(model_of().analyse(state.tokens))


def opened(text):
    return propose(open_to_proposals(State.of(entry_of(text))), decorator())


def parsed(words):
    return opened(str(model_of().analyse(words.split()).best()))


def forbidding(*patterns, **more):
    return RuleSet(Rule(pattern, "No.", pattern, **more) for pattern in patterns)


def obeyed(state, rules, **more):
    return obeying(state, rules, editor_for(state), decorator(), **more)


def shown(state):
    return one_line(state.entry.root)


def broken(state, rules):
    return rules.check_state(state).violations


def own_attachment(state):
    return forbidding(LOW if broken(state, forbidding(LOW)) else HIGH)


def test_the_next_best_function_tag_is_proposed_and_stays_a_proposal():
    state = opened(ACTIVE)
    assert "PP-TMP" in shown(state)
    new = obeyed(state, forbidding("PP-TMP"))
    assert shown(new) == shown(state).replace("PP-TMP", "PP-LOC")
    assert new.decoration.marks[7].confidences["function_tags"] < 0.5
    assert propose(new, decorator()).to_json() == state.to_json()


@pytest.mark.parametrize("pattern", ["/^\\*/", "/^\\*-\\d/"])
def test_an_empty_element_or_its_link_is_left_out(pattern):
    state, rules = opened(PASSIVE), forbidding(pattern)
    assert broken(state, rules)
    new = obeyed(state, rules)
    assert new.nodes == state.nodes
    assert not broken(new, rules)
    assert propose(new, decorator()).to_json() == state.to_json()


@pytest.mark.parametrize(
    "query", ["(VP iDoms PP-TMP)", "(VP iDoms !PP-LOC)", "(NP* iPrecedes PP-TMP)"]
)
def test_a_corpussearch_query_is_obeyed_too(query):
    state = opened(ACTIVE)
    new = obeyed(state, forbidding(f"node: $ROOT query: {query}"))
    assert shown(new) == shown(state).replace("PP-TMP", "PP-LOC")


def test_the_next_best_skeleton_is_proposed_unless_the_skeleton_must_stay():
    state = parsed(AMBIGUOUS)
    rules, second = own_attachment(state), editor_for(state).analysis.k_best(2)[1].tree
    new = obeyed(state, rules)
    assert not broken(new, rules)
    assert (new.nodes, new.validated, new.pins) == (second.constituents, 0, ())
    assert obeyed(state, rules, reparse=False) is state
    assert obeyed(state, rules).to_json() == new.to_json()


def test_a_skeleton_that_the_annotator_has_chosen_stands():
    state = parsed(AMBIGUOUS)
    editor = editor_for(state)
    edit = editor.choose(state, editor.analysis.k_best(2)[1].tree.constituents)
    edit = after_edit(state, edit, decorator())
    assert obeying_edit(state, edit, own_attachment(edit.state), editor, decorator()) is edit


def test_a_warning_changes_no_proposal():
    state = opened(ACTIVE)
    assert obeyed(state, forbidding("PP-TMP", severity="warning")) is state


@pytest.mark.parametrize(
    "pattern",
    [
        "NP-SBJ",
        "@S < NP-SBJ",
        "NP-SBJ !< D",
        "NP-SBJ !> S-X",
        "S < (NP-SBJ !< D)",
        "node: $ROOT query: (S iDoms NP-SBJ)",
        "node: $ROOT query: (NP-SBJ iDoms !D)",
    ],
)
def test_what_is_waived_or_validated_costs_no_search(pattern):
    state, rules = opened(ACTIVE), forbidding(pattern)
    waived = {one[:1] + one[4:5] for one in broken(state, rules)}
    # With no editor and no decorator, a search would fail.
    assert obeying(state, rules, None, None, waived) is state
    with pytest.raises(AttributeError):
        obeying(state, rules, None, None)
    state = after_edit(state, editor_for(state).validate(state, 3), decorator()).state
    assert broken(state, rules)
    assert obeying(state, rules, None, None) is state


def test_the_annotators_own_value_stands_and_the_proposals_give_way_to_it():
    state, rules = opened(ACTIVE), forbidding("@VP < NP-SBJ < PP-TMP")
    edit = after_edit(state, set_functions(state, 5, "-SBJ"), decorator())
    new = obeying_edit(state, edit, rules, editor_for(state), decorator())
    assert (new.focus, shown(new.state)) == (5, shown(edit.state).replace("TMP", "LOC"))


def test_rules_that_the_gold_trees_break_never_keep_the_annotator_from_them():
    rules = forbidding("NP-OBJ", LOW, "/^\\*PRO/", "@S !< PP", "/^WH-\\d/")
    for gold in trees_of(treebank(5, 4)):
        editor = Editor(model_of().analyse(gold.tokens))
        state = first_state(editor.analysis.best(), gold, decorator())
        state = obeying(state, rules, editor, decorator())
        obey = partial(obeying_edit, rules=rules, editor=editor, decorator=decorator())
        *_, (_, last) = (None, state), *annotate(editor, state, gold, decorator(), obey)
        assert next_edit(last, gold) is None


def test_the_simulated_annotator_counts_with_and_without_the_rules():
    (gold,) = trees_of(shown(opened(ACTIVE)).replace("TMP", "LOC"))
    analysis = model_of().analyse(gold.tokens)
    rates = obedience_rates([obedience(analysis, gold, decorator(), forbidding("PP-TMP"))])
    assert (rates["without"]["violations"], rates["without"]["edits"]) == (1, 1)
    assert (rates["with"]["violations"], rates["with"]["edits"]) == (0, 0)
    assert (rates["gold_violations"], rates["edits_saved"]) == (0, 1)


def fixed(state, pattern, fix):
    rules = forbidding(pattern, fix=fix)
    edit = fix_in_editor(rules, editor_for(state), state, broken(state, rules)[0])
    return after_edit(state, edit, decorator())


def test_a_fix_settles_its_own_node_and_leaves_later_proposals_open():
    state = opened(ACTIVE)
    edit = fixed(state, "NP-OBJ=n", "relabel n NP-PRD")
    assert (edit.focus, edit.state.validated) == (5, 0)
    assert shown(edit.state) == shown(state).replace("OBJ", "PRD")
    assert not edit.state.decoration.marks[7].settled
    assert not any(mark.spelling for mark in edit.state.decoration.marks)


def test_a_fix_of_the_skeleton_survives_the_next_re_parse():
    state = fixed(opened(ACTIVE), "@PP=p", "relabel p ADVP").state
    state = editor_for(state).correct(state, 2, Constituent("W", 0, 1, True)).state
    assert Constituent("ADVP", 3, 5) in state.nodes
    assert Constituent("PP", 3, 5) not in state.nodes


def test_an_empty_element_that_a_fix_deletes_is_not_proposed_again():
    edit = fixed(opened(PASSIVE), "NP-OBJ=n", "delete n")
    assert shown(edit.state) == "(S (NP-SBJ (N mor)) (VP (VN vidat)))"


def test_a_fix_of_a_proposed_trace_keeps_its_link():
    state = opened(PASSIVE)
    edit = fixed(state, "NP-OBJ=n", "relabel n NP-PRD")
    assert (edit.empty, shown(edit.state)) == (0, shown(state).replace("OBJ", "PRD"))


def test_a_fix_keeps_the_crossings_of_an_imported_tree():
    text = "(ROOT (S (VP (N 0=mor) (VI 3=sova)) (V 1=vil) (N 2=tal)))"
    state = settle_all(State.of(entry_of(text)))
    state, rules = replace(state, draft=state.nodes), forbidding("VI=v", fix="relabel v VN")
    edit = fix_in_editor(rules, editor_for(state), state, broken(state, rules)[0])
    assert (
        edit.state.entry.to_json() == State.of(entry_of(text.replace("VI", "VN"))).entry.to_json()
    )
    assert edit.state.nodes[edit.focus].label == "VN"


def test_a_fix_changes_nothing_that_is_locked():
    state = opened(ACTIVE)
    state = editor_for(state).set_lock(state, 7, True).state
    with pytest.raises(ConstraintError, match="locked"):
        fixed(state, "@PP=p", "relabel p ADVP")
