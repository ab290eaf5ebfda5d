"""Finding what would be read back wrongly, by writing a tree and reading it again.

The editor refuses an edit that this finds fault with, and an export says how often it happens.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

from parser_core.formats.dialects import HYPHEN
from parser_core.formats.entry import Entry, Node, descendants
from parser_core.formats.graphs import NOTHING, STAND_IN
from parser_core.formats.notes import is_comment_code
from parser_core.formats.record import Format, Input, Options, Output
from parser_core.formats.report import Report
from parser_core.trees import FormatError, unescape

_LINE_BREAK = re.compile(r"(?:\r\n?|\n)\ufeff?")


class Fault(Enum):
    """A way in which a tree comes back wrong. The value is how an export's note names it."""

    SHAPE = "Trees that will be read back in another shape"
    WORD_LOST = "Words that will be read back as notes or empty elements"
    WORD_GAINED = "Notes and empty elements that will be read back as words"
    SPELLING = "Words that will be read back in another spelling"
    LEMMA_LOST = "Lemmas left out"
    LEMMA_GAINED = "Words that will be read back with another lemma"
    CATEGORY = "Categories that will be read back only up to a '-', '=', ';' or ':'"
    EDGE_IN_TAG = "Edge labels of words that will be read back as part of the tag"
    LABEL = "Labels that will be read back in another spelling"


class Misreading(NamedTuple):
    """A node, and the node that a reader makes of it."""

    fault: Fault
    node: Node
    read_as: Node


def misreadings(entry: Entry, format: Format, style: frozenset[str]) -> list[Misreading]:
    """Return what is read back wrongly when one tree is written to a file with these habits."""
    return list(differences(entry, next(iter(read_back([entry], format, style)), None), format))


def values_lost(entry: Entry, format: Format, style: frozenset[str]) -> Counter[str]:
    """Name the attributes and secondary edges that a file with these habits would not give back."""
    copy = next(iter(read_back([entry], format, style)), None)
    theirs, lost = _outline(copy, format) if copy else {}, Counter[str]()
    for place, node in _outline(entry, format).items():
        other = theirs.get(place, Node())
        for name, value in node.attributes.items():
            if other.attributes.get(name, NOTHING) != value:
                lost[f"the {name} “{value}”"] += 1
        own, kept = (Counter(edge.label for edge in one.edges) for one in (node, other))
        lost.update(f"the secondary edge {label}" for label in (own - kept).elements())
    return lost


def read_back(
    entries: Sequence[Entry], format: Format, style: frozenset[str] | None = None
) -> list[Entry]:
    """Write entries as a file and read it. The list is empty if the file is refused."""
    assert format.writer
    trees = [replace(entry, before="", after="") for entry in entries]
    text = "".join(format.writer.write(Output(trees, Report(), len(trees) == 1, None)))
    return read_string(text, format, style)


def read_string(text: str, format: Format, style: frozenset[str] | None) -> list[Entry]:
    """Read a text as a file with these habits. The list is empty if the file is refused."""
    assert format.reader
    lines = (line + "\n" for line in _LINE_BREAK.split(text))
    file = Input(lines, f"file{format.extension}", Report(), Options(style=style))
    try:
        return list(format.reader.read(file))
    except FormatError:
        return []


def differences(entry: Entry, copy: Entry | None, format: Format) -> Iterator[Misreading]:
    """Compare words, labels, lemmas and branches. Wrappers and comments do not count."""
    writer = format.writer
    assert writer
    ours, theirs = _outline(entry, format), _outline(copy, format) if copy else {}
    if ours.keys() != theirs.keys():
        yield Misreading(Fault.SHAPE, entry.root, entry.root)
        return
    for place, node in reversed(ours.items()):
        fault = _fault(node, theirs[place])
        if fault == Fault.LEMMA_GAINED and writer.implies_lemmas and not node.lemma:
            fault = _fault(replace(node, lemma=theirs[place].lemma), theirs[place])
        if fault:
            yield Misreading(fault, node, theirs[place])


def explanation(misreading: Misreading, style: frozenset[str]) -> str:
    """Say what would go wrong and how to avoid it, for a file with these habits."""
    fault, node, other = misreading
    word, label = f"“{node.word}”", node.label + node.suffix
    joined = "This file writes word-lemma"
    return {
        Fault.SHAPE: "it would be read back in another shape. Choose another label or spelling.",
        Fault.WORD_LOST: f"{word} would be read back as a note or an empty element, not as a word. "
        "Choose another label or spelling.",
        Fault.WORD_GAINED: f"({label} {node.word}) would be read back as a word. "
        + (
            "Put the function tag or the index on a phrase above it."
            if node.suffix
            else "Leave it as and where it is."
        ),
        Fault.SPELLING: f"{word} would be read back as “{other.word}”. "
        + ("Remove its lemma, or spell it otherwise." if node.lemma else "Spell it otherwise."),
        Fault.LEMMA_LOST: f"the lemma “{node.lemma}” would be lost. "
        + (
            f"{joined}, and these hyphens would not show where {word} ends. Use _ in the lemma."
            if HYPHEN in style
            else "This file has no place for it. Put it in a comment."
        ),
        Fault.LEMMA_GAINED: f"{word} would be read back with the lemma “{other.lemma}”. "
        + (f"{joined}, so a word with a hyphen needs a lemma." if HYPHEN in style else ""),
        Fault.CATEGORY: f"the label {label} would be read back as {other.label} with the suffix "
        f"{other.suffix}. Give the category and its function tags separately.",
        Fault.EDGE_IN_TAG: f"{label} would be read back as one tag. "
        f"Put {node.suffix} on a phrase above {word}.",
        Fault.LABEL: f"{label} would be read back as {other.label} with the suffix "
        f"“{other.suffix}”. Choose another label.",
    }[fault].strip()


def _fault(node: Node, other: Node) -> Fault | None:
    if node.empty != other.empty:
        return Fault.WORD_GAINED if node.empty else Fault.WORD_LOST
    if node.word != other.word and _plain(node.word) != _plain(other.word):
        return Fault.SPELLING
    if node.lemma != other.lemma and other.lemma and _plain(node.lemma) != _plain(other.lemma):
        return Fault.LEMMA_GAINED
    label = node.label + node.suffix
    if label != other.label + other.suffix:
        return Fault.LABEL
    if node.label != other.label and not node.empty:
        if node.word is None:
            return Fault.CATEGORY if len(other.label) < len(node.label) else Fault.LABEL
        return Fault.EDGE_IN_TAG if len(other.label) > len(node.label) else Fault.LABEL
    return Fault.LEMMA_LOST if node.lemma and not other.lemma else None


def _plain(text: str | None) -> str:
    return unescape(text or "").replace("\u00a0", " ")


def _outline(entry: Entry, format: Format) -> dict[tuple[int, int], Node]:
    """Key each node by its set of leaves, as bits, and by its height in a unary chain."""
    assert format.writer
    leaves = [
        leaf
        for leaf in entry.leaves()
        if not (is_comment_code(leaf) or STAND_IN in leaf.spelling or format.writer.floats(leaf))
    ]
    covered = {leaf: 1 << at for at, leaf in enumerate(leaves)}
    outline: dict[tuple[int, int], Node] = {}
    heights: dict[int, int] = {}
    for node in reversed([*descendants(entry.root)][entry.root.is_wrapper :]):
        if node.children:
            covered[node] = sum(covered.get(child, 0) for child in node.children)
        if bits := covered.get(node):
            heights[bits] = heights.get(bits, 0) + 1
            outline[bits, heights[bits]] = node
    return outline
