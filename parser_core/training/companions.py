"""The scorers that go beside a network, or without one: classic grammars and guides."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from parser_core.chart import LearntScores
from parser_core.pcfg import Grammar, Settings
from parser_core.scorers import Classic, GuideWeights, Recipe
from parser_core.training.guided import learn_guides
from parser_core.training.networks import Tell
from parser_core.trees import HeadRules, Tree

ALONE, BESIDE_A_NETWORK = 0.55, 0.35
"""The usual weight of a classic grammar. Several share it."""
GUIDED = 1.4
"""That of the guides, which learn beside the grammar alone and must outweigh more than that."""


class Companions(NamedTuple):
    """Their scores and weights are in one order: the classic grammars, then the guides."""

    classic: Classic | None = None
    guides: GuideWeights | None = None

    @property
    def weights(self) -> list[float]:
        return [*(self.classic.weights if self.classic else ()), *[GUIDED] * bool(self.guides)]

    def scores(self, tree: Tree, grammar: Grammar) -> list[LearntScores]:
        found = self.classic.scores(tree.tokens, grammar) if self.classic else []
        if self.guides:
            own = self.guides.scores([one.cues(tree.tokens) for one in tree.guides], grammar)
            nothing = LearntScores.nothing(len(tree.tokens), grammar)
            found.append(LearntScores.joined(own, [1.0] * len(own)) or nothing)
        return found

    def weighted(self, weights: Sequence[float]) -> Companions:
        return Companions(
            self.classic and self.classic.weighted(weights[: len(self.classic.members)]),
            self.guides and GuideWeights.of(self.guides.nats * weights[-1]),
        )


class Lesson(NamedTuple):
    """How to learn them, from any of a treebank's trees."""

    recipe: Recipe
    settings: Settings
    heads: HeadRules | None = None
    guided: bool = False

    def classic(self, trees: Sequence[Tree], tell: Tell) -> Classic | None:
        if not (names := self.recipe.classic):
            return None
        weight = (BESIDE_A_NETWORK if self.recipe.network else ALONE) / len(names)
        return Classic.learn(dict.fromkeys(names, weight), trees, self.settings, self.heads, tell)

    def learn(self, trees: Sequence[Tree], tell: Tell) -> Companions:
        guides = (
            (learn_guides(trees, self.settings, tell) or GuideWeights()) if self.guided else None
        )
        return Companions(self.classic(trees, tell), guides)
