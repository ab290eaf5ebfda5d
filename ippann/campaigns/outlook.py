"""The project's learning curve, and what the next trees should save."""

from __future__ import annotations

from typing import NamedTuple

from ippann.learning import treebank
from ippann.learning.selectors import learning_curve
from ippann.projects.models import Project
from ippann.web.plots import Plot
from parser_core.selection import expected_fall

AHEAD = 100


class Outlook(NamedTuple):
    """A learning curve's plot, and `fall`, the share of corrections that `ahead` trees should
    save."""

    svg: str
    held_out: int
    fall: float | None
    ahead: int = AHEAD


def outlook(project: Project) -> Outlook | None:
    if not (points := learning_curve(project)):
        return None
    curve = [(point["learnt"], 100 * point["tcac"]) for point in points]
    (learnt, rate), lines = curve[-1], {"Measured": curve}
    now = max(treebank.for_training(project).count(), learnt)
    fall = expected_fall(curve, now, AHEAD)
    if fall is not None:
        in_all = expected_fall(curve, learnt, now - learnt + AHEAD) or 0.0
        lines["Expected"] = [(learnt, rate), (now + AHEAD, rate * (1 - in_all))]
    plot = Plot("Trees learnt", "Corrections in 100 constituents", lines, from_zero=True)
    return Outlook(plot.svg(), points[-1]["trees"], fall)
