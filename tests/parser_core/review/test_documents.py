"""Matching the sentences of two versions of a document, and merging three."""

import io
from random import Random

import pytest

from parser_core.formats import Options, Report, one_line, read, source_of
from parser_core.review import Conflict, match_sentences, merge_documents

TEXT = (
    "the gulls saw a boat in fog .|yes .|it drifted north , nobody rowed it .|yes .|"
    "rain fell all night on deck .|yes .|at dawn we came ashore ."
)


def tree(sentence, number=None):
    """`word/TAG` has that tag, and a first word such as `#7` is the ID."""
    words = sentence.split()
    name = words.pop(0)[1:] if words[0].startswith("#") else number
    leaves = " ".join(
        f"({tag or 'W'} {word})" for word, _, tag in (w.partition("/") for w in words)
    )
    return f"( (S {leaves}){f' (ID t.{name})' if name else ''})\n"


def file_of(text, numbered=True):
    sentences = enumerate(filter(None, text.split("|")), 1)
    return "".join(tree(sentence, numbered and at) for at, sentence in sentences)


def entries_in(file):
    return list(read(source_of("a.psd", io.BytesIO(file.encode())), Options(), Report())[1])


def document(text, numbered=True):
    return entries_in(file_of(text, numbered))


def edited(*edits, text=TEXT):
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def trees(entries):
    return [one_line(entry.root) for entry in entries]


def merged(base, ours, theirs):
    found = merge_documents(base, ours, theirs)
    for side, entries in enumerate((base, ours, theirs)):
        assert sorted(at for item in found.items for at in item[side]) == [*range(len(entries))]
    return found


def result(*versions):
    items = merged(*versions).items
    assert [item.conflict for item in items if item.conflict] == []
    assert all(item.our_way is item.their_way for item in items)
    return [entry for item in items for entry in item.our_way]


def conflicts(*texts):
    return [item.conflict for item in merged(*map(document, texts)).items if item.conflict]


SPLIT = "north , nobody", "north .|nobody"
JOIN = "fog .|yes", "fog yes"
INSERT = "the gulls", "long ago it happened .|the gulls"
APPEND = "ashore .", "ashore .|so ends this tale ."
DELETE = "rain fell all night on deck .|", ""
RESPELL = "drifted", "drifts"
RETAG = "dawn", "dawn/N"
RETAG_REPEAT = "it .|yes", "it .|yes/INTJ"


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize(
    ("edits", "changed"),
    [
        ([SPLIT], [((2,), (2, 3), False)]),
        ([JOIN], [((0, 1), (0,), False)]),
        ([INSERT, RESPELL], [((), (0,), False)]),
        ([DELETE], [((4,), (), False)]),
        ([("it .|yes .|", "it .|")], [((3,), (), False)]),
        ([("deck .|yes", "deck .|yess")], []),
        ([("it .|yes .", "|it . yes .")], [((2, 3), (2, 3), False)]),
        (
            [
                ("|at dawn we came ashore .", ""),
                ("the gulls", "at dawn we went ashore .|the gulls"),
            ],
            [((6,), (0,), True)],
        ),
    ],
)
def test_sentences_are_found_whatever_became_of_their_numbers(edits, changed, numbered):
    found = match_sentences(document(TEXT, numbered), document(edited(*edits), numbered))
    assert [g for g in found.groups if g.moved or (len(g.old), len(g.new)) != (1, 1)] == changed
    assert found.is_same_text


def test_ids_tell_repeated_sentences_apart_unless_they_have_shifted():
    old = document("#1 yes|#2 yes|#3 yes|#4 no")
    assert ((1,), (), False) in match_sentences(old, document("#1 yes|#3 yes|#4 no")).groups
    shifted = match_sentences(document("a|b|a|b"), document("c|d|a|b|a|b")).groups
    assert [group[:2] for group in shifted[2:]] == [((at,), (at + 2,)) for at in range(4)]


def test_an_id_that_two_sentences_have_misleads_nobody():
    old, new = document("#1 we rowed .|#1 rain fell ."), document("#1 rain fell .")
    assert [group[:2] for group in match_sentences(old, new).groups] == [((0,), ()), ((1,), (0,))]


def test_another_text_is_told_even_with_the_same_ids():
    other = document("the king had three daughters .|one of them ran away in spring .|yes .")
    assert not match_sentences(document(TEXT), other).is_same_text
    assert not merge_documents(document(TEXT), document(TEXT), other).is_same_text
    assert not merge_documents([], document(TEXT), other).is_same_text


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (SPLIT, RETAG),
        (SPLIT, RETAG_REPEAT),
        (SPLIT, ("rowed", "rowed/V")),
        (SPLIT, INSERT),
        (SPLIT, APPEND),
        (JOIN, DELETE),
        (JOIN, ("gulls", "gulls/N")),
        (INSERT, RETAG_REPEAT),
        (INSERT, DELETE),
        (RESPELL, ("rowed", "rowed/V")),
        (RETAG, ("came", "came/V")),
    ],
)
def test_changes_that_do_not_touch_are_joined(ours, theirs, numbered):
    base, *sides = (document(text, numbered) for text in (TEXT, edited(ours), edited(theirs)))
    both = trees(document(edited(theirs, ours), numbered))
    assert trees(result(base, *sides)) == both
    assert trees(result(base, *sides[::-1])) == both


