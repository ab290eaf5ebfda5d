"""Comparing two trees of one sentence: their differences, and agreement."""

from parser_core.review.agreement import Tally, agreement, tally
from parser_core.review.differences import Comparison

__all__ = ["Comparison", "Tally", "agreement", "tally"]
