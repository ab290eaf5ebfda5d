"""CoNLL-U exports pass the official validator, and carry what was corrected."""

import pytest

from parser_core.formats import Conllu, write
from tests.ippann.guides.samples import conllu
from tests.parser_core.formats.validator import errors_in
from tests.parser_core.samples import converted, entries_of, entry_of, written

TIDE = conllu("""\
# sent_id = t1
# parallel_id = log/t1
# text = Tides don't wait.
1 Tides tide NOUN _ _ 4 nsubj 4:nsubj _
2-3 don't _ _ _ _ _ _ _ _
2 do do AUX _ _ 4 aux 4:aux _
3 n't not PART _ _ 4 advmod 4:advmod _
4 wait wait NOUN _ _ 0 root 0:root SpaceAfter=No
5 . . PUNCT _ _ 4 punct 4:punct _

""")


def columns(text, *wanted):
    rows = [line.split("\t") for line in text.splitlines() if line[:1].isdecimal()]
    return [" ".join(row[at] for at in wanted) for row in rows]


def test_the_validator_finds_fault_where_there_is_some():
    assert errors_in(TIDE) == []
    assert errors_in(TIDE.replace("AUX", "_")) == ["unknown-upos: Unknown UPOS tag: '_'."]


def test_a_file_of_documents_of_every_kind_is_valid(fixtures):
    names = ["harbour.mrg", "saga.psd", "hafen.export", "hafen.xml"]
    texts = [(fixtures / name).read_text("utf-8") for name in names]
    texts += [TIDE, "Gulls/NNS cry/VBP", "( (S (N a) (N b)) (ID a/b/c))"]
    entries = [entry for text in texts * 2 for entry in entries_of(text)]
    entries += entries_of("no tags", format="tokens")
    assert errors_in("".join(write(entries, "conllu", alone=False))) == []


@pytest.mark.parametrize("corpus", ["masc/dev", "icepahc/dev", "keyaki"])
def test_real_treebanks_are_valid(corpora, corpus):
    paths = sorted((corpora / "treebanks" / corpus).iterdir())[:2]
    entries = [entry for path in paths for entry in entries_of(path.read_bytes())[:100]]
    assert entries
    assert errors_in("".join(write(entries, "conllu", alone=False))) == []


def test_a_relation_has_one_subtype_of_letters_and_the_whole_function_is_kept():
    tree = "(S (NP-SBJ-RSP (PRO-N hún)) (VERB-HD sá) (NP-OB1-2 (XYZ bát)) (NP-TMP (NNS days)))"
    assert columns(converted(tree, "conllu"), 3, 4, 7, 9) == [
        "PRON PRO-N dep:sbj Function=SBJ-RSP",
        "VERB VERB-HD root _",
        "X XYZ dep:ob Function=OB1",
        "NOUN NNS dep:tmp _",
    ]


def test_features_are_sorted_and_capitalised():
    negra = "#BOS 1\nEbbe NN number=sg|Case=Nom,Acc|NumType=Card -- 0\n#EOS 1\n"
    assert columns(converted(negra, "conllu"), 5) == ["Case=Acc,Nom|Number=Sg|NumType=Card"]


@pytest.mark.parametrize(
    ("old", "tag", "new"),
    [("_", "VERB", "VERB _"), ("_", "VB", "NOUN VB"), ("NN", "VB", "NOUN VB")],
)
def test_a_corrected_tag_goes_to_the_column_of_its_kind(old, tag, new):
    entry = entry_of(TIDE.replace("wait\tNOUN\t_", f"wait\tNOUN\t{old}"))
    entry.leaves()[3].label = tag
    text = written([entry], "conllu")
    assert (columns(text, 3, 4)[4], entry_of(text).leaves()[3].label) == (new, tag)


def test_the_text_follows_a_respelt_word():
    entry = entry_of(TIDE)
    entry.leaves()[3].word = "stay"
    assert written([entry], "conllu") == TIDE.replace("wait.", "stay.").replace(
        "4\twait", "4\tstay"
    )


def test_placeholder_heads_give_way_to_those_that_a_parser_adds():
    text = converted("Gulls/NNS cry/VBP", "conllu")
    assert not Conllu.of(entry_of(text)).has_heads
    assert Conllu.of(entry_of(text.replace("\tdep\t", "\tnsubj\t"))).has_heads
