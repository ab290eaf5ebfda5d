"""How well confidences and alternatives guide an annotator."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parser_core.chart import Analysis, Judged
from parser_core.evaluation.effort import corrections
from parser_core.trees import Constituent, Tree

BINS = 10
OFFERED = 5


class Guidance(NamedTuple):
    """One sentence's judged nodes, and for each correction whether it was among those offered."""

    judged: list[Judged]
    offered: list[bool]


def judge(nodes: Sequence[Constituent], probabilities: Sequence[float], gold: Tree) -> list[Judged]:
    right = set(gold.constituents)
    return [Judged(p, n.is_tag, n in right) for n, p in zip(nodes, probabilities, strict=True)]


def guidance(analysis: Analysis, gold: Tree) -> Guidance:
    first, offered = analysis.best(), []

    def reparse(prefix: Sequence[Constituent]) -> Tree:
        options = analysis.alternatives(prefix[:-1], limit=OFFERED)
        offered.append(any(node == prefix[-1] for node, _ in options))
        return analysis.best(prefix)

    list(corrections(first, gold, reparse))
    nodes = first.constituents
    return Guidance(judge(nodes, analysis.confidences(nodes), gold), offered)


def guidance_rates(results: Sequence[Guidance]) -> dict[str, float]:
    judged = [one for result in results for one in result.judged]
    phrases = [one for one in judged if not one.is_tag]
    offered = [one for result in results for one in result.offered]
    return {
        "calibration_error": calibration_error(judged),
        "calibration_error_without_tags": calibration_error(phrases),
        "auc": auc(judged),
        "auc_without_tags": auc(phrases),
        "top_five": sum(offered) / len(offered) if offered else 1.0,
    }


def calibration_error(judged: Sequence[Judged]) -> float:
    """Return the mean gap between confidence and accuracy, over bins of equal width."""
    gaps = np.zeros(BINS)
    for probability, _, right in judged:
        gaps[min(int(probability * BINS), BINS - 1)] += probability - right
    return float(np.abs(gaps).sum() / max(len(judged), 1))


def auc(judged: Sequence[Judged]) -> float:
    """Return the chance that a right constituent has more confidence than a wrong one.

    A tie counts as half.
    """
    wrong = np.sort([one.probability for one in judged if not one.right])
    right = [one.probability for one in judged if one.right]
    below = np.searchsorted(wrong, right, "left") + np.searchsorted(wrong, right, "right")
    return float(below.mean() / 2 / len(wrong)) if len(wrong) and right else 0.5
