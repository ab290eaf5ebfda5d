"""Written grammars: reading, inspecting and estimating them, and predicting words with them.

This module is public, like the names in `parser_core` itself. `load_model` parses with a file
that holds `pcfg_text(grammar)`.
"""

from parser_core.grammars.estimation import Estimate, Example, Schedule, random_grammar, reestimate
from parser_core.grammars.language import LanguageModel
from parser_core.model import load_grammar
from parser_core.pcfg import (
    PCFG,
    Inspection,
    Production,
    Word,
    chomsky_normal_form,
    inspect,
    pcfg_text,
    sample,
)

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
