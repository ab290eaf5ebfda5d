"""Kinds of empty element: what is left of one without its indices and its file's spelling."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from parser_core.decoration.empties import parse_empty, pattern_of
from parser_core.decoration.marks import Decoration, Empty, Refusal, is_note
from parser_core.decoration.suffixes import functions_of, with_trace_index
from parser_core.formats import BARE, EMPTY_TAG, Node, copy_of, descendants
from parser_core.trees import InputError

_Outline = tuple[tuple[str, str, str | None, int], ...]


class Kind(NamedTuple):
    """A kind of empty element, such as `(NP-SBJ (-NONE- *PRO*))`.

    `pattern` is its text, spelt with `-NONE-`. `word` is that of its trace, or else its first.
    """

    pattern: str
    label: str
    functions: str
    word: str

    @property
    def is_trace(self) -> bool:
        return self.word.startswith("*")


def kind_of(subtree: Node) -> Kind | None:
    """Return the kind of an empty element, or None for a note such as an ID."""
    return _kind_of(
        tuple(
            (n.label, functions_of(n.suffix), n.word, len(n.children)) for n in descendants(subtree)
        )
    )


@lru_cache(maxsize=10_000)
def kind_named(pattern: str) -> Kind:
    subtree = _parsed(pattern)
    words = [node.word for node in descendants(subtree) if node.word]
    traces = [word for word in words if word.startswith("*")]
    if is_note(subtree):
        raise InputError(f"{pattern} is a note, not an empty element.")
    return Kind(pattern, subtree.label, subtree.suffix, traces[-1] if traces else words[0])


def refusing(decoration: Decoration, empty: Empty) -> Decoration:
    """Record that this kind of empty element must not be proposed again where it stands."""
    if not (decoration.open_to_proposals and (kind := kind_of(empty.node))):
        return decoration
    refusals = dict.fromkeys([*decoration.refusals, Refusal(empty.token, kind.pattern)])
    return replace(decoration, refusals=tuple(refusals))


def spelt(pattern: str, style: frozenset[str]) -> Node:
    """Return a new subtree of this kind, spelt as a file of that style has it."""
    subtree = copy_of(_parsed(pattern))
    if BARE in style:
        for node in descendants(subtree):
            if len(node.children) == 1 and node.children[0].label == EMPTY_TAG:
                node.word, node.empty, node.children = node.children[0].word, True, []
    return subtree


@lru_cache(maxsize=10_000)
def can_be_spelt(pattern: str, style: frozenset[str]) -> bool:
    """Say whether a file of that style can hold the kind. Without `-NONE-` it needs a label."""
    try:
        parse_empty(pattern_of(spelt(pattern, style)), style)
    except InputError:
        return False
    return True


@lru_cache(maxsize=10_000)
def _parsed(pattern: str) -> Node:
    return parse_empty(pattern, frozenset())


@lru_cache(maxsize=10_000)
def _kind_of(outline: _Outline) -> Kind | None:
    holder = Node()
    waiting = [holder]
    for label, functions, word, count in outline:
        node = Node(label, suffix=functions)
        if word is not None and label != EMPTY_TAG:
            node.children.append(Node(EMPTY_TAG, with_trace_index(word, None)))
        elif word is not None:
            node.word = with_trace_index(word, None)
        waiting.pop().children.append(node)
        waiting += [node] * count
    written = (Node(label, word) for label, _, word, count in outline if not count)
    try:
        return None if any(map(is_note, written)) else kind_named(pattern_of(holder.children[0]))
    except InputError:
        return None
