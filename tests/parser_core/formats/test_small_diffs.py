"""An edit changes only its own bytes, and a file with no edit comes back as it was."""

from dataclasses import replace
from itertools import islice, pairwise
from random import Random

import pytest

from ippann.benchmark.diffs import changed_lines
from ippann.benchmark.random_edits import KINDS, RELABELLINGS, RandomEdits
from parser_core import editing
from parser_core.editing import State
from parser_core.formats import (
    LAID_OUT_AFRESH,
    Entry,
    Options,
    Report,
    descendants,
    read,
    rewriting,
    rewritten,
    sources,
    write_as_read,
)
from parser_core.search import Rule, spliced
from tests.parser_core.formats.layouts import ASIDES, FORMS, LAYOUTS, SAGA, WALL_STREET
from tests.parser_core.samples import converted, entries_of, written


def exactly(content):
    return entries_of(content, exact=True, encoding=None if b"\xc3" in content else "latin-1")


def as_read(entries, report=None):
    stored = [Entry.from_json(entry.to_json()) for entry in entries]
    return b"".join(write_as_read(stored, entries[0].format, report))


def said(entries):
    """All that a file of these trees says, whatever its layout."""
    found = entries_of(as_read(entries))
    values = "label", "suffix", "word", "lemma", "order", "comment"
    return [
        [
            (*(getattr(n, v) for v in values), len(n.children), len(n.edges))
            for n in descendants(e.root)
        ]
        for e in found
    ]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_comes_back_byte_for_byte(layout):
    for form, encode in FORMS.items():
        entries = exactly(content := encode(LAYOUTS[layout]))
        assert as_read(entries) == content, form
        confirmed = [State.of(entry).entry.edited_from(entry) for entry in entries]
        assert as_read(confirmed) == content, form


def test_files_joined_end_to_end_keep_each_mark():
    content = WALL_STREET.encode("utf-8-sig") * 2
    assert as_read(exactly(content)) == content


def check_edits(entries, at, model, random):
    """Make each kind of edit, and a second on top of it. Return how many were possible."""
    old, made = entries[at], 0
    edits = RandomEdits(old, model, random)
    for kind in KINDS:
        if not (state := edits.edit(kind)):
            continue
        made, report = made + 1, Report()
        new = rewritten(old, state.entry, report)
        # An Alpino word has its tag in several attributes, which this layout puts on several lines.
        if kind in RELABELLINGS and '"\n' not in old.text:
            assert changed_lines(old.text, new.text) == 1, (kind, new.text)
        again = RandomEdits(new, model, random).edit(random.choice([*KINDS])) or state
        for tree in new, rewritten(new, again.entry, report):
            patched, afresh = (
                [*entries[:at], one, *entries[at + 1 :]] for one in (tree, replace(tree, text=""))
            )
            assert said(patched) == said(afresh), (kind, tree.text)
        assert LAID_OUT_AFRESH not in report.counts, (kind, new.text)
        assert rewritten(state.entry.edited_from(old), edits.state.entry).text == old.text
    return made


@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_edits_read_back_and_can_be_reversed(small_model, layout):
    random, made = Random(layout), 0
    entries = entries_of(LAYOUTS[layout], exact=True)[:2]
    if entries[0].format in ("tiger", "alpino"):
        entries[-1].after = entries_of(LAYOUTS[layout])[-1].after
    for at in range(len(entries)):
        made += check_edits(entries, at, small_model, random)
    assert made >= 6


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_relabelling_changes_its_label_and_nothing_else(layout):
    for form in "plain", "mixed line ends", "UTF-16":
        entries = exactly(content := FORMS[form](LAYOUTS[layout]))
        state = State.of(entries[0])
        for at, node in enumerate(state.nodes):
            if node.is_tag or node.label == "mwu":
                continue
            nodes = (*state.nodes[:at], node._replace(label="Lengthy"), *state.nodes[at + 1 :])
            new = replace(state, nodes=nodes).entry.edited_from(entries[0])
            codec = "utf-16" if form == "UTF-16" else "utf-8"
            text = as_read([new, *entries[1:]]).decode(codec)
            assert text.count("Lengthy") == 1
            assert text.replace("Lengthy", node.label) == content.decode(codec)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_split_and_joined_sentences_follow_their_originals(layout):
    entries, report = entries_of(LAYOUTS[layout], exact=True), Report()
    cuts = [(1, [entries[0]], editing.split(State.of(entries[0]), 2))]
    for pair in islice(pairwise(entries), 1):
        cuts.append((2, pair, [editing.merge(*map(State.of, pair))]))
    for taken, olds, states in cuts:
        patched = [rewritten(olds, state.entry, report) for state in states]
        afresh = [state.entry for state in states]
        assert said([*patched, *entries[taken:]]) == said([*afresh, *entries[taken:]])
    assert LAID_OUT_AFRESH not in report.counts


