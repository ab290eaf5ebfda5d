"""Learning as people annotate: stepwise EM for the grammar (Liang and Klein 2009), a few steps of
descent for the scorer, and recall for what those two still get wrong.

Each step is μ ← (1 − η)μ + ηs, with η = (k + 2)^−α, where s is a mini-batch's mean counts and μ the
model's counts per tree. A starting model counts as the steps that its own trees would have taken,
so the first η is small and a few trees cannot wipe it out.

The counts are kept as `scale` × (the base model's + `added`). So a step touches only its own keys,
and a sentence that is learnt again can first be taken out exactly.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from parser_core.constraints import Constraint
from parser_core.estimation.stepwise import step_size
from parser_core.grammar.counts import Counts
from parser_core.learning.recall import Recall
from parser_core.learning.scorer import Scorer
from parser_core.model import Model
from parser_core.online.lessons import Lesson, Lessons
from parser_core.trees import Constituent, Tree

ALPHA = 0.8
FLOOR = 0.05
"""The least expected count that a guess spreads to an option."""
REPLAYED = 3
"""Earlier trees that the scorer sees beside each new one, so that it does not lurch."""
LONGEST = 100
"""A longer sentence goes into the counts alone; parsing it would hold up the update."""
MARGIN = 1.0
"""In nats, for each constituent that recall has to change."""


@dataclass(frozen=True)
class Learner:
    """`lessons` are by sentence, and may include those that `base` was trained on."""

    base: Model
    scorer: Scorer | None
    recall: Recall
    added: Counts = field(default_factory=Counts)
    scale: float = 1.0
    lessons: Lessons = field(default_factory=dict)

    @classmethod
    def of(cls, base: Model, lessons: Lessons | None = None) -> Learner:
        return cls(base, base._parts.scorer, base._parts.recall, lessons=lessons or {})

    @cached_property
    def model(self) -> Model:
        if not self.added.rules and self.scale == 1 and self.scorer is self.base._parts.scorer:
            return self.base._recalling(self.recall)
        counts = self.base._parts.counts.plus(self.added, scale=self.scale)
        parts = self.base._parts._replace(counts=counts, scorer=self.scorer, recall=self.recall)
        return Model(parts, self.base._grammar.index)

    def guess(
        self,
        tokens: Sequence[str],
        prefix: Sequence[Constituent] = (),
        pins: Sequence[Constraint] = (),
    ) -> Counts:
        vertical = self.base._parts.settings.vertical
        return self.model.analyse(tokens)._expected_counts(prefix, pins, vertical, FLOOR)

    def _without(self, sentences: Iterable[int]) -> Learner:
        """Out of the counts and the recall. The scorer forgets only when it is trained anew."""
        added, lessons, recall = self.added, dict(self.lessons), self.recall
        for lesson in (lessons.pop(sentence) for sentence in sentences if sentence in lessons):
            added = added.plus(self._counts(lesson), -lesson.weight)
            if not lesson.is_guess:
                recall = recall.without(lesson.tree.tokens)
        return replace(self, added=added, lessons=lessons, recall=recall)

    def learning(
        self, new: Lessons, alpha: float = ALPHA, batch: int = 1, withdrawn: Iterable[int] = ()
    ) -> Learner:
        """Lessons replace any earlier ones of the same sentences; `withdrawn` ones just go."""
        known = self._without([*new, *withdrawn])
        learner, items = known, list(new.items())
        for at in range(0, len(items), batch):
            learner = learner._stepwise_em(dict(items[at : at + batch]), alpha)
        trees = short(lesson.tree for lesson in new.values() if not lesson.is_guess)
        if self.scorer and trees:
            earlier = [lesson for lesson in known.lessons.values() if not lesson.is_guess]
            drawn = np.random.default_rng(len(earlier)).permutation(len(earlier))[:REPLAYED]
            scorer = self.scorer.updated([*trees, *short(earlier[at].tree for at in drawn)])
            learner = replace(learner, scorer=scorer)
        return learner.recalling(trees)

    def recalling(self, trees: Sequence[Tree]) -> Learner:
        model = self.model
        for tree in trees:
            for _ in range(5):  # mending one error can bring out the next
                analysis = model.analyse(tree.tokens)
                if (best := analysis.best()) == tree:
                    break
                wanted, got = Counter(tree.constituents), Counter(best.constituents)
                signs = dict.fromkeys(wanted - got, 1.0) | dict.fromkeys(got - wanted, -1.0)
                if not signs:  # the same chain in another order
                    break
                step = MARGIN + (analysis.score(best) - analysis.score(tree)) / len(signs)
                changes = ((node, sign * step) for node, sign in signs.items())
                model = model._recalling(model._parts.recall.changed(tree.tokens, changes))
        learner = replace(self, recall=model._parts.recall)
        learner.__dict__["model"] = model  # its grammar is built already
        return learner

    def _stepwise_em(self, lessons: Lessons, alpha: float) -> Learner:
        before = self.scale * (self.base._parts.counts.trees + self.added.trees)
        after = before + len(lessons)
        if before < 1e-6:  # with nothing to decay, the first step is the whole estimate
            scale, weight = self.scale, 1 / self.scale
        else:
            eta = step_size(before / len(lessons), alpha)
            scale = self.scale * (1 - eta) * after / before
            weight = eta * after / len(lessons) / scale
        added = self.added
        for lesson in lessons.values():
            added = added.plus(self._counts(lesson), weight)
        weighed = {key: lesson._replace(weight=weight) for key, lesson in lessons.items()}
        return replace(self, added=added, scale=scale, lessons={**self.lessons, **weighed})

    def _counts(self, lesson: Lesson) -> Counts:
        return lesson.counts(self.base._parts.settings)


def models_before_each(start: Model, trees: Iterable[Tree]) -> Iterator[Model]:
    """The model that proposes each tree, when all those before it have been learnt."""
    learner = Learner.of(start)
    for number, tree in enumerate(trees):
        yield learner.model
        learner = learner.learning({number: Lesson.of("", tree)})


def short(trees: Iterable[Tree]) -> list[Tree]:
    return [tree for tree in trees if len(tree.tokens) <= LONGEST]
