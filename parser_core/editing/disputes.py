"""Where the model confidently disagrees with a tree that it did not make."""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from parser_core.chart import Analysis
from parser_core.editing.state import State
from parser_core.trees import Constituent, crosses

UNLIKELY, SURE = 0.05, 0.85
FEWEST_TREES = 200
"""A parser that has seen fewer is sure of things only because it has met nothing else."""


class Dispute(NamedTuple):
    """The model all but rules out the node at `position`, and is sure of any `rival`."""

    position: int
    rival: Constituent | None


def trust(trees: float) -> float:
    """Return the most that a parser may claim after so many trees, by Laplace's rule."""
    return 1.0 if trees >= FEWEST_TREES else (trees + 1) / (trees + 2)


def confidences_and_disputes(
    analysis: Analysis, state: State, known: Container[str], trees: float
) -> tuple[list[float], list[Dispute]]:
    """Return each node's confidence, and the imported nodes that the model disputes.

    Both come from one outside pass. A label that the model never saw is not disputed.
    """
    nodes, asked = state.nodes, (state.prefix, state.pins)
    draft = state.draft if trees >= FEWEST_TREES else ()
    rivals = [n for n in analysis.best(*asked).constituents if n not in nodes] if draft else []
    confidences = analysis.confidences((*nodes, *rivals), *asked)
    sure = [node for node, p in zip(rivals, confidences[len(nodes) :], strict=True) if p >= SURE]
    disputes = [
        Dispute(at, next((rival for rival in sure if competes(rival, node)), None))
        for at, node in enumerate(nodes)
        if confidences[at] < UNLIKELY and node in draft and node.label in known
    ]
    own = {*state.prefix, *(node for lock in state.locks for node in lock.constituents)}
    tempered = zip(nodes, confidences, strict=False)
    return [p if node in own else p * trust(trees) for node, p in tempered], disputes


def competes(a: Constituent, b: Constituent) -> bool:
    """Say whether one constituent looks like a replacement for the other."""
    resized = a.label == b.label and (a.start == b.start or a.end == b.end)
    return a.is_tag == b.is_tag and (a.span == b.span or resized or crosses(a.span, b.span))
