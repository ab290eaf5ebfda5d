"""What a model asks of each of its scorers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Protocol

from parser_core.chart import LearntScores
from parser_core.pcfg import Grammar
from parser_core.scorers.given import Given


class Scorer(Protocol):
    """Anything that scores a sentence's labelled spans and tags, to add to the grammar's scores.

    Most scorers give one table of scores. Classic grammars share their work on a sentence, so
    together they are one scorer that gives a table for each, and each table has its own weight.
    """

    @property
    def weights(self) -> tuple[float, ...]:
        """How much each table counts beside the grammar."""

    def weighted(self, weights: Sequence[float]) -> Scorer | None:
        """Return a copy with these weights, or None if nothing of it would count."""

    def scores(
        self, tokens: Sequence[str], grammar: Grammar, given: Given
    ) -> Sequence[LearntScores | None]:
        """Return the tables before weighting. One that has nothing to say is None."""


def weights_of(scorers: Iterable[Scorer]) -> list[float]:
    return [weight for scorer in scorers for weight in scorer.weights]


def tables_of(
    scorers: Iterable[Scorer], tokens: Sequence[str], grammar: Grammar, given: Given
) -> list[LearntScores | None]:
    """Return all the scorers' tables, in the order of `weights_of`."""
    return [table for scorer in scorers for table in scorer.scores(tokens, grammar, given)]


def reweighted(scorers: Iterable[Scorer], weights: Iterable[float]) -> tuple[Scorer, ...]:
    """Give the scorers new weights, in the order of `weights_of`, and drop any left with none."""
    rest = iter(weights)
    return tuple(filter(None, [one.weighted([*islice(rest, len(one.weights))]) for one in scorers]))
