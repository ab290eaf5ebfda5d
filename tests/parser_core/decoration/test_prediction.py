"""Learning decoration from a treebank, storing it, and proposing it for a skeleton."""

import io
import json
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from parser_core import FormatError, Tree, load_model, train
from parser_core.decoration import learnt_to_json, skeleton
from parser_core.decoration.prediction.decorator import Decorator
from parser_core.decoration.prediction.kernels import hash_features
from parser_core.decoration.prediction.lemmatiser import Lemmatiser
from parser_core.decoration.prediction.loglinear import UNIT, Classes, Examples, LogLinear
from parser_core.decoration.prediction.table import table_of
from parser_core.decoration.prediction.templates import MOST_FEATURES, compiled
from parser_core.evaluation.decoration import decoration_f1, matches
from parser_core.model import decorator_of, file_content, model_from
from parser_core.pcfg import Counts
from parser_core.training import (
    Learner,
    TrainingExample,
    pack_learner,
    reestimate,
    unpack_learner,
)
from tests.parser_core.samples import entry_of
from tests.parser_core.traces import SPELLINGS, model_of, treebank, trees_of

CHAIN = (
    "(S (NP-SBJ (NP (N mor)) (REL (WH-1 (W ki)) (S (NP-SBJ-2 (-NONE- *T*-1)) (VP (VN vidat) "
    "(NP-OBJ (-NONE- *-2)))))) (VP (V vid) (NP-OBJ (N talen))))"
)
VOCATIVE = "(S (NP-VOC (N {})) (X hej) (VP (V vid) (NP-OBJ (-NONE- *pro*))))"


def bare(tree):
    return Tree(tree.tokens, tree.constituents)


def f1(model, trees):
    return decoration_f1(matches(model.decorated(bare(tree)), tree) for tree in trees)


def examples(trees):
    return {at: TrainingExample.of("", tree) for at, tree in enumerate(trees)}


def reloaded(model):
    return model_from(io.BytesIO(file_content(model)), "model")


