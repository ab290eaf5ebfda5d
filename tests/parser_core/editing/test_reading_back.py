"""After any gesture on any tree, an export reads back as the same tree, or says it will not."""

from collections import Counter
from dataclasses import replace
from functools import cache
from random import Random
from xml.etree import ElementTree

import pytest

from parser_core import InputError, editing
from parser_core.decoration import CROSSINGS, SECONDARY_EDGES
from parser_core.editing import Edit, Editor, State, Target, check_reads_back
from parser_core.formats import WRITABLE, Report, descendants, home_format, write
from tests.parser_core.formats.test_alpino import check_is_well_made
from tests.parser_core.formats.validator import errors_in
from tests.parser_core.samples import entries_of, entry_of

FILES = {
    "a.mrg": "( (S (NP-SBJ-1 (NNS Nets)) (VP (VBD were) (VP (VBN cut) (NP (-NONE- *-1)))) (. .)))\n"
    "(ROOT (S (VBZ says) (SBAR (-NONE- 0) (S (PRP it) (VBD sank)))))\n",
    "lemmas.psd": "( (IP-MAT (NP-SBJ *pro*) (VBDI sá-sjá) (CODE <p_2>) (NP-OB1 (D-A þann-sá)\n"
    "  (N-A bát-bátur)) (. .-.)) (ID LOG,.1))\n",
    "plain.psd": "( (IP-MAT (NP-SBJ (N-N Skipið)) (VBDI sakk) (ADV tá) (. .-.)) (ID LOG,.2))\n",
    "hafen.export": None,
    "hafen.xml": None,
    "haven.xml": None,
    "quay.cgel": None,
}
LABELS = ["NP", "XP", "N-A", "NP=2", "CODE", "-NONE-", "ID", "META", "ROOT", "LB", "$-LRB-", "SYM"]
WORDS = ["sjór", "e-mail", "0", "*", "*T*-1", "(", "a(b)", "--", "#500", "%%", "1=a", "\\", "<&>"]
LEMMAS = ["", "", "haf", "fram-ganga", "-", "(", "0", "--"]
EMPTIES = ["NP *T*", "(-NONE- 0)", "(C 0)", "CODE <br>", "(NP (-NONE- *PRO*))"]
ATTRIBUTES = ["morph", "case", "rel", "index"]
VALUES = ["Nom.Pl", "a b", '<&"', "--", "(", ""]
COMMENTS = ["Sure?", "a -- b --> (c) & <d>", "two\nlines %% #EOS"]
TREEBANKS = [name for name, one in WRITABLE.items() if one.has_trees and one.reader]


def any_gesture(editor, state, random):
    pick, length = random.choice, len(state.tokens)
    at, other = (random.randrange(len(state.nodes)) for _ in range(2))
    token, empty = random.randrange(length), random.randrange(len(state.decoration.empties) or 1)
    gestures = [
        lambda: editor.correct(state, at, state.nodes[at]._replace(label=pick(LABELS))),
        lambda: editor.set_span(state, token, random.randint(token + 1, length), pick(LABELS)),
        lambda: editing.wrap(editor, state, [at], pick(LABELS)),
        lambda: editing.dissolve(editor, state, at),
        lambda: editing.move(editor, state, [at], other - 1),
        lambda: editing.decorate(state, at, functions=pick([[], ["SBJ"], ["LOC", "2X"]])),
        lambda: editing.decorate(state, at, index=3),
        lambda: editing.decorate(state, at, lemma=pick(LEMMAS)),
        lambda: editing.decorate(state, at, comment=pick(COMMENTS)),
        lambda: editing.set_attributes(state, at, {pick(ATTRIBUTES): pick(VALUES)}),
        lambda: editing.set_edge(state, at, SECONDARY_EDGES, other, pick(["SB", "obj1", ""])),
        lambda: editing.set_edge(state, at, CROSSINGS, other - 1, "parent"),
        lambda: Edit(editing.comment_on_sentence(state, pick(COMMENTS)), 0),
        lambda: editing.coindex(state, Target(at), pick([Target(other), Target(empty, True)])),
        lambda: editing.insert_empty(state, at, pick(EMPTIES), after=pick([True, False])),
        lambda: editing.change_empty(state, empty, by=pick([-1, 1])),
        lambda: editing.change_empty(state, empty, functions=["SBJ"]),
        lambda: editing.move_empty(state, empty, other - 1),
        lambda: editing.delete_empty(state, empty),
        lambda: editing.retokenise(state, token, token + 1, [pick(WORDS)]),
        lambda: editing.retokenise(state, token, token + 1, random.sample(WORDS, 2)),
        lambda: Edit(pick(editing.split(state, token)), 0),
        lambda: Edit(editing.merge(state, state), 0),
    ]
    return pick(gestures)()


def is_comment(node):
    return (node.word or "").startswith("{COM:")


def content(entry, format, lemmas=True):
    """Describe a tree by its leaves, and by the leaves under each phrase.

    `.cgel` gives a punctuation mark no parent, and a word with no lemma is its own lemma.
    """
    floats, implied = format.writer.floats, format.writer.implies_lemmas
    leaves = [leaf for leaf in entry.leaves() if not (is_comment(leaf) or floats(leaf))]
    words = [(n.label + n.suffix, n.word, n.empty, lemmas and lemma_of(n, implied)) for n in leaves]
    phrases = Counter(
        (node.label, node.suffix, frozenset(at for at, n in enumerate(leaves) if n in below))
        for node in descendants(entry.root)
        if node.children and not (node is entry.root and node.is_wrapper)
        for below in [set(descendants(node))]
        if not all(floats(n) for n in below if n.word)
    )
    return words, phrases, entry.tokens()


