"""The three-way merge of trees."""

from dataclasses import replace
from random import Random

import pytest

from parser_core.decoration import indices_of
from parser_core.formats import Entry, Node, SecondaryEdge, copy_of, descendants, one_line
from parser_core.review import Comparison, merge
from tests.parser_core.brute_force import random_tree
from tests.parser_core.samples import entry_of

BASE = "(S (NP (N gulls)) (VP (V saw) (NP (D the) (N boat)) (PP (P in) (NP (N fog)))))"
LOW = (
    "(NP (D the) (N boat)) (PP (P in) (NP (N fog)))",
    "(NP (NP (D the) (N boat)) (PP (P in) (NP (N fog))))",
)
HIGH = "(N boat)) (PP (P in) (NP (N fog))))", "(N boat))) (PP (P in) (NP (N fog)))"
SUBJECT = "(NP (N gulls))", "(NP-SBJ (N gulls))"
TRACE = "(V saw)", "(V saw) (NP (-NONE- *))"


def edited(*edits, text=BASE):
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return text


def merged(ours, theirs, base=BASE):
    found = merge(*map(entry_of, (base, ours, theirs)))
    assert found.clean == (not Comparison(found.ours, found.theirs).differences)
    return one_line(found.ours.root), one_line(found.theirs.root)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (SUBJECT, ("(V saw)", "(VBD saw)")),
        (SUBJECT, LOW),
        (SUBJECT, HIGH),
        (TRACE, LOW),
        (LOW, ("(N fog)", "(NN fog)")),
        (LOW, ("(PP ", "(PP-LOC ")),
        (("(N gulls)", "(N seagulls)"), ("(N ", "(NN ")),
        (("(N gulls)", "(N sea) (N gulls)"), HIGH),
        (("(D the) ", ""), ("(N fog)", "(D a) (N fog)")),
        (("(NP (N gulls))", "(N gulls)"), ("(NP (N fog))", "(N fog)")),
        (("(N boat)", "(N boat) (X (-NONE- *))"), ("(P in)", "(Y (-NONE- 0)) (P in)")),
    ],
)
def test_changes_that_do_not_touch_are_joined(ours, theirs):
    both = edited(ours, theirs)
    assert merged(edited(ours), edited(theirs)) == (both, both)
    assert merged(edited(theirs), edited(ours)) == (both, both)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (("(PP ", "(ADVP "), ("(PP ", "(SBAR ")),
        (("(PP ", "(PP-LOC "), ("(PP ", "(PP-TMP ")),
        (LOW, HIGH),
        (("(NP (N fog))", "(N fog)"), ("(NP (N fog))", "(NP-OBJ (N fog))")),
        (("(NP (N fog))", "(N fog)"), ("(N fog)", "(N fog) (X (-NONE- *))")),
        (("(N boat)", "(N bo) (N at)"), ("(N boat)", "(NN boat)")),
        (("(N boat)", "(N bo) (N at)"), ("(N boat)", "(N b) (N oat)")),
        (TRACE, ("(V saw)", "(V saw) (ADVP (-NONE- *T*))")),
        (
            ("(D the) (N boat)", "(X (D the)) (N boat)"),
            ("(D the) (N boat)", "(Y (D the)) (N boat)"),
        ),
    ],
)
def test_a_conflict_is_all_that_differs_between_the_two_results(ours, theirs):
    wanted = edited(ours, SUBJECT), edited(theirs, SUBJECT)
    assert merged(edited(ours, SUBJECT), edited(theirs)) == wanted
    assert merged(edited(theirs), edited(ours, SUBJECT)) == wanted[::-1]


def test_the_same_change_on_both_sides_is_made_once():
    both = edited(TRACE, LOW, SUBJECT)
    assert merged(edited(TRACE, LOW), edited(TRACE, LOW, SUBJECT)) == (both, both)
    assert merged(edited(TRACE, LOW), edited(TRACE, SUBJECT)) == (both, both)


def test_two_new_links_with_one_number_stay_two_links():
    first = ("(NP (N gulls))", "(NP-1 (N gulls))"), ("(V saw)", "(V saw) (X (-NONE- *-1))")
    second = ("(NP (D", "(NP-{} (D"), ("(N fog)", "(N fog) (Y (-NONE- *T*-{}))")
    theirs, both = edited(*second).format(1, 1), edited(*first, *second).format(2, 2)
    assert merged(edited(*first), theirs) == (both, both)


def test_one_new_trace_with_two_antecedents_is_a_conflict():
    trace = "(V saw)", "(V saw) (X (-NONE- *-1))"
    ours, theirs = edited(trace, ("(NP (N g", "(NP-1 (N g")), edited(trace, ("(PP", "(PP-1"))
    assert merged(ours, theirs) == (ours, theirs.replace("-1", "-2"))


