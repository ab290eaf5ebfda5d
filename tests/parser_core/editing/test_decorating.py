from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from parser_core import Constituent, InputError, editing, read_trees, train
from parser_core.editing import decorating, retokenisation
from parser_core.editing.gestures import Editor
from parser_core.editing.state import State, Target
from parser_core.editing.warnings import labels_in, warnings
from parser_core.evaluation.function_tags import function_accuracy
from parser_core.trees.constraints import check_constraints
from tests.parser_core.brute_force import satisfies
from tests.parser_core.samples import entries_of, entry_of, written

NETS = "( (S (NP-SBJ-1 (DT The) (NNS nets)) (VP (VBD were) (VP (VBN mended) (NP (-NONE- *-1))))))"
PLAIN = "( (S (NP (N a)) (VP (V b))))"


def state_of(text):
    return State.of(entry_of(text))


def shown(state):
    return written([getattr(state, "state", state).entry]).strip()


def editor_for(model, state):
    analysis = model.analyse(state.tokens)
    return Editor(analysis)


def test_a_function_tag_follows_its_phrase_when_an_edge_moves(small_model):
    state = replace(state_of(NETS), predict=False)
    edit = editor_for(small_model, state).correct(state, 1, Constituent("NP", 0, 1))
    assert shown(edit) == NETS.replace("(DT The) (NNS nets))", "(DT The)) (NNS nets)")


def test_a_mark_whose_node_goes_is_an_orphan_until_it_is_placed_or_its_node_returns(small_model):
    state = replace(state_of(NETS), predict=False)
    editor = editor_for(small_model, state)
    state = editor.delete(state, 1).state
    assert [mark.suffix for _, mark in state.decoration.orphans] == ["-SBJ-1"]
    assert warnings(state, set(labels_in(state.entry))) == [
        "The index 1 links to nothing.",
        "1 orphan will not be exported.",
    ]
    assert shown(editor.set_span(state, 0, 2, "NP")) == NETS
    assert shown(decorating.settle_orphan(state, 0, 0)).startswith("( (S-SBJ-1 (DT")
    assert decorating.settle_orphan(state, 0).state.decoration.orphans == ()


def test_an_empty_element_whose_parent_goes_stays_between_its_words(small_model):
    state = replace(state_of("(S (N a) (VP (-NONE- *) (V b) (N c)))"), predict=False)
    state = editor_for(small_model, state).delete(state, 2).state
    assert shown(state) == "(S (N a) (-NONE- *) (V b) (N c))"
    assert state.decoration.empties[0].displaced


def test_an_empty_element_steps_through_every_place_and_back():
    state, places = (
        editing.insert_empty(state_of("(S (NP (N a)) (V b))"), 1, "(-NONE- 0)").state,
        [],
    )
    for by in (1, 1, 1, 1, -1, -1, -1, -1):
        state = editing.change_empty(state, 0, by=by).state
        places.append(shown(state).replace("(-NONE- 0)", "0"))
    assert places[:4] == [
        "(S (NP 0 (N a)) (V b))",
        "(S (NP (N a) 0) (V b))",
        "(S (NP (N a)) 0 (V b))",
        "(S (NP (N a)) (V b) 0)",
    ]
    assert places[4:] == [*places[2::-1], "(S 0 (NP (N a)) (V b))"]


@pytest.mark.parametrize(
    ("tree", "typed", "expected"),
    [
        (PLAIN, "NP *T*", "(NP-1 (N a)) (VP (NP (-NONE- *T*-1)) (V b))"),
        (PLAIN, "WHNP 0", "(NP-1 (N a)) (VP (WHNP-1 (-NONE- 0)) (V b))"),
        (PLAIN[:-1] + " (ID x))", "NP *T*", "(NP-1 (N a)) (VP (NP *T*-1) (V b))"),
        (
            "( (S (NP (N a)) (VP (V b)) (X-4 (-NONE- *))))",
            "NP *",
            "(NP-5 (N a)) (VP (NP-5 (-NONE- *)) (V b))",
        ),
    ],
)
def test_a_trace_is_written_and_indexed_as_the_file_does(tree, typed, expected):
    edit = editing.insert_empty(state_of(tree), 4, typed)
    assert expected in shown(editing.coindex(edit.state, Target(edit.empty, True), Target(1)))


@pytest.mark.parametrize("typed", ["NP dog", "(NP", "(A *T*) (B *T*)", ""])
def test_what_would_not_be_read_back_as_empty_is_refused(typed):
    with pytest.raises(InputError, match="Write it like"):
        editing.insert_empty(state_of(PLAIN[:-1] + " (ID x))"), 1, typed)


@pytest.mark.parametrize(("word", "lemma"), [("hann", "a-b"), ("ó-sá", ""), ("a-b-c", "d")])
def test_an_edited_word_and_lemma_read_back_as_the_same_word(word, lemma):
    state = state_of("( (IP (N a-a) (V b-b) (N c-c) (V d-d)) (ID x))")
    state = decorating.decorate(
        retokenisation.retokenise(state, 0, 1, [word]).state, 1, lemma=lemma
    ).state
    assert entry_of(shown(state)).tokens() == [word, "b", "c", "d"]


