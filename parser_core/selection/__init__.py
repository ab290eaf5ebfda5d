"""Active learning: which sentences are worth annotating next."""

from parser_core.selection.batches import STALEST, TOP, in_batch_order
from parser_core.selection.curves import (
    UNITS,
    Point,
    Saving,
    expected_fall,
    mean_curve,
    savings_over_seeds,
)
from parser_core.selection.pool import Pool
from parser_core.selection.replay import Replay
from parser_core.selection.strategies import (
    ALIASES,
    DEFAULT,
    RECOMMENDED,
    STRATEGIES,
    Item,
    Ranked,
    Ranker,
    strategy_named,
)

__all__ = [
    "ALIASES",
    "DEFAULT",
    "RECOMMENDED",
    "STALEST",
    "STRATEGIES",
    "TOP",
    "UNITS",
    "Item",
    "Point",
    "Pool",
    "Ranked",
    "Ranker",
    "Replay",
    "Saving",
    "expected_fall",
    "in_batch_order",
    "mean_curve",
    "savings_over_seeds",
    "strategy_named",
]
