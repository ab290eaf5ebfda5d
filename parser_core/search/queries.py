"""Reading a query in whichever language it is written."""

from __future__ import annotations

import re
from collections.abc import Mapping

from parser_core.formats import penn_head_rules
from parser_core.search.corpussearch.compiling import parse_corpussearch
from parser_core.search.corpussearch.query_file import has_commands
from parser_core.search.corpussearch.syntax import function_names
from parser_core.search.patterns import Pattern
from parser_core.search.tregex import Heads, parse_pattern
from parser_core.trees import InputError

_ENGLISH = ("exists", "precedes", "dominates", "column", "col", "pres", "doms")
_AS_IN_A_FILE = re.compile(r"(?m)^[ \t\ufeff]*(?:node|query|coding_query):|query:\s*\(")
_LABEL = re.compile(rf"\s*(?:\(|NOT \(|(?:\S*\*\S*|[^\sa-z]+)\s+(?i:{'|'.join(_ENGLISH)})\b)")
_CALL = re.compile(r"\([^\s()]+\s+[A-Za-z]+[<>]?[\s)]")


def parse_query(
    text: str, *, heads: Heads = penn_head_rules, definitions: Mapping[str, str] | None = None
) -> Pattern:
    """Read a Tregex pattern or a CorpusSearch query, or raise an `InputError` that says why not.

    `definitions` has the text of each file that `define:` may name, by the file's name. One whose
    name ends with `.prf` holds preferences, which are read before the query.

    >>> sorted(parse_query("IP* iDoms {1}NP-OB1").names), sorted(parse_query("IP < NP=ob").names)
    (['1'], ['ob'])
    """
    try:
        if not has_commands(text):
            return parse_pattern(text, heads=heads)
    except InputError:
        if not (function_names(text) or _CALL.match(text.lstrip())):
            raise
    return parse_corpussearch(text, {} if definitions is None else definitions)


def is_corpussearch(text: str) -> bool:
    """Tell a CorpusSearch query from a Tregex pattern, and from words such as “nothing exists”."""
    if has_commands(text) and _AS_IN_A_FILE.search(text):
        return True
    names = function_names(text)
    if all(name.lower() in _ENGLISH for name in names) and not (names and _LABEL.match(text)):
        return False
    try:
        parse_pattern(text)
    except InputError:
        return True
    return False


def is_coding(text: str) -> bool:
    return bool(re.search(r"(?m)^(?:(?!//).)*?(?<!\S)coding_query:", text))
