import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from parser_core.decoration.layers import Decoration, join, separate
from parser_core.formats.entry import Entry
from parser_core.formats.report import Report
from parser_core.formats.writing import write
from tests.parser_core.samples import converted, entries_of, squeezed, written


def through_json(value, kind):
    return kind.from_json(json.loads(json.dumps(value.to_json())))


def rebuilt(entry):
    """As if it had been opened in the editor: nothing of the file's own text is left."""
    if entry.discontinuous or not entry.tokens():
        return replace(through_json(entry, Entry), text="")
    tree, decoration = separate(through_json(entry, Entry))
    return join(tree, through_json(decoration, Decoration))


@pytest.mark.parametrize("name", ["saga.psd", "hafen.export", "hafen.xml"])
def test_a_file_is_rebuilt_exactly_from_skeletons_and_decoration(fixtures, name):
    text, report = (fixtures / name).read_text("utf-8"), Report()
    entries = [rebuilt(entry) for entry in entries_of(text)]
    assert written(entries, entries[0].format, report).replace("\t%%", " %%") == text.replace(
        "\t%%", " %%"
    )
    assert report.notes == []


@pytest.mark.parametrize("root", ["( {})", "(ROOT {})", "(TOP {} (. .))", "{}", "( {0} {0})"])
def test_the_root_stays_as_it_was_written(root):
    text = root.format("(S=2 (NP-SBJ-1 (-NONE- *)) (V go))")
    assert written(map(rebuilt, entries_of(text))) == f"{text}\n"


@pytest.mark.parametrize("corpus", ["craft/dev", "gum", "icepahc", "keyaki", "masc"])
def test_real_treebanks_are_rebuilt_with_nothing_lost(corpora, corpus):
    paths = [path for path in (corpora / "treebanks" / corpus).rglob("*") if path.is_file()]
    paths = [path for path in paths if path.suffix != ".conllu"]
    assert paths
    for path in paths:
        text = path.read_text("utf-8")
        entries = entries_of(text)
        assert written(entries, entries[0].format).rstrip() == text.rstrip()
        assert squeezed(written(map(rebuilt, entries))) == squeezed(text)


@pytest.mark.parametrize("via", ["export", "tiger", "psd", "mrg"])
@pytest.mark.parametrize("name", ["harbour.mrg", "saga.psd"])
def test_brackets_come_back_from_every_treebank_format(fixtures, name, via):
    text = (fixtures / name).read_text("utf-8")
    assert converted(converted(text, via)) == converted(text)


def test_negra_comes_back_from_tiger_with_its_crossing_and_secondary_edges(fixtures):
    def rows(text):
        return [line for line in text.splitlines() if line.count("\t") > 4]

    text = (fixtures / "hafen.export").read_text("utf-8")
    assert rows(converted(converted(text, "tiger"), "export")) == rows(text)


def test_one_line_trees_are_indented_as_corpussearch_does():
    text = "( (IP-MAT (NP-SBJ (D a) (N b)) (PP (P c) (NP (N d)))) (ID X,1))"
    assert converted(text, "psd") == (
        "( (IP-MAT (NP-SBJ (D a) (N b))\n"
        "          (PP (P c)\n"
        "              (NP (N d))))\n"
        "  (ID X,1))\n"
    )


def test_what_a_format_cannot_hold_is_counted(fixtures):
    report = Report()
    lines = converted((fixtures / "hafen.export").read_bytes(), "ptb", report).splitlines()
    assert "(VP-OC (NN-OA 0=Netze) (VVPP-HD 3=geflickt))" in lines[0]
    assert report.counts == {
        "Headers and comments between trees left out": 1,
        "Sentences whose 'id' is left out": 2,
        "Sentences whose 'origin' is left out": 2,
        "Values of 'morph' left out": 7,
        "Discontinuous trees, written with each word's number": 1,
        "Lemmas left out": 8,
        "Secondary edges left out": 1,
        "Edge labels of words that will be read back as part of the tag": 8,
    }


def test_making_a_tree_continuous_keeps_each_phrase_with_its_head(fixtures):
    report = Report()
    first = converted((fixtures / "hafen.xml").read_bytes(), "ptb", report, continuous=True)
    assert first == (
        "( (S (NN-OA Netze) (VAFIN-HD hat) (NE-SB Jan\u00a0Ole) (VP-OC (VVPP-HD geflickt)))"
        " ($-LRB- <))\n"
    )
    assert report.counts["Trees made continuous"] == 1


def test_punctuation_on_the_root_breaks_no_phrase():
    text = "#BOS 1\na N -- -- 500\n, P -- -- 0\nb N -- -- 500\n#500 NP -- -- 0\n#EOS 1\n"
    assert converted(text, continuous=True) == "( (NP (N a) (P ,) (N b)))\n"


def test_words_that_look_like_negra_syntax_stay_words():
    text = "( (S (N #500) (N #) (N %%) (N #EOS) (N #BOS)))"
    assert converted(converted(text, "export")) == f"{text}\n"


def test_pictures_and_json_keep_markup_as_text():
    text = "(S (N <b>&) (, 5%_[a],b))"
    picture = ElementTree.fromstring(converted(text, "svg"))
    assert {"<b>&", "5%_[a],b", "S"} <= {node.text for node in picture.iter()}
    assert r"[{,} [{5\%\_[a],b}, tier=word]]" in converted(text, "forest")
    assert json.loads(converted(text, "jsonl"))["nodes"][1] == {
        "label": "N",
        "parent": 0,
        "word": "<b>&",
        "token": 0,
    }
    assert converted("(S (-NONE- *) (N -LRB-) (N b))", "tokens") == "-LRB- b\n"


def test_labels_that_brackets_will_not_give_back_are_counted():
    text = "#BOS 1\ndie PRELS -- HD 500\n#500 R-SIMPX -- -- 0\n#EOS 1\n"
    converted(text, "ptb", report := Report())
    assert [note for note in report.notes if "read back" in note] == [
        "Categories that will be read back only up to a '-', '=', ';' or ':': 1.",
        "Edge labels of words that will be read back as part of the tag: 1.",
    ]


def test_negra_sentences_keep_any_id_unless_another_file_has_it():
    text = "".join(f"#BOS {n}\na\t--\tN\t--\t--\t0\n#EOS {n}\n" for n in ("s2", "7", "a.b"))
    entries, report = entries_of(text), Report()
    assert written(entries, "export") == text
    joined = "".join(write([*entries, entries[0]], "export", report, alone=False))
    assert re.findall("#BOS (.*)", joined) == ["s2", "7", "a.b", "4"]
    assert report.notes == ["Sentences with a new id, because another has theirs: 1."]
