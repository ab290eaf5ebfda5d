"""What the brackets of a file mean: which leaves are words, and how lemmas are written.

`(NUM 0)` and `(C 0)`, or `well-known` and `hafði-hafa`, can only be told apart by the habits of
the whole file, so those are read off its first trees.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice

from parser_core.formats import spelling
from parser_core.formats.bracket_syntax import UNLABELLED
from parser_core.formats.brackets import read_brackets
from parser_core.formats.entry import Entry, Node, descendants
from parser_core.formats.report import Report
from parser_core.trees import category, escape, unescape

# The habits that `Entry.style` can hold.
BARE = "bare empty elements"
HYPHEN = "word-lemma"
THIRD_ITEM = "word and lemma"
ONE_TOKEN = "all the items of a leaf are one token"
INDENTED = "indented"
TABS = "tabs"
STACKED = "a leaf a line"
INLINE_ID = "ID on the last line"
INDEXED_LABELS = "a trace's index on its label"

EMPTY_TAG = "-NONE-"
_SAMPLE = 200
NEARLY_ALL = 0.9
_ASIDES = ("CODE", "COMMENT", "METADATA", "METAWORD")
_FEATURES = ("LEMMA", "INDEX", "IDXTYPE", "ALT")
_ROOT_ASIDES = ("ID", "VERSION")
_SURE_TRACE = re.compile(r"\*(?:T|ICH|con|pro|PRO|exp|arb|0)\*(?:-\w+)*|\*(?:[A-Z]+\*)?-\d+")
_STARRED = re.compile(r"\*(?:\S*\*)?(?:-\S+)?")
_LITERAL_TAG = re.compile(r"(?:NUM|CD|CARD|SYM|PU|PUNCT?|LS|FW)\b|\W+$", re.IGNORECASE)
_TAG_INDEX = re.compile(r"(?<=\w)(?:[-=]\d+)+$")


def read_penn(lines: Iterable[str], name: str, report: Report | None = None) -> Iterator[Entry]:
    """Penn and CorpusSearch files. The entries' format is `mrg` or `psd`."""
    report = report or Report()
    return interpreted(read_brackets(lines, name, report), name, report)


def interpreted(entries: Iterable[Entry], name: str, report: Report) -> Iterator[Entry]:
    """The trees of one file, each read by the habits of the first of them."""
    entries = iter(entries)
    sample = list(islice(entries, _SAMPLE))
    style = infer_style(sample, name)
    for entry in chain(sample, entries):
        entry.format, entry.style = "psd" if BARE in style else "mrg", style
        if "=" in entry.text:
            _read_word_numbers(entry)
        spaced = interpret(entry.root, style)
        report.count_at("Leaves of several words, read as one token", name, entry.line, spaced)
        if THIRD_ITEM in style:
            lemmas = sum(leaf.lemma is not None for leaf in entry.leaves())
            report.count_at("Leaves whose last item is read as a lemma", name, entry.line, lemmas)
        if UNLABELLED.search(entry.text, entry.text.find("(") + 1):
            for node in descendants(entry.root):
                if node.children and not node.label and node is not entry.root:
                    spelling.read_label(node)
                    report.count_at("Phrases with no label, shown as '?'", name, entry.line)
        yield entry


def infer_style(entries: Sequence[Entry], name: str = "") -> frozenset[str]:
    sample = entries[:_SAMPLE]
    nodes = [node for entry in sample for node in descendants(entry.root)]
    leaves = [(node.label, node.word) for node in nodes if node.word]
    text = "\n".join(entry.text for entry in sample)
    bare = all(label != EMPTY_TAG for label, _ in leaves) and (
        name.lower().endswith(".psd")
        or any(has_id(entry.root) for entry in sample)
        or any(_SURE_TRACE.fullmatch(word) for _, word in leaves)
        or any(label == "CODE" and not word.startswith("{COM:") for label, word in leaves)
    )
    words = [w for label, w in leaves if label not in ("ID", "CODE") and w[0] != "*" and w != "0"]
    hyphenated = sum("-" in word[1:-1] for word in words)
    habits = {
        THIRD_ITEM: (third_item := _has_third_items(nodes)),
        ONE_TOKEN: not third_item,
        BARE: bare,
        HYPHEN: hyphenated > 0.6 * len(words) and (bare or hyphenated > 20),
        INDENTED: any("\n" in entry.text for entry in sample),
        TABS: "\n\t" in text,
        STACKED: _count(r"\(\S+ \([^()]+\)\n\s*\([^()]+\)\)", text)
        > _count(r"[^)]\) \([^()]+\)\)", text),
        INLINE_ID: ") (ID " in text and "\n" in text,
        INDEXED_LABELS: _count(r"-\d+ \(-NONE- \*[A-Z*]*\)", text) > _count(r"\*-\d+\)", text),
    }
    return frozenset(habit for habit, holds in habits.items() if holds)


def _has_third_items(nodes: Iterable[Node]) -> bool:
    """Whether nearly all leaves have more than a word, and most of them just one item more."""
    asides = (*_ASIDES, *_ROOT_ASIDES, "META", EMPTY_TAG)
    spaces = [
        node.word.count(" ") if node.lemma is None else 0
        for node in nodes
        if node.word and node.label not in asides and may_have_lemma(node.word)
    ]
    return spaces.count(1) > len(spaces) / 2 and sum(map(bool, spaces)) >= NEARLY_ALL * len(spaces)


