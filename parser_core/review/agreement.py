"""How far two annotators agree: F1, exact match and Cohen's κ, from sums over their sentences.

For κ, each label asks of every span of words (a tag, of every token): am I here? Over several
labels, the observed and the expected disagreements are summed before they are divided. Decoration
has no such fixed set of questions, and so no κ.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from parser_core.review.counts import DECORATION, SKELETON, Confusion, Counts, Tally


class Agreement(NamedTuple):
    """The figures for one layer or one label.

    `exact` is the share of the sentences that agree wholly; for a label, of those with it.
    """

    sentences: int
    constituents: int
    f1: float | None
    exact: float | None
    kappa: float | None
    unshared: int


@dataclass
class Layer:
    """The sums for one layer.

    A label's row is its tally, then the sentences that have it and those that agree on it.
    """

    sentences: int = 0
    exact: int = 0
    questions: int = 0
    labels: dict[str, list[int]] = field(default_factory=dict)

    def add(self, tally: Tally, questions: int) -> None:
        rows = {
            label: [a, b, both, 1, int(a == b == both)] for label, (a, b, both) in tally.items()
        }
        self.merge(Layer(1, all(row[4] for row in rows.values()), questions, rows))

    def merge(self, other: Layer) -> None:
        self.sentences += other.sentences
        self.exact += other.exact
        self.questions += other.questions
        for label, row in other.labels.items():
            own = self.labels.setdefault(label, [0] * 5)
            for at, number in enumerate(row):
                own[at] += number

    def in_all(self) -> Agreement:
        return self._figures(list(self.labels.values()), self.sentences, self.exact)

    def by_label(self) -> dict[str, Agreement]:
        return {label: self._figures([row], row[3], row[4]) for label, row in self.labels.items()}

    def _figures(self, rows: Sequence[list[int]], among: int, exact: int) -> Agreement:
        size, both = sum(row[0] + row[1] for row in rows), sum(row[2] for row in rows)
        by_chance = self.questions and size - sum(2 * r[0] * r[1] / self.questions for r in rows)
        return Agreement(
            among,
            size,
            200 * both / size if size else None,
            100 * exact / among if among else None,
            1 - (size - 2 * both) / by_chance if by_chance > 0 else None,
            size - 2 * both,
        )


@dataclass
class Totals:
    """The sums over a pair of annotators' sentences, from which agreement is computed.

    `identical` counts the sentences whose whole trees are the same, lemmas and all.
    """

    sentences: int = 0
    identical: int = 0
    layers: dict[str, Layer] = field(
        default_factory=lambda: {name: Layer() for name in SKELETON + DECORATION}
    )
    confusions: Counter[Confusion] = field(default_factory=Counter)

    @property
    def whole_exact(self) -> float | None:
        return 100 * self.identical / self.sentences if self.sentences else None

    def add(self, counts: Counts, identical: bool) -> None:
        self.sentences += 1
        self.identical += identical
        questions = {"phrases": counts.length * (counts.length + 1) // 2, "tags": counts.length}
        for name, tally in counts.layers.items():
            self.layers[name].add(tally, questions.get(name, 0))
        self.confusions.update(counts.confusions)

    def merge(self, other: Totals) -> None:
        self.sentences += other.sentences
        self.identical += other.identical
        for name, layer in other.layers.items():
            self.layers[name].merge(layer)
        self.confusions.update(other.confusions)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {
            "layers": {name: vars(layer) for name, layer in self.layers.items()},
            "confusions": list(self.confusions.items()),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Totals:
        return cls(
            data["sentences"],
            data["identical"],
            {name: Layer(**layer) for name, layer in data["layers"].items()},
            Counter({tuple(confusion): times for confusion, times in data["confusions"]}),
        )
