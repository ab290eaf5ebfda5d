"""A log-linear model of the next constituent, given its parent, its left sisters and the words.

The grammar sees one sister and no words, and a span scorer sees no other constituent. This sees
both at once, which no chart could afford, and so it only chooses among the chart's best few.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import tag_features
from parser_core.chart.adagrad import adagrad_step
from parser_core.chart.hashing import mix, text_hash
from parser_core.chart.semirings import brief_kernel, kernel
from parser_core.pcfg import Floats
from parser_core.trees import Constituent, next_start

SLOTS, MORE_SLOTS = 2**20, 2**19
"""The sizes of the two tables of weights. Older model files have only the first."""
STEP = 1 / 32
"""Weights are stored as whole multiples of this many nats."""
_HEAVIEST = 1000
_SQUARE = 1 / 8
"""Summed squares are kept as whole multiples of this."""
_TRUST = 0.4
"""The chart is too sure of itself: its scores are log-odds only when multiplied by this."""

_FACTS = """
nothing parent sister second_sister sisters previous_tag previous_word first_word first_guess
parent_word label is_last length last_word next_word last_guess next_guess repeats same_length
"""
# A model file's weights rest on this list, so it may only grow at its end.
_TEMPLATES = """
label
label parent is_last
label parent sister is_last
label parent sister second_sister
label parent sisters is_last
label parent first_word
label parent next_word is_last
label parent sister length is_last
label parent previous_tag
label parent previous_word is_last
label last_word is_last
label parent repeats is_last
label parent same_length
label parent next_guess is_last
label last_guess next_guess
label first_word length
label parent sister first_guess next_guess is_last
label previous_tag first_guess last_guess next_guess
label first_guess last_guess length
label parent parent_word first_word
label previous_word first_word
"""


def _columns(facts: str, templates: str) -> NDArray[np.int64]:
    """Return, for each template, the positions of its facts, filled out with "nothing"."""
    rows = ([*line.split(), *["nothing"] * 6][:6] for line in templates.strip().splitlines())
    return np.array([[*map(facts.split().index, row)] for row in rows])


_COLUMNS = _columns(_FACTS, _TEMPLATES)
_MORE_COLUMNS = _columns(
    tag_features.FACTS, tag_features.FOR_PHRASES + tag_features.FOR_TAGS.lstrip()
)

Slots = NDArray[np.uint32]


class Words(NamedTuple):
    """The hash of each token's form, and of its likeliest tag in `guesses`.

    Each list ends with a blank, which stands for the places after the last token and before the
    first.
    """

    forms: list[int]
    guesses: list[int]
    spellings: tag_features.Spellings

    @classmethod
    def of(cls, tokens: Sequence[str], tags: Sequence[str]) -> Words:
        forms = [text_hash(token.casefold()) for token in tokens]
        return cls([*forms, 0], [*map(text_hash, tags), 0], tag_features.Spellings.of(tokens, tags))


class Choice(NamedTuple):
    """One decision to learn from: each option's features and chart score, and which is right."""

    slots: Slots
    scores: list[float]
    right: int


@dataclass(frozen=True, eq=False)
class Reranker:
    weights: NDArray[np.int16] = field(
        default_factory=lambda: np.zeros(SLOTS + MORE_SLOTS, np.int16)
    )

    @property
    def has_both_tables(self) -> bool:
        return len(self.weights) > SLOTS

    def with_both_tables(self) -> Reranker:
        """Return a re-ranker that scores as this one does, and can learn the second table too."""
        return self if self.has_both_tables else self._padded

    @cached_property
    def _padded(self) -> Reranker:
        return Reranker(np.pad(self.weights, (0, MORE_SLOTS)))

    def scores(self, slots: Slots) -> list[float]:
        """Return what to add to the chart's score of each option, in nats."""
        return [steps * STEP for steps in self.weights[slots].sum(axis=1).tolist()]

    def learning(
        self,
        choices: Sequence[Choice],
        rate: float,
        passes: int,
        summed: NDArray[np.uint16] | None = None,
    ) -> Reranker:
        """Return a copy trained on `choices` by AdaGrad, for the likelihood of the right options.

        The chart must not have learnt their trees, or it would seem to need no help. To go on from
        earlier steps, pass `summed`. It has each weight's squared slopes, and is updated in place.
        """
        if not choices:
            return self
        bounds = np.cumsum([0, *(len(choice.scores) for choice in choices)])
        used, slots = np.unique(np.concatenate([c.slots for c in choices]), return_inverse=True)
        slots = slots.reshape(bounds[-1], -1)
        scores = _TRUST * np.concatenate([choice.scores for choice in choices])
        right = bounds[:-1] + [choice.right for choice in choices]
        moving, squares = self.weights[used] * (_TRUST * STEP), np.ones(len(used))
        if summed is not None:
            squares += summed[used] * _SQUARE
        random, odds = np.random.default_rng(0), np.empty(len(scores))
        for _ in range(passes):
            order = random.permutation(len(choices))
            _epoch(moving, squares, slots, scores, bounds, right, order, rate, odds)
        if summed is not None:
            summed[used] = np.round((squares - 1) / _SQUARE).clip(max=2**16 - 1)
        weights = self.weights.copy()
        weights[used] = np.round(moving / (_TRUST * STEP)).clip(-_HEAVIEST, _HEAVIEST)
        return Reranker(weights)


