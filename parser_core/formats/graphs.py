"""What NEGRA export and TIGER-XML share: a list of words, and phrases that name their children."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from parser_core.formats import dialects, notes
from parser_core.formats.entry import BLANK, MAX_DEPTH, Entry, Node, descendants, walk
from parser_core.formats.report import Report
from parser_core.trees import SPACE, ConstraintError, check_label, escape, unescape

NOTHING = "--"
STAND_IN = "stand-in"
"""In the `spelling` of an empty element, this says that it only keeps a phrase from being bare."""
_SPACES = re.compile(f"[{SPACE}]+")


class BrokenGraphError(Exception):
    """The cause of a fault, which a caller that knows the place turns into a `FormatError`."""


def as_label(text: str) -> str:
    """Check a label, and spell any bracket in it, as in `$(`, so that a tree can hold it."""
    try:
        check_label(label := escape(text))
    except ConstraintError as error:
        raise BrokenGraphError(str(error)) from None
    return label


def as_word(text: str) -> str:
    """Turn the spaces in a word into no-break spaces, which a token can hold."""
    return _SPACES.sub("\u00a0", text.strip(SPACE))


def as_suffix(edge: str) -> str:
    if not edge.strip("-"):
        return ""
    return as_label(edge if edge[0] in "=;:" else f"-{edge}")


def leaf(tag: str, word: str, lemma: str | None) -> Node:
    if not as_word(word):
        raise BrokenGraphError("a word is empty. Give it a form.")
    node = Node(as_label(tag), as_word(word), lemma=as_word(lemma or "") or None)
    spellings = {"word": (word, node.word), "label": (tag, label_of(node))}
    node.spelling = {key: raw for key, (raw, usual) in spellings.items() if raw != usual} or BLANK
    return node


def label_of(node: Node) -> str:
    if escape(raw := node.spelling.get("label", "")) == node.label:
        return raw
    return node.label if node.label in ("-LRB-", "-RRB-") else unescape(node.label)


def word_of(node: Node) -> str:
    raw = node.spelling.get("word")
    return raw if raw and as_word(raw) == node.word else node.word or NOTHING


def edge_of(node: Node) -> str:
    return unescape(node.suffix.removeprefix("-")) or node.spelling.get("edge", NOTHING)


def set_edge(node: Node, edge: str) -> None:
    node.suffix = as_suffix(edge)
    if not node.suffix and edge != NOTHING:
        node.keep_spelling("edge", edge)


def assemble(root: Node, words: Sequence[Node], phrases: Sequence[Node], format: str) -> Entry:
    """Check that `root` is a tree over all these nodes, and put sisters in the order of words."""
    if not words:
        raise BrokenGraphError("this sentence has no words.")
    first = {word: at for at, word in enumerate(words)}
    depth = 0
    for node, entering in walk(root):  # a node has one parent, so no cycle reaches the root
        depth += 1 if entering else -1
        if depth > MAX_DEPTH:
            raise BrokenGraphError(f"phrases nest past the limit of {MAX_DEPTH:,} levels.")
        if not entering and node.word is None:
            if not node.children:
                raise BrokenGraphError(f"the phrase {node.label} has no children. Remove it.")
            node.children.sort(key=first.__getitem__)
            first[node] = first[node.children[0]]
    if not all(node in first for node in phrases):
        raise BrokenGraphError("some phrases are their own ancestors. Correct their parents.")

    if not root.label and len(root.children) == 1 and root.children[0].is_wrapper:
        root = root.children[0]
    entry = Entry(root, format)
    if entry.leaves() != list(words):
        entry.discontinuous = True
        for word in words:
            word.order = first[word]
    notes.mark_notes(root)
    for word in words:
        word.empty |= dialects.is_empty(word.label, word.word or "", notes.has_id(root))
    return entry


def phrases_of(entry: Entry) -> list[Node]:
    """Return the phrases, with children before their parents and the root last."""
    return [node for node, entering in walk(entry.root) if not entering and node.word is None]


def links_of(entry: Entry, report: Report) -> Iterator[tuple[Node, str, Node]]:
    """Yield each secondary edge as its child, its label and its parent."""
    named = {node.id: node for node in descendants(entry.root)}
    for node in descendants(entry.root):
        for label, target in node.edges:
            if target in named:
                yield node, label, named[target]
            else:
                report.count("Secondary edges left out because their phrase is gone")
