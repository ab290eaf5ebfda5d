"""What the brackets of a file mean: which leaves are words, and how lemmas are written.

`(NUM 0)` and `(C 0)`, or `well-known` and `hafði-hafa`, can only be told apart by the habits of
the whole file, so those are read off its first trees.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice

from parser_core.formats import notes, spelling
from parser_core.formats.bracket_syntax import UNLABELLED
from parser_core.formats.brackets import read_brackets
from parser_core.formats.entry import Entry, Node, descendants
from parser_core.formats.report import Report
from parser_core.formats.word_numbers import read_word_numbers
from parser_core.trees import category, escape, unescape

# The habits that `Entry.style` can hold.
BARE = "bare empty elements"
HYPHEN = "word-lemma"
PUNCTUATION_LEMMAS = "word-lemma on punctuation alone"
LEMMA_NODES = "(lemma x) inside a leaf"
THIRD_ITEM = "word and lemma"
ONE_TOKEN = "all the items of a leaf are one token"
INDENTED = "indented"
NO_BLANK_LINES = "no blank line between indented trees"
TABS = "tabs"
STACKED = "a leaf a line"
INLINE_ID = "ID on the last line"
INDEXED_LABELS = "a trace's index on its label"
SPELLING = frozenset({BARE, INDEXED_LABELS, HYPHEN, THIRD_ITEM})
"""The habits of a file that decide how its decoration is written."""

EMPTY_TAG = "-NONE-"
STYLE_SAMPLE = 200
"""The habits of a file are inferred from this many trees at its start."""
NEARLY_ALL = 0.9
MOST = 0.6

_SURE_TRACE = re.compile(r"\*(?:T|ICH|con|pro|PRO|exp|arb|0)\*(?:-\w+)*|\*(?:[A-Z]+\*)?-\d+")
_STARRED = re.compile(r"\*(?:\S*\*)?(?:-\S+)?")
_LITERAL_TAG = re.compile(r"(?:NUM|CD|CARD|SYM|PU|PUNCT?|LS|FW)\b|\W+$", re.IGNORECASE)
_TAG_INDEX = re.compile(r"(?<=\w)(?:[-=]\d+)+$")
_DOUBLED = re.compile(r"([^-]+)-\1")


def read_penn(
    lines: Iterable[str],
    name: str,
    report: Report | None = None,
    style: frozenset[str] | None = None,
) -> Iterator[Entry]:
    """Read a Penn or CorpusSearch file. The entries' format is `mrg` or `psd`."""
    report = report or Report()
    return interpreted(read_brackets(lines, name, report), name, report, style)


def interpreted(
    entries: Iterable[Entry], name: str, report: Report, style: frozenset[str] | None = None
) -> Iterator[Entry]:
    """Interpret the trees of one file by its habits, which are inferred unless they are given."""
    entries = map(_in_order, entries)
    sample = list(islice(entries, STYLE_SAMPLE))
    style = infer_style(sample, name) if style is None else style
    # A parser's output may have CorpusSearch's empty elements, but under a wrapper such as ROOT.
    is_labelled = any(entry.root.is_wrapper and entry.root.label for entry in sample[:1])
    is_psd = BARE in style and (name.lower().endswith(".psd") or not is_labelled)
    for entry in chain(sample, entries):
        entry.format, entry.style = "psd" if is_psd else "mrg", style
        spaced = interpret(entry.root, style)
        report.count_at("Leaves of several words, read as one token", name, entry.line, spaced)
        if THIRD_ITEM in style:
            lemmas = sum(leaf.lemma is not None for leaf in entry.leaves())
            report.count_at("Leaves whose last item is read as a lemma", name, entry.line, lemmas)
        if "{" in entry.text:
            for what in filter(None, map(spelling.note_on_braces, entry.leaves())):
                report.count_at(what, name, entry.line)
        if UNLABELLED.search(entry.text, entry.text.find("(") + 1):
            for node in descendants(entry.root):
                if node.children and not node.label and node is not entry.root:
                    spelling.read_label(node)
                    report.count_at("Phrases with no label, shown as '?'", name, entry.line)
        yield entry


def _in_order(entry: Entry) -> Entry:
    read_word_numbers(entry)
    return entry