def may_have_lemma(word: str) -> bool:
    """Files that give lemmas may still give none to punctuation and traces."""
    is_trace = word == "0" or word[:1] == "*"
    return not is_trace and (word.isalnum() or any(map(str.isalnum, unescape(word))))


def interpret(root: Node, style: frozenset[str]) -> int:
    """Separate labels from their suffixes, words from their lemmas and from empty elements.

    Gives the number of tokens that have a space in them.
    """
    bare, hyphen, spaced = BARE in style, HYPHEN in style, 0
    mark_asides(root)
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
        if hyphen and node.lemma is None:
            word, lemma = _split_lemma(word)
            node.lemma = lemma and unescape(lemma)
        node.word = unescape(word) if "-" in word else word
        if word in ("(", ")") and spelling.written(node, "word", word)[0] != "\\":
            node.extras = (node.extras or {}) | {".word": word}
    return spaced


def is_empty(label: str, word: str, bare: bool) -> bool:
    if label == EMPTY_TAG or _SURE_TRACE.fullmatch(word):
        return True
    return bare and bool(word == "0" or _STARRED.fullmatch(word)) and not _LITERAL_TAG.match(label)


def has_id(root: Node) -> bool:
    return root.is_wrapper and any(child.label == "ID" and child.word for child in root.children)


def mark_asides(root: Node) -> None:
    """Mark as empty the leaves of IDs, codes and metadata, which are about the sentence."""
    tops = root.children if root.is_wrapper else []
    asides = [node for node in tops if node.label in _ROOT_ASIDES]
    # A META phrase may be a heading, or the name of a speaker; beside a tree it describes it.
    if any(node.label not in (*_ASIDES, *_ROOT_ASIDES, "META") for node in tops):
        asides += [node for node in tops if node.label == "META"]
    coded = has_id(root)
    for node in descendants(root):
        if node.label == "META":
            asides += [node] * bool(node.word or any(c.label in _FEATURES for c in node.children))
        elif node.label in _ASIDES or (coded and node.label == "LB" and node.word):
            asides.append(node)
    for aside in asides:
        for node in descendants(aside):
            node.empty = node.word is not None


def written_word(leaf: Node, hyphen: bool) -> str:
    """All that follows the tag: the word, with its lemma and any features inside the leaf."""
    word = leaf.word or ""
    if not leaf.extras and leaf.lemma is None and not hyphen:
        return escape(word)
    if leaf.extra(".word") != word or word not in "()":
        word = spelling.written(leaf, "word", word)
    inside = spelling.features_inside(leaf)
    values = {key: leaf.lemma if key == "lemma" else leaf.extra(key) for key in inside}
    features = "".join(
        f" ({key} {spelling.written(leaf, key, value)})" for key, value in values.items() if value
    )
    if "lemma" in inside:
        return word + features
    lemma = leaf.lemma and spelling.written(leaf, "lemma", leaf.lemma)
    if not hyphen or leaf.empty:
        return (f"{word} {lemma}" if lemma else word) + features
    if not lemma:  # a word with a hyphen needs a lemma, or half of it would be read as one
        return (word if _split_lemma(word)[1] is None else f"{word}-{word}") + features
    joined = f"{word}-{lemma}"
    return (joined if _split_lemma(joined)[0] == word else f"{word} (lemma {lemma})") + features


def _read_word_numbers(entry: Entry) -> None:
    """Leaves such as `(NN 0=Netze)` give the order of words in a discontinuous tree."""
    leaves = [leaf for leaf in entry.leaves() if not (leaf.word or "").startswith("{COM:")]
    parts = [(leaf.word or "").partition("=") for leaf in leaves]
    numbers, in_order = (
        [number for number, _, word in parts if word],
        [*map(str, range(len(leaves)))],
    )
    if numbers == in_order or sorted(numbers) != sorted(in_order):
        return
    entry.discontinuous = True
    for leaf, (number, _, word) in zip(leaves, parts, strict=True):
        leaf.word, leaf.order = word, int(number)
    for node in descendants(entry.root):  # comments have no number, so they cannot stay leaves
        codes = [child for child in node.children if child.word and child.order < 0]
        if len(codes) < len(node.children):
            node.children = [child for child in node.children if child not in codes]
            node.comment = " ".join((code.word or "")[5:-1] for code in codes)


@lru_cache(maxsize=10_000)
def _split_phrase(label: str) -> tuple[str, str]:
    head = category(label)
    return head, label[len(head) :]


@lru_cache(maxsize=10_000)
def _split_tag(label: str) -> tuple[str, str]:
    """A hyphen may be part of a tag, as in `N-A`, so only an index comes off."""
    index = _TAG_INDEX.search(label)
    return (label[: index.start()], index[0]) if index else (label, "")


def _split_lemma(word: str) -> tuple[str, str | None]:
    """A word with hyphens of its own usually has as many in its lemma."""
    hyphens = [at for at, character in enumerate(word) if character == "-"]
    if not (inner := [at for at in hyphens if 0 < at < len(word) - 1]):
        return word, None
    middle = hyphens[len(hyphens) // 2]
    cut = middle if len(hyphens) % 2 and middle in inner else inner[-1]
    return word[:cut], word[cut + 1 :]


def _count(pattern: str, text: str) -> int:
    return len(re.findall(pattern, text))
