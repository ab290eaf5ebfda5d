"""Whether one model is clearly worse than another, on the same held-out trees."""

from __future__ import annotations

import math
from collections.abc import Sequence

TOLERANCE = 0.05


def clearly_worse(corrections: Sequence[tuple[int, int]]) -> bool:
    """Given ours and theirs for each tree: by over 5%, and by over two standard errors."""
    more = [ours - theirs for ours, theirs in corrections]
    slack = TOLERANCE * sum(theirs for _, theirs in corrections)
    return sum(more) > max(slack, 2 * math.hypot(*more))
