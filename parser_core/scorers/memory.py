"""A scorer that remembers the very words on which an annotator had to correct the parser.

Counts and networks move only a little with each tree, so alone they would let an annotator make
one correction many times. This adds a score to a label wherever the same words come again.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from parser_core.chart import LearntScores, cell_of
from parser_core.pcfg import Child, Grammar
from parser_core.scorers.given import Given
from parser_core.trees import Span

LIMIT = 40.0
MOST_PLACES = 5000
"""Past this many, those corrected longest ago are forgotten. By then the counts have them."""


class Place(NamedTuple):
    """Some words, in lower case, with the word before and the word after them as their `context`.

    A place with no context matches those words anywhere. The edge of a sentence is written "".
    """

    words: tuple[str, ...]
    context: tuple[str, ...] = ()

    @classmethod
    def of(cls, tokens: Sequence[str], start: int, end: int) -> Place:
        padded = ("", *tokens, "")[start : end + 2]
        before, *words, after = (token.casefold() for token in padded)
        return cls(tuple(words), (before, after))

    @property
    def anywhere(self) -> Place:
        return Place(self.words)


EVERYWHERE = Place(())
"""The place of a score that a label gets on any words at all."""


@dataclass(frozen=True)
class CorrectionMemory:
    """The scorer that remembers corrections, so that each is needed only once.

    For each place, the scores in nats of labels and tags there. The latest place is last.
    """

    places: Mapping[Place, Mapping[Child, float]] = field(default_factory=dict)

    weights = (1.0,)

    def weighted(self, weights: Sequence[float]) -> CorrectionMemory | None:
        """Its scores are just large enough to win, so it is either kept whole or dropped."""
        return self if weights[0] else None

    def scores(
        self, tokens: Sequence[str], grammar: Grammar, given: Given
    ) -> list[LearntScores | None]:
        table, length = None, len(tokens)
        found: list[tuple[Place, Span | None]] = [*self.found_in(grammar.settings.spelt(tokens))]
        for place, span in found + [(EVERYWHERE, None)] * (EVERYWHERE in self.places):
            table = table or LearntScores.nothing(length, grammar)
            chains, tags = np.zeros(len(grammar.chains)), np.zeros(len(grammar.tags))
            for (label, is_tag), score in self.places[place].items():
                if not is_tag:
                    chains[[label in chain for chain in grammar.chains]] += score
                elif (tag := grammar.tag_id(label)) < len(grammar.tags):
                    tags[tag] += score
            table.chains[cell_of(length, *span) if span else slice(None)] += chains
            table.tags[span[0] if span else slice(None)] += tags
            if span and any(n > 0 and not is_tag for (_, is_tag), n in self.places[place].items()):
                table = table._replace(unpruned=(*table.unpruned, span))
        return [table]

    def found_in(self, tokens: Sequence[str]) -> Iterator[tuple[Place, Span]]:
        """Yield each remembered place that the sentence has, with its span there."""
        for start, token in enumerate(tokens):
            for length in self._lengths.get(token.casefold(), ()):
                if (end := start + length) <= len(tokens):
                    here = Place.of(tokens, start, end)
                    matching = (place for place in (here, here.anywhere) if place in self.places)
                    yield from ((place, (start, end)) for place in matching)

    def score_of(self, place: Place, label: Child) -> float:
        return self.places.get(place, {}).get(label, 0.0)

    def changed(self, changes: Iterable[tuple[Place, Child, float]]) -> CorrectionMemory:
        """Return a copy with these amounts added to its scores."""
        places = dict(self.places)
        for place, label, change in changes:
            own = dict(places.pop(place, {}))
            own[label] = _limited(own.get(label, 0.0) + change)
            if own := {key: score for key, score in own.items() if score}:
                places[place] = own
        return CorrectionMemory(dict(list(places.items())[-MOST_PLACES:]))

    def without(self, tokens: Sequence[str]) -> CorrectionMemory:
        """Return a copy that has forgotten whatever this sentence may have taught it."""
        gone = {place for place, _ in self.found_in(tokens)}
        return CorrectionMemory({key: own for key, own in self.places.items() if key not in gone})

    def to_json(self) -> list[Any]:
        return [
            (words, [(*label, score) for label, score in own.items()], *context)
            for (words, context), own in self.places.items()
        ]

    @classmethod
    def from_json(cls, rows: list[Any]) -> CorrectionMemory:
        return cls(
            {
                Place(tuple(map(str, words)), tuple(map(str, context))): {
                    (str(label), bool(is_tag)): _limited(score) for label, is_tag, score in own
                }
                for words, own, *context in rows
                if words or not context
            }
        )

    @cached_property
    def _lengths(self) -> Mapping[str, set[int]]:
        """The lengths of the places that begin with each word."""
        lengths = defaultdict(set)
        for words, _ in self.places.keys() - {EVERYWHERE}:
            lengths[words[0]].add(len(words))
        return lengths


def _limited(score: float) -> float:
    return max(-LIMIT, min(float(score), LIMIT))
