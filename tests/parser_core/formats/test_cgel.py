import pytest

from parser_core import FormatError, editing
from parser_core.editing import Editor, State, Target, check_reads_back
from parser_core.formats import Report, descendants, write
from tests.parser_core.samples import converted, entries_of, entry_of, written


@pytest.fixture
def quay(fixtures):
    return (fixtures / "quay.cgel").read_text("utf-8")


def labelled(entry, label):
    return [node for node in descendants(entry.root) if node.label == label]


def test_variables_are_indices_and_punctuation_is_tokens(quay):
    first, second = entries_of(quay)
    assert (first.format, first.id) == ("cgel", "quay-1")
    assert first.tokens() == ["what", "did", "teh", "crew", "(", "all", ")", "mend", "?"]
    assert [gap.suffix for gap in labelled(first, "GAP")] == ["-Head-12", "-Obj-1"]
    (did,) = labelled(first, "V_aux")
    assert (did.suffix, did.lemma, did.attributes) == ("-Prenucleus-12", "do", {"xpos": "VBD"})
    assert [leaf.lemma for leaf in first.leaves()[2:4]] == ["the", "crew"]
    assert labelled(first, "NP")[1].comment == 'a "collective" noun'
    assert labelled(second, "DP")[0].suffix == "-Det-Head"
    assert second.tokens() == ["a\u00a0few", "didn't", "want", "sail", "."]
    assert {name for n in descendants(second.root) for name in n.attributes} == {"xpos"}


def test_a_file_comes_back_whole_even_when_it_is_written_anew(quay):
    odd = "# A note on the file.\n\n" + quay.replace("\n    :Subj", "\n\t:Subj").rstrip() + "\n"
    assert converted(odd, "cgel") == odd
    anew = [State.of(entry).entry for entry in entries_of(quay)]
    assert not any(entry.text for entry in anew)
    assert (written(anew, "cgel", report := Report()), report.notes) == (quay, [])


def test_a_word_that_is_only_in_the_header_is_reported(quay):
    entries_of(quay.replace("want sail\n", "want to sail\n"), report := Report())
    assert report.notes == ["Trees whose words are not those of their `sent`: 1 (file, line 28)."]


def test_files_are_joined_with_a_blank_line(quay):
    entries = entries_of(quay.rstrip())
    assert "".join(write(entries * 2, "cgel", alone=False)).rstrip() == (quay * 2).rstrip()


def test_the_headers_follow_an_edit_of_the_words(quay):
    state = editing.retokenise(State.of(entries_of(quay)[1]), 1, 2, ["don't"]).state
    text = written([editing.comment_on_sentence(state, "Tense?").entry], "cgel")
    assert text.splitlines()[:5] == [
        "# sent_id = quay-2",
        "# sent_num = 2",
        "# text = a few don't want sail.",
        "# sent = a few don't want sail",
        "# comment = Tense?",
    ]
    assert ':subt "did"' not in text
    assert ':subt "few"' in text


def test_a_new_sentence_has_its_headers_its_variables_and_its_punctuation_on_words():
    entry = entry_of(
        '(ROOT (Clause (`` ") (NP-Prenucleus-1 (N Nets)) (, ,) (VP-Head (V mend)'
        " (NP-Obj (-NONE- *T*-1))) (XP (. !) ('' \"))))"
    )
    nets, mend = labelled(entry, "N") + labelled(entry, "V")
    nets.suffix, nets.lemma, mend.lemma = "-Head", "net", "mend"
    assert written([entry], "cgel", report := Report()).splitlines() == [
        "# sent_id = s1",
        "# sent_num = 1",
        '# text = "Nets, mend!"',
        "# sent = Nets mend --",
        "(Clause",
        "    :Prenucleus (x / NP",
        r'        :Head (N :p "\"" :t "Nets" :l "net" :p ","))',
        "    :Head (VP",
        r'        :Unknown (V :t "mend" :p "!" :p "\"")',
        "        :Obj (x / GAP)))",
        "",
    ]
    assert "Nodes with no function, written as :Unknown: 1." in report.notes


def test_a_word_can_be_linked_to_a_gap_and_draws_no_warning(quay):
    state = editing.unlink(State.of(entries_of(quay)[0]), 0).state
    at = [node.label for node in state.nodes].index("V_aux")
    check_reads_back(state, edit := editing.coindex(state, Target(at), Target(0, True)))
    assert editing.warnings(edit.state, set(editing.labels_in(state.entry))) == []
    assert written([edit.state.entry], "cgel") == quay.split("# sent_id = quay-2")[0].replace(
        "i /", "y /"
    )


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("V_aux-Prenucleus-7", ("V_aux", "-Prenucleus-7")),
        ("V-Prenucleus-12", ("V", "-Prenucleus-12")),
        ("V_aux-Det-Head-12", ("V_aux", "-Det-Head-12")),
    ],
)
def test_an_index_typed_on_a_word_is_no_part_of_its_tag(small_model, quay, typed, expected):
    state = State.of(entries_of(quay)[0])
    text = editing.bracket_text(state).replace("V_aux-Prenucleus-12", typed)
    edit = editing.from_bracket_text(Editor(small_model.analyse(state.tokens)), state, text)
    did = edit.state.entry.leaves()[1]
    assert (did.label, did.suffix) == expected


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"crew")))', '"crew"))', "line 6.*never closed"),
        (':t "crew"', ":t crew", "line 17.*write a node as"),
        (' :t "crew"', "", "this N has no word"),
        ('"crew")))', '"crew"))))', "the tree has ended before this"),
    ],
)
def test_a_broken_tree_is_refused_or_skipped(quay, old, new, cause):
    with pytest.raises(FormatError, match=cause):
        entries_of(quay.replace(old, new))
    (entry,) = entries_of(quay.replace(old, new), report := Report(skip_bad=True))
    assert (entry.id, len(report.skipped)) == ("quay-2", 1)
