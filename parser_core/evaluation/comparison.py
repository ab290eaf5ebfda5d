"""Whether one model is clearly worse than another, on the same held-out trees."""

from __future__ import annotations

import math
from collections.abc import Sequence

TOLERANCE = 0.05


def clearly_worse(corrections: Sequence[tuple[int, int]]) -> bool:
    """Say whether we need over 5% more corrections than they do, and over two standard errors more.

    `corrections` has ours and theirs for each tree.
    """
    more = [ours - theirs for ours, theirs in corrections]
    slack = TOLERANCE * sum(theirs for _, theirs in corrections)
    return sum(more) > max(slack, 2 * math.hypot(*more))
