"""How many errors a project's quick checks leave, as predicted and as measured."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Avg, Count, Q

from ippann.projects.models import Project, Status

_Z = 1.96


class Measured(NamedTuple):
    """The errors a sentence in the sample that was read in full, and their 95% interval."""

    sentences: int
    errors: float
    low: float
    high: float
    expected_errors: float


class Summary(NamedTuple):
    """Counts of checks, and means over all of them. `checked` leaves out those confirmed since."""

    checks: int
    checked: int
    to_read: int
    questions: float | None
    expected_errors: float | None
    measured: Measured | None


def summary(project: Project) -> Summary:
    checks = project.quick_checks.filter(sentence__hidden=False)
    unread = Q(sentence__status=Status.CHECKED)
    totals = checks.aggregate(
        checks=Count("pk"),
        checked=Count("pk", filter=unread),
        to_read=Count("pk", filter=unread & Q(sentence__sampled=True)),
        questions=Avg("questions"),
        expected_errors=Avg("expected_errors"),
    )
    measured = None
    if read := list(checks.exclude(errors=None).values_list("errors", "expected_errors")):
        found, expected = zip(*read, strict=True)
        mean = statistics.fmean
        measured = Measured(len(read), mean(found), *interval(found), mean(expected))
    return Summary(**totals, measured=measured)


def interval(counts: Sequence[int]) -> tuple[float, float]:
    """Return a 95% interval for the mean of some counts of errors.

    It is the score interval of a Poisson mean, which has a width even where no error was found.
    Errors come in clusters, so it is widened as far as their variance exceeds their mean.
    """
    total, size = sum(counts), len(counts)
    dispersion = max(statistics.variance(counts) * size / total, 1) if total and size > 1 else 1
    student = _Z + (_Z**3 + _Z) / (4 * size)  # about Student's t, as the variance is estimated
    scale = student**2 * dispersion
    middle, reach = total + scale / 2, math.sqrt(scale * total + scale**2 / 4)
    return max(middle - reach, 0) / size, (middle + reach) / size
