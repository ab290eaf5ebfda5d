"""Brackets as other treebanks and tools write them, and the true cause where a file is refused."""

import pytest

from parser_core import FormatError
from parser_core.decoration import skeleton
from parser_core.formats import Entry, Report
from tests.parser_core.formats.test_writing import rebuilt
from tests.parser_core.samples import converted, entries_of, entry_of, written

# Each is written back as it stands, and has this skeleton.
DIALECTS = {
    "(S (N tide) ( (S (V turns))))": "(S (N tide) (? (S (V turns))))",
    "(S (( () (N ebb) () )))": "(S (-LRB- -LRB-) (N ebb) (-RRB- -RRB-))",
    "(S ($( () (N ebb) ($( )))": "(S ($-LRB- -LRB-) (N ebb) ($-LRB- -RRB-))",
    r"(S (\( \() (N f\(x\)) (P \)))": "(S (-LRB- -LRB-) (N f-LRB-x-RRB-) (P -RRB-))",
    r"(S (SYM \) (N ebb))": r"(S (SYM \) (N ebb))",
    "(S (H+n maré) (,) (H+n rio) (...))": "(S (H+n maré) (, ,) (H+n rio) (... ...))",
    "( (META (URL ) (COMMENT )) (S (no Báta (lemma bátur)) (grm .)))": "(S (no Báta) (grm .))",
    "(S (ao o.fl. (lemma o.fl.) (exp_abbrev og fleira)) (fs á við (lemma á við)))": (
        "(S (ao o.fl.) (fs á\u00a0við))"
    ),
    "(S (NNP Port Ellen) (V sleeps))": "(S (NNP Port\u00a0Ellen) (V sleeps))",
    "(S (NP the old pier) (VP fell last night))": (
        "(S (NP the\u00a0old\u00a0pier) (VP fell\u00a0last\u00a0night))"
    ),
    "(S (n redes red) (v caen caer) (f .))": "(S (n redes) (v caen) (f .))",
    "(S##m=a-b## (NP-SB##c=n## (N##c=n## Flut)))": "(S (NP (N Flut)))",
    "( (IP (N Flóð) (, ,-,) (V kom) (. !-!)) (ID 1))": "(IP (N Flóð) (, ,) (V kom) (. !))",
    "(S (N Flóð) (, ,-,) (V kom) (. .-.) (. ?-.))": "(S (N Flóð) (, ,) (V kom) (. .) (. ?))",
    "(S (N tide) (NFP ^-^) (, ,) (: ---) (. .))": "(S (N tide) (NFP ^-^) (, ,) (: ---) (. .))",
    "( (IP (LB verða) (LB |) (N^G^PL skipa)) (ID 1))": "(IP (LB verða) (N^G^PL skipa))",
    "(S (NP {pos=N-A}{form=iki gemi}) (. {form=-LRB-}))": "(S (NP iki\u00a0gemi) (. -LRB-))",
    "(S (N-1 tide) (NP (-NONE- *-1)) (V-3 turns))": "(S (N tide) (V-3 turns))",
    "( (IP*MAT (NP*SBJ (N Flóð))))": "(IP*MAT (NP*SBJ (N Flóð)))",
    "(NODE (NP-SBJ (N tide)) (ID LOG,2))": "(NP (N tide))",
}


@pytest.mark.parametrize("text", DIALECTS)
def test_a_dialect_gives_its_skeleton_and_is_written_back_as_it_was(text):
    entry = entry_of(text)
    assert str(skeleton(entry)) == f"(ROOT {DIALECTS[text]})"
    assert written([rebuilt(entry)]) == converted(text) == f"{text}\n"


@pytest.mark.parametrize("space", "\u00a0\u2003\u2009\u202f\u3000")
def test_any_space_parts_brackets_but_stays_inside_a_word(space):
    text = "_(_(S_(N_a_b)_\n__(V c_(lemma_d))_)_)_\n_\n".replace("_", space)
    assert converted(text) == f"( (S (N a{space}b) (V c (lemma d))))\n"


