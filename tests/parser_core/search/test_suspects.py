from random import Random

from ippann.benchmark.planted_errors import plant
from parser_core import Constituent
from parser_core.decoration import skeleton
from parser_core.formats import one_line
from parser_core.search import Fix, suspects, variations
from tests.parser_core.samples import entry_of

SLIPS = {
    "(S (NP-SBJ (D a) (N oar)) (PP (V saw) (NP (D the) (N cod))))": (
        "(S (NP-SBJ (D a) (N oar)) (VP (V saw) (NP (D the) (N cod))))"
    ),
    "(S (NP-SBJ (D the) (N eel)) (VP (V met) (D a) (NP (N oar))))": (
        "(S (NP-SBJ (D the) (N eel)) (VP (V met) (NP (D a) (N oar))))"
    ),
    "(S (NP-SBJ (N the) (N net)) (VP (V hid) (NP (D a) (N eel))))": (
        "(S (NP-SBJ (D the) (N net)) (VP (V hid) (NP (D a) (N eel))))"
    ),
}


def corpus():
    random = Random(0)

    def noun():
        return (
            f"(D {random.choice(['a', 'the'])}) (N {random.choice(['oar', 'cod', 'eel', 'net'])})"
        )

    verbs = random.choices(["saw", "met", "hid"], k=60)
    return [f"(S (NP-SBJ {noun()}) (VP (V {verb}) (NP {noun()})))" for verb in verbs]


def queue(texts, **more):
    trees = [skeleton(entry_of(text)) for text in texts]

    def read(keys, purpose):
        return ((key, trees[key]) for key in keys)

    return suspects(range(len(trees)), read, variations(enumerate(trees)), **more)


def test_the_slips_come_first_each_with_the_edit_that_mends_it():
    texts = [*corpus(), *SLIPS]
    found = queue(texts)
    mended = {
        texts[s.key]: one_line(s.fix.apply(entry_of(texts[s.key])).entry.root) for s in found[:3]
    }
    assert mended == SLIPS
    assert sorted(one.key for one in found) == [60, 61, 62]
    dismissed = {(found[0].key, found[0].fix.node)}
    assert not dismissed & {(one.key, one.fix.node) for one in queue(texts, dismissed=dismissed)}


def test_the_rarer_bracketing_of_the_same_words_is_offered_the_commoner():
    flat = "(S (D the) (A old) (N oak) (V fell))"
    nested = "(S (D the) (NP (A old) (N oak)) (V fell))"
    for usual, rare in ((flat, nested), (nested, flat)):
        (one,) = queue([usual, rare, usual])
        assert (one.key, one.usual.times) == (1, 2)
        assert one_line(one.fix.apply(entry_of(rare)).entry.root) == usual


def test_a_fix_keeps_the_decoration_and_does_nothing_to_a_tree_that_it_no_longer_fits():
    entry = entry_of("(S (NP-SBJ-1 (-NONE- *) (N it)) (VP (V is)))")
    fixed, _ = Fix("relabel", Constituent("NP", 0, 1), "DP").apply(entry)
    assert one_line(fixed.root) == "(S (DP-SBJ-1 (-NONE- *) (N it)) (VP (V is)))"
    assert Fix("relabel", Constituent("NP", 0, 1), "DP").apply(fixed) == (None, [])


def test_each_planted_error_changes_one_tree_and_none_of_its_words():
    trees = [skeleton(entry_of(text)) for text in corpus()]
    planted = plant(trees, 12, Random(0))
    assert sorted(kind for kind, _ in planted.values()).count("attachment") == 6
    for key, (_, wrong) in planted.items():
        assert wrong.tokens == trees[key].tokens
        assert len(set(wrong.constituents) - set(trees[key].constituents)) == 1
