"""How far two annotators agree: bracket F1, exact match and Cohen's κ.

For κ, each label asks of every span of words (a tag, of every token): am I here? Over several
labels, the observed and the expected disagreements are summed before they are divided.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from parser_core.review.alignment import shared_gaps
from parser_core.trees import Tree

Tally = Mapping[str, Sequence[int]]
"""For each label in one sentence: how often the first has it, the second, and both."""


class Agreement(NamedTuple):
    """`exact` is the share of the sentences that agree wholly; for a label, of those with it."""

    sentences: int
    constituents: int
    f1: float | None
    exact: float | None
    kappa: float | None


def tally(first: Tree, second: Tree, tags: bool) -> Tally:
    """A constituent with an edge that only its own tokens have cannot agree."""
    gaps = shared_gaps(first.tokens, second.tokens)
    ours = Counter(
        (n.label, gaps.get(n.start, -1), gaps.get(n.end, -1))
        for n in first.constituents
        if n.is_tag == tags
    )
    theirs = Counter((n.label, n.start, n.end) for n in second.constituents if n.is_tag == tags)
    counts: dict[str, list[int]] = {}
    for at, nodes in enumerate((ours, theirs, ours & theirs)):
        for (label, _, _), times in nodes.items():
            counts.setdefault(label, [0, 0, 0])[at] += times
    return counts


def agreement(
    sentences: Iterable[tuple[int, Tally]], tags: bool = False
) -> tuple[Agreement, dict[str, Agreement]]:
    """In all and by label, from each sentence's length and tally."""
    sums: dict[str, list[int]] = {}
    items = count = whole = 0
    for length, counts in sentences:
        items += length if tags else length * (length + 1) // 2
        count, is_whole = count + 1, True
        for label, (a, b, both) in counts.items():
            row = sums.setdefault(label, [0] * 5)
            row[:] = row[0] + a, row[1] + b, row[2] + both, row[3] + 1, row[4] + (a == b == both)
            is_whole &= a == b == both
        whole += is_whole

    def figures(rows: Sequence[list[int]], among: int, exact: int) -> Agreement:
        size, both = sum(row[0] + row[1] for row in rows), sum(row[2] for row in rows)
        by_chance = size - sum(2 * row[0] * row[1] / items for row in rows)
        return Agreement(
            among,
            size,
            200 * both / size if size else None,
            100 * exact / among if among else None,
            1 - (size - 2 * both) / by_chance if by_chance > 0 else None,
        )

    labels = {label: figures([row], row[3], row[4]) for label, row in sums.items()}
    return figures(list(sums.values()), count, whole), labels
