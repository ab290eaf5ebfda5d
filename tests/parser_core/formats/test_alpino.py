from dataclasses import replace
from xml.etree import ElementTree

import pytest

from parser_core import FormatError, editing
from parser_core.editing import State
from parser_core.formats import Report, SecondaryEdge, descendants, write_sentence_files
from tests.parser_core.samples import converted, entries_of, entry_of, written


@pytest.fixture
def haven(fixtures):
    return (fixtures / "haven.xml").read_text("utf-8")


def file_of(entry, report=None):
    ((_, text),) = write_sentence_files([entry], "alpino", report)
    return text


def word_in(xml, word):
    return ElementTree.fromstring(xml).find(f".//node[@word='{word}']").attrib


def check_is_well_made(sentence):
    """Hold an `<alpino_ds>` to what Alpino's tools assume of spans, ids and indices."""
    nodes = list(sentence.iter("node"))
    words = sorted((n for n in nodes if n.get("word")), key=lambda n: int(n.get("begin")))
    assert (nodes[0].get("cat"), nodes[0].get("rel")) == ("top", "top")
    assert sentence.findtext("sentence") == " ".join(word.get("word") for word in words)
    assert len({int(node.get("id")) for node in nodes}) == len(nodes)
    for node in nodes:
        span = int(node.get("begin")), int(node.get("end"))
        twins = [n for n in nodes if n.get("index", "") == node.get("index") and n is not node]
        assert node.get("rel")
        assert bool(twins) == ("index" in node.attrib)
        if node.get("word"):
            assert span == (words.index(node), words.index(node) + 1)
            continue
        parts = node.findall("node") or [n for n in twins if n.get("word") or n.findall("node")]
        assert node.findall("node") or len(parts) == 1
        assert span == (
            min(int(n.get("begin")) for n in parts),
            max(int(n.get("end")) for n in parts),
        )


def test_a_sentence_is_read_with_its_shared_node_as_a_secondary_edge(haven):
    entry = entry_of(haven)
    subject, *_, stop = entry.leaves()
    assert (entry.format, entry.id, entry.comment) == ("alpino", "log.1", "Vakterm?")
    assert [node.label + node.suffix for node in descendants(entry.root)] == [
        *("", "smain", "n-su", "ww-hd", "ppart-vc", "np-obj1", "lid-det", "n-hd", "ww-hd", "let")
    ]
    assert (subject.lemma, subject.attributes) == ("visser", {"morph": "soort,mv,basis"})
    assert (subject.edges, stop.attributes) == ((SecondaryEdge("su", "4"),), {})


def test_an_unedited_sentence_keeps_its_every_byte(haven):
    odd = haven.replace('rel="su"/>', "rel = 'su'></node>").replace("<alp", "<!-- a -->\n<alp")
    assert file_of(entry_of(odd)) == odd


def test_an_edit_changes_only_its_own_line(haven):
    state = editing.decorate(State.of(entry_of(haven)), 4, ["obj2"]).state
    assert file_of(state.entry, report := Report()) == haven.replace('"obj1"', '"obj2"')
    assert "Universal Dependencies annotation is as it was" in report.notes[0]


def test_the_attributes_that_repeat_a_tag_follow_it(haven):
    entry = replace(entry_of(haven), text="")
    net = entry.leaves()[3]
    net.label, net.attributes = "vnw", {"morph": "onbep,grad,stan,prenom,met-e,mv,basis"}
    assert word_in(file_of(entry), "net") == {
        **{"begin": "3", "end": "4", "id": "8", "rel": "hd", "word": "net", "lemma": "net"},
        **{"root": "net", "sense": "visnet", "pos": "noun", "pt": "vnw", "vwtype": "onbep"},
        **{"pdtype": "grad", "naamval": "stan", "positie": "prenom", "buiging": "met-e"},
        **{"npagr": "mv", "graad": "basis", "postag": "VNW(onbep,grad,stan,prenom,met-e,mv,basis)"},
    }


def test_dependencies_are_left_out_once_the_words_change(haven):
    state = editing.retokenise(State.of(entry_of(haven)), 3, 4, ["vis", "net"]).state
    sentence = ElementTree.fromstring(file_of(state.entry, report := Report()))
    check_is_well_made(sentence)
    assert [child.tag for child in sentence] == ["metadata", "node", "sentence", "comments"]
    assert sentence.find(".//ud") is None
    assert "is left out, as the words changed" in report.notes[0]


