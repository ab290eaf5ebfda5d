"""Probabilistic grammars, from a treebank or written out, compiled for the chart."""

from parser_core.pcfg.automata import (
    HUB,
    PHRASE_LAST,
    PHRASE_MORE,
    START,
    TAG_LAST,
    TAG_MORE,
    Automata,
    Floats,
    Indices,
    MaxPlus,
    Numbers,
    log,
    sums_by,
    x_log_x,
)
from parser_core.pcfg.base import Chain, ChartGrammar
from parser_core.pcfg.branching import Branching
from parser_core.pcfg.closure import Closure
from parser_core.pcfg.conversion import SETTINGS, counts_of, pcfg_of
from parser_core.pcfg.counts import ROOT, Child, Counts, Lineage, Rule, Settings
from parser_core.pcfg.exact import ExactGrammar
from parser_core.pcfg.index import Index
from parser_core.pcfg.inspection import LONGEST_SAMPLE, Inspection, inspect, sample
from parser_core.pcfg.normal_form import chomsky_normal_form, is_normal
from parser_core.pcfg.notation import parse_pcfg, pcfg_text, read_pcfg
from parser_core.pcfg.orthography import clues, normalise, one_spelling
from parser_core.pcfg.quotes import JOINS_LEFT, opening_quotes, respelt
from parser_core.pcfg.treebank_grammar import Grammar
from parser_core.pcfg.trie import Trie
from parser_core.pcfg.written import (
    PCFG,
    Production,
    Sides,
    Word,
    fresh,
    probabilities_of,
    relative_frequencies,
    rules_in,
    useful,
)

__all__ = [
    "HUB",
    "JOINS_LEFT",
    "LONGEST_SAMPLE",
    "PCFG",
    "PHRASE_LAST",
    "PHRASE_MORE",
    "ROOT",
    "SETTINGS",
    "START",
    "TAG_LAST",
    "TAG_MORE",
    "Automata",
    "Branching",
    "Chain",
    "ChartGrammar",
    "Child",
    "Closure",
    "Counts",
    "ExactGrammar",
    "Floats",
    "Grammar",
    "Index",
    "Indices",
    "Inspection",
    "Lineage",
    "MaxPlus",
    "Numbers",
    "Production",
    "Rule",
    "Settings",
    "Sides",
    "Trie",
    "Word",
    "chomsky_normal_form",
    "clues",
    "counts_of",
    "fresh",
    "inspect",
    "is_normal",
    "log",
    "normalise",
    "one_spelling",
    "opening_quotes",
    "parse_pcfg",
    "pcfg_of",
    "pcfg_text",
    "probabilities_of",
    "read_pcfg",
    "relative_frequencies",
    "respelt",
    "rules_in",
    "sample",
    "sums_by",
    "useful",
    "x_log_x",
]
