"""Grammars as language models."""

from parser_core.grammars.language.perplexity import perplexities
from parser_core.grammars.language.prefixes import LanguageModel

__all__ = ["LanguageModel", "perplexities"]