def test_a_wide_space_can_be_a_word():
    assert entry_of("(S (N 潮) (PU \u3000))").tokens() == ["潮", "\u3000"]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("(S (N a))\n(S ( (N a)))", "Phrases with no label, shown as '?': 1 (file, line 2)."),
        ("(S (N a b) (V c))", "Leaves of several words, read as one token: 1 (file, line 1)."),
        ("(S (N a b) (V c d))", "Leaves whose last item is read as a lemma: 2 (file, line 1)."),
        (
            "a\nb\n\nc\n(S (N a))",
            "Lines before the first tree, taken as a header: 3 (file, lines 1 to 2, 4).",
        ),
        ("(S (N a))\nb c\n(S (N b))", "Lines between trees, which are not read: 1 (file, line 2)."),
        (
            "(S (N {form=a}{case=b}))",
            "Leaves read as lists of attributes, with 'form' as the word: 1 (file, line 1).",
        ),
        (
            "(S (N {x=a}{y=b}))",
            "Words that look like lists of attributes, read as one token: 1 (file, line 1).",
        ),
        ("(S (N a))\n// (S (N b))", "Comment lines whose trees are not read: 1 (file, line 2)."),
    ],
)
def test_a_guess_or_a_skipped_line_is_reported_with_its_place(text, note):
    entries_of(text, report := Report())
    assert report.notes == [note]


def test_a_lemma_among_words_with_none_is_read_back_as_a_lemma():
    entry = rebuilt(entry_of("(S (N nets) (V dry))"))
    entry.leaves()[0].lemma = "net"
    leaves = entry_of(written([entry])).leaves()
    assert [(leaf.word, leaf.lemma) for leaf in leaves] == [("nets", "net"), ("dry", None)]


def test_what_release_0_1_stored_as_a_lemma_goes_back_where_it_stood():
    features = {"attributes": {"morph": "n=s"}, "spelling": {"features": "yes"}}
    rows = [["S", 2], ["NNP", "Port", {"lemma": "Ellen"}], ["V", "sleeps", features]]
    stored = Entry.from_json({"format": "mrg", "root": rows, "style": []})
    assert written([stored]) == "(S (NNP Port Ellen) (V##n=s## sleeps))\n"


@pytest.mark.parametrize("opening", ["(0 ", "(0\n", "( "])
def test_corpussearch_results_are_read_without_their_node_numbers(opening):
    tree = "(1 IP-MAT (2 NP-SBJ (3 NUM 12) (5 NS oars))\n  (7 VBD broke))\n (9 ID LOG,2))"
    assert converted(f"/~*\n12 oars broke\n(LOG,2)\n*~/\n{opening}{tree}") == (
        "( (IP-MAT (NP-SBJ (NUM 12) (NS oars)) (VBD broke)) (ID LOG,2))\n"
    )


def test_labels_that_are_numbers_are_not_taken_for_node_numbers():
    text = "(0 (1 Dull) (2 film))\n(0 (1 A) (1 (2 B) (2 movie)))\n"
    assert converted(text) == text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[S [NP [N gulls]] [VP-PRD [V cry]]]", "(S (NP (N gulls)) (VP-PRD (V cry)))"),
        ("[S[NP gulls][VP cry]]", "(S (NP gulls) (VP cry))"),
        ("[ S\n  [ NP the gulls ]\n  [ VP cry ] ]", "(S (NP (? the) (? gulls)) (VP cry))"),
        ("(4) [.TP [.DP gulls ] [.T' cry ] ]", "(TP (DP gulls) (T' cry))"),
        ("[NP a gull]\n[NP :-)]", "(NP (? a) (? gull))\n(NP :--RRB-)"),
    ],
)
def test_square_brackets_are_read(text, expected):
    assert converted(text) == f"{expected}\n"


