"""Parsing with fragments of the backbone's trees.

A *piece* is a rule whose children are each `OPEN` for substitution, a word, or a smaller piece.
A fragment is a piece with a weight. Others only serve as parts, and are shared among fragments.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from parser_core.chart import inlined, kernel
from parser_core.pcfg import Floats
from parser_core.scorers.forest.backbone import Backbone
from parser_core.scorers.forest.hashing import Keys, empty_keys, key_of, slot_of
from parser_core.scorers.forest.packed import (
    LEFT,
    NONE,
    PARENT,
    RIGHT,
    RULE,
    START,
    Ints,
    PackedForest,
    Sums,
)
from parser_core.scorers.forest.refined import ORIGIN, Refined, add_edge, add_item, is_full, refined

OPEN = 0
"""This marks a substitution site. Pieces are numbered from 1, and word w is −1 − w."""

_ANY = 1 << 40


class Pieces(NamedTuple):
    """A hash table of pieces by `key_of(rule, left, right)`, also with `_ANY` for either child."""

    keys: Keys
    numbers: Ints  # [slot]
    weights: Floats  # [piece]: logs, and minus infinity where it is no fragment


class Fragments:
    def __init__(self, backbone: Backbone, arrays: Mapping[str, np.ndarray]) -> None:
        """`pieces` is [piece, (rule, left, right)]. Row 0 of each array is unused."""
        self.arrays, self.backbone = arrays, backbone
        self.table = table = arrays["pieces"].astype(np.int32).reshape(-1, 3)
        weights = arrays["weights"].astype(float).reshape(len(table))
        self.counts = arrays["counts"].astype(int).reshape(len(table))
        earlier = table[1:, 1:] < np.arange(1, len(table))[:, None]
        if not (
            ((table[:, 0] >= 0) & (table[:, 0] < len(backbone.rules))).all()
            and (earlier & (table[1:, 1:] >= -len(backbone.words))).all()
            and (weights < 1000).all()
        ):
            raise ValueError
        keys = empty_keys(3 * len(table))
        self.pieces = Pieces(keys, np.zeros(len(keys), np.int32), weights)
        _index(table, self.pieces)

    def derivations(self, forest: PackedForest) -> Derivations | None:
        words = self.backbone.word_ids(forest.tokens)[forest.leaves[:, START]]
        places = np.zeros(len(self.table), np.int32)

        def fill(found: Refined) -> bool:
            places[:] = 0
            return _fill(
                forest.edges,
                words,
                self.pieces,
                found,
                places,
                np.empty(len(found.items), np.int32),
            )

        if not (found := refined(forest, fill)):
            return None
        uses = np.flatnonzero(found.edges[:, ORIGIN] == NONE)
        leaves = np.column_stack([np.zeros(len(words)), forest.emissions]).ravel()
        return Derivations(found, leaves, uses, found.items[found.edges[uses, LEFT], 0])

    def sums(self, forest: PackedForest) -> Sums:
        if not (found := self.derivations(forest)):
            return Sums(-np.inf, np.zeros(len(forest.edges)))
        return found.refined.sums(forest, found.leaves)

    def posteriors(self, forest: PackedForest) -> Floats:
        return self.sums(forest).posteriors


class Derivations(NamedTuple):
    refined: Refined
    leaves: Floats  # [item]: for each leaf, 0 where a fragment has its word, then its emission
    uses: np.ndarray  # the edges at which a fragment is substituted...
    fragments: Ints  # ...and which

    def compact(self) -> Derivations:
        """Return a copy for keeping, without the unused room in the arrays."""
        own = self.refined
        smaller = own._replace(
            items=own.items[:0].copy(), edges=own.edges.copy(), weights=np.zeros(0)
        )
        return self._replace(refined=smaller)


@kernel
def _index(table: Ints, pieces: Pieces) -> None:
    for piece in range(1, len(table)):
        rule, left, right = table[piece, 0], table[piece, 1], table[piece, 2]
        for key in (key_of(rule, left, _ANY), key_of(rule, _ANY, right), key_of(rule, left, right)):
            slot = slot_of(pieces.keys, key)
            pieces.keys[slot], pieces.numbers[slot] = key, piece


@kernel
def _fill(
    edges: Ints, words: Ints, pieces: Pieces, found: Refined, places: Ints, fitting: Ints
) -> bool:
    """Split the forest's nodes by piece into `found`, and return False if it has no room.

    An item's first fact is its piece, and a node's last item is `OPEN`.
    `places` has each piece's latest item, and `fitting` is work space.
    """
    items, first, stop = found.items, found.first, found.stop
    for leaf in range(len(words)):
        add_item(found, leaf, -1 - words[leaf] if words[leaf] >= 0 else -(1 << 30), 0, 0)
        add_item(found, leaf, OPEN, 0, 0)
    fresh = found.used[0]
    for at in range(len(edges)):
        parent, rule, fit = edges[at, PARENT], edges[at, RULE], 0
        for right in range(first[edges[at, RIGHT]], stop[edges[at, RIGHT]]):
            if _piece(pieces, rule, _ANY, items[right, 0]):
                fitting[fit], fit = right, fit + 1
        for left in range(first[edges[at, LEFT]], stop[edges[at, LEFT]]):
            for right in fitting[: fit if _piece(pieces, rule, items[left, 0], _ANY) else 0]:
                piece = _piece(pieces, rule, items[left, 0], items[right, 0])
                if not piece:
                    continue
                if is_full(found):
                    return False
                if places[piece] < fresh:
                    places[piece] = add_item(found, parent, piece, 0, 0)
                add_edge(found, places[piece], left, right, at, 0.0)
        if at + 1 == len(edges) or edges[at + 1, PARENT] != parent:
            whole = add_item(found, parent, OPEN, 0, 0)
            for item in range(fresh, whole):
                if is_full(found):
                    return False
                weight = pieces.weights[items[item, 0]]
                if weight > -np.inf:
                    add_edge(found, whole, item, NONE, NONE, weight)
            if is_full(found):
                return False
            fresh = whole + 1
    return True


@inlined
def _piece(pieces: Pieces, rule: int, left: int, right: int) -> int:
    return int(pieces.numbers[slot_of(pieces.keys, key_of(rule, left, right))])
