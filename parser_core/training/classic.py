"""Training the classic grammars, and the weights that they usually get."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from parser_core.pcfg import Settings
from parser_core.scorers import Classic, Recipe
from parser_core.training.jackknife import LearnClassic
from parser_core.training.networks import Tell
from parser_core.trees import HeadRules, Tree

ALONE, BESIDE_A_NETWORK = 0.55, 0.35
"""Several share it."""


def classic_learner(
    recipe: Recipe, settings: Settings, heads: HeadRules | None
) -> LearnClassic | None:
    return partial(_learn, recipe, settings, heads) if recipe.classic else None


def _learn(
    recipe: Recipe, settings: Settings, heads: HeadRules | None, trees: Sequence[Tree], tell: Tell
) -> Classic:
    weight = (BESIDE_A_NETWORK if recipe.network else ALONE) / len(recipe.classic)
    return Classic.learn(dict.fromkeys(recipe.classic, weight), trees, settings, heads, tell)
