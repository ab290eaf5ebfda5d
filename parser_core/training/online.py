"""Learning from each tree as it is confirmed.

The grammar takes a step of EM; the network, the re-ranker, the guides' weights and the decorator
take a few steps of descent; and corrections are remembered. Before that, the tree is parsed with
none, half and all of what the network and the re-ranker have learnt. The share that has lately
needed the fewest corrections is the one that the model uses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import (
    Choice,
    RerankedAnalysis,
    Reranker,
    choices,
    expected_counts,
)
from parser_core.decoration import Decorator
from parser_core.evaluation import corrections_needed
from parser_core.model import Model, experience_of, parts_of, with_parts
from parser_core.pcfg import Counts, Settings
from parser_core.scorers import (
    BATCH,
    Adaptation,
    CorrectionMemory,
    GuideWeights,
    Pace,
    youth_after,
)
from parser_core.training import memorising
from parser_core.training.examples import TrainingExample, TrainingExamples
from parser_core.training.guided import guides_after
from parser_core.training.record import SHARES, Record
from parser_core.training.stepwise import Estimate, OnlineCounts
from parser_core.trees import Constituent, Constraint, Guide, Tree

ALPHA = 0.8
FLOOR = 0.05
"""The least expected count that a guess spreads to an option."""
REPLAYED = 3
"""The decorator goes over so many earlier trees beside new ones, so that it does not lurch."""
REPLAYED_FROM = 200
"""Trees are replayed from among the latest so many, whose encoder's vectors are still at hand."""
LONGEST = 100
"""A longer sentence goes into the counts alone; parsing it would hold up the update."""
RERANKER_RATE = 0.055
"""A model of few trees learns up to twice as fast."""