def infer_style(entries: Sequence[Entry], name: str = "") -> frozenset[str]:
    """Return the habits of a file, from its name and its first trees, not yet interpreted."""
    sample, is_psd = entries[:STYLE_SAMPLE], name.lower().endswith(".psd")
    nodes = [node for entry in sample for node in descendants(entry.root)]
    leaves = [(node.label, node.word) for node in nodes if node.word]
    text = "\n".join(entry.text for entry in sample)
    bare = all(label != EMPTY_TAG for label, _ in leaves) and (
        is_psd
        or any(notes.has_id(entry.root) for entry in sample)
        or any(_SURE_TRACE.fullmatch(word) for _, word in leaves)
        or any(n.label == "CODE" and n.word and not notes.is_comment_code(n) for n in nodes)
    )
    words = [w for tag, w in leaves if tag not in ("ID", "CODE") and w[0] not in "*{" and w != "0"]
    marks = [word for word in words if is_mark(word)]
    doubled = sum(bool(_DOUBLED.fullmatch(unescape(mark))) for mark in marks)
    hyphen = _has_joined_lemmas([word for word in words if not is_mark(word)], bare or is_psd)
    habits = {
        THIRD_ITEM: (third_item := _has_third_items(nodes)),
        ONE_TOKEN: not third_item,
        BARE: bare,
        HYPHEN: hyphen,
        PUNCTUATION_LEMMAS: not hyphen and doubled > len(marks) / (4 if bare else 2),
        LEMMA_NODES: "(lemma " in text,
        INDENTED: (indented := any("\n" in entry.text for entry in sample)),
        NO_BLANK_LINES: indented and {entry.before for entry in sample[1:]} == {""},
        TABS: "\n\t" in text,
        STACKED: _count(r"\(\S+ \([^()]+\)\n\s*\([^()]+\)\)", text)
        > _count(r"[^)]\) \([^()]+\)\)", text),
        INLINE_ID: ") (ID " in text and "\n" in text,
        INDEXED_LABELS: _count(r"-\d+ \(-NONE- \*[A-Z*]*\)", text) > _count(r"\*-\d+\)", text),
    }
    return frozenset(habit for habit, holds in habits.items() if holds)


def _has_joined_lemmas(words: list[str], is_corpussearch: bool) -> bool:
    """Say whether words are written `word-lemma`. A form like `og-og` is a strong sign of it."""
    hyphenated = sum("-" in word[1:-1] for word in words)
    if not is_corpussearch:
        return hyphenated > max(MOST * len(words), 20)
    return hyphenated > (0.25 if any(map(_DOUBLED.fullmatch, words)) else MOST) * len(words)


def _has_third_items(nodes: Iterable[Node]) -> bool:
    """Say whether nearly all leaves have more than a word, and most just one item more."""
    not_words = (*notes.NOTE_LABELS, EMPTY_TAG)
    spaces = [
        node.word.count(" ") if node.lemma is None else 0
        for node in nodes
        if node.word and node.label not in not_words and may_have_lemma(node.word)
    ]
    return spaces.count(1) > len(spaces) / 2 and sum(map(bool, spaces)) >= NEARLY_ALL * len(spaces)


def may_have_lemma(word: str) -> bool:
    """Say whether a word is neither punctuation nor a trace, which may lack a lemma in any file."""
    return not (word == "0" or word[:1] == "*" or is_mark(word))


def is_mark(word: str) -> bool:
    """Say whether a word has no letter or digit."""
    return not (word.isalnum() or any(map(str.isalnum, unescape(word))))


def interpret(root: Node, style: frozenset[str]) -> int:
    """Separate labels from their suffixes, words from their lemmas and from empty elements.

    Return the number of tokens that have a space in them.
    """
    bare, hyphen, spaced = BARE in style, HYPHEN in style, 0
    indexed: list[Node] = []
    notes.mark_notes(root)
    for node in descendants(root):
        word = node.word
        if node.empty:
            node.word = spelling.without_backslashes(word or "")
            continue
        if "##" in node.label:
            spelling.read_features(node)
        if word is None:
            node.label, node.suffix = _split_phrase(node.label)
            continue
        if not word:
            node.empty = True
            continue
        if word[0] == "{" and spelling.read_braces(node):
            continue
        if " " in word or "\\" in word:
            spelling.read_word(node, THIRD_ITEM in style)
            word, spaced = node.word or "", spaced + spelling.keeps_spaces(node)
        if (word[0] in "*0" or node.label == EMPTY_TAG) and is_empty(
            node.label, word, bare and node.lemma is None
        ):
            node.empty = True
            node.label, node.suffix = _split_phrase(node.label)
            continue
        if bare:
            node.label, node.suffix = _split_tag(node.label)
        elif node.label[-1].isdecimal():
            indexed.append(node)
        if "-" in word:
            if node.lemma is None and (hyphen or _is_mark_with_lemma(word, style)):
                word, lemma = _split_lemma(word)
                node.lemma = lemma and unescape(lemma)
                if lemma and not hyphen:
                    node.keep_spelling(spelling.JOINED, "yes")
            node.word = unescape(word)
        elif word in ("(", ")") and spelling.written(node, "word", word)[0] != "\\":
            node.keep_spelling("word", word)
    if indexed:
        _read_indices_of_tags(root, indexed)
    return spaced


