"""Setting the scorers' weights and a model's confidences on held-out trees."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from parser_core.chart import (
    Analysis,
    Calibration,
    Judged,
    LearntScores,
    RerankedAnalysis,
    Reranker,
)
from parser_core.evaluation import corrections_needed, judge
from parser_core.pcfg import Grammar
from parser_core.trees import Tree

Trial = tuple[Tree, list[LearntScores | None]]
"""A tree, with what each scorer makes of its sentence."""


class Setting(NamedTuple):
    weights: tuple[float, ...]
    reranker: Reranker | None = None


def tune(
    grammar: Grammar, trials: Sequence[Trial], usual: Setting, choices: Sequence[Sequence[float]]
) -> tuple[Setting, Calibration]:
    """Choose the scorers' weights by the corrections that they need, and fit the confidences.

    The `usual` setting stands unless another saves clearly more. The others take one scorer's
    weight from its `choices`, or drop the re-ranker. If none clearly beats the grammar alone, all
    weights are 0. No part of the model may have learnt the trees of the `trials`.
    """
    others = [
        usual._replace(weights=(*usual.weights[:at], weight, *usual.weights[at + 1 :]))
        for at, own in enumerate(choices)
        for weight in own
        if weight != usual.weights[at]
    ]
    settings = [Setting((0.0,) * len(choices)), usual, *others, Setting(usual.weights)]
    with ThreadPoolExecutor(2) as pool:
        table = np.array(list(pool.map(partial(_efforts, grammar, settings), trials)))
        best = int(table[:, 1:].sum(axis=0).argmin()) + 1
        best = best if _clearly_fewer(table[:, best], table[:, 1]) else 1
        chosen = settings[best if _clearly_fewer(table[:, best], table[:, 0]) else 0]
        judged = pool.map(partial(_judged, grammar, chosen), trials)
        return chosen, Calibration.fit([one for some in judged for one in some])


def _analysis(grammar: Grammar, setting: Setting, trial: Trial) -> Analysis:
    tokens, learnt = trial[0].tokens, LearntScores.joined(trial[1], setting.weights)
    if setting.reranker:
        return RerankedAnalysis(grammar, tokens, {}, True, learnt, None, setting.reranker)
    return Analysis(grammar, tokens, {}, True, learnt)


def _efforts(grammar: Grammar, settings: list[Setting], trial: Trial) -> list[int]:
    analyses = (_analysis(grammar, setting, trial) for setting in settings)
    return [corrections_needed(one, trial[0]) for one in analyses]


def _judged(grammar: Grammar, setting: Setting, trial: Trial) -> list[Judged]:
    analysis = _analysis(grammar, setting, trial)
    nodes = analysis.best().constituents
    return judge(nodes, analysis.posteriors(nodes), trial[0])


def _clearly_fewer(ours: np.ndarray, theirs: np.ndarray) -> bool:
    """Say whether the saving over all sentences is larger than its standard error."""
    saved = theirs - ours
    return bool(saved.sum() > math.sqrt(saved @ saved))
