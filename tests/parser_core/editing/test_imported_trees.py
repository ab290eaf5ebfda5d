"""An imported node, tag or piece of decoration stays, unless the edit makes it impossible."""

from collections import Counter
from dataclasses import replace
from itertools import islice
from random import Random

import pytest

from parser_core import Constituent, InputError, editing
from parser_core.editing import decorating
from parser_core.editing.disputes import confidences_and_disputes
from parser_core.editing.gestures import Editor
from parser_core.editing.state import State, Target
from parser_core.formats.bracket_writer import one_line
from parser_core.trees import contains, crosses
from tests.parser_core.samples import entries_of, entry_of, written

FILES = ["harbour.mrg", "saga.psd", "hafen.export"]
REAL = ["craft/dev-500.mrg", "icepahc/dev/1883.voggur.nar-fic.psd"]


def imported(entry, predict=True):
    state = State.of(entry)
    return replace(state, draft=state.nodes, predict=predict)


def marked(state):
    """Each node with all that is written on it."""
    pairs = zip(state.nodes, state.decoration.marks, strict=True)
    return Counter((node, mark.suffix, mark.lemma, str(mark.values[3:])) for node, mark in pairs)


def empties(state):
    return [(one_line(empty.node), empty.token) for empty in state.decoration.empties]


def gestures(editor, state, random):
    """Each gesture, with the node that it may take away and the span that it asks for."""
    at, length = random.randrange(len(state.nodes)), len(state.tokens)
    node, span = state.nodes[at], tuple(sorted(random.sample(range(length + 1), 2)))
    other, label = random.randrange(len(state.nodes)), random.choice(["NP", "NEW"])
    resized = Constituent(label, node.start, random.randint(node.start + 1, length))
    yield lambda: editor.correct(state, at, node._replace(label=label)), node, None
    yield lambda: editor.correct(state, at, resized), node, resized.span
    yield lambda: editor.set_span(state, *span), None, span
    yield lambda: editor.set_span(state, *span, label, at), node, span
    yield lambda: editor.insert(state, at, label), None, None
    yield lambda: editor.delete(state, at), node, None
    yield lambda: editor.validate(state, at), None, None
    yield lambda: editor.correct(state, at, node), None, None
    yield lambda: editor.set_lock(state, at, True), None, None
    yield lambda: decorating.decorate(state, at, ["ZZZ"]), node, None
    yield lambda: editing.coindex(state, Target(at), Target(other)), Ellipsis, None


def check_every_gesture(model, entries, seed):
    random, checked = Random(seed), 0
    for entry in entries:
        state = imported(entry, predict=random.random() < 0.7)
        if not 1 < len(state.tokens) <= 30:
            continue
        editor, before = Editor(model.analyse(state.tokens)), marked(state)
        for gesture, own, span in gestures(editor, state, random):
            try:
                edit = gesture()
            except InputError:
                continue
            checked += 1
            assert empties(edit.state) == empties(state)
            if own is Ellipsis:
                assert edit.state.nodes == state.nodes
                continue
            gone = [node for node, *_ in (before - marked(edit.state)).elements()]
            broken = [node for node in gone if node != own]
            assert gone.count(own) <= 1
            assert all(
                (span and crosses(node.span, span)) or _swallows(node, own, span) for node in broken
            )
            assert len(edit.notices) == len(broken)
            new = Counter(edit.state.nodes) - Counter(state.nodes)
            new -= Counter([edit.state.nodes[edit.focus]])
            assert all(any(contains(old.span, node.span) for old in broken) for node in new)
    assert checked > 20


def _swallows(node, own, span):
    """Under a node that was cut short, a phrase that starts with it cannot go on past its end."""
    return (
        own
        and span
        and node.start == span[0]
        and node.end > span[1]
        and contains(own.span, node.span)
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", FILES)
def test_every_gesture_keeps_what_it_does_not_rule_out(english, fixtures, name, seed):
    check_every_gesture(english, entries_of((fixtures / name).read_bytes()) * 2, seed)


@pytest.mark.parametrize("name", REAL)
def test_every_gesture_keeps_what_it_does_not_rule_out_in_real_trees(english, corpora, name):
    entries = entries_of((corpora / "treebanks" / name).read_bytes())
    check_every_gesture(english, islice(entries, 80), 0)


ODD = "( (S (NP-SBJ-1 (DT The) (NN net) (VBD was)) (VP (VBN mended) (NP (-NONE- *-1)))))"


def test_retagging_a_word_changes_that_tag_alone_whatever_the_parser_thinks(english):
    state = imported(entry_of(ODD))
    edit = Editor(english.analyse(state.tokens)).correct(state, 2, Constituent("PDT", 0, 1, True))
    assert written([edit.state.entry]).strip() == ODD.replace("DT", "PDT")


def test_parsing_afresh_takes_the_parsers_tree_and_keeps_the_decoration(english):
    state = imported(entry_of(ODD))
    after = Editor(english.analyse(state.tokens)).parse_afresh(state).state
    assert after.nodes == english.analyse(state.tokens).best().constituents != state.nodes
    assert "(NP-SBJ-1 (DT The) (NN net))" in written([after.entry])
    assert after.reparses


@pytest.mark.parametrize(("trees", "disputed"), [(1, False), (199, False), (5000, True)])
def test_a_parser_of_few_trees_disputes_nothing_and_is_never_sure(english, trees, disputed):
    state = imported(entry_of(ODD))
    confidences, disputes = confidences_and_disputes(
        english.analyse(state.tokens), state, {*english.labels, *english.tags}, trees
    )
    assert bool(disputes) == disputed
    assert disputed or max(confidences) <= (trees + 1) / (trees + 2)