@dataclass(frozen=True)
class Learner:
    """A model that learns online, with all that it needs to go on. It never changes.

    `base` is the model that it adds to: the starting one, or the latest one trained on the
    project's trees. In the second case `start` opens the starting one. `examples` are by sentence,
    and may include those that `base` was trained on. `share` is one of `SHARES`.
    """

    counts: OnlineCounts
    adaptation: Adaptation | None
    memory: CorrectionMemory
    decorator: Decorator
    reranker: Reranker | None = None
    guides: GuideWeights | None = None
    examples: TrainingExamples = field(default_factory=dict)
    record: Record = Record()  # noqa: RUF009 (it is immutable)
    share: float = 1.0
    start: Callable[[], Model] | None = None
    reranker_squares: NDArray[np.uint16] | None = None

    @classmethod
    def of(cls, base: Model, examples: TrainingExamples | None = None) -> Learner:
        parts = parts_of(base)
        adaptation = Adaptation(parts.network) if parts.network else None
        reranker = parts.reranker and parts.reranker.with_both_tables()
        own = parts.memory, parts.decorator, reranker, parts.guides, examples or {}
        return cls(OnlineCounts(Estimate(base)), adaptation, *own)

    @property
    def base(self) -> Model:
        return self.counts.estimate.base

    @property
    def starting_model(self) -> Model:
        return self.start() if self.start else self.base

    @cached_property
    def model(self) -> Model:
        return self._using(self.share)

    def guess(
        self,
        tokens: Sequence[str],
        prefix: Sequence[Constituent] = (),
        pins: Sequence[Constraint] = (),
    ) -> Counts:
        """Return the expected counts of a sentence's trees, under what has been validated."""
        analysis = self.model.analyse(tokens)
        return expected_counts(analysis, prefix, pins, self._settings.vertical, FLOOR)

    def learning(
        self,
        new: TrainingExamples,
        alpha: float = ALPHA,
        batch: int = 1,
        withdrawn: Iterable[int] = (),
        guides: Mapping[int, tuple[Guide, ...]] | None = None,
    ) -> Learner:
        """Return a learner that has learnt these examples, and no longer the `withdrawn` ones.

        An example replaces any earlier one of the same sentence. `guides` are by sentence too.
        """
        confirmed = {
            key: replace(example.tree, guides=(guides or {}).get(key, ()))
            for key, example in new.items()
            if not example.is_guess
        }
        trees = [*confirmed.values()]
        unseen = [tree for key, tree in confirmed.items() if not self._has_tree(key)]
        known = self._without([*new, *withdrawn])
        learner = self._tested(known, unseen)._counting(new, alpha, batch)
        if any(map(self._has_tree, [*new, *withdrawn])):  # a label may have gone with it
            learner = replace(learner, counts=learner.counts.estimated())
        return learner._descended(trees, known.examples).insisting(short(trees))

    def learning_decoration(self, trees: Mapping[int, Tree]) -> Learner:
        """Learn the decoration of sentences whose skeletons it has learnt already."""
        whole = {
            key: TrainingExample.of(self.examples[key].stamp, tree, self.examples[key].weight)
            for key, tree in trees.items()
        }
        decorator = self.decorator.learning([*trees.values()])
        return replace(self, decorator=decorator, examples={**self.examples, **whole})

    def insisting(self, trees: Sequence[Tree]) -> Learner:
        """Remember whatever the model needs in order to give these trees."""
        model = memorising.insisting(self.model, trees)
        learner = replace(self, memory=parts_of(model).memory)
        learner.__dict__["model"] = model
        return learner

    @property
    def _settings(self) -> Settings:
        return parts_of(self.base).settings

    def _has_tree(self, sentence: int) -> bool:
        return sentence in self.examples and not self.examples[sentence].is_guess

    def _using(self, share: float) -> Model:
        """Return the model that uses this share of what the network and re-ranker have learnt."""
        grammar = self.counts.model
        parts = parts_of(self.base if share else self.starting_model)
        if share and self.adaptation and parts.network:
            parts = parts.having(self.adaptation.mixed(parts.network, share))
        if share and self.reranker:
            parts = parts._replace(reranker=_between(parts.reranker, self.reranker, share))
        parts = parts._replace(counts=parts_of(grammar).counts, settings=self._settings)
        parts = parts.having(self.memory, self.guides)._replace(decorator=self.decorator)
        return with_parts(grammar, parts)

    def _without(self, sentences: Iterable[int]) -> Learner:
        """Take these out of the counts and the memory. The rest forgets only when trained anew."""
        counts, examples, memory = self.counts, dict(self.examples), self.memory
        for example in (examples.pop(sentence) for sentence in sentences if sentence in examples):
            counts = counts.plus(example.counts(self._settings), -example.weight)
            if not example.is_guess:
                memory = memory.without(self._settings.spelt(example.tree.tokens))
        return replace(self, counts=counts, examples=examples, memory=memory)

    def _tested(self, learner: Learner, unseen: Sequence[Tree]) -> Learner:
        """Parse trees that are new to this learner, and teach `learner` from the errors."""
        if not unseen:
            return learner
        record, start, found, pairs = self.record, self.starting_model, [], []
        memory = memorising.agreeing(learner.memory, unseen, self._settings)
        shares = SHARES if self.adaptation or self.reranker else (self.share,)
        models = {one: self.model if one == self.share else self._using(one) for one in shares}
        for tree in short(unseen) if experience_of(self.model) else ():
            analyses = {
                s: one.analyse(tree.tokens, guides=tree.guides) for s, one in models.items()
            }
            needed = {share: corrections_needed(one, tree) for share, one in analyses.items()}
            if shares == SHARES:
                record = record.weighing([*needed.values()])
            pairs.append((tree, analyses[self.share].best()))
            memory = memorising.noting(memory, *pairs[-1], self._settings)
            if experience_of(start):
                frozen = corrections_needed(start.analyse(tree.tokens, guides=tree.guides), tree)
                record = record.counting(frozen, needed[self.share])
            if isinstance(adapted := analyses[shares[-1]], RerankedAnalysis):
                found += choices(adapted, tree)
        if experience_of(start):  # only then has it other trees' conventions to unlearn
            memory = memorising.noting_labels(memory, pairs)
        return replace(
            learner._reranking(found),
            memory=memory,
            record=record,
            share=record.share if shares == SHARES else 1.0,
            guides=guides_after(self.model, unseen),
        )

    def _reranking(self, found: Sequence[Choice]) -> Learner:
        if not (self.reranker and found):
            return self
        squares = np.zeros(len(self.reranker.weights), np.uint16)
        if self.reranker_squares is not None:
            squares += self.reranker_squares
        rate = RERANKER_RATE * (1 + youth_after(experience_of(self.base)))
        reranker = self.reranker.learning(found, rate, 1, squares)
        return replace(self, reranker=reranker, reranker_squares=squares)

    def _counting(self, new: TrainingExamples, alpha: float, batch: int) -> Learner:
        counts, examples, keys = self.counts, dict(self.examples), list(new)
        for some in (keys[at : at + batch] for at in range(0, len(keys), batch)):
            counts, weight = counts.stepping([new[k].counts(self._settings) for k in some], alpha)
            examples |= {key: new[key]._replace(weight=weight) for key in some}
        return replace(self, counts=counts.estimated_if_due(), examples=examples)

    def _descended(self, trees: Sequence[Tree], known: TrainingExamples) -> Learner:
        """Train the network and the decorator on these trees, beside some `known` ones."""
        if not trees:
            return self
        base, adaptation = parts_of(self.base).network, self.adaptation
        pace = Pace.after(experience_of(self.base))
        earlier = [one for one in known.values() if not one.is_guess]
        drawn = np.random.default_rng(len(earlier)).permutation(min(len(earlier), REPLAYED_FROM))
        replayed = [earlier[-1 - at].tree for at in drawn[: BATCH * pace.steps]]
        if adaptation and short(trees):
            adaptation = adaptation.learning(short(trees), short(replayed), base, pace)
        decorator = self.decorator.learning(trees, replayed[:REPLAYED])
        return replace(self, adaptation=adaptation, decorator=decorator)


def short(trees: Iterable[Tree]) -> list[Tree]:
    return [tree for tree in trees if len(tree.tokens) <= LONGEST]


def _between(base: Reranker | None, adapted: Reranker, share: float) -> Reranker:
    if share == 1:
        return adapted
    weights = (base or Reranker()).with_both_tables().weights.copy()
    slots = np.flatnonzero(weights != adapted.weights)
    weights[slots] += np.round(share * (adapted.weights[slots] - weights[slots])).astype(np.int16)
    return Reranker(weights)
