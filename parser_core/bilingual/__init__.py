"""Aligning sentences with their translations, by a stochastic inversion transduction grammar."""

from parser_core.bilingual.chart import BEAM, parse
from parser_core.bilingual.estimation import LONGEST, Estimator, Pair
from parser_core.bilingual.pairing import check_paired, check_same_tokens, read_beside
from parser_core.bilingual.projection import BLOCK, PASSES, Aligned, align

__all__ = [
    "BEAM",
    "BLOCK",
    "LONGEST",
    "PASSES",
    "Aligned",
    "Estimator",
    "Pair",
    "align",
    "check_paired",
    "check_same_tokens",
    "parse",
    "read_beside",
]
