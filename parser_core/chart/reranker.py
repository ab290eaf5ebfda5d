"""A log-linear model of the next constituent, given its parent, its left sisters and the words.

The grammar sees one sister and no words, and a span scorer sees no other constituent. This sees
both at once, which no chart could afford, and so it only chooses among the chart's best few.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from parser_core.chart.semirings import brief_kernel, kernel
from parser_core.pcfg import Floats
from parser_core.trees import Constituent, next_start

SLOTS = 2**20
STEP = 1 / 32
"""In nats. Weights are whole numbers of steps."""
_HEAVIEST = 1000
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
_COLUMNS = np.array(
    [
        [_FACTS.split().index(name) for name in [*line.split(), *["nothing"] * 6][:6]]
        for line in _TEMPLATES.strip().splitlines()
    ]
)

Slots = NDArray[np.uint32]


class Words(NamedTuple):
    """Hashes for each token, with a blank at the end that also serves as the one before the first.

    `guesses` are of the likeliest tags.
    """

    forms: list[int]
    guesses: list[int]

    @classmethod
    def of(cls, tokens: Sequence[str], tags: Sequence[str]) -> Words:
        forms = [_hash(token.casefold()) for token in tokens]
        return cls([*forms, 0], [*map(_hash, tags), 0])


class Choice(NamedTuple):
    """A decision to learn from: each rival's features, and its score in the chart."""

    slots: Slots
    scores: list[float]
    right: int


@dataclass(frozen=True, eq=False)
class Reranker:
    weights: NDArray[np.int16] = field(default_factory=lambda: np.zeros(SLOTS, np.int16))

    def scores(self, slots: Slots) -> list[float]:
        """In nats, to add to the chart's."""
        return [steps * STEP for steps in self.weights[slots].sum(axis=1).tolist()]

    def learning(self, choices: Sequence[Choice], rate: float, passes: int) -> Reranker:
        """A copy that has gone through them by AdaGrad, for the likelihood of the right options.

        The chart must not have learnt their trees, or it would seem to need no help.
        """
        if not choices:
            return self
        bounds = np.cumsum([0, *(len(choice.scores) for choice in choices)])
        used, slots = np.unique(np.concatenate([c.slots for c in choices]), return_inverse=True)
        slots = slots.reshape(bounds[-1], -1)
        scores = _TRUST * np.concatenate([choice.scores for choice in choices])
        right = bounds[:-1] + [choice.right for choice in choices]
        moving, squares = self.weights[used] * (_TRUST * STEP), np.ones(len(used))
        random, odds = np.random.default_rng(0), np.empty(len(scores))
        for _ in range(passes):
            order = random.permutation(len(choices))
            _adagrad(moving, squares, slots, scores, bounds, right, order, rate, odds)
        weights = self.weights.copy()
        weights[used] = np.round(moving / (_TRUST * STEP)).clip(-_HEAVIEST, _HEAVIEST)
        return Reranker(weights)


def features(words: Words, prefix: Sequence[Constituent], rivals: Sequence[Constituent]) -> Slots:
    """[rival, template]: the weights that apply to each constituent that may follow `prefix`."""
    (forms, guesses), start = words, next_start(prefix)
    parent, sisters = _family(prefix, start, len(forms) - 1)
    labels = [0, 0, *map(_name, sisters)]
    left_length = sisters[-1].end - sisters[-1].start if sisters else 0
    context = (
        0,
        _name(parent),
        labels[-1],
        labels[-2],
        _hash(" ".join(sister.label for sister in sisters)),
        next((_name(node) for node in reversed(prefix) if node.is_tag), 0),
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
    return slots


def _family(
    prefix: Sequence[Constituent], start: int, length: int
) -> tuple[Constituent, list[Constituent]]:
    """The parent of the next constituent, and its left sisters."""
    at = next((at for at in reversed(range(len(prefix))) if prefix[at].end > start), -1)
    parent = prefix[at] if at >= 0 else Constituent("", 0, length)
    sisters, reached = [], parent.start
    for node in prefix[at + 1 :]:
        if node.start == reached:
            sisters.append(node)
            reached = node.end
    return parent, sisters


def _name(node: Constituent) -> int:
    return _hash(node.label) + node.is_tag


@lru_cache(maxsize=100_000)
def _hash(text: str) -> int:
    return crc32(text.encode("utf-8", "replace"))


@brief_kernel
def _hash_templates(facts: NDArray[np.uint64], templates: NDArray[np.int64], slots: Slots) -> None:
    for rival in range(len(facts)):
        for template in range(len(templates)):
            mixed = np.uint64(template + 1)
            for fact in templates[template]:
                mixed = (mixed ^ facts[rival, fact]) * np.uint64(0x9E3779B97F4A7C15)
                mixed ^= mixed >> np.uint64(32)
            slots[rival, template] = mixed % np.uint64(SLOTS)


@kernel
def _adagrad(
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
    """The options of choice `c` are rows `bounds[c]` to `bounds[c + 1]`. `odds` is work space."""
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
            slope = odds[option] / total - (option == right[choice])
            for slot in slots[option]:
                squares[slot] += slope * slope
                weights[slot] -= rate * slope / np.sqrt(squares[slot])
