"""The grammar's online learning, by stepwise EM (Liang and Klein 2009).

Each step is μ ← (1 − η)μ + ηs, with η = (k + 2)^−α, where s is a mini-batch's mean counts and μ the
model's counts per tree. A starting model counts as the steps that its own trees would have taken,
so the first η is small and a few trees cannot wipe it out.

The counts are kept as `scale` × (the base model's + `added`). So a step touches only its own keys,
and a sentence that is learnt again can first be taken out exactly.

Estimating a large grammar's rules takes a fifth of a second, and one tree hardly changes them. So
new words count at once, but the rules wait until there is enough to matter, and meanwhile all
versions share them.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, field, replace
from functools import cached_property
from weakref import WeakValueDictionary

from parser_core.grammars.estimation import step_size
from parser_core.model import Model, experience_of, grammar_of, parts_of, with_counts, with_words
from parser_core.pcfg import Counts

MOST_WAITING = 0.01
"""The rules are estimated again when the counts that they lack come to this share of all."""

_in_use: WeakValueDictionary[tuple[int, bytes], Estimate] = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Estimate:
    """A grammar whose counts are `scale` × (the base model's + `added`).

    It is built sooner from an `earlier` model of much the same counts.
    """

    base: Model
    added: Counts = field(default_factory=Counts)
    scale: float = 1.0
    earlier: Model | None = None

    @classmethod
    def read(cls, content: bytes, base: Model) -> Estimate:
        """Open stored `content`. While any model uses one of the same content, return that."""
        if not (estimate := _in_use.get((id(base), content))):
            added, scale = json.loads(content)
            estimate = _in_use[id(base), content] = cls(base, Counts.from_json(added), scale)
            if estimate.model is not base:
                grammar_of(estimate.model).source = estimate
        return estimate

    @cached_property
    def content(self) -> bytes:
        return json.dumps([self.added.to_json(), self.scale]).encode()

    @cached_property
    def model(self) -> Model:
        if not self.added.rules and self.scale == 1:
            return self.base
        counts = parts_of(self.base).counts.plus(self.added, scale=self.scale)
        return with_counts(self.earlier or self.base, counts)

    @cached_property
    def trees(self) -> float:
        """The number of trees before scaling."""
        return parts_of(self.base).counts.trees + self.added.trees


@dataclass(frozen=True, eq=False)
class OnlineCounts:
    """The latest `estimate`, and the `recent` counts that its rules lack.

    `scale` is that of the latest step. `waiting` is the weight of the trees that have been added
    to `recent` or taken out of it.
    """

    estimate: Estimate
    recent: Counts = field(default_factory=Counts)
    scale: float = 1.0
    waiting: float = 0.0

    @property
    def added(self) -> Counts:
        return self.estimate.added.plus(self.recent)

    @property
    def model(self) -> Model:
        """The base model with these counts."""
        return self._with_recent_words or self.estimated().estimate.model

    def plus(self, counts: Counts, weight: float) -> OnlineCounts:
        recent = self.recent.plus(counts, weight)
        return replace(self, recent=recent, waiting=self.waiting + abs(weight))

    def stepping(self, batch: list[Counts], alpha: float) -> tuple[OnlineCounts, float]:
        """Take one step. Return the new counts, and the weight that each of the batch got."""
        before = self.scale * (self.estimate.trees + self.recent.trees)
        after = before + len(batch)
        # The first step has nothing to decay, and parts of trees could not replace what it took.
        if before < 1e-6 or all(counts.trees < 0.5 for counts in batch):
            scale, weight = self.scale, 1 / self.scale
        else:
            eta = step_size(before / len(batch), alpha)
            scale = self.scale * (1 - eta) * after / before
            weight = eta * after / len(batch) / scale
        stepped = replace(self, scale=scale)
        for counts in batch:
            stepped = stepped.plus(counts, weight)
        return stepped, weight

    def estimated(self) -> OnlineCounts:
        """Return the same counts with none left waiting."""
        estimate = Estimate(self.estimate.base, self.added, self.scale, self.estimate.model)
        return OnlineCounts(estimate, scale=self.scale)

    def estimated_if_due(self) -> OnlineCounts:
        """Estimate the rules again if enough has changed.

        The rules cannot wait if there is a new label or chain, or a tag under a new parent.
        """
        if not self.waiting:
            return self
        can_wait = (
            self.waiting < MOST_WAITING * self.estimate.trees
            and experience_of(self.estimate.base) < float("inf")  # a written grammar has no counts
            and self.recent.chains.keys() <= grammar_of(self.estimate.model).chain_ids.keys()
            and self._with_recent_words
        )
        return self if can_wait else self.estimated()

    @cached_property
    def _with_recent_words(self) -> Model | None:
        if not self.recent.words:
            return self.estimate.model
        words = {word: count * self.estimate.scale for word, count in self.recent.words.items()}
        return with_words(self.estimate.model, Counts(words=words))
