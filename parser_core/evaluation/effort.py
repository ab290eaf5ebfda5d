"""The simulated annotator, and what the parser saves them (Sánchez-Sáez et al., IWPT 2009)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from parser_core.chart import Analysis
from parser_core.trees import Constituent, Tree

Nodes = Sequence[Constituent]


class Effort(NamedTuple):
    """The counts for one sentence. Those named `phrase_…` leave the tags out."""

    constituents: int
    edits: int
    corrections: int
    phrases: int
    phrase_edits: int
    phrase_corrections: int
    proposed_phrases: int
    matched_phrases: int


def edit_distance(first: Nodes, second: Nodes) -> int:
    """Return the Levenshtein distance between two reading orders."""
    ids = {node: at for at, node in enumerate(second)}
    theirs, columns = np.array([ids[node] for node in second]), np.arange(len(second) + 1)
    row = columns.copy()
    for node in first:
        row[1:] = np.minimum(row[:-1] + (theirs != ids.get(node, -1)), row[1:] + 1)
        row[0] += 1
        row = np.minimum.accumulate(row - columns) + columns  # the insertions, all at once
    return int(row[-1])


def first_difference(proposal: Nodes, gold: Nodes) -> int | None:
    """Return the first position at which two whole trees over the same tokens differ, if any."""
    return next((at for at, (a, b) in enumerate(zip(proposal, gold, strict=False)) if a != b), None)


def corrections(
    proposal: Tree, gold: Tree, reparse: Callable[[Nodes], Tree]
) -> Iterator[tuple[Constituent, Constituent]]:
    """Yield each (wrong, right) pair of a user who always replaces the first wrong constituent."""
    validated = 0
    while (at := first_difference(proposal.constituents, gold.constituents)) is not None:
        if at < validated:
            raise AssertionError(f"The parser changed the validated {gold.constituents[at]}.")
        yield proposal.constituents[at], gold.constituents[at]
        validated = at + 1
        proposal = reparse(gold.constituents[:validated])


def corrections_needed(analysis: Analysis, gold: Tree) -> int:
    return sum(1 for _ in corrections(analysis.best(), gold, analysis.best))


def simulate(analysis: Analysis, gold: Tree) -> Effort:
    first = analysis.best()
    made = list(corrections(first, gold, analysis.best))
    proposed, wanted = ([n for n in tree.constituents if not n.is_tag] for tree in (first, gold))
    return Effort(
        constituents=len(gold.constituents),
        edits=edit_distance(first.constituents, gold.constituents),
        corrections=len(made),
        phrases=len(wanted),
        phrase_edits=edit_distance(proposed, wanted),
        phrase_corrections=sum(not (wrong.is_tag and right.is_tag) for wrong, right in made),
        proposed_phrases=len(proposed),
        matched_phrases=(Counter(proposed) & Counter(wanted)).total(),
    )


def rates(efforts: Sequence[Effort]) -> dict[str, float]:
    """Return the figures for a corpus. Counts are summed over its sentences, then divided."""
    return _rates(Effort(*np.sum(efforts, axis=0).tolist()))


def bootstrap(
    efforts: Sequence[Effort], samples: int = 1000, seed: int = 0
) -> dict[str, tuple[float, float]]:
    """Return 95% percentile intervals of `rates`, from resampling the sentences."""
    table, random = np.array(efforts), np.random.default_rng(seed)
    draws = [
        _rates(Effort(*table[random.integers(len(table), size=len(table))].sum(axis=0).tolist()))
        for _ in range(samples)
    ]
    intervals = {}
    for name in draws[0]:
        low, high = np.percentile([draw[name] for draw in draws], [2.5, 97.5])
        intervals[name] = float(low), float(high)
    return intervals


def _rates(total: Effort) -> dict[str, float]:
    def saved(corrected: int, edited: int) -> float:
        return 1 - corrected / edited if edited else 0.0

    brackets = total.phrases + total.proposed_phrases
    return {
        "f1": 200 * total.matched_phrases / brackets if brackets else 100.0,
        "tcer": total.edits / total.constituents,
        "tcac": total.corrections / total.constituents,
        "reduction": saved(total.corrections, total.edits),
        "tcer_without_tags": total.phrase_edits / max(total.phrases, 1),
        "tcac_without_tags": total.phrase_corrections / max(total.phrases, 1),
        "reduction_without_tags": saved(total.phrase_corrections, total.phrase_edits),
    }
