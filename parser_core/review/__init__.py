"""Comparing two trees of one sentence: their differences, and agreement."""

from parser_core.review.agreement import Layer, Totals
from parser_core.review.alignment import token_spans
from parser_core.review.counts import DECORATION, SKELETON, Counts, count_shared, unshared
from parser_core.review.differences import Comparison

__all__ = [
    "DECORATION",
    "SKELETON",
    "Comparison",
    "Counts",
    "Layer",
    "Totals",
    "count_shared",
    "token_spans",
    "unshared",
]
