"""Scores for the very words that an annotator had to correct.

Counts and networks move a little with each tree, so alone they would let an annotator make one
correction many times. Recall adds just enough to a label on those words for the confirmed tree to
win, by the passive-aggressive rule (Crammer et al. 2006), and later trees can take it back.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from parser_core.chart import LearntScores, cell_of
from parser_core.pcfg import Child, Grammar
from parser_core.trees import Constituent

LIMIT = 40.0
MOST_PHRASES = 5000
"""The ones corrected longest ago are forgotten: by then the counts have them."""

Words = tuple[str, ...]


@dataclass(frozen=True)
class Recall:
    scores: Mapping[Words, Mapping[Child, float]] = field(default_factory=dict)

    def to_json(self) -> list[Any]:
        return [
            (words, [(*child, score) for child, score in own.items()])
            for words, own in self.scores.items()
        ]

    @classmethod
    def from_json(cls, rows: list[Any]) -> Recall:
        return cls(
            {
                tuple(map(str, words)): {(str(a), bool(b)): _limited(c) for a, b, c in own}
                for words, own in rows
            }
        )

    def changed(self, tokens: Sequence[str], by: Iterable[tuple[Constituent, float]]) -> Recall:
        scores, folded = dict(self.scores), _folded(tokens)
        for node, change in by:
            own = dict(scores.pop(words := folded[node.start : node.end], {}))
            total = own.get((node.label, node.is_tag), 0.0) + change
            scores[words] = own | {(node.label, node.is_tag): _limited(total)}
        return Recall(dict(list(scores.items())[-MOST_PHRASES:]))

    def without(self, tokens: Sequence[str]) -> Recall:
        """Having forgotten whatever this sentence may have taught."""
        gone = {words for words, _, _ in self._found(tokens)}
        return Recall({words: own for words, own in self.scores.items() if words not in gone})

    def added_to(
        self, learnt: LearntScores | None, tokens: Sequence[str], grammar: Grammar
    ) -> LearntScores | None:
        length = len(tokens)
        for words, start, end in self._found(tokens):
            learnt = learnt or LearntScores.nothing(length, grammar)
            for (label, is_tag), score in self.scores[words].items():
                if not is_tag:
                    if score > 0:
                        learnt = learnt._replace(unpruned=(*learnt.unpruned, (start, end)))
                    having = [label in chain for chain in grammar.chains]
                    learnt.chains[cell_of(length, start, end), having] += score
                elif (tag := grammar.tag_id(label)) < len(grammar.tags):
                    learnt.tags[start, tag] += score
        return learnt

    def _found(self, tokens: Sequence[str]) -> list[tuple[Words, int, int]]:
        folded, ends = _folded(tokens), range(1, len(tokens) + 1) if self.scores else ()
        spans = ((folded[start:end], start, end) for end in ends for start in range(end))
        return [span for span in spans if span[0] in self.scores]


def _limited(score: float) -> float:
    return max(-LIMIT, min(float(score), LIMIT))


def _folded(tokens: Sequence[str]) -> Words:
    return tuple(token.casefold() for token in tokens)
