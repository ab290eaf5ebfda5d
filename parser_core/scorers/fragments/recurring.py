"""The fragments of Double-DOP (Sangati and Zuidema 2011).

They are every rule, and the largest fragments that two trees share.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import inlined, kernel
from parser_core.scorers.forest.backbone import Treebank
from parser_core.scorers.forest.hashing import Keys, empty_keys, key_of, slot_of
from parser_core.scorers.forest.packed import LEFT, NONE, PARENT, RIGHT, RULE, Ints
from parser_core.scorers.fragments.frequencies import by_frequency
from parser_core.scorers.fragments.substitution import OPEN, Fragments
from parser_core.trees import Progress

COMPARISONS = 3000
"""A node is compared with at most this many later ones, which keeps the time linear."""
_PIECES_A_NODE = 8
_STEPS = 10


class _Nodes(NamedTuple):
    """The treebank's nodes. Two match if they have the same `content`: a rule, or a leaf's word."""

    content: Ints
    children: Ints  # [node, 2]
    place: Ints  # its parent's rule, and which child it is


class _Found(NamedTuple):
    keys: Keys
    numbers: Ints  # [slot]
    table: Ints  # [piece, (rule, left, right)]
    is_fragment: NDArray[np.bool_]
    used: Ints


def recurring(treebank: Treebank, tell: Callable[[str], object]) -> Fragments:
    _, backbone, forest = treebank
    edges, size = forest.edges, len(forest.nodes) + 1
    nodes = _Nodes(
        np.zeros(size, np.int32),
        np.zeros((size, 2), np.int32),
        -np.arange(1, size + 1, dtype=np.int32),
    )
    nodes.content[: len(forest.tokens)] = -1 - backbone.word_ids(forest.tokens)
    nodes.content[edges[:, PARENT]], nodes.children[edges[:, PARENT]] = (
        edges[:, RULE],
        edges[:, LEFT:RULE],
    )
    for side in (LEFT, RIGHT):
        nodes.place[edges[:, side]] = 2 * edges[:, RULE] + side
    room = _PIECES_A_NODE * size
    keys = empty_keys(room)
    found = _Found(
        keys,
        np.zeros(len(keys), np.int32),
        np.zeros((room, 3), np.int32),
        np.zeros(room, bool),
        np.ones(1, np.int32),
    )
    _add_rules(len(backbone.rules), found)
    order = edges[np.argsort(edges[:, RULE], kind="stable"), PARENT]
    pairs = np.empty((size, 4), np.int32)
    for step in range(_STEPS):
        tell(Progress(f"Comparing trees: {step} of {_STEPS} parts done", step / _STEPS))
        _compare(nodes, order, step, found, pairs)
    return by_frequency(treebank, found.table[: found.used[0]], found.is_fragment[: found.used[0]])


@kernel
def _add_rules(rules: int, found: _Found) -> None:
    for rule in range(rules):
        found.is_fragment[_interned(found, rule, OPEN, OPEN)] = True


@kernel
def _compare(nodes: _Nodes, order: Ints, step: int, found: _Found, pairs: Ints) -> None:
    """Record the fragment that each two matching nodes share.

    A pair whose parents match too is skipped, as its fragment is only part of a larger one.
    """
    for at in range(step, len(order), _STEPS):
        one = order[at]
        for other in order[at + 1 : at + 1 + COMPARISONS]:
            if nodes.content[other] != nodes.content[one]:
                break
            if nodes.place[other] != nodes.place[one]:
                found.is_fragment[_common(nodes, one, other, found, pairs)] = True
    found.is_fragment[OPEN] = False


@inlined
def _common(nodes: _Nodes, one: int, other: int, found: _Found, pairs: Ints) -> int:
    """Return the largest piece that two matching nodes share, or `OPEN` if the table is full.

    A row of the work space `pairs` has two matching nodes, and then for each child `OPEN`, a word
    or a later row.
    """
    pairs[0, 0], pairs[0, 1] = one, other
    row, rows = 0, 1
    while row < rows:
        for side in range(2):
            ours, theirs = nodes.children[pairs[row, 0], side], nodes.children[pairs[row, 1], side]
            if ours == NONE or nodes.content[ours] != nodes.content[theirs]:
                pairs[row, 2 + side] = OPEN
            elif nodes.content[ours] < 0:
                pairs[row, 2 + side] = nodes.content[ours]
            else:
                pairs[rows, 0], pairs[rows, 1], pairs[row, 2 + side] = ours, theirs, rows
                rows += 1
        row += 1
    if found.used[0] + rows > len(found.table):
        return OPEN
    for row in range(rows - 1, -1, -1):
        left, right = pairs[row, 2], pairs[row, 3]
        left, right = pairs[left, 1] if left > 0 else left, pairs[right, 1] if right > 0 else right
        pairs[row, 1] = _interned(found, nodes.content[pairs[row, 0]], left, right)
    return int(pairs[0, 1])


@inlined
def _interned(found: _Found, rule: int, left: int, right: int) -> int:
    key = key_of(rule, left, right)
    slot = slot_of(found.keys, key)
    if not found.keys[slot]:
        piece = found.used[0]
        found.keys[slot], found.numbers[slot], found.used[0] = key, piece, piece + 1
        found.table[piece, 0], found.table[piece, 1], found.table[piece, 2] = rule, left, right
    return int(found.numbers[slot])