def test_a_new_sentence_is_numbered_afresh_and_has_all_that_a_word_needs():
    entry = entry_of("(ROOT (smain (n Ebbe) (ww komt) (inf-vc (ww op))) (let .))")
    ebbe, komt, *_ = entry.leaves()
    entry.root.children[0].children[2].id, ebbe.edges = "p1", (SecondaryEdge("su", "p1"),)
    komt.suffix, komt.lemma, komt.attributes = "-hd", "komen", {"morph": "pv,tgw,met-t"}
    collection = ElementTree.fromstring(written([entry, entry], "alpino"))
    assert (collection.tag, len(collection)) == ("alpino", 2)
    check_is_well_made(collection[0])
    assert [node.get("id") for node in collection[0].iter("node")] == [*"01234567"]
    assert word_in(file_of(entry), "komt") == {
        **{"begin": "1", "end": "2", "id": "3", "rel": "hd", "word": "komt", "lemma": "komen"},
        **{"root": "komen", "pos": "verb", "pt": "ww", "postag": "WW(pv,tgw,met-t)"},
        **{"wvorm": "pv", "pvtijd": "tgw", "pvagr": "met-t"},
    }


SHARED_ALONE = """<alpino_ds>
  <node begin="0" cat="top" end="2" id="0" rel="top">
    <node begin="0" cat="conj" end="2" id="1" rel="--">
      <node begin="0" end="1" id="2" index="1" pos="verb" rel="cnj" root="vaar" word="varen"/>
      <node begin="1" end="2" id="3" pos="vg" rel="crd" root="of" word="of"/>
      <node begin="0" cat="inf" end="1" id="4" rel="cnj">
        <node begin="0" end="1" id="5" index="1" rel="hd"/>
      </node>
    </node>
  </node>
  <sentence>varen of</sentence>
</alpino_ds>
"""


def test_a_phrase_of_shared_nodes_alone_outlasts_an_edit_in_a_file_with_no_pt():
    entry = entry_of(SHARED_ALONE)
    assert [(n.label, n.word) for n in entry.leaves() if not n.empty] == [
        *(("verb", "varen"), ("vg", "of"))
    ]
    state = editing.decorate(State.of(entry), 2, ["mod"]).state
    assert file_of(state.entry) == SHARED_ALONE.replace('"crd"', '"mod"')


def test_words_that_the_tree_skips_stay_in_the_sentence():
    text = SHARED_ALONE.replace("varen of", "varen , of").replace('end="2"', 'end="3"')
    text = text.replace('begin="1"', 'begin="2"')
    (entry,) = entries_of(text, report := Report())
    assert file_of(replace(entry, text="")) == text
    assert "does not have each word once" in report.notes[0]


def test_a_last_word_that_is_not_in_the_tree_is_reported():
    entries_of(SHARED_ALONE.replace("varen of", "varen of niet"), report := Report())
    assert "does not have each word once" in report.notes[0]


def test_a_collection_reads_back_and_keeps_what_stands_between_its_sentences(haven):
    printed = converted(haven + SHARED_ALONE, "alpino")
    assert [len(entry.tokens()) for entry in entries_of(printed)] == [6, 2]
    own = printed.replace("<alpino>", '<alpino n="2"><!-- <alpino_ds> -->')
    assert converted(own, "alpino") == own


def test_a_file_in_latin_1_is_declared_as_what_it_is_written_in(haven):
    text = haven.replace("net", "nét")
    assert file_of(entry_of(text.replace("UTF-8", "ISO-8859-1").encode("latin-1"))) == text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('index="1" pb', 'index="2" pb', "no node with a word or children has the index '2'"),
        ('begin="3" end="4"', 'begin="2" end="4"', "the same `begin`"),
        ("&apos;t", "&t;", "entities are not expanded"),
        ("  </comments>", "", "line 24.*<comments> that opens here is never closed"),
    ],
)
def test_a_broken_sentence_is_refused_or_skipped(haven, old, new, cause):
    with pytest.raises(FormatError, match=cause):
        entries_of(haven.replace(old, new))
    (entry,) = entries_of(haven.replace(old, new) + SHARED_ALONE, report := Report(skip_bad=True))
    assert (entry.tokens(), len(report.skipped)) == (["varen", "of"], 1)