@pytest.mark.parametrize("edit", [SPLIT, JOIN, INSERT, APPEND, DELETE, RETAG])
def test_a_change_that_both_made_is_made_once(edit):
    ours, theirs = edited(edit, RESPELL), edited(edit)
    assert trees(result(*map(document, (TEXT, ours, theirs)))) == trees(document(ours))


@pytest.mark.parametrize(
    ("ours", "theirs", "conflict"),
    [
        (RETAG, ("dawn", "dawn/ADV"), Conflict.TREES),
        (DELETE, ("rain", "rain/N"), Conflict.DELETED_BY_US),
        (("rain", "rain/N"), DELETE, Conflict.DELETED_BY_THEM),
        (SPLIT, ("nobody rowed", "nobody|rowed"), Conflict.CUTS),
        (JOIN, ("fog .|yes .", "fog ."), Conflict.CUTS),
        (APPEND, ("ashore .", "ashore .|then everyone slept"), Conflict.ADDED),
        (("rain fell all night on deck", "a b c d e f"), ("rain", "rain/N"), Conflict.TREES),
    ],
)
def test_changes_that_touch_conflict(ours, theirs, conflict):
    assert conflicts(TEXT, edited(ours), edited(theirs)) == [conflict]


def test_what_both_insert_in_one_place_is_kept_with_ours_first():
    base, ours, theirs = (document(text, False) for text in ("a|z", "a|b c|z", "a|x y|z"))
    assert trees(result(base, ours, theirs)) == trees(document("a|b c|x y|z", False))


def test_an_edit_follows_a_moved_sentence():
    versions = (document(text, False) for text in ("a|b|c|d", "a/N|b|c|d", "b|c|d|a"))
    assert trees(result(*versions)) == trees(document("b|c|d|a/N", False))


def test_the_parts_of_a_sentence_follow_its_new_number():
    base, ours = document("#1 a b c d"), document("#1 a b|#1b c d")
    assert [e.identifier for e in result(base, ours, document("x y|a b c d"))] == [
        "t.1",
        "t.2",
        "t.2b",
    ]


def test_with_no_base_only_what_differs_conflicts():
    found = merged([], document(edited(RETAG)), document(edited(APPEND)))
    assert [item.conflict for item in found.items] == [None] * 6 + [Conflict.TREES, None]


def test_entries_that_need_no_change_are_our_own():
    base, ours, theirs = map(document, (TEXT, edited(RETAG), edited(RESPELL)))
    found = result(base, ours, theirs)
    assert [new is old for new, old in zip(found, ours, strict=True)] == [
        at != 2 for at in range(7)
    ]


def test_a_header_outlasts_the_first_sentence_and_comments_are_merged():
    a, b, c = map(tree, "abc")
    base, ours = f"// one\n// two\n{a}{b}{c}", f"// one\n// two\n{b}// on c\n{c}"
    found = result(*map(entries_in, (base, ours, f"// ONE\n// two\n{a}{b}{c}// end\n")))
    assert [(e.before, e.after) for e in found] == [
        ("// ONE\n// two\n", ""),
        ("// on c\n", "// end\n"),
    ]
    clash = merged(*map(entries_in, (base, base.replace("one", "1"), base.replace("one", "I"))))
    assert [item.conflict for item in clash.items] == [Conflict.TEXT, None, None]


def test_a_new_layout_neither_conflicts_nor_is_undone():
    laid_out = file_of(TEXT).replace(") (W", ")\n     (W")
    found = result(document(TEXT), document(edited(DELETE, RETAG)), entries_in(laid_out))
    assert trees(found) == trees(document(edited(DELETE, RETAG)))
    assert found[0].text == entries_in(laid_out)[0].text


@pytest.mark.parametrize("seed", range(30))
def test_random_changes_to_different_sentences_are_all_kept(seed):
    random = Random(seed)
    base, sides, both = [], ([], []), []
    for at in range(40):
        words = [f"w{random.randrange(500)}" for _ in range(random.randint(6, 10))]
        old, new = [" ".join(words)], None
        if at % 2:
            old = [random.choice(["yes .", "no ."])] if at % 4 == 1 else old
        elif random.random() < 0.7:
            new = random.choice(
                [
                    [],
                    [" ".join(words[:3]), " ".join(words[3:])],
                    [" ".join(["typo", *words[1:]])],
                    [f"{old[0]}/X"],
                    [old[0], f"n{at} e{at} w{at}"],
                ]
            )
        side = random.randrange(2)
        base += old
        sides[side].extend(old if new is None else new)
        sides[1 - side].extend(old)
        both += old if new is None else new
    *versions, expected = (document("|".join(one), seed % 2) for one in (base, *sides, both))
    assert trees(result(*versions)) == trees(expected)