def test_a_change_to_a_sentence_s_own_attributes_is_kept():
    base, ours = entry_of(BASE), entry_of(edited(SUBJECT))
    found = merge(base, ours, replace(base, attributes={"origin": "3"})).ours
    assert (one_line(found.root), found.attributes) == (edited(SUBJECT), {"origin": "3"})


def test_a_new_trace_of_a_link_that_was_removed_is_a_conflict():
    base = "(S (NP-1 (N a)) (V b) (X (-NONE- *-1)) (N c))"
    ours, theirs = "(S (NP (N a)) (V b) (N c))", base.replace("(N c)", "(N c) (Y (-NONE- *-1))")
    assert merged(ours, theirs, base)[0] == ours


def graph(ids="123", morph=None, edge=None, comment="", crossing=False):
    a, b, c = (Node("N", word, order=at if crossing else -1) for at, word in enumerate("abc"))
    a.attributes, b.comment = morph or {"case": "nom", "number": "sg"}, comment
    first, second = (
        Node("X", None, [a, c] if crossing else [a], id=ids[0]),
        Node("Y", None, [b], id=ids[1]),
    )
    b.edges = (SecondaryEdge(edge, first.id),) if edge else ()
    root = Node("S", None, [first, second] if crossing else [first, second, c], id=ids[2])
    return Entry(root, discontinuous=crossing)


def test_attributes_comments_edges_and_crossings_are_joined_though_the_ids_were_renumbered():
    ours = graph(morph={"case": "acc", "number": "sg"}, edge="SB", comment="odd")
    theirs = graph("789", morph={"case": "nom", "number": "pl"}, comment="check", crossing=True)
    found = merge(graph(), ours, theirs)
    a, b, _ = found.ours.leaves()
    assert (found.clean, found.ours.tokens()) == (True, ["a", "b", "c"])
    assert one_line(found.ours.root) == "(S (X (N a) (N c)) (Y (N b)))"
    assert (a.attributes, b.comment) == ({"case": "acc", "number": "pl"}, "odd / check")
    assert b.edges == (SecondaryEdge("SB", "7"),)


def changed(random, entry, tag):
    """Make up to three edits, each of which leaves a label that begins with `tag`."""
    root = copy_of(entry.root)
    for step in range(random.randint(1, 3)):
        parent = random.choice([node for node in descendants(root) if node.children])
        at = random.randrange(len(parent.children))
        child, label = parent.children[at], f"{tag}{step}"
        match random.randrange(7):
            case 0 if not child.empty:
                child.label = label
            case 1 if not child.empty:
                child.suffix += f"-{label}"
            case 2:
                end = random.randint(at + 1, len(parent.children))
                parent.children[at:end] = [Node(label, None, parent.children[at:end])]
            case 3 if child.children:
                parent.children[at : at + 1] = child.children
            case 4 if child.children[1:]:
                parent.children.insert(at + 1, child.children.pop())
            case 5 if not (child.empty or child.suffix):
                child.suffix = f"-{step + 1}"
                trace = Node("-NONE-", f"*-{step + 1}", empty=True)
                parent.children.insert(at, Node(label, None, [trace]))
            case 6 if child.word and not child.empty:
                parent.children[at : at + 1] = [Node("x", label), Node("y", "half")]
    return replace(entry, root=root)


def marks_in(entry, tag):
    text = one_line(entry.root)
    return {label for step in range(3) if (label := f"{tag}{step}") in text}


@pytest.mark.parametrize("seed", range(12))
def test_no_change_is_lost_and_both_results_are_trees(seed):
    random, clean = Random(seed), 0
    for _ in range(50):
        tree = random_tree(random, random.randint(2, 9), "AB", "xy")
        base = entry_of(str(replace(tree, tokens=tuple("abcdefghi"[: len(tree.tokens)]))))
        ours, theirs = changed(random, base, "O"), changed(random, base, "T")
        found, turned = merge(base, ours, theirs), merge(base, theirs, ours)
        assert marks_in(found.ours, "O") == marks_in(ours, "O")
        assert marks_in(found.theirs, "T") == marks_in(theirs, "T")
        assert found.clean == turned.clean
        assert not Comparison(found.ours, turned.theirs).differences
        for entry in (found.ours, found.theirs):
            assert one_line(entry_of(one_line(entry.root)).root) == one_line(entry.root)
            assert not entry.discontinuous
            on_labels = [i for node in descendants(entry.root) for i in indices_of(node.suffix)]
            assert len(on_labels) == len(set(on_labels))  # two links never share a number
        clean += found.clean
    assert 15 < clean < 50