def test_conll_2012_is_read_with_a_note_of_its_other_columns():
    text = (
        "#begin document (log); part 000\n"
        "log 0 0 Gulls NNS (TOP(S(NP*) - - - - * (1)\n"
        "log 0 1\u00a0 cry\u00a0\u00a0 VBP (VP*))) - - - - * -\n\n"
        "log 0 0 -LRB- -LRB- (TOP(X*)) - - - - * -\n"
        "#end document\n"
    )
    assert converted(text, report=(report := Report())) == (
        "(TOP (S (NP (NNS Gulls)) (VP (VBP cry))))\n(TOP (X (-LRB- -LRB-)))\n"
    )
    assert [note for note in report.notes if note.endswith("coreference are left out: 1.")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(S (N a) (NP ))\n(S (N b))", "column 14: these brackets hold no tagged word"),
        ("(S (NP the (N pier)) (V fell))", "the word 'the' has no tag"),
        ("(S (N oar(s)) (V broke))", "inside a leaf.*-LRB-"),
        ("(S (N a) (-RRB- ))))", "closes nothing"),
        ("[S [NP a] [VP b]", r"Add the missing '\]'"),
        ("#begin document (d);\nd 0 0 [WORD] NN (TOP*)\n", "skeleton file"),
        ("#BOS 1a\tN\t--\t--\t0\nb\tN\t--\t--\t0\n#EOS 1\n", "runs on into"),
        ("(1 " * 60, "never closed"),
        ('<TEI xmlns="x"><s><w>a</w></s></TEI>', "TEI XML"),
        ('<?xml version="1.0"?>\n<corpus><s><w>a</w></s></corpus>', "XML, but not TIGER-XML"),
        ("ID=1\n(<T S 0 2> (<L N NN NN a N>) (<L N NN NN b N>) )", "CCGbank"),
        ("; 밤이 왔다\n(S (NP 밤/NNG + 이/JKS)\n\t(VP 오/VV + 다/EF))", "Sejong"),
        ("(S (NP (NN (Ombak))) (VP (VB (naik))))", "each word in brackets of its own"),
        ("(c / cry-01\n  :ARG0 (g / gull))", "AMR"),
        ("(S (NP 0) (VP 1))\tgulls cry", "discbracket"),
        ("[S [N the_AT gull_NN1 N] [V cried_VVD V] S]", "Lancaster"),
        ("Gulls NNS (S(NP*) *\ncry VBP *) *\n", "CoNLL-2005"),
        ("1\t((\tNP\n1.1\tgull\tNN\n\t))\n", "Shakti"),
        (r"\Tree [.S [.NP gulls ] [.VP cry ] ]", "LaTeX"),
        ('{"tree": "(S (N a))"}', "JSON"),
    ],
)
def test_a_refusal_names_the_true_cause_or_the_format(text, cause):
    with pytest.raises(FormatError, match=cause):
        entries_of(text)


def test_a_named_format_overrides_the_guess_which_is_then_only_a_hint():
    text = '<TEI xmlns="x">\n(S (N Ebbe))\n</TEI>\n'
    with pytest.raises(FormatError, match="this is TEI XML"):
        entries_of(text)
    assert converted(text, format="psd") == "(S (N Ebbe))\n"
    with pytest.raises(FormatError, match=r"no trees in it.* looks like AMR"):
        entries_of("(c / cry-01\n  :ARG0 (g / gull))", format="brackets")


@pytest.mark.parametrize("fallback", ["brackets", "tokens", "text"])
@pytest.mark.parametrize(
    "text",
    [
        "<s> Nets dry . </s>\n<s> Gulls cry </s>\n",
        '<s n="1">Nets dry .</s><s n="2">Gulls cry</s>',
        "<S>\nNets dry\n.\n</S>\n\n<S>\nGulls cry\n</S>\n",
        "<s> Nets/N dry/V ./. </s>\n<s> Gulls/N cry/V </s>\n",
    ],
)
def test_the_marks_around_a_sentence_are_not_among_its_words(text, fallback):
    assert converted(text, "tokens", fallback=fallback) == "Nets dry .\nGulls cry\n"


def test_a_corpussearch_file_in_which_many_words_lack_a_lemma_still_has_its_lemmas_read():
    leaves = entry_of("( (IP (C og-og) (V kom-koma) (N Jón) (N Páll) (A heim)) (ID 1))").leaves()
    assert [(leaf.word, leaf.lemma) for leaf in leaves[1:3]] == [("kom", "koma"), ("Jón", None)]


def test_an_import_lists_all_that_it_takes_for_notes():
    text = "( (IP (LB verða) (N a)) (ID 1))\n( (IP (LB |) (CODE b) (N c)) (ID 2))"
    entries_of(text, report := Report(), lists_notes=True)
    assert report.notes == [
        "Nodes labelled ID, kept as notes rather than words: 2.",
        "Nodes labelled LB, kept as notes rather than words: 1 (file, line 2).",
        "Nodes labelled CODE, kept as notes rather than words: 1 (file, line 2).",
    ]


def test_a_skipped_tree_is_blamed_for_its_own_fault():
    report = Report(skip_bad=True)
    assert len(entries_of("(S (N a)\n(S (N b))\n(S (N c) d)\n", report)) == 1
    assert [message.split(". ")[0] for message in report.skipped] == [
        "file, line 1, column 1: the tree that opens here is never closed",
        "file, line 3, column 10: the word 'd' has no tag of its own",
    ]
