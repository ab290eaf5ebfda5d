import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from parser_core import InputError
from parser_core.decoration import Decoration, join, separate
from parser_core.formats.catalogue import WRITABLE
from parser_core.formats.entry import Entry
from parser_core.formats.report import Report
from parser_core.formats.writing import write
from tests.parser_core.samples import converted, entries_of, squeezed, written

TAIL = "b y V -- -- 500\n#500 -- S -- -- 0\n#EOS 1\n"
NOTED_AS = {
    "function_tags": "Function tags",
    "links": "Indices",
    "empty_elements": "Empty elements",
    "lemmas": "Lemmas",
    "attributes": "Values of 'morph'",
    "crossings": "Discontinuous|Crossing",
    "secondary_edges": "Secondary edges",
    "comments": "Comments left",
}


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
    paths = [path for path in paths if path.suffix != ".conllu" and "info" not in path.parts]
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
    assert re.findall("#BOS (.*) 0 0 0", joined) == ["s2", "7", "a.b", "4"]
    assert report.notes == ["Sentences with a new id, because another has theirs: 1."]


@pytest.mark.parametrize("root", ["ROOT", "TOP", ""])
def test_a_parsers_edge_labels_come_off_its_tags_and_its_wrapper_is_no_phrase(root):
    text = f"({root} (S (NP-SB (PDS-NK Das)) (V-HD hält) ($-LRB--PU -LRB-)) ($.-- .))"
    assert converted(text, "export").splitlines()[1:-1] == [
        "#BOS 1 0 0 0",
        "Das\t--\tPDS\t--\tNK\t500",
        "hält\t--\tV\t--\tHD\t501",
        "(\t--\t$(\t--\tPU\t501",
        ".\t--\t$.\t--\t--\t0",
        "#500\t--\tNP\t--\tSB\t501",
        "#501\t--\tS\t--\t--\t0",
    ]
    assert 'pos="PDS"' in converted(text, "tiger")


def test_a_hyphen_that_belongs_to_a_tag_stays_in_it():
    assert "\tN-A\t" in converted("(S (N-A bát) (V sá))", "export")


def test_a_tiger_sentence_has_no_attribute_but_its_id_and_loses_nothing():
    negra = "#BOS 4 2 86400 1 %% a -- b --> &amp;\nEbbe NN -- -- 0\n#EOS 4\n"
    text = converted(negra, "tiger")
    assert ElementTree.fromstring(text).find("body/s").attrib == {"id": "s1"}
    assert "#BOS 1 2 86400 1\t%% a -- b --> &amp;\n" in converted(text, "export")


@pytest.mark.parametrize(
    ("text", "expected", "notes"),
    [
        ("(ROOT (S (N nets)))", "( (S (N nets)))", []),
        ("(ROOT (IP (NP *con*) (V kom)))", "( (IP (NP *con*) (V kom)))", []),
        ("(S (N nets))", "( (S (N nets)))", []),
        ("(S (N nets (lemma net)) (V dry (lemma dry)))", "( (S (N nets-net) (V dry-dry)))", []),
        ("(S (N nets (lemma net)) (V dry))", "( (S (N nets) (V dry)))", ["Lemmas left out: 1."]),
        ("(S (N a (lemma b-c)) (V d (lemma e)) (V f (lemma f)))", None, ["Lemmas left out: 1."]),
    ],
)
def test_corpussearch_gets_a_bare_wrapper_and_no_brackets_inside_a_leaf(text, expected, notes):
    found = " ".join(converted(text, "psd", report := Report()).split())
    assert (found, report.notes) == (expected or "( (S (N a) (V d-e) (V f-f)))", notes)


@pytest.mark.parametrize("number", ["", "3="])
def test_the_id_of_a_crossing_tree_needs_no_number_but_may_have_one(number):
    text = f"( (IP (NP (D 0=sá) (N 2=bát)) (V 1=kom)) (ID {number}LOG,1))"
    (entry,) = entries_of(text)
    assert [leaf.word for leaf in entry.leaves()] == ["sá", "kom", "bát", "LOG,1"]
    assert written([entry]) == text.replace("3=", "") + "\n"


def test_a_tree_that_will_not_read_back_is_counted_however_late_in_the_file():
    entries = [rebuilt(entry) for entry in entries_of("(S (NP (N a)) (V b))\n" * 205)]
    entries[-2].root.children[0].label = "CODE"
    written(entries, "ptb", report := Report())
    assert report.notes == ["Words that will be read back as notes or empty elements: 1."]


@pytest.mark.parametrize("format", WRITABLE.values(), ids=WRITABLE)
def test_an_export_names_each_layer_that_its_format_lacks_and_no_other(format):
    (entry,) = entries_of("#BOS 1\na x N m SB-1 500 OA 500\n* -- -NONE- -- -- 0 %% hm\n" + TAIL)
    "".join(write([entry], format.name, report := Report(), alone=False))
    named = {layer for layer, word in NOTED_AS.items() if re.search(word, " ".join(report.notes))}
    only_as_imported = {"lemmas", "attributes"} if format.syntax == "brackets" else set()
    only_as_imported |= {"attributes"} if format.name == "cgel" else set()  # it has only `xpos`
    assert named - only_as_imported == set(NOTED_AS) - format.holds


def test_a_format_cannot_be_declared_by_halves():
    with pytest.raises(ValueError, match="needs a reader or a writer"):
        replace(WRITABLE["jsonl"], writer=None)
    with pytest.raises(ValueError, match="names a layer wrongly"):
        replace(WRITABLE["jsonl"], holds=frozenset({"lemma"}))
    with pytest.raises(InputError, match="'jsonl' is not a format for that"):
        entries_of("a/b c/d", format="jsonl")