def lemma_of(word, implied):
    return word.lemma or (word.spelling.get(":correct", word.word) if implied else None)


def shared_nodes(entry):
    labels = {node.id: node.label for node in descendants(entry.root)}
    edges = ((node, edge) for node in descendants(entry.root) for edge in node.edges)
    return sorted((n.label, e.label, labels[e.parent]) for n, e in edges if e.parent in labels)


def remarks(entry):
    """Brackets keep a comment as a code, with its spaces and round brackets spelt otherwise."""
    nodes = list(descendants(entry.root))
    texts = [entry.comment, *(n.word[5:-1] if is_comment(n) else n.comment for n in nodes)]
    text = " ".join(texts).replace("-LRB-", "(").replace("-RRB-", ")")
    return sorted(text.replace("_", " ").split())


def exported(entry, target):
    text = "".join(write([entry], target, report := Report(), alone=False))
    return text, " ".join(report.notes)


@cache
def editor_for(model, tokens):
    return Editor(model.analyse(tokens))


def edited_trees(model, text, name, seed):
    random = Random(seed)
    for entry in entries_of(text, name=name):
        state = State.of(entry)
        for _ in range(16):
            state = replace(state, draft=state.nodes, predict=False)
            try:
                edit = any_gesture(editor_for(model, state.tokens), state, random)
                check_reads_back(state, edit)
            except InputError:
                continue
            if len(edit.state.tokens) <= 12:
                yield (state := edit.state).entry


@pytest.mark.parametrize("name", FILES)
def test_any_edited_tree_reads_back_from_every_format_that_claims_to_hold_it(
    small_model, fixtures, name
):
    original, claims, conllu = FILES[name] or (fixtures / name).read_text("utf-8"), Counter(), []
    for seed in range(3 if name.endswith(".cgel") else 5):
        for entry in edited_trees(small_model, original, name, seed):
            home = home_format(entry.format)
            # The file's other trees, which show its habits, stand before this one.
            others = entries_of(original, name=name) * 6
            text = "".join(write([*others, entry], home.name, alone=False))
            back = entries_of(text, name=name)[-1]
            assert content(back, home) == content(entry, home), text
            assert remarks(back) == remarks(entry), text
            assert shared_nodes(back) == shared_nodes(entry), text
            for target in TREEBANKS:
                text, notes = exported(entry, target)
                for sentence in ElementTree.fromstring(text) if target == "alpino" else ():
                    check_is_well_made(sentence)
                if "read back" not in notes:
                    (back,) = entries_of(text, name=f"a{WRITABLE[target].extension}")
                    lemmas = "Lemmas left out" not in notes
                    format = WRITABLE[target]
                    assert content(back, format, lemmas) == content(entry, format, lemmas), text
                    assert remarks(back) == remarks(entry), text
                    claims[target] += 1
            conllu.append(entry)
    assert claims[home.name] > 15 or home.syntax == "brackets"
    assert claims["export"] > 15
    assert claims["tiger"] > 15
    assert len(conllu) > 30
    assert errors_in("".join(write(conllu, "conllu", alone=False))) == []


def refusal(text, gesture, name="file"):
    state = State.of(entries_of(text, name=name)[0])
    with pytest.raises(InputError, match="would not survive an export") as error:
        check_reads_back(state, gesture(state))
    return str(error.value)


SAGA = "( (IP (N-N Bátur-bátur) (VBDI kom-koma) (ADV heim)) (ID LOG,1))"
NULL = "(S (V says) (SBAR (-NONE- 0) (N so)))"
VERSION_3 = "#BOS 1\nEbbe NN -- HD 500\n#500 NP -- -- 0\n#EOS 1\n"


@pytest.mark.parametrize(
    ("text", "gesture", "reason"),
    [
        (SAGA, lambda s: editing.retokenise(s, 2, 3, ["e-mail"]), "a hyphen needs a lemma"),
        (SAGA, lambda s: editing.retokenise(s, 2, 3, ["0"]), "“0” would be read back as a note"),
        (SAGA, lambda s: editing.decorate(s, 2, lemma="a-b"), "would not show where “kom” ends"),
        (SAGA, lambda s: editing.move_empty(s, 0, 0), "(ID LOG,1) would be read back as a word"),
        ("( (N Bátur) (ID 1))", lambda s: editing.decorate(s, 0, lemma="a"), "no place for it"),
        (VERSION_3, lambda s: editing.decorate(s, 1, lemma="a"), "no place for it"),
        (NULL, lambda s: editing.change_empty(s, 0, functions=["A"]), "on a phrase above it"),
        (NULL, lambda s: editing.decorate(s, 1, ["A"]), "V-A would be read back as one tag"),
    ],
)
def test_a_refusal_gives_the_cause_and_the_cure(text, gesture, reason):
    assert reason in refusal(text, gesture)


def test_a_fault_that_the_tree_has_already_stops_no_edit_but_another_like_it():
    state = editing.retokenise(State.of(entry_of(SAGA)), 2, 3, ["e-mail"]).state
    check_reads_back(state, editing.decorate(state, 0, ["MAT"]))
    more = editing.decorate(editing.retokenise(state, 0, 1, ["A-b"]).state, 1, lemma="")
    with pytest.raises(InputError, match="“A-b”"):
        check_reads_back(state, more)


def test_the_annotator_is_not_blamed_for_a_label_that_the_parser_chose():
    before = State.of(entry_of("(S (NP (N a)) (VP (V b)))"))
    nodes = [node._replace(label="CODE") if node.label == "VP" else node for node in before.nodes]
    after = replace(before, nodes=tuple(nodes), validated=2)
    check_reads_back(before, Edit(after, 1))
    with pytest.raises(InputError, match="“b” would be read back as a note"):
        check_reads_back(before, Edit(after, 3))