def features(
    words: Words,
    prefix: Sequence[Constituent],
    rivals: Sequence[Constituent],
    both_tables: bool = False,
) -> Slots:
    """Return the slots of the weights for each constituent that may follow `prefix`.

    The shape is [rival, template].
    """
    (forms, guesses, spellings), start = words, next_start(prefix)
    parent, sisters = _family(prefix, start, len(forms) - 1)
    labels = [0, 0, *map(_name, sisters)]
    left_length = sisters[-1].end - sisters[-1].start if sisters else 0
    previous = next((node for node in reversed(prefix) if node.is_tag), None)
    context = (
        0,
        _name(parent),
        labels[-1],
        labels[-2],
        text_hash(" ".join(sister.label for sister in sisters)),
        _name(previous) if previous else 0,
        forms[start - 1],
        forms[start],
        guesses[start],
        forms[parent.start],
    )
    facts = [
        (
            *context,
            _name(node),
            node.end == parent.end,
            min(node.end - start, 6),
            forms[node.end - 1],
            forms[node.end],
            guesses[node.end - 1],
            guesses[node.end],
            _name(node) in labels,
            node.end - start == left_length,
        )
        for node in rivals
    ]
    slots = np.empty((len(rivals), len(_COLUMNS)), np.uint32)
    _hash_templates(np.array(facts, np.uint64), _COLUMNS, slots)
    if not both_tables:
        return slots
    before = sisters[-1].label if sisters else "", previous.label if previous else ""
    rows = tag_features.facts_about(forms, spellings, parent, *before, rivals)
    more = np.empty((len(rivals), len(_MORE_COLUMNS)), np.uint32)
    _hash_templates(np.array(rows, np.uint64), _MORE_COLUMNS, more)
    own = more.reshape(len(rivals), 2, -1)[range(len(rivals)), [int(n.is_tag) for n in rivals]]
    return np.concatenate([slots, SLOTS + own % MORE_SLOTS], axis=1)


def _family(
    prefix: Sequence[Constituent], start: int, length: int
) -> tuple[Constituent, list[Constituent]]:
    """Return the parent of the next constituent, and its left sisters."""
    at = next((at for at in reversed(range(len(prefix))) if prefix[at].end > start), -1)
    parent = prefix[at] if at >= 0 else Constituent("", 0, length)
    sisters, reached = [], parent.start
    for node in prefix[at + 1 :]:
        if node.start == reached:
            sisters.append(node)
            reached = node.end
    return parent, sisters


def _name(node: Constituent) -> int:
    return text_hash(node.label) + node.is_tag


@brief_kernel
def _hash_templates(facts: NDArray[np.uint64], templates: NDArray[np.int64], slots: Slots) -> None:
    for rival in range(len(facts)):
        for template in range(len(templates)):
            mixed = np.uint64(template + 1)
            for fact in templates[template]:
                mixed = mix(mixed, facts[rival, fact], 32)
            slots[rival, template] = mixed % np.uint64(SLOTS)


@kernel
def _epoch(
    weights: Floats,
    squares: Floats,
    slots: NDArray[np.intp],
    scores: Floats,
    bounds: NDArray[np.intp],
    right: NDArray[np.intp],
    order: NDArray[np.intp],
    rate: float,
    odds: Floats,
) -> None:
    """Take an AdaGrad step on each choice, in the given order.

    The options of choice `c` are rows `bounds[c]` to `bounds[c + 1]`. `odds` is work space.
    """
    for choice in order:
        options, peak, total = range(bounds[choice], bounds[choice + 1]), -np.inf, 0.0
        for option in options:
            odds[option] = scores[option]
            for slot in slots[option]:
                odds[option] += weights[slot]
            peak = max(peak, odds[option])
        for option in options:
            odds[option] = np.exp(odds[option] - peak)
            total += odds[option]
        for option in options:
            gradient = (option == right[choice]) - odds[option] / total
            for slot in slots[option]:
                adagrad_step(weights, squares, slot, gradient, rate)
