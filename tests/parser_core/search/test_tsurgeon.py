from contextlib import suppress
from random import Random

import pytest

from parser_core import InputError
from parser_core.formats import descendants, one_line
from parser_core.search import Rule
from tests.parser_core.samples import entry_of, written
from tests.parser_core.search.test_tregex import ENTRIES, NEGRA, SAGA

TREE = "(S (NP-SBJ (D the) (N gull)) (VP (V saw) (NP (-NONE- *)) (PP (P at) (NP (N sea)))))"
TWO_EMPTY = "(-NONE- 0) (-NONE- 1)"


def revised(pattern, script, text=TREE, **options):
    entry, hits = Rule.parse(pattern, script, **options).apply(entry_of(text), explain=True)
    return entry and written([entry]).strip(), hits


@pytest.mark.parametrize(
    ("pattern", "script", "old", "new"),
    [
        ("@NP=n < D", "relabel n DP", "NP-SBJ", "DP"),
        ("@NP=n < D", "relabel n /^NP/DP/", "NP-SBJ", "DP-SBJ"),
        ("/-/=n < D=d", r"relabel n /^(.*)-(.*)/$2-$1-={d}/", "NP-SBJ", "SBJ-NP-D"),
        ("D=d > /-(.*)/#1%f", "relabel d /$/_%{f}/", "(D ", "(D_SBJ "),
        ("N=n", "relabel n /N/NN/ % once only", "(N ", "(NN "),
        ("*=t", "relabel t *PRO*", "*", "*PRO*"),
        ("NP=n < -NONE-", "delete n", " (NP (-NONE- *))", ""),
        ("-NONE-=n", "prune n", " (NP (-NONE- *))", ""),
        ("PP=a < NP=b", "excise b b", "(NP (N sea))", "(N sea)"),
        ("V=v", "insert (ADVP (-NONE- 0)) $+ v", "(V saw)", "(ADVP (-NONE- 0)) (V saw)"),
        ("VP=v", "insert (X (-NONE- 0)) >-2 v", "(PP", "(X (-NONE- 0)) (PP"),
        ("NP=n <: -NONE- $ V=v", "insert n $+ v", "(V saw)", "(NP (-NONE- *)) (V saw)"),
        ("VP=v < PP=p", "move p $- v", " (PP (P at) (NP (N sea))))", ") (PP (P at) (NP (N sea)))"),
        ("NP=n <: -NONE-", "replace n (S (-NONE- 0))", "(NP (-NONE- *))", "(S (-NONE- 0))"),
        ("D=a $+ N=b", "createSubtree NX a b", "(D the) (N gull)", "(NX (D the) (N gull))"),
        ("V=v", "adjoinF (VX @) v", "(V saw)", "(VX (V saw))"),
        ("NP=n < (N < sea)", "adjoin (DP NX@) n", "(NP (N sea))", "(DP (NX (N sea)))"),
        ("NP=n < (N < sea)", "adjoinH (DP NX@) n", "(NP (N sea))", "(NP (NX (N sea)))"),
        ("D=d ?$ Z=z", "[relabel d DT] [delete z]", "(D ", "(DT "),
        ("D=d ?$ Z=z", "[if exists z relabel d A] [relabel d /$/T/]", "(D ", "(DT "),
        ("D=d ?$ Z=z", "if exists z [relabel d A] [relabel d B]\nrelabel d /$/T/", "(D ", "(DT "),
        ("D=d ?$ Z=z ?$ N=n", "if not exists z if exists n relabel d DT", "(D ", "(DT "),
        ("VP=v ?< __=c", "if exists c relabel v /$/X/", "(VP ", "(VPX "),
        ("V=v", "createSubtree X=x v; relabel x /X/VX/", "(V saw)", "(VX (V saw))"),
        ("V=v", "createSubtree (X (-NONE- 0) Y@) v", "(V saw)", "(X (-NONE- 0) (Y (V saw)))"),
        ("V=v", r"createSubtree X\=2 v", "(V saw)", "(X=2 (V saw))"),
        ("VP=v", "relabel v /(?<a>V)P/${a}Z/", "(VP ", "(VZ "),
        ("VP=v", r"relabel v /(V)P/$12\$/", "(VP ", "(V2$ "),
        ("VP=v", "relabel v /()()()()()()()()()(V)P/$10/", "(VP ", "(V "),
        ("NP=n <: -NONE-", "replace n (-NONE- 0) (-NONE- 1)", "(NP (-NONE- *))", TWO_EMPTY),
    ],
)
def test_each_operation_does_what_tsurgeon_does(pattern, script, old, new):
    assert revised(pattern, script)[0] == TREE.replace(old, new)


