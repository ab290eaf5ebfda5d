"""Active learning: which sentences are worth annotating next."""

from parser_core.selection.pool import Pool, varied
from parser_core.selection.replay import UNITS, Point, Replay, mean_curve, savings
from parser_core.selection.strategies import (
    DEFAULT,
    STRATEGIES,
    Item,
    Ranked,
    Ranker,
    strategy_named,
)

__all__ = [
    "DEFAULT",
    "STRATEGIES",
    "UNITS",
    "Item",
    "Point",
    "Pool",
    "Ranked",
    "Ranker",
    "Replay",
    "mean_curve",
    "savings",
    "strategy_named",
    "varied",
]
