"""Aligning sentences with their translations, by a stochastic inversion transduction grammar."""

from parser_core.bilingual.estimation import LONGEST
from parser_core.bilingual.pairing import check_paired, check_same_tokens
from parser_core.bilingual.projection import BLOCK, PASSES, Aligned, align

__all__ = ["BLOCK", "LONGEST", "PASSES", "Aligned", "align", "check_paired", "check_same_tokens"]
