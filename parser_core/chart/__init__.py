"""The chart: one set of compiled kernels behind every question asked of a sentence."""

from parser_core.chart.adagrad import adagrad_step
from parser_core.chart.analysis import (
    MAX_TOKENS,
    TAG_BEAM,
    Alternative,
    Analysis,
    ScoredTree,
    all_posteriors,
    check_length,
    expected_counts,
    likely_constituents,
    surprisal_of_best,
)
from parser_core.chart.calibration import Calibration, Judged
from parser_core.chart.cells import cell_index, cell_of, cell_spans, cells_of
from parser_core.chart.dense import inside_outside
from parser_core.chart.expectations import Expectations
from parser_core.chart.filled import Chart
from parser_core.chart.forest import Children, Forest
from parser_core.chart.hashing import SECOND_MULTIPLIER, mix, text_hash
from parser_core.chart.kbest import k_best, viterbi
from parser_core.chart.learnt import LearntScores
from parser_core.chart.masks import Mask
from parser_core.chart.reranked_analysis import RerankedAnalysis, choices
from parser_core.chart.reranker import Choice, Reranker
from parser_core.chart.semirings import brief_kernel, inlined, kernel, summing_kernel
from parser_core.chart.written_analysis import WrittenAnalysis

__all__ = [
    "MAX_TOKENS",
    "SECOND_MULTIPLIER",
    "TAG_BEAM",
    "Alternative",
    "Analysis",
    "Calibration",
    "Chart",
    "Children",
    "Choice",
    "Expectations",
    "Forest",
    "Judged",
    "LearntScores",
    "Mask",
    "RerankedAnalysis",
    "Reranker",
    "ScoredTree",
    "WrittenAnalysis",
    "adagrad_step",
    "all_posteriors",
    "brief_kernel",
    "cell_index",
    "cell_of",
    "cell_spans",
    "cells_of",
    "check_length",
    "choices",
    "expected_counts",
    "inlined",
    "inside_outside",
    "k_best",
    "kernel",
    "likely_constituents",
    "mix",
    "summing_kernel",
    "surprisal_of_best",
    "text_hash",
    "viterbi",
]