def with_members(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        members = {name: old.read(name) for name in old.namelist()}
    change(members)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for name, member in members.items():
            new.writestr(name, member)
    return stream.getvalue()


def changed_json(members, name, **fields):
    members[name] = json.dumps(json.loads(members[name]) | fields)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_regular_scheme_is_learnt_whole(spelling):
    found = f1(model_of(spelling), trees_of(treebank(1, 60, spelling)))
    assert {*found} >= {"function_tags", "empty_elements", "links"}
    assert ("lemmas" in found) == (spelling == "psd")
    assert min(found.values()) > 97


@pytest.mark.parametrize(
    ("spelling", "written"),
    [
        ("penn", "(WH-1 (W ki)) (S (NP-SBJ-2 (-NONE- *T*-1)) (VP (VN vidat) (NP-OBJ (-NONE- *-2)"),
        ("labels", "(WH-1 (W ki)) (S (NP-SBJ-1 (-NONE- *T*)) (VP (VN vidat) (NP-OBJ-1 (-NONE- *)"),
        ("psd", "(WH-1 (W ki-ki)) (S (NP-SBJ-2 *T*-1) (VP (VN vidat-vid) (NP-OBJ *-2)"),
    ],
)
def test_a_chain_is_written_as_the_models_treebank_writes_it(spelling, written):
    (gold,) = trees_of(CHAIN)
    whole = reloaded(model_of(spelling)).decorated(gold)
    assert written in str(whole)
    assert whole == gold == whole
    assert "*" not in str(gold)


def test_one_tree_says_nothing_about_a_sentence_unlike_it():
    model = train(trees_of(CHAIN), scorer="none")
    (other,) = trees_of("(FRAG (X hej) (NP (A stor) (NPR Eva)) (S (VP (VI sova) (P po) (X nu))))")
    assert str(model.decorated(other)) == str(other)


def test_what_follows_only_a_few_words_is_not_proposed_after_a_new_one():
    elided = "(S (NP-SBJ (N it)) (VP (V does) (VP (-NONE- *?*))))"
    others = ["(S (NP-SBJ (N it)) (VP (V glows)))"]
    trees = [skeleton(entry_of(text)) for text in [elided] * 40 + others]
    model = reloaded(train(trees, scorer="none"))
    for verb, whole in (("does", elided), ("rains", "(S (NP-SBJ (N it)) (VP (V rains)))")):
        bare = skeleton(entry_of(f"(S (NP (N it)) (VP (V {verb})))"))
        assert str(model.decorated(Tree(bare.tokens, bare.constituents))) == f"(ROOT {whole})"


def test_notes_are_never_proposed():
    text = "( (S (CODE {COM:x}) (NP-SBJ (N a)) (VP (V b) (CODE *XXX*))) (ID t,1))\n" * 20
    trees = trees_of(text)
    whole = train(trees, scorer="none").decorated(trees[0])
    assert str(whole) == "(ROOT (S (NP-SBJ (N a)) (VP (V b))))"


def test_what_brackets_cannot_hold_is_not_learnt_so_the_model_still_opens():
    entry = entry_of("(S (NP-SBJ (N a)) (V b))")
    entry.root.suffix, entry.leaves()[0].lemma, entry.leaves()[1].lemma = "-A B", "x y", "be"
    model = reloaded(train([skeleton(entry)] * 9, scorer="none"))
    assert str(model.decorated(skeleton(entry))) == "(ROOT (S (NP-SBJ (N a)) (V b be)))"


def test_a_tag_has_function_tags_where_the_scheme_gives_it_some():
    (tree,) = trees_of("(S (N a) (V b))")
    model = train([replace(bare(tree), functions=("", "-SB", "-HD"))] * 10, scorer="none")
    assert model.function_tags(tree) == ["", "-SB", "-HD"]


def test_online_learning_adds_to_what_is_known_and_survives_a_snapshot():
    base, known = model_of(), trees_of(treebank(1, 40))
    *new, unseen = trees_of("\n".join(VOCATIVE.format(noun) for noun in "abcdefg"))
    learner = Learner.of(base)
    for key, example in examples(new).items():
        learner = learner.learning({key: example})
    stored = unpack_learner(pack_learner(learner), base, learner.examples)
    for model in (learner.model, stored.model, reloaded(stored.model)):
        assert str(model.decorated(unseen)) == f"(ROOT {VOCATIVE.format('g')})"
        assert min(f1(model, known).values()) > 97
    assert "VOC" not in str(base.decorated(unseen))


def test_training_anew_keeps_what_the_starting_model_knew():
    own = trees_of("\n".join(VOCATIVE.format(noun) for noun in "abcdefg"))
    trees = {at: ("", tree) for at, tree in enumerate(own)}
    model = reestimate(model_of(), trees, "none", lambda text: None).model
    assert "NP-VOC" in str(model.decorated(own[0]))
    assert min(f1(model, trees_of(treebank(1, 40))).values()) > 97


def test_a_snapshot_and_an_example_from_before_decorators_still_open():
    def as_it_was(members):
        changed_json(members, "state.json", version=1, added=Counts().to_json())
        for name in [name for name in members if name.startswith("decorator")]:
            del members[name]

    base, (tree,) = model_of(), trees_of(CHAIN)
    content = with_members(pack_learner(Learner.of(base).learning(examples([tree]))), as_it_was)
    old = TrainingExample("1", False, json.dumps([tree.tokens, tree.constituents]), 1.0)
    learner = unpack_learner(content, base, {0: old})
    assert learner.decorator is decorator_of(base)
    assert (old.tree, old.tree.decoration) == (tree, None)
    caught_up = learner.learning_decoration({0: tree}).examples[0]
    assert (learnt_to_json(caught_up.tree), caught_up.tree.functions) == (
        learnt_to_json(tree),
        tree.functions,
    )


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_file_gives_its_function_tags_and_goes_on_learning(version):
    def as_it_was(members):
        changed_json(members, "manifest.json", version=version)
        for name in [name for name in members if name.startswith("decorator")]:
            del members[name]
        # With no weights, that tagger gives each label its first class.
        members["functions.json"] = json.dumps({"NP": ["-SBJ", ""], "VP": ["", "-TPC"]})
        members["functions.i16"] = bytes(2 * 2**20)

    old = model_from(io.BytesIO(with_members(file_content(model_of()), as_it_was)), "old")
    trees = trees_of("\n".join(VOCATIVE.format(noun) for noun in "abcdefgh"))
    for model in (old, reloaded(old)):
        assert model.function_tags(trees[0]) == ["", "-SBJ", "", "", "", ""]
        assert "*" not in str(model.decorated(trees[0]))
    learnt = Learner.of(old).learning(examples(trees)).model
    assert str(learnt.decorated(trees[0])) == f"(ROOT {VOCATIVE.format('a')})"


@pytest.mark.parametrize(
    "fields",
    [
        {"empties": {"counts": {"S": {"(NP dog)": 3}}, "parts": [], "temperature": 1, "seen": 1}},
        {"functions": {"counts": {"S": {"-A": 3}}, "parts": [], "temperature": 1, "seen": 1}},
        {"links": {"counts": [], "temperature": 0, "seen": 1}},
        {"lemmas": [["a", "N", "two words", 1]]},
        {"lemmas": [["a", "N", "b", -1]]},
        {"style": 3},
    ],
)
def test_a_damaged_decorator_is_refused(fields):
    content = with_members(
        file_content(model_of()), lambda members: changed_json(members, "decorator.json", **fields)
    )
    with pytest.raises(FormatError, match="damaged"):
        model_from(io.BytesIO(content), "model")


def test_probabilities_are_the_softmax_of_the_weights_of_features_and_parts():
    (tree,), random = trees_of(CHAIN), np.random.default_rng(0)
    templates = compiled(["node"], "node.label | node.first>right: it.label node.start.word")
    table, parts = table_of(tree.tokens, tree.constituents), [[0], [1, 4], [2, 4, 7]]
    model = LogLinear(templates, random.integers(-300, 300, 64).astype(np.int16), 1.5)
    scores = []
    for node, children in ((0, 2), (2, 1), (3, 0)):
        found = np.empty(MOST_FEATURES, np.int32)
        hash_features(templates, table, np.array([node], np.int32), found)
        features = found[1 : found[0]].tolist()
        assert len(set(features)) == 1 + children
        scores += [
            sum(int(model.weights[(f + p) % 64]) for f in features for p in own) for own in parts
        ]
    expected = np.exp(np.array(scores) * UNIT / 1.5)
    given = model.probabilities(table, [[0], [2], [3]], Classes.of(parts))
    assert given == pytest.approx(expected / expected.sum(), rel=1e-4)


def test_probabilities_come_to_be_the_frequencies():
    (tree,), random = trees_of(CHAIN), np.random.default_rng(0)
    table, classes = table_of(tree.tokens, tree.constituents), Classes.of([[0], [1]])
    names = [f"fact{number}" for number in range(12)]
    blank, seen = LogLinear(compiled(names, "|".join(names)), np.zeros(2**12, np.int16)), Examples()
    for number in range(6000):
        right = random.random() < (0.85 if number % 2 else 0.3)
        seen.add(number // 2 % 10, [[number % 2] * 12], classes, int(right))
    model = blank.learning([table] * 10, seen)
    found = [model.probabilities(table, [[fact] * 12], classes)[1] for fact in (0, 1)]
    assert found == pytest.approx([0.3, 0.85], abs=0.06)


def test_a_class_that_was_seen_twice_is_doubted():
    (tree,) = trees_of("(S (NP-SBJ (N a)) (NP (N b)))")
    decorator = Decorator().learning([tree, tree])
    context, functions = decorator.context(tree), decorator.functions
    site = context.node_site(1)
    _, plain = functions.model.probabilities(context.table, [site], functions.menus["NP"].classes)
    doubted = plain ** (1 + functions.doubt / 4)
    ranked = dict(functions.ranked("NP", context.table, site))
    assert ranked == pytest.approx({"-SBJ": doubted, "": 1 - doubted})


def test_lemmas_come_from_the_lexicon_and_else_from_words_that_end_alike():
    regular = [(f"{stem}ies", "N", f"{stem}y") for stem in ("pon", "cit", "bab", "lad")]
    lemmas = Lemmatiser().counting([*regular, ("series", "N", "serie"), ("series", "N", "series")])
    assert [lemmas.ranked(word, "N")[0][0] for word in ("Berries", "series")] == ["berry", "series"]
    assert sum(share for _, share in lemmas.ranked("series", "N")) <= 1
    assert (
        dict(lemmas.ranked("berries", "V"))["berry"] < dict(lemmas.ranked("berries", "N"))["berry"]
    )


def test_a_new_form_gets_the_lemma_of_a_known_one_with_a_related_tag():
    lemmas = Lemmatiser().counting([("stafir", "NS-N", "stafur"), ("og", "CONJ", "og")])
    assert lemmas.ranked("stafi", "N-A")[0][0] == "stafur"
    assert lemmas.ranked("Eigi", "NEG")[0][0] == "eigi"


def test_where_next_to_no_word_has_a_lemma_none_is_proposed():
    lemmas = Lemmatiser().counting([("geese", "N", "goose"), *((w, "V", "") for w in "abcde")])
    assert lemmas.ranked("slowly", "ADV")[0][0] == ""


def test_the_bundled_model_proposes_traces_and_links():
    english = load_model("english")
    tokens = ["She", "wants", "to", "read", "the", "book", "you", "bought", "."]
    whole = str(english.decorated(english.analyse(tokens).best()))
    assert re.search(r"NP-SBJ-(\d) \(PRP She.*\(NP-SBJ \(-NONE- \*PRO\*-\1\)", whole)
    assert re.search(r"\(WHNP-(\d) \(-NONE- 0\)\).*bought\) \(NP \(-NONE- \*T\*-\1\)", whole)


def test_compounds_and_particles_are_joined_as_the_treebank_joins_them():
    firsts, lasts = ["hav", "sol", "vind", "skog"], ["port", "lampa", "karta"]
    words = [(a + b, "N", f"{a}_{b}") for a in firsts for b in lasts if (a, b) != ("sol", "karta")]
    assert Lemmatiser().counting(words).ranked("solkarta", "N")[0][0] == "sol_karta"

    def clause(verb, particle, lemma):
        entry = entry_of(f"(S (V {verb}) (P {particle}))")
        for leaf, *values in zip(entry.leaves(), ("-HD", "-PRT"), (lemma, particle), strict=True):
            leaf.suffix, leaf.lemma = values
        return skeleton(entry)

    trees = [clause("gick", "ut", "ut+gå"), clause("tog", "in", "in+ta")] * 3
    model = train(trees, scorer="none")
    stored = decorator_of(model).models["lemmas"].to_json(Lemmatiser())
    assert Lemmatiser().with_json(json.loads(json.dumps(stored))).pairs == {("V-HD P-PRT", "+"): 6}
    assert model.decorated(clause("gick", "in", None)).decoration.lemmas == (None, "in+gå", "in")


def test_a_lemmatiser_that_learns_shares_the_index_of_what_it_knew():
    trained = Lemmatiser().counting([("geese", "N", "goose")])
    later = trained.counting([("oxen", "N", "ox")]).counting([("mice", "N", "mouse")])
    assert later._indexes[0] is trained._indexes[0]
    assert [later.ranked(word, "N")[0][0] for word in ("geese", "oxen")] == ["goose", "ox"]
