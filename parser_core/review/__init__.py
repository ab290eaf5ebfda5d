"""Comparing trees of one sentence: their differences, agreement, and the three-way merge."""

from parser_core.review.agreement import Layer, Totals
from parser_core.review.alignment import shared_gaps, token_spans
from parser_core.review.counts import DECORATION, SKELETON, Counts, count_shared, unshared
from parser_core.review.differences import Comparison, Difference
from parser_core.review.merging import Merge, merge

__all__ = [
    "DECORATION",
    "SKELETON",
    "Comparison",
    "Counts",
    "Difference",
    "Layer",
    "Merge",
    "Totals",
    "count_shared",
    "merge",
    "shared_gaps",
    "token_spans",
    "unshared",
]
