import pytest

from parser_core import InputError
from parser_core.formats import write
from parser_core.search import Rule
from tests.parser_core.search.test_corpussearch import trees

TREE = "(IP (NP-SBJ (D a-a) (N b-b)) (V c-c) (, ,-,) (PP (P d-d) (NP (N e-e))))"


def revised(query, commands, tree=TREE, skipped=()):
    [entry] = trees(f"( {tree} (ID x))")
    rule = Rule.parse(f"node: $ROOT\nquery: {query}\n\n{commands}", "", may_change_words=True)
    new, hits = rule.apply(entry, skipped)
    text = " ".join("".join(write([new or entry], "psd")).split())
    return text.removeprefix("( ").removesuffix(" (ID x))"), hits


@pytest.mark.parametrize(
    ("query", "commands", "old", "new"),
    [
        ("({1}NP-SBJ exists)", "replace_label{1}:NP-OB1", "NP-SBJ", "NP-OB1"),
        ("({1}IP iDoms *P*)", "append_label{1}: -ZZZ", "IP", "IP-ZZZ"),
        ("(V iDoms {1}c*)", "append_label{1}: -ZZZ", "c-c", "c-c-ZZZ"),
        ("(V iDoms {1}c*)", "replace_label{1}: f-g", "c-c", "f-g"),
        ("(PP iDoms !{1}ADVP)", "append_label{1}: -X", "(NP (", "(NP-X ("),
        ("(IP iDomsMod PP !{1}ADVP)", "append_label{1}: -X", "(NP (", "(NP-X ("),
        ("(PP Doms !{1}ADVP)", "replace_label{1}: f-f", "e-e", "f-f"),
        ("(!{1}PP iDoms V)", "append_label{1}: -X", "IP", "IP-X"),
        ("({1}V exists)", "add_leaf_before{1}: (CODE *X_Y*)", "(V", "(CODE *X_Y*) (V"),
        ("(V iDoms {1}c*)", "add_leaf_before{1}: (CODE *X*)", "(V", "(CODE *X*) (V"),
        ("(V iDoms {1}c*)", "add_leaf_after{1}: (C 0)", "c-c)", "c-c) (C 0)"),
        ("({1}V hasSister {2}PP)", "add_leaf_before{1, 2}: (C 0)", "(V", "(C 0) (V"),
        ("({1}PP exists)", "prepend_label{1}: W", "PP", "WPP"),
        ("({1}NP-* exists)", "post_crop_label{1}: -", "NP-SBJ", "NP"),
        ("({1}NP-* exists)", "pre_crop_label{1}: -", "NP-SBJ", "SBJ"),
        ("({1}P hasSister {2}NP)", "concat{1, 2}: -", "(NP (", "(NP-P ("),
        ("({1}V exists)", "add_leaf_before{1}: (NP *pro*)", "(V", "(NP *pro*) (V"),
        ("({1}V exists)", "add_leaf_after{1}: (CP (C 0))", "c-c)", "c-c) (CP (C 0))"),
        ("({1}D exists)", "delete_leaf{1}:", "(D a-a) ", ""),
        ("({1}NP exists)", "delete_node{1}:", "(NP (N e-e))", "(N e-e)"),
        ("({1}NP exists)", "delete_subtree{1}:", " (NP (N e-e))", ""),
        ("({1}V exists)", "add_internal_node{1}: VP", "(V c-c)", "(VP (V c-c))"),
        (
            "({2}D hasSister {1}N)",
            "add_internal_node{1, 2}: X",
            "(D a-a) (N b-b)",
            "(X (D a-a) (N b-b))",
        ),
        ("({1}D exists)", "move_up_node{1}:", "(NP-SBJ (D a-a)", "(D a-a) (NP-SBJ"),
        ("({1}NP exists)", "move_up_node{1}:", " (NP (N e-e)))", ") (NP (N e-e))"),
        (
            "({1}PP hasSister {2}V)",
            "extend_span{1, 2}:",
            "(V c-c) (, ,-,) (PP",
            "(PP (V c-c) (, ,-,)",
        ),
        ("({1}V hasSister {2}NP-SBJ)", "move_to{1, 2}:", ") (V c-c)", " (V c-c))"),
        ("({2}V hasSister {1}NP-SBJ)", "make_daughter{1, 2}:", ") (V c-c)", " (V c-c))"),
        (
            "({1}NP-SBJ hasSister {2}V)",
            "trace_after{1, 2}: (NP *ICH*)",
            "SBJ (D a-a) (N b-b)) (V c-c)",
            "SBJ-1 (D a-a) (N b-b)) (V c-c) (NP *ICH*-1)",
        ),
    ],
)
def test_each_command_changes_only_what_it_names(query, commands, old, new):
    assert old in TREE
    assert revised(query, commands)[0] == TREE.replace(old, new)


def test_several_sisters_move_up_together():
    tree = "(IP (NP (A a-a) (B b-b) (C c-c)))"
    moved, _ = revised("({1}B iPrecedes {2}C)", "move_up_nodes{1, 2}:", tree)
    assert moved == "(IP (NP (A a-a)) (B b-b) (C c-c))"


def test_a_new_index_renumbers_the_others_from_the_left():
    tree = "(CP (WNP 0) (IP (NP *T*) (NP-4 (N a-a)) (PP *ICH*-4)))"
    linked, _ = revised(r"({1}WNP Precedes {2}\*T\*)", "co_index{1, 2}:", tree)
    assert linked == "(CP (WNP-1 0) (IP (NP *T*-1) (NP-2 (N a-a)) (PP *ICH*-2)))"


def test_matches_are_found_before_any_change_and_a_command_runs_once_at_a_node():
    query = "(IP iDoms [1]{1}V) AND (IP iDoms [2]{2}V)"
    tree = "(IP (V a-a) (V b-b) (V c-c))"
    marked, hits = revised(query, "append_label{1}: -X\nappend_label{2}: -Y", tree)
    assert (marked, len(hits)) == (tree.replace("V", "V-X-Y"), 1)


def test_a_flag_holds_for_the_same_place_in_every_branch_of_an_or():
    marked, _ = revised("({1}PP iDoms X) OR (PP iDoms P)", "append_label{1}: -X")
    assert marked == TREE.replace("PP", "PP-X")


def test_a_command_that_cannot_be_done_is_reported_and_the_others_are_done():
    tree, [hit] = revised("({1}V exists)", "move_up_node{1}:\nreplace_label{1}: VB")
    assert tree == TREE.replace("(V ", "(VB ")
    assert hit.remark.startswith("move_up_node was not done at V: only the first or the last")
    tree, [hit] = revised("({1}D Precedes {2}V)", "add_internal_node{1, 2}: X")
    assert (tree, "would cross" in hit.refusal) == (TREE, True)


def test_one_hit_can_be_left_out():
    _, (first, _) = revised("({1}N exists)", "replace_label{1}: NS")
    tree, _ = revised("({1}N exists)", "replace_label{1}: NS", skipped={first.key})
    assert tree == TREE.replace("(N e", "(NS e")


def test_a_query_takes_either_its_own_commands_or_a_script():
    [entry] = trees(f"( {TREE} (ID x))")
    assert Rule.parse("(PP iDoms {1}NP)", "relabel 1 NX").apply(entry).entry
    with pytest.raises(InputError, match="no revision command"):
        Rule.parse("(PP iDoms {1}NP)", "")
    with pytest.raises(InputError, match="commands of its own"):
        Rule.parse("query: ({1}NP exists)\ndelete_node{1}:", "delete 1")