def _is_mark_with_lemma(word: str, style: frozenset[str]) -> bool:
    """Say whether a word is like `.-.`, in a file that gives lemmas to punctuation alone."""
    if PUNCTUATION_LEMMAS in style:
        return is_mark(word)
    return BARE in style and is_mark(word) and bool(_DOUBLED.fullmatch(unescape(word)))


def _read_indices_of_tags(root: Node, leaves: list[Node]) -> None:
    """Take a number off a tag in a Penn file, if a phrase or a trace has it as an index."""
    written = (n.suffix + (n.word or "") * n.empty for n in descendants(root))
    used = set(re.findall(r"[-=](\d+)", " ".join(written)))
    for leaf in leaves:
        tag, index = _split_tag(leaf.label)
        if used.intersection(re.findall(r"\d+", index)):
            leaf.label, leaf.suffix = tag, index


def is_empty(label: str, word: str, bare: bool) -> bool:
    if label == EMPTY_TAG or _SURE_TRACE.fullmatch(word):
        return True
    return bare and bool(word == "0" or _STARRED.fullmatch(word)) and not _LITERAL_TAG.match(label)


def written_word(leaf: Node, hyphen: bool) -> str:
    """Return all that follows the tag: the word, its lemma and any features inside the leaf."""
    word = leaf.word or ""
    if not leaf.spelling and leaf.lemma is None and not hyphen:
        return escape(word)
    number = leaf.spelling.get(spelling.NUMBER, "")
    if leaf.spelling.get("word") != word or word not in "()" or number or leaf.lemma:
        word = spelling.written_in_braces(leaf) or spelling.written(leaf, "word", word)
    inside = spelling.features_inside(leaf)
    values = {key: leaf.lemma if key == "lemma" else leaf.attributes.get(key) for key in inside}
    features = "".join(
        f" ({key} {spelling.written(leaf, key, value)})" for key, value in values.items() if value
    )
    if leaf.lemma and "lemma" not in inside:
        lemma = spelling.written(leaf, "lemma", leaf.lemma)
        if leaf.empty or not (hyphen or spelling.JOINED in leaf.spelling):
            word = f"{word} {lemma}"
        else:
            word = f"{word}-{lemma}" if can_be_joined(leaf) else f"{word} (lemma {lemma})"
    elif hyphen and not (leaf.empty or leaf.lemma) and _split_lemma(word)[1] is not None:
        word = f"{word}-{word}"  # or half of the word would be read as its lemma
    return number + word + features


def can_be_joined(leaf: Node) -> bool:
    """Say whether `word-lemma` would be cut at the right hyphen when it is read."""
    word = escape(leaf.word or "")
    return _split_lemma(f"{word}-{escape(leaf.lemma or '')}")[0] == word


@lru_cache(maxsize=10_000)
def _split_phrase(label: str) -> tuple[str, str]:
    head = category(label)
    return head, label[len(head) :]


@lru_cache(maxsize=10_000)
def _split_tag(label: str) -> tuple[str, str]:
    """Take the index off a tag. Any other hyphen is part of the tag, as in `N-A`."""
    index = _TAG_INDEX.search(label)
    return (label[: index.start()], index[0]) if index else (label, "")


def _split_lemma(word: str) -> tuple[str, str | None]:
    """Cut `word-lemma`. A word with hyphens of its own usually has as many in its lemma."""
    hyphens = [at for at, character in enumerate(word) if character == "-"]
    if not (inner := [at for at in hyphens if 0 < at < len(word) - 1]):
        return word, None
    middle = hyphens[len(hyphens) // 2]
    cut = middle if len(hyphens) % 2 and middle in inner else inner[-1]
    return word[:cut], word[cut + 1 :]


def _count(pattern: str, text: str) -> int:
    return len(re.findall(pattern, text))
