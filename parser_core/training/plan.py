"""The plan for learning the scorers that go beside a network: classic grammars and guides."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from parser_core.pcfg import Settings
from parser_core.scorers import Classic, GuideWeights, Recipe, Scorer
from parser_core.training.guided import learn_guides
from parser_core.training.networks import Tell
from parser_core.trees import HeadRules, Tree

ALONE, BESIDE_A_NETWORK = 0.55, 0.35
"""The usual weight of a classic grammar. Several share it."""
GUIDED = 1.4
"""The usual weight of guides. They learn beside the grammar alone, but must outweigh more."""


class Plan(NamedTuple):
    """Which scorers to learn, and how. It is carried out on a treebank and on each half of it."""

    recipe: Recipe
    settings: Settings
    heads: HeadRules | None = None
    guided: bool = False

    def classic(self, trees: Sequence[Tree], tell: Tell) -> Classic | None:
        if not (names := self.recipe.classic):
            return None
        weight = (BESIDE_A_NETWORK if self.recipe.network else ALONE) / len(names)
        return Classic.learn(dict.fromkeys(names, weight), trees, self.settings, self.heads, tell)

    def learn(self, trees: Sequence[Tree], tell: Tell) -> tuple[Scorer, ...]:
        """Return the scorers other than the network, with their usual weights."""
        scorers: list[Scorer | None] = [self.classic(trees, tell)]
        if self.guided:
            guides = learn_guides(trees, self.settings, tell) or GuideWeights()
            scorers.append(guides.weighted([GUIDED]))
        return tuple(filter(None, scorers))