def test_a_new_index_is_unused_and_an_old_one_is_passed_on():
    script = "insert (NP (-NONE- *T*=t)) >-1 v\ncoindex n t"
    tree, _ = revised("@NP=n $ VP=v", script, "(S (NP (N it)) (VP-1 (V is)) (VP (V so)))")
    assert tree == "(S (NP-2 (N it)) (VP-1 (V is)) (VP (V so) (NP (-NONE- *T*-2))))"
    tree, _ = revised("/-1/=n $ (__ < -NONE-=t)", "coindex n t", "(S (A-1 (N a)) (B (-NONE- *)))")
    assert tree == "(S (A-1 (N a)) (B (-NONE- *-1)))"


def test_the_pattern_is_matched_afresh_after_each_change_and_yet_every_revision_ends():
    flat = "(S (A (N a)) (A (N b)) (A (N c)))"
    assert revised("A=a $+ A=b", "move b >-1 a; excise b b", flat)[0] == "(S (A (N a) (N b) (N c)))"
    tree, hits = revised("A=a", "adjoinF (A @) a", flat)
    assert (tree.count("(A (A (N"), len(hits)) == (3, 3)
    _, (hit,) = revised("S=s", "insert s >1 s\n" * 40, flat, may_change_words=True)
    assert "more than 10,000 nodes" in hit.refusal


@pytest.mark.parametrize(
    ("pattern", "script", "said"),
    [
        ("PP=n", "delete n", "It removes “at sea”."),
        ("D=d $ N=n", "move d $- n", "It reorders the words “the gull” to “gull the”."),
        ("V=v", "insert (M may) $+ v", "It adds “may”."),
        ("gull=w", "relabel w tern", "It changes “gull” to “tern”."),
    ],
)
def test_words_change_only_if_allowed_and_never_silently(pattern, script, said):
    tree, (hit,) = revised(pattern, script)
    assert (tree, hit.refusal) == (None, said)
    tree, (hit,) = revised(pattern, script, may_change_words=True)
    assert (bool(tree), hit.refusal, hit.wording) == (True, "", said)


@pytest.mark.parametrize(
    ("pattern", "script", "said"),
    [
        ("S=n", "delete n", "whole tree"),
        ("-NONE-=n", "delete n", "Use prune"),
        ("S=n", "excise n n", "no root"),
        ("V=n", "excise n n", "no tag"),
        ("VP=a < PP=b", "relabel a X; move a >1 b", "into itself"),
        ("V=v $ PP=p", "move p >1 v", "nothing under it"),
        ("V=v", "relabel v /V//", "cannot be a label"),
        ("V=v", "relabel v /|V/X/", "both nothing and something"),
        ("VP=v $ __=n", "delete v n", "nothing in the S"),
    ],
)
def test_a_hit_that_would_break_the_tree_is_left_whole(pattern, script, said):
    tree, (hit,) = revised(pattern, script, may_change_words=True)
    assert (tree, said in hit.refusal) == (None, True)


def test_a_hit_can_be_skipped_by_its_key():
    rule, entry = Rule.parse("N=n", "relabel n NN"), entry_of(TREE)
    first, _ = rule.apply(entry).hits
    assert one_line(rule.apply(entry, {first.key}).entry.root) == TREE.replace("N sea", "NN sea")
    assert one_line(entry.root) == TREE


def test_the_unlabelled_root_can_be_given_a_label():
    assert revised("__=r !> __", "relabel r ROOT", "( (S (N a)))")[0] == "(ROOT (S (N a)))"


def test_a_tag_and_its_word_are_two_hits():
    tree, hits = revised('"."=p', "relabel p !", "(S (N a) (. .))", may_change_words=True)
    assert (tree, len({hit.key for hit in hits})) == ("(S (N a) (! !))", 2)


@pytest.mark.parametrize(
    ("pattern", "script", "word", "lemma"),
    [
        ("hafði-hafa=w", "relabel w átti-eiga", "átti", "eiga"),
        ("hafði=w", "relabel w átti-eiga", "átti", "eiga"),
        ("hafði=w", "relabel w hefði", "hefði", "hafa"),
        ("/^hafði$/=w", "relabel w /i$/um/", "hafðum", "hafa"),
        ("/-hafa$/=w", "relabel w /a$/ast/", "hafði", "hafast"),
        ("{lemma:hafa}=w", "relabel w /-hafa/-eiga/", "hafði", "eiga"),
        ("hafði-hafa=w", "relabel w /-.*//", "hafði", None),
    ],
)
def test_a_script_sees_a_word_as_its_pattern_does(pattern, script, word, lemma):
    entry, (hit,) = Rule.parse(pattern, script, True).apply(entry_of(SAGA), explain=True)
    (verb, _) = (leaf for leaf in entry.leaves() if leaf.label == "VBDI")
    assert (verb.word, verb.lemma) == (word, lemma)
    assert len({one_line(excerpt.entry.root) for excerpt in hit.excerpts}) == 2


def test_a_hit_whose_words_would_not_read_back_counts_as_changing_them():
    tree, (hit,) = revised("NP-OB1=n", "relabel n CODE", SAGA)
    assert (tree, "would be read back as a note" in hit.refusal) == (None, True)
    tree, (hit,) = revised("NP-OB1=n", "relabel n CODE", SAGA, may_change_words=True)
    assert ("(CODE (N-A" in tree, "would be read back as a note" in hit.wording) == (True, True)
    tree, (hit,) = revised("ID=n $ IP-MAT=s", "move n >-1 s", SAGA)
    assert (tree, "would be read back as a word" in hit.refusal) == (None, True)


