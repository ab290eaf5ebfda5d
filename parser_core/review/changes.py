"""Naming the kinds of change between two versions of some sentences."""

from __future__ import annotations

from collections.abc import Sequence

from parser_core.formats import Entry
from parser_core.review.counts import DECORATION, count_shared, unshared
from parser_core.review.sameness import same_content

KINDS_OF_CHANGE = (
    *("added", "removed", "split", "joined", "words", "brackets", "labels", "tags"),
    *(*DECORATION, "ids", "other"),
)


def kinds_of_change(old: Sequence[Entry], new: Sequence[Entry]) -> list[str]:
    """Return the kinds of change from some sentences to what they became, or none if they agree.

    "other" stands for a change of which no layer takes count, such as a comment's.
    """
    if not (old and new):
        return ["added" if new else "removed"]
    if len(old) > 1 or len(new) > 1:
        return ["split"] * (len(new) > 1) + ["joined"] * (len(old) > 1)
    (first,), (second,) = old, new
    renumbered = ["ids"] * (first.identifier != second.identifier)
    if same_content(first, second):
        return renumbered
    counts = count_shared(first, second)
    relabelled = sum(layer == "phrases" for layer, _, _ in counts.confusions)
    found = {
        "words": first.tokens() != second.tokens(),
        "brackets": unshared(counts.layers["phrases"]) > 2 * relabelled,
        "labels": relabelled,
        "tags": any(layer == "tags" for layer, _, _ in counts.confusions),
        **{layer: unshared(counts.layers[layer]) for layer in DECORATION},
    }
    return ([kind for kind, differs in found.items() if differs] or ["other"]) + renumbered
