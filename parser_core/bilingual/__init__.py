"""Aligning sentences with their translations, by a stochastic inversion transduction grammar."""

from parser_core.bilingual.estimation import LONGEST
from parser_core.bilingual.pairing import check_paired
from parser_core.bilingual.projection import PASSES, Aligned, align

__all__ = ["LONGEST", "PASSES", "Aligned", "align", "check_paired"]