def test_a_trace_that_is_spelt_out_is_a_new_word():
    tree, (hit,) = revised("/^\\*T/=t", "relabel t það-það", SAGA)
    assert (tree, hit.refusal) == (None, "It adds “það”.")


def test_new_leaves_and_labels_are_read_as_the_file_would_read_them():
    script = "insert (NP-OB1 *pro*) $- v; relabel v VBD-X; relabel n /SBJ/OB2/"
    entry, _ = Rule.parse("VBDI=v $ /^NP-SBJ-1/=n", script).apply(entry_of(SAGA))
    assert entry.tokens() == entry_of(SAGA).tokens()
    assert entry.to_json()["root"] == entry_of(written([entry], "psd")).to_json()["root"]


def test_where_branches_may_cross_words_stay_put_and_ids_are_kept():
    rule = Rule.parse("@PROAV=p > (@VP > S=s)", "move p >-1 s; relabel s /S/CS/")
    entry, _ = rule.apply(entry_of(NEGRA))
    assert not entry.discontinuous
    assert written([entry], "export") == NEGRA.replace("MO\t500", "MO\t501").replace(
        "\tS\t", "\tCS\t"
    )
    back, _ = Rule.parse("@PROAV=p $ @VP=v", "move p >-1 v").apply(entry)
    assert back.discontinuous
    assert written([back], "export") == NEGRA.replace("\tS\t", "\tCS\t")


def test_excerpts_show_the_change_and_fold_the_rest():
    _, (hit,) = revised("VP=v < PP=p", "move p $- v")
    before, after = (one_line(one.entry.root) for one in hit.excerpts)
    assert before == "(S (NP-SBJ the gull) (VP (V saw) (NP *) (PP (P at) (NP sea))))"
    assert after == "(S (NP-SBJ the gull) (VP (V saw) (NP *)) (PP (P at) (NP sea)))"
    assert [[node.label for node in one.marked] for one in hit.excerpts] == [["PP"], ["PP"]]


def test_any_script_leaves_a_whole_tree_with_its_words():
    random, changed = Random(3), 0
    steps = ["delete a", "prune b", "excise a b", "excise a a", "move a $+ b", "moveprune b >-1 a"]
    steps += ["insert (E (-NONE- *)) $- a", "replace a b", "coindex a b", "createSubtree X a b"]
    steps += ["adjoinF (X @) b", "adjoin (X Y@) a", "relabel b /^/Z/", "insert b >2 a"]
    for entry in ENTRIES * 8:
        pattern = f"A|T=a {random.choice(['<', '$', '>', '.'])} __=b"
        rule = Rule.parse(pattern, "\n".join(random.sample(steps, 2)))
        if new := rule.apply(entry, explain=True).entry:
            nodes, changed = list(descendants(new.root)), changed + 1
            assert new.tokens() == entry.tokens()
            assert len(set(nodes)) == len(nodes)
            assert all((node.word is None) == bool(node.children) for node in nodes)
    assert changed > 20


def test_no_script_fails_in_any_other_way_than_with_a_message():
    random, entry, carried_out = Random(4), entry_of(TREE), 0
    starts = ["relabel n ", "relabel n /", "relabel n /(N)/", "createSubtree ", "adjoin (", "if "]
    pieces = [*"()[]{}/\\@=$%|&^-;1 ", "X", " n", "exists n ", "(?i)", "\\Q", "\\p", "/X/", "=a"]
    for _ in range(3000):
        script = random.choice(starts) + "".join(random.choices(pieces, k=random.randint(1, 6)))
        with suppress(InputError):
            carried_out += bool(Rule.parse("NP-SBJ=n", script).apply(entry).entry)
    assert carried_out > 50


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("", "should be an operation"),
        ("rename n X", "should be an operation"),
        ("relabel m X", "names nothing m"),
        ("relabel n", "should be a label"),
        ("relabel n /a/$1/", "has no group"),
        ("move n n", "should be a place"),
        ("relabel n X Y", "the end of the line"),
        ("insert (A b c) >1 n", "one word"),
        ("insert (A (B c) >1 n", "“\\)”"),
        ("adjoin (A (B c)) n", "foot"),
        ("adjoin (PP @) n", "give it a label"),
        ("createSubtree (A (B c)) n", "foot"),
        ("insert (NP=2 (B c)) >1 n", r"write NP\\=2"),
        ("relabel n /(a)/${b}/", "has no group"),
        ("if exists m relabel n X", "names nothing m"),
        ("[relabel n X", "a “]”"),
        ("[" * 99, "levels of brackets"),
    ],
)
def test_a_mistake_in_a_script_gets_a_plain_message(script, message):
    with pytest.raises(InputError, match=message):
        Rule.parse("NP=n", script)