def test_a_comment_does_not_turn_words_into_empty_elements():
    state = decorating.comment_on_sentence(state_of("(S (NN 0) (NFP *))"), "odd")
    assert entry_of(shown(state)).tokens() == ["0", "*"]


def test_splitting_twice_gives_three_ids():
    first, third = retokenisation.split(state_of("( (IP (N a) (N b) (N c)) (ID x))"), 2)
    parts = (*retokenisation.split(first, 1), third)
    assert [part.decoration.empties[0].node.word for part in parts] == ["x", "xb1", "xb2"]


def test_lemmas_and_comments_are_written():
    state = decorating.decorate(state_of(PLAIN), 2, lemma="ä", comment="a (typo)?").state
    assert shown(decorating.comment_on_sentence(state, "odd")) == (
        "( (CODE {COM:odd}) (S (NP (N a (lemma ä)) (CODE {COM:a_-LRB-typo-RRB-?})) (VP (V b))))"
    )


@pytest.mark.parametrize(
    ("start", "end", "words", "old", "new"),
    [
        (1, 2, ["ropes"], "nets", "ropes"),
        (1, 2, ["net", "s"], "(NNS nets)", "(NNS net) (NNS s)"),
        (1, 3, ["netswere"], "nets)) (VP (VBD were)", "netswere)) (VP"),
    ],
)
def test_tokens_change_and_the_tree_around_them_stays(start, end, words, old, new):
    assert shown(retokenisation.retokenise(state_of(NETS), start, end, words)) == NETS.replace(
        old, new
    )


def test_a_split_keeps_the_tree_on_both_sides():
    first, second = retokenisation.split(
        state_of("( (IP-MAT (N a) (IP (NP *con*) (V b))) (ID x.1))"), 1
    )
    assert shown(first) == "( (IP-MAT (N a)) (ID x.1))"
    assert shown(second) == "( (IP-MAT (IP (NP *con*) (V b))) (ID x.1b1))"


def test_a_merge_renumbers_the_second_sentences_indices():
    inner = NETS[2:-1]
    merged = retokenisation.merge(state_of(NETS), state_of(NETS))
    assert shown(merged) == f"( {inner} {inner.replace('-1', '-2')})"


@pytest.mark.parametrize("seed", range(60))
def test_no_run_of_edits_drops_decoration_or_breaks_the_tree(fixtures, small_model, seed):
    random, name = Random(seed), ["harbour.mrg", "saga.psd", "hafen.export"][seed % 3]
    entries = [e for e in entries_of((fixtures / name).read_bytes(), continuous=True) if e.tokens()]
    state = replace(State.of(random.choice(entries)), predict=seed % 2 == 0)

    def held(*states):
        marks = [
            m
            for s in states
            for m in (*s.decoration.marks, *(o.mark for o in s.decoration.orphans))
        ]
        empties = [
            e.node.label for s in states for e in s.decoration.empties if e.node.label != "ID"
        ]
        return Counter([m.lemma for m in marks if m.lemma] + empties), {
            m.suffix.rstrip("-0123456789") for m in marks
        } | {""}

    for _ in range(10):
        before, length, editor = held(state), len(state.tokens), editor_for(small_model, state)
        (start, end), position = (
            sorted(random.sample(range(length + 1), 2)),
            random.randrange(len(state.nodes)),
        )
        gesture, *arguments = random.choice(
            [
                (editor.set_span, start, end),
                (editor.delete, position),
                (editor.set_lock, position, random.random() < 0.3),
                (editing.change_empty, 0, None, random.choice([-1, 1])),
                (
                    retokenisation.retokenise,
                    start,
                    min(end, start + 2),
                    ["x"] * random.randint(1, 3),
                ),
                (retokenisation.split, start),
            ]
        )
        try:
            result = gesture(state, *arguments)
        except InputError:
            continue
        state = retokenisation.merge(*result) if gesture is retokenisation.split else result.state
        assert held(state) == before
        check_constraints(state.prefix, state.pins, len(state.tokens))
        assert satisfies(state.nodes, state.prefix, state.pins)
        again = State.of(state.entry)
        assert again.nodes == state.nodes
        assert [e[1:3] for e in again.decoration.empties] == [
            e[1:3] for e in state.decoration.empties
        ]
        tokens = entry_of(written([state.entry], state.entry.format)).tokens()
        assert len(tokens) == len(state.tokens)


def test_function_accuracy_counts_whole_sets_of_tags(tmp_path):
    (tmp_path / "a").write_text("(S (NP-SBJ (N a)) (VP (V b)))")
    (tmp_path / "b").write_text("(S (NP-SBJ-1 (N a)) (VP-TPC (V b)))\n(S (NP-SBJ-TPC (N a)))")
    found = function_accuracy(train(read_trees(tmp_path / "a")), read_trees(tmp_path / "b"))
    assert list(found.values()) == pytest.approx([3 / 5, 1 / 3])
