from dataclasses import replace
from random import Random

import pytest

from parser_core import ConstraintError, FormatError
from parser_core.editing.bracket_text import bracket_text, from_bracket_text
from parser_core.editing.gestures import Editor
from parser_core.editing.moving import dissolve, move, move_empty, wrap
from parser_core.editing.state import State
from parser_core.formats import descendants
from tests.parser_core.samples import entries_of, entry_of, written

NETS = (
    "(S (NP-SBJ (DT The) (NNS nets)) "
    "(VP (VBD were) (VP (VBN mended) (NP (-NONE- *)))) (ADVP (RB today)))"
)
FILES = ["harbour.mrg", "saga.psd", "hafen.export", "hafen.xml"]


@pytest.fixture
def opened(small_model):
    def opened(entry):
        state = State.of(entry)
        return Editor(small_model.analyse(state.tokens)), replace(state, draft=state.nodes)

    return opened


def text_of(edit):
    return written([edit.state.entry]).strip()


def test_a_node_moves_under_a_neighbour_with_its_decoration(opened):
    editor, state = opened(entry_of(NETS))
    assert text_of(move(editor, state, [8], 6)) == (
        "(S (NP-SBJ (DT The) (NNS nets)) (VP (VBD were) "
        "(VP (VBN mended) (NP (-NONE- *)) (ADVP (RB today)))))"
    )


def test_a_phrase_that_loses_its_last_word_goes_and_is_named(opened):
    editor, state = opened(entry_of(NETS))
    edit = move(editor, state, [9], 0)
    assert text_of(edit) == NETS.replace("(ADVP (RB today))", "(RB today)")
    assert edit.notices == ("The ADVP had no words left, and was removed.",)


def test_sisters_are_wrapped_even_when_they_are_all_the_children(opened):
    editor, state = opened(entry_of(NETS))
    wrapped = NETS.replace("(DT The) (NNS nets)", "(NML (DT The) (NNS nets))")
    assert text_of(wrap(editor, state, [2, 3], "NML")) == wrapped


def test_an_empty_element_moves_under_another_phrase(opened):
    edit = move_empty(opened(entry_of(NETS))[1], 0, 4)
    assert text_of(edit) == NETS.replace(" (NP (-NONE- *))))", ") (NP (-NONE- *)))")


@pytest.mark.parametrize(("position", "parent"), [(4, 6), (4, 4), (1, 5), (99, 0), (1, 99)])
def test_an_impossible_move_is_refused(opened, position, parent):
    with pytest.raises(ConstraintError):
        move(*opened(entry_of(NETS)), [position], parent)


def families(entry):
    """Each node's label with its parent's. The labels are all different."""
    nodes = list(descendants(entry.root))
    return {child.label: node.label for node in nodes for child in node.children}


@pytest.mark.parametrize("seed", range(40))
def test_any_run_of_moves_gives_the_tree_that_changing_a_table_of_parents_does(opened, seed):
    random = Random(seed)
    editor, state = opened(entry_of("( " + " ".join(f"(T{n} w{n})" for n in range(7)) + ")"))
    table = families(state.entry)
    for step in range(25):
        labels = [*(node.label for node in state.nodes), ""]
        at, other = random.randrange(len(state.nodes)), random.randrange(-1, len(state.nodes))
        own, kind = labels[at], random.choice(["move", "move", "wrap", "wrap", "dissolve"])
        try:
            if kind == "move":
                state = move(editor, state, [at], other).state
                table[own] = labels[other]
            elif kind == "wrap":
                both = sorted({at, max(other, 0)})
                state = wrap(editor, state, both, new := f"P{step}").state
                table |= {new: table[own]} | {labels[one]: new for one in both}
            else:
                state = dissolve(editor, state, at).state
                table = {child: table[own] if up == own else up for child, up in table.items()}
        except ConstraintError:
            continue
        while barren := [one for one in table if one[0] == "P" and one not in table.values()]:
            del table[barren[0]]
        state = State.from_json(state.to_json())
        assert families(state.entry) == table
        assert state.entry.tokens() == list(state.tokens)
        assert families(State.of(state.entry).entry) == table
        assert state.is_discontinuous == state.entry.discontinuous


@pytest.mark.parametrize("name", FILES)
def test_opening_a_tree_and_sending_back_its_text_change_nothing(opened, fixtures, name):
    for entry in entries_of((fixtures / name).read_bytes()):
        if entry.tokens():
            editor, state = opened(entry)
            same = from_bracket_text(editor, state, bracket_text(state)).state
            roots = [one.to_json()["root"] for one in (entry, state.entry, same.entry)]
            assert roots[0] == roots[1] == roots[2]


def test_text_keeps_the_morphology_edges_and_crossings_that_it_does_not_show(opened, fixtures):
    entry = entries_of((fixtures / "hafen.export").read_bytes())[0]
    editor, state = opened(entry)
    text = bracket_text(state).replace("NN-OA", "NE-DA").replace(" er)", " sie)")
    after = written([from_bracket_text(editor, state, text).state.entry], "export")
    expected = written([entry], "export").replace("NN", "NE").replace("OA", "DA")
    assert after.split() == expected.replace("er\ter", "sie\ter").split()


def test_an_error_in_the_text_has_its_line_and_column(opened):
    with pytest.raises(FormatError) as error:
        from_bracket_text(*opened(entry_of(NETS)), "(S (N a)\n   (V b)))")
    assert (error.value.line, error.value.column) == (2, 10)
