"""A query as a command is given it: the pattern itself, or the name of a CorpusSearch file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from parser_core import InputError
from parser_core.search import Definitions, read_query


def query_in(argument: str) -> tuple[str, Mapping[str, str]]:
    """Return the text of a query, and the definitions that it may name."""
    is_file = argument[-2:].lower() in (".q", ".c") and is_path(argument)
    if is_file or re.fullmatch(r"[^<>$()\n]+\.[qQ]", argument):
        text, definitions = read_query(Path(argument))
        if not text.strip():
            raise InputError(f"{argument} is empty.")
        return text, definitions
    return argument, Definitions(Path())


def is_path(argument: str) -> bool:
    try:
        return bool(argument) and Path(argument).exists()
    except OSError:  # it is too long for a name
        return False
