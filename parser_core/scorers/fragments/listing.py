"""The commonest fragments, as a linguist would write them and as patterns that find their trees."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from parser_core.scorers.forest.backbone import CHAIN, PHRASE, TAG
from parser_core.scorers.forest.packed import LEFT, NONE, PARENT, RIGHT
from parser_core.scorers.fragments.substitution import OPEN, Fragments
from parser_core.trees import escape

_DEEPEST = 30


class Fragment(NamedTuple):
    """A piece of a tree. A node with neither children nor a word is open for substitution."""

    label: str
    children: tuple[Fragment, ...] = ()
    word: str = ""

    def __str__(self) -> str:
        below = escape(self.word) or " ".join(map(str, self.children))
        return f"({self.label} {below})" if below else self.label

    @property
    def tregex(self) -> str:
        label = self.label
        text = f"@{label}" if re.fullmatch("[A-Za-z]+", label) else f"/^{_plain(label)}([-=;:]|$)/"
        if self.word:
            spellings = "|".join(map(_plain, dict.fromkeys([self.word, escape(self.word)])))
            return f"{text} < /(?i)^({spellings})$/"
        for place, child in enumerate(self.children, 1):
            text += f" <{place} " + (f"({child.tregex})" if child[1:] != ((), "") else child.tregex)
        return f"{text} !<{len(self.children) + 1} __" if self.children else text


class _PartOfAPhraseError(Exception):
    pass


def commonest(fragments: Fragments, label: str | None) -> Iterator[tuple[int, Fragment]]:
    """Yield the fragments with their counts, commonest first.

    Single rules are left out, and so are fragments that have only part of a phrase.
    """
    backbone, table, counts = fragments.backbone, fragments.table, fragments.counts
    wanted = [
        kind == PHRASE and name != "" and label in (None, name) for kind, name in backbone.symbols
    ]
    pieces = np.flatnonzero(np.array(wanted)[backbone.rules[table[:, 0], PARENT]] & (counts > 0))
    for piece in pieces[np.argsort(-counts[pieces], kind="stable")].tolist():
        try:
            (found,) = _nodes(fragments, backbone.rules[table[piece, 0], PARENT], piece, 0)
        except _PartOfAPhraseError:
            continue
        if any(child.children or child.word for child in found.children):
            yield int(counts[piece]), found


def _nodes(fragments: Fragments, symbol: int, piece: int, depth: int) -> tuple[Fragment, ...]:
    backbone = fragments.backbone
    kind, label = backbone.symbols[symbol]
    if depth > _DEEPEST or (piece <= OPEN and kind not in (TAG, PHRASE)):
        raise _PartOfAPhraseError
    if piece <= OPEN:
        return (Fragment(label, word=backbone.words[-1 - piece] if piece else ""),)
    number, *below = fragments.table[piece].tolist()
    rule = backbone.rules[number].tolist()
    nodes = tuple(
        node
        for child, own in zip((rule[LEFT], rule[RIGHT]), below, strict=True)
        if child != NONE
        for node in _nodes(fragments, child, own, depth + 1)
    )
    if kind == PHRASE:
        for name in reversed(backbone.chains[rule[CHAIN]] if rule[CHAIN] != NONE else [label]):
            nodes = (Fragment(name, nodes),)
    return nodes


def _plain(text: str) -> str:
    return re.sub(r"[^\w]", r"\\\g<0>", text)