@pytest.mark.parametrize(
    ("layout", "pattern", "script", "old", "new"),
    [
        (
            "Wall Street Journal",
            "NP=n < (NN < café)",
            "insert (ADVP (RB soon)) $- n",
            "café) )\n",
            "café) )\n        (ADVP (RB soon) )\n",
        ),
        (
            "a tab a level",
            "@PP=n",
            "adjoinF (XP @) n",
            "(PP-TMP (IN by) \n\t\t\t\t\t(NP (-NONE- *-1) ))",
            "(XP\n\t\t\t\t\t(PP-TMP (IN by) \n\t\t\t\t\t\t(NP (-NONE- *-1) )))",
        ),
        ("Wall Street Journal", "/^,$/=n < __", "delete n", "tide) )\n      (, ,) )", "tide) ))"),
        (
            "comments and shared lines",
            "RB=n",
            "adjoinF (XP @) n",
            "(RB now)",
            "(XP (RB now))",
        ),
    ],
)
def test_a_new_or_moved_node_follows_its_neighbours(layout, pattern, script, old, new):
    entries, rule = entries_of(LAYOUTS[layout]), Rule.parse(pattern, script, True)
    trees = [(entry, rule.apply(entry)[0]) for entry in entries]
    assert old in LAYOUTS[layout]
    assert spliced(LAYOUTS[layout], trees, Report()) == LAYOUTS[layout].replace(old, new)


@pytest.mark.parametrize(
    ("text", "between"),
    [
        (f"{WALL_STREET}\n{WALL_STREET}", ")\n\n( (S"),
        (WALL_STREET * 2, ")\n( (S"),
        (LAYOUTS["Alpino"], "</alpino_ds>\n  <alpino_ds"),
    ],
    ids=["blank lines", "none", "indented XML"],
)
def test_the_parts_of_a_sentence_stand_as_far_apart_as_the_others(text, between):
    first, second = entries_of(text)
    parts = [state.entry.edited_from(first) for state in editing.split(State.of(first), 2)]
    assert as_read([*parts, second]).decode().count(between) == 2


def test_a_comment_inside_a_tree_outlasts_its_node():
    entries, rule = entries_of(ASIDES), Rule.parse("@ADVP=n", "delete n", True)
    text = written([rule.apply(entry)[0] or entry for entry in entries], "mrg")
    assert "now" not in text
    assert text.count("/* or a noun,\n   perhaps */\n") == text.count("// Is this a verb?\n") == 1


def test_a_patch_that_would_be_misread_gives_way_to_a_fresh_layout(monkeypatch):
    monkeypatch.setattr(rewriting.Spacer, "text_of", lambda *_: "(S (N wrong))")
    (old,), report = entries_of(WALL_STREET), Report()
    new = Rule.parse("@PP=n", "excise n n").apply(old)[0]
    assert written([new], "mrg", report) == written([replace(new, originals=())], "mrg")
    assert report.counts[LAID_OUT_AFRESH] == 1


def test_a_letter_that_the_encoding_lacks_is_not_lost():
    (old,), report = exactly(FORMS["Latin-1"](WALL_STREET)), Report()
    new = editing.retokenise(State.of(old), 1, 2, ["潮"]).state.entry.edited_from(old)
    assert as_read([new], report) == WALL_STREET.replace("tide", "潮").encode()
    assert report.notes == ["Files written in UTF-8, because iso8859-1 has no “潮”: 1."]


def test_a_tree_from_the_editor_still_converts_with_its_comments():
    old = entries_of(SAGA)[0]
    new = editing.comment_on_sentence(State.of(old), "unsure").entry
    assert written([rewritten(old, new)]) == written([new]) != converted(old.text)


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_trees_are_inserted_and_deleted_with_the_gap_that_the_file_has(newline):
    text = "// head\n(S (N a))\n\n(S (N b))\n\n// note\n(S (N c))".replace("\n", newline)
    (a, b, c), (new,) = entries_of(text), entries_of("(S\n (N x))")
    for trees, wanted in [
        ([(a, []), (b, None), (c, [])], "// head\n(S (N b))\n\n// note"),
        ([(None, new), (a, []), (b, []), (c, None)], "// head\n(S\n (N x))\n\n// note\n(S (N c))"),
        (
            [(a, None), (b, ["<<<", b, "===", new, ">>>"]), (c, []), (None, a)],
            "// head\n(S (N a))\n\n<<<\n(S (N b))\n===\n(S\n (N x))\n>>>\n\n// note\n\n(S (N a))",
        ),
    ]:
        assert spliced(text, trees, Report()) == wanted.replace("\n", newline)


@pytest.mark.parametrize("treebank", ["icepahc/dev", "masc/dev", "keyaki", "cgel"])
def test_real_files_come_back_byte_for_byte(corpora, treebank):
    for source in islice(sources([corpora / "treebanks" / treebank]), 2):
        entries = [*read(source, Options(exact=True), Report())[1]]
        with source.open() as stream:
            assert as_read(entries) == stream.read()
