"""A skeleton as a table of numbers, from which the kernels read features.

There is a row for each node, and a last row, -1, for "no such node". A column holds either
another row, or the hash of a fact about the node. Nothing here knows a language or a label.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from parser_core.decoration.gaps import parents_of
from parser_core.decoration.marks import Mark
from parser_core.decoration.suffixes import functions_of
from parser_core.trees import Constituent, Tree

Table = NDArray[np.int32]

RELATIVES = (
    "parent",
    "left",  # the sisters beside it
    "right",
    "first",  # its children
    "last",  # the last that is not punctuation
    "head",  # the first and the last word that it holds directly, or else those of its first child
    "tail",
    "core",  # the lowest phrase reached through children that have its own label
    "top",  # the highest phrase reached through parents that have its own label
    "deep",  # the lowest phrase on its right edge
    "start",  # its first and last words
    "end",
    "before",  # the words beside it
    "after",
)
FACTS = (
    "label",
    "shape",  # the labels of its children
    "size",
    "lone",  # the phrases in it that have one word of their own, which ends them
    "word",
    "stem",
    "ending",
    "opening",  # the two first and the two last letters of its label, which may be a case
    "closing",
    "full",  # its label with its function tags, once they are decided
)
COLUMNS = {name: column for column, name in enumerate(RELATIVES + FACTS)}
FULL = COLUMNS["full"]
_MASK = 2**31 - 1


@lru_cache(maxsize=100_000)
def code(text: str) -> int:
    return crc32(text.encode("utf-8", "replace")) & _MASK


def mixed(first: int, second: int) -> int:
    return (first * 1_000_003 + second) & _MASK


def table_of(tokens: Sequence[str], nodes: Sequence[Constituent]) -> Table:
    count, parents = len(nodes), parents_of(nodes)
    labels = [*(code(node.label) for node in nodes), 0]
    words = [*(at for at, node in enumerate(nodes) if node.is_tag), -1]
    children: list[list[int]] = [[] for _ in range(count + 1)]
    left, right, top = [-1] * count, [-1] * count, list(range(count))
    for at, parent in enumerate(parents):
        if sisters := children[parent]:
            left[at], right[sisters[-1]] = sisters[-1], at
        sisters.append(at)
        if labels[parent] == labels[at] and parent >= 0:
            top[at] = top[parent]
    marks = {at for at in words[:-1] if _is_punctuation(tokens[nodes[at].start])}

    rows: list[tuple[int, ...]] = [()] * count + [(-1,) * len(RELATIVES) + (0,) * len(FACTS)]
    for at in reversed(range(count)):
        label, start, end, is_tag = nodes[at]
        if is_tag:
            below = (-1, -1, at, at, at, at, at, at, at)
            facts = (0, 0, 0, *_spelling(tokens[start]))
        else:
            solid = [child for child in children[at] if child not in marks] or children[at]
            own = [child for child in solid if nodes[child].is_tag]
            first, last = solid[0], solid[-1]
            head, tail = (own[0], own[-1]) if own else rows[first][_HEAD : _HEAD + 2]
            shape, lone, core = 0, 0, at
            for child in solid[:6]:
                shape = mixed(shape, labels[child])
                lone = rows[child][_LONE] or lone
                if labels[child] == labels[at] and core == at:
                    core = rows[child][_CORE]
            if own == solid == [last]:
                lone = mixed(labels[at], labels[last])
            deep = at if nodes[last].is_tag else rows[last][_DEEP]
            edges = words[start], words[end - 1]
            below = (children[at][0], last, head, tail, core, top[at], deep, *edges)
            facts = (shape, min(end - start, 20).bit_length(), lone, 0, 0, 0)
        beside = words[start - 1], words[end]
        rows[at] = (parents[at], left[at], right[at], *below, *beside, labels[at], *facts)
        rows[at] += _label_facts(label)
    return np.array(rows, np.int32)


def decorated_table(tree: Tree, marks: Sequence[Mark]) -> Table:
    """Return the table of a tree whose function tags are all decided."""
    table = table_of(tree.tokens, tree.constituents)
    marked = zip(tree.constituents, marks, strict=True)
    table[:-1, FULL] = [code(node.label + functions_of(mark.suffix)) for node, mark in marked]
    return table


_HEAD, _CORE, _DEEP, _LONE = (COLUMNS[name] for name in ("head", "core", "deep", "lone"))


@lru_cache(maxsize=50_000)
def _spelling(token: str) -> tuple[int, int, int]:
    word = "".join("0" if letter.isdigit() else letter for letter in token.casefold())
    return code(word), code(word[:4]), code(word[-3:])


@lru_cache(maxsize=10_000)
def _label_facts(label: str) -> tuple[int, int, int]:
    return code(label[:2]), code(label[-2:]), code(label)


@lru_cache(maxsize=50_000)
def _is_punctuation(token: str) -> bool:
    return not any(map(str.isalnum, token))
