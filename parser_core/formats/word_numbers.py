"""Discontinuous trees in brackets, in which each word has its number: `(NN 0=Netze)`."""

from __future__ import annotations

import re
from itertools import takewhile

from parser_core.formats import notes, spelling
from parser_core.formats.entry import Entry, Node, descendants

_NUMBER = re.compile(r"\d+=")


def number_words(entry: Entry) -> None:
    """Give each leaf its number as a spelling. An ID that opens or closes the tree needs none."""
    leaves = entry.leaves()
    written = [node for node in descendants(entry.root) if node.word is not None]
    about = _notes_beside(entry.root)
    for ends in (zip(leaves, written, strict=True), zip(leaves[::-1], written[::-1], strict=True)):
        for leaf, _ in takewhile(lambda pair: pair[0] is pair[1] and pair[0] in about, ends):
            leaf.order = -1
    for number, leaf in enumerate(leaf for leaf in leaves if leaf.order >= 0):
        leaf.keep_spelling(spelling.NUMBER, f"{number}=")


def read_word_numbers(entry: Entry) -> None:
    """Take the numbers off the words, if all have one and they are not simply in order."""
    if entry.discontinuous or "0=" not in entry.text:
        return
    about = _notes_beside(entry.root)
    leaves = [leaf for leaf in entry.leaves() if not notes.is_comment_code(leaf)]
    parts = {leaf: (leaf.word or "").partition("=") for leaf in leaves}
    numbered = [leaf for leaf in leaves if leaf not in about or _NUMBER.match(leaf.word or "")]
    numbers = [parts[leaf][0] for leaf in numbered if parts[leaf][1]]
    in_order = [*map(str, range(len(numbered)))]
    if numbers == in_order or sorted(numbers) != sorted(in_order):
        return
    entry.discontinuous = True
    opening = leaves.index(numbered[0])
    closing = [leaf for leaf in leaves[opening:] if leaf not in numbered]
    numbered.sort(key=lambda leaf: int(parts[leaf][0]))
    for leaf in numbered:
        leaf.word = parts[leaf][2]
    for order, leaf in enumerate([*leaves[:opening], *numbered, *closing]):
        leaf.order = order
    for node in descendants(entry.root):  # comments have no number, so they cannot stay leaves
        codes = [child for child in node.children if child.word and child.order < 0]
        if len(codes) < len(node.children):
            node.children = [child for child in node.children if child not in codes]
            node.comment = " ".join(map(notes.comment_in, codes))


def _notes_beside(root: Node) -> set[Node]:
    """Return all the nodes of the notes that hang from the root."""
    tops = (note for note in notes.notes_in(root) if note in root.children)
    return {node for note in tops for node in descendants(note)}
