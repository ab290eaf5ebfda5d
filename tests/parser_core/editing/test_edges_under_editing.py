"""Secondary edges, crossings and orphans keep their meaning through edits and comparisons."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from parser_core import Constituent, InputError, editing
from parser_core.decoration import SECONDARY_EDGES, Mark, carry, opened_mark
from parser_core.editing import Editor, State
from parser_core.review import Comparison
from tests.parser_core.samples import entry_of

TREE = "(S (N a) (X (N b) (N c)) (Y (N d) (N e)) (Z (N f)))"


def at(state, name):
    """Return the position of the phrase with this label, or of the tag over this word."""
    return names(state).index(name)


def names(state):
    return [state.tokens[node.start] if node.is_tag else node.label for node in state.nodes]


def tree(*edges, text=TREE):
    state = State.of(entry_of(text))
    for node, parent in edges:
        state = joined(state, node, parent)
    return state


def joined(state, node, parent):
    return editing.set_edge(state, at(state, node), SECONDARY_EDGES, at(state, parent), "SB").state


def edges(state):
    found, named = SECONDARY_EDGES.edges(state.decoration.marks), names(state)
    assert len(found) == sum(len(mark.edges) for mark in state.decoration.marks)  # none dangles
    return sorted(named[node] + named[parent] for node, parent in found)


def editor(state):
    return Editor(SimpleNamespace(tokens=state.tokens))


def dissolved(state, label):
    return editing.dissolve(editor(state), state, at(state, label)).state


def commented(state, label):
    return editing.decorate(state, at(state, label), comment="mine").state


def test_a_phrase_that_takes_an_orphan_has_the_edges_of_both():
    state = dissolved(tree(("a", "X"), ("f", "Y"), ("X", "Z"), ("Y", "S")), "X")
    assert edges(editing.settle_orphan(state, 0, at(state, "Y")).state) == ["YS", "YZ", "aY", "fY"]


def test_an_orphan_cannot_give_a_phrase_an_edge_to_itself():
    state = dissolved(tree(("X", "Y")), "X")
    with pytest.raises(InputError, match="outside the node"):
        editing.settle_orphan(state, 0, at(state, "Y"))


def test_a_discarded_orphan_takes_the_edges_to_it_along():
    state = dissolved(tree(("a", "X"), ("a", "Y")), "X")
    assert edges(editing.settle_orphan(state, 0).state) == ["aY"]


def test_placing_an_orphan_keeps_what_the_node_showed_in_other_layers():
    state = dissolved(commented(tree(), "X"), "X")
    proposed = Mark("-OA").with_confidence("function_tags", 0.9)
    state = replace(state, decoration=state.decoration.with_mark(at(state, "Y"), proposed))
    mark = editing.settle_orphan(state, 0, at(state, "Y")).state.decoration.marks[at(state, "Y")]
    assert (mark.suffix, mark.comment, mark.confidences) == ("-OA", "mine", {})


def test_an_orphan_that_returns_steals_no_edge_from_the_phrase_that_took_its_id():
    state = commented(tree(("a", "Y")), "Y")
    state = editing.set_edge(state, 1, SECONDARY_EDGES, at(state, "Y"), "").state
    state = joined(dissolved(state, "Y"), "a", "X")
    state = editing.wrap(editor(state), state, [at(state, "d"), at(state, "e")], "Y").state
    assert (edges(state), state.decoration.marks[at(state, "Y")].comment) == (["aX"], "mine")


def test_an_orphan_survives_a_move_or_bracket_text_that_brings_back_its_phrase():
    state = dissolved(commented(tree(), "Y"), "Y")
    typed = editing.from_bracket_text(editor(state), state, TREE).state
    state = editing.wrap(editor(state), state, [at(state, "d")], "Y").state
    moved = editing.move(editor(state), state, [at(state, "e")], at(state, "Y")).state
    for one in (typed.decoration, moved.decoration):
        assert "mine" in [mark.comment for mark in (*one.marks, *(o.mark for o in one.orphans))]


def test_edges_stay_in_their_own_sentences_however_many_are_merged():
    one = tree(("a", "X"))
    state = editing.merge(editing.merge(one, one), one)
    size = len(one.nodes)
    assert [*SECONDARY_EDGES.edges(state.decoration.marks)] == [
        (1 + n * size, 2 + n * size) for n in range(3)
    ]


def test_a_split_keeps_the_edges_and_crossings_within_each_part():
    state = tree(("a", "X"), ("a", "Z"), ("f", "X"), ("f", "Y"), ("b", "Y"))
    first, second = editing.split(state, 4)
    assert (edges(first), edges(second)) == (["aX", "bY"], ["fY"])
    state = tree(text="(S (X (N a) (N b) (N c)) (N d) (N e))")
    state = editing.move(editor(state), state, [at(state, "e")], at(state, "X")).state
    second = editing.split(state, 1)[1]
    assert second.parents[at(second, "e")] == at(second, "X")


def test_a_comparison_goes_by_where_edges_lead_and_not_by_ids():
    assert len(Comparison(tree(("a", "X")).entry, tree(("a", "Y")).entry).differences) == 1
    both = [("a", "X"), ("a", "Y")]
    assert not Comparison(tree(*both).entry, tree(*both[::-1]).entry).differences
    mixed = Comparison(tree(("a", "X")).entry, tree(("f", "Y")).entry).merge([0, 1])[0]
    assert edges(State.of(mixed)) == ["aX", "fY"]


def test_an_attribute_in_a_released_state_outlasts_a_new_tag():
    state = tree()
    stored = Mark.from_json(["", None, "", {"morph": "Nom"}, True])
    marks = tuple(map(opened_mark, state.decoration.marks))
    old = replace(state.decoration, marks=marks, open_to_proposals=True).with_mark(1, stored)
    nodes = (state.nodes[0], Constituent("V", 0, 1, True), *state.nodes[2:])
    assert carry(old, state.nodes, nodes).marks[1].is_settled("attributes morph")


@pytest.mark.parametrize("name", ["two words", "", "word", "a=b"])
def test_a_name_that_no_attribute_can_have_is_refused(name):
    with pytest.raises(InputError, match="cannot name an attribute"):
        editing.set_attributes(tree(), 1, {name: "x"})
