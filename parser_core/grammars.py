"""Written grammars: reading, inspecting and estimating them, and predicting words with them.

This module is public, like the names in `parser_core` itself. `load_model` parses with a file
that holds `pcfg_text(grammar)`.
"""

from parser_core.estimation.em import Estimate, Schedule, reestimate
from parser_core.estimation.examples import Example
from parser_core.estimation.starts import random_grammar
from parser_core.formats.pcfg_text import pcfg_text
from parser_core.grammar.inspection import Inspection, inspect, sample
from parser_core.grammar.normal_form import chomsky_normal_form
from parser_core.grammar.written import PCFG, Production, Word
from parser_core.language.prefixes import LanguageModel
from parser_core.loading import load_grammar

__all__ = [
    "PCFG",
    "Estimate",
    "Example",
    "Inspection",
    "LanguageModel",
    "Production",
    "Schedule",
    "Word",
    "chomsky_normal_form",
    "inspect",
    "load_grammar",
    "pcfg_text",
    "random_grammar",
    "reestimate",
    "sample",
]
