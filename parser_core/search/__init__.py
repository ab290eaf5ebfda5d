"""Finding patterns and likely errors in trees, and revising them."""

from parser_core.formats import exact_codec
from parser_core.search.consistency import Variation, variations
from parser_core.search.corpussearch.compiling import parse_coding
from parser_core.search.corpussearch.files import Definitions, query_text, read_query
from parser_core.search.corpussearch.query_file import read_definitions
from parser_core.search.descriptions import Deadline, TooSlowError
from parser_core.search.draft import Hit, Revised
from parser_core.search.excerpts import Excerpt
from parser_core.search.fixes import ADD, Fix, constituents_in
from parser_core.search.index import FORMAT, Index, index_bytes, searchable
from parser_core.search.joining import Join
from parser_core.search.labels import Labels
from parser_core.search.layout import Layout
from parser_core.search.patterns import Coding, Pattern
from parser_core.search.queries import is_coding, is_corpussearch, parse_query
from parser_core.search.reach import Reach, reach_of, reaches_from_top
from parser_core.search.revising import SECONDS_A_TREE, Rule
from parser_core.search.sieve import Sieve
from parser_core.search.splicing import spliced
from parser_core.search.suspects import Suspect, plain_entry, suspects
from parser_core.search.tgrep import is_only_tgrep, tgrep
from parser_core.search.tregex import label_pattern, parse_pattern
from parser_core.search.vocabulary import UnseenTerms

__all__ = [
    "ADD",
    "FORMAT",
    "SECONDS_A_TREE",
    "Coding",
    "Deadline",
    "Definitions",
    "Excerpt",
    "Fix",
    "Hit",
    "Index",
    "Join",
    "Labels",
    "Layout",
    "Pattern",
    "Reach",
    "Revised",
    "Rule",
    "Sieve",
    "Suspect",
    "TooSlowError",
    "UnseenTerms",
    "Variation",
    "constituents_in",
    "exact_codec",
    "index_bytes",
    "is_coding",
    "is_corpussearch",
    "is_only_tgrep",
    "label_pattern",
    "parse_coding",
    "parse_pattern",
    "parse_query",
    "plain_entry",
    "query_text",
    "reach_of",
    "reaches_from_top",
    "read_definitions",
    "read_query",
    "searchable",
    "spliced",
    "suspects",
    "tgrep",
    "variations",
]
