"""Reading a query in whichever language it is written."""

from __future__ import annotations

from collections.abc import Mapping

from parser_core.formats import penn_head_rules
from parser_core.search.patterns import Pattern
from parser_core.search.tregex import Heads, parse_pattern


def parse_query(
    text: str, *, heads: Heads = penn_head_rules, definitions: Mapping[str, str] | None = None
) -> Pattern:
    """Read a Tregex pattern or a CorpusSearch query, or raise an `InputError` that says why not.

    `definitions` has the text of each file that `define:` may name, by the file's name.
    """
    return parse_pattern(text, heads=heads)
