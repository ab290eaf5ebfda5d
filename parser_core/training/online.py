"""Learning as people annotate: stepwise EM for the grammar (Liang and Klein 2009), a few steps of
descent for the scorer, the guides, the re-ranker and the decorator, and recall for what is still
wrong.

Each step is μ ← (1 − η)μ + ηs, with η = (k + 2)^−α, where s is a mini-batch's mean counts and μ the
model's counts per tree. A starting model counts as the steps that its own trees would have taken,
so the first η is small and a few trees cannot wipe it out.

The counts are kept as `scale` × (the base model's + `added`). So a step touches only its own keys,
and a sentence that is learnt again can first be taken out exactly.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from parser_core.chart import RerankedAnalysis, Reranker, choices, expected_counts
from parser_core.decoration import Decorator
from parser_core.grammars.estimation import step_size
from parser_core.model import (
    Model,
    grammar_of,
    parts_of,
    with_decorator,
    with_guides,
    with_recall,
    with_reranker,
)
from parser_core.pcfg import Counts
from parser_core.scorers import GuideWeights, Recall, Scorer
from parser_core.training.examples import TrainingExample, TrainingExamples
from parser_core.training.guided import guides_after
from parser_core.trees import Constituent, Constraint, Guide, Tree

ALPHA = 0.8
FLOOR = 0.05
"""The least expected count that a guess spreads to an option."""
REPLAYED = 3
"""Earlier trees that are gone over beside each new one, so that the weights do not lurch."""
LONGEST = 100
"""A longer sentence goes into the counts alone; parsing it would hold up the update."""
RERANKER_RATE = 0.05
MARGIN = 1.0
"""In nats, for each constituent that recall has to change."""


@dataclass(frozen=True)
class Learner:
    """`examples` are by sentence, and may include those that `base` was trained on."""

    base: Model
    scorer: Scorer | None
    recall: Recall
    decorator: Decorator
    added: Counts = field(default_factory=Counts)
    scale: float = 1.0
    examples: TrainingExamples = field(default_factory=dict)
    reranker: Reranker | None = None
    guides: GuideWeights | None = None

    @classmethod
    def of(cls, base: Model, examples: TrainingExamples | None = None) -> Learner:
        parts = parts_of(base)
        learner = cls(base, parts.scorer, parts.recall, parts.decorator)
        return replace(
            learner, examples=examples or {}, reranker=parts.reranker, guides=parts.guides
        )

    @cached_property
    def model(self) -> Model:
        parts = parts_of(self.base)
        if not self.added.rules and self.scale == 1 and self.scorer is parts.scorer:
            model = with_reranker(with_recall(self.base, self.recall), self.reranker)
            return with_guides(with_decorator(model, self.decorator), self.guides)
        parts = parts._replace(
            counts=parts.counts.plus(self.added, scale=self.scale),
            scorer=self.scorer,
            recall=self.recall,
            decorator=self.decorator,
            reranker=self.reranker,
            guides=self.guides,
        )
        return Model(parts, grammar_of(self.base).index)

    def guess(
        self,
        tokens: Sequence[str],
        prefix: Sequence[Constituent] = (),
        pins: Sequence[Constraint] = (),
    ) -> Counts:
        vertical = parts_of(self.base).settings.vertical
        return expected_counts(self.model.analyse(tokens), prefix, pins, vertical, FLOOR)

    def _without(self, sentences: Iterable[int]) -> Learner:
        """Out of the counts and the recall. The rest forgets only when it is trained anew."""
        added, examples, recall = self.added, dict(self.examples), self.recall
        for example in (examples.pop(sentence) for sentence in sentences if sentence in examples):
            added = added.plus(self._counts(example), -example.weight)
            if not example.is_guess:
                recall = recall.without(parts_of(self.base).settings.spelt(example.tree.tokens))
        return replace(self, added=added, examples=examples, recall=recall)

    def learning(
        self,
        new: TrainingExamples,
        alpha: float = ALPHA,
        batch: int = 1,
        withdrawn: Iterable[int] = (),
        guides: Mapping[int, tuple[Guide, ...]] | None = None,
    ) -> Learner:
        """Examples replace any earlier ones of the same sentences; `withdrawn` ones just go.

        `guides` are those of the new sentences.
        """
        known = self._without([*new, *withdrawn])
        learner, items = known, list(new.items())
        for at in range(0, len(items), batch):
            learner = learner._stepwise_em(dict(items[at : at + batch]), alpha)
        confirmed = {
            key: replace(example.tree, guides=(guides or {}).get(key, ()))
            for key, example in new.items()
            if not example.is_guess
        }
        trees = [*confirmed.values()]
        earlier = [example for example in known.examples.values() if not example.is_guess]
        drawn = np.random.default_rng(len(earlier)).permutation(len(earlier))[:REPLAYED]
        replayed = [earlier[at].tree for at in drawn]
        if self.scorer and short(trees):
            learner = replace(learner, scorer=self.scorer.updated(short([*trees, *replayed])))
        learner = replace(learner, decorator=self.decorator.learning(trees, replayed))
        unseen = [confirmed[key] for key, one in new.items() if self._is_unseen(key, one)]
        learner = replace(learner, guides=guides_after(self.model, unseen))
        return replace(learner, reranker=self._reranking(short(unseen))).recalling(short(trees))

    def learning_decoration(self, trees: Mapping[int, Tree]) -> Learner:
        """Of sentences whose skeletons it has learnt already."""
        whole = {
            key: TrainingExample.of(self.examples[key].stamp, tree, self.examples[key].weight)
            for key, tree in trees.items()
        }
        decorator = self.decorator.learning([*trees.values()])
        return replace(self, decorator=decorator, examples={**self.examples, **whole})

    def recalling(self, trees: Sequence[Tree]) -> Learner:
        model = self.model
        for tree in trees:
            words = parts_of(model).settings.spelt(tree.tokens)
            for _ in range(5):  # mending one error can bring out the next
                analysis = model.analyse(tree.tokens, guides=tree.guides)
                if (best := analysis.best()) == tree:
                    break
                wanted, got = Counter(tree.constituents), Counter(best.constituents)
                signs = dict.fromkeys(wanted - got, 1.0) | dict.fromkeys(got - wanted, -1.0)
                if not signs:  # the same chain in another order
                    break
                # The tree may score higher already, and have lost only by pruning.
                step = MARGIN + max(analysis.score(best) - analysis.score(tree), 0) / len(signs)
                changes = ((node, sign * step) for node, sign in signs.items())
                model = with_recall(model, parts_of(model).recall.changed(words, changes))
        learner = replace(self, recall=parts_of(model).recall)
        learner.__dict__["model"] = model  # its grammar is built already
        return learner

    def _is_unseen(self, sentence: int, example: TrainingExample) -> bool:
        earlier = self.examples.get(sentence)
        return not example.is_guess and (earlier is None or earlier.is_guess)

    def _reranking(self, unseen: Sequence[Tree]) -> Reranker | None:
        """It learns from the errors that this model makes before it has learnt those trees."""
        if not self.reranker:
            return None
        found = []
        for tree in unseen:
            analysis = self.model.analyse(tree.tokens, guides=tree.guides)
            assert isinstance(analysis, RerankedAnalysis)
            found += choices(analysis, tree)
        return self.reranker.learning(found, RERANKER_RATE, passes=1)

    def _stepwise_em(self, examples: TrainingExamples, alpha: float) -> Learner:
        before = self.scale * (parts_of(self.base).counts.trees + self.added.trees)
        after = before + len(examples)
        if before < 1e-6:  # with nothing to decay, the first step is the whole estimate
            scale, weight = self.scale, 1 / self.scale
        else:
            eta = step_size(before / len(examples), alpha)
            scale = self.scale * (1 - eta) * after / before
            weight = eta * after / len(examples) / scale
        added = self.added
        for example in examples.values():
            added = added.plus(self._counts(example), weight)
        weighed = {key: example._replace(weight=weight) for key, example in examples.items()}
        return replace(self, added=added, scale=scale, examples={**self.examples, **weighed})

    def _counts(self, example: TrainingExample) -> Counts:
        return example.counts(parts_of(self.base).settings)


def models_before_each(start: Model, trees: Iterable[Tree]) -> Iterator[Model]:
    """The model that proposes each tree, when all those before it have been learnt."""
    learner = Learner.of(start)
    for number, tree in enumerate(trees):
        yield learner.model
        learner = learner.learning(
            {number: TrainingExample.of("", tree)}, guides={number: tree.guides}
        )


def short(trees: Iterable[Tree]) -> list[Tree]:
    return [tree for tree in trees if len(tree.tokens) <= LONGEST]
