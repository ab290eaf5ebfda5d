"""What follows a label: in `NP-SBJ-1=2`, a function tag, an index and a gap index."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache

from parser_core.formats import Node, descendants
from parser_core.trees import MAX_LABEL_LENGTH, InputError, check_label

_INDEX = re.compile(r"[-=]([0-9]{1,9})(?![^-=;])")
_FUNCTIONS = re.compile(r"[-=;:][^\s()\x00-\x1f\ud800-\udfff]*")
_TRACE_INDEX = re.compile(r"(?<=[*0])-([0-9]{1,9})$")


@lru_cache(maxsize=10_000)
def functions_of(suffix: str) -> str:
    """Return the suffix without its indices."""
    return _INDEX.sub("", suffix)


def are_functions(text: str) -> bool:
    """Say whether a text can follow a label and be read back as function tags, with no index."""
    fits = len(text) <= MAX_LABEL_LENGTH and _FUNCTIONS.fullmatch(text)
    return not text or bool(fits and functions_of(text) == text)


def function_tags(suffix: str) -> list[str]:
    return [tag for tag in functions_of(suffix).split("-") if tag]


def indices_of(suffix: str) -> list[int]:
    return [int(index) for index in _INDEX.findall(suffix)]


def with_functions(suffix: str, tags: list[str]) -> str:
    """Replace the function tags in a suffix, and keep its indices."""
    tags = [part for tag in tags for part in tag.split("-") if part]
    for tag in tags:
        check_label(tag)
        if tag.isdecimal() or "=" in tag:
            raise InputError(f"{tag!r} cannot be a function tag. An index is set apart from them.")
    functions = "".join(tag if tag[0] in ";:" else f"-{tag}" for tag in dict.fromkeys(tags))
    return with_plain_functions(suffix, functions)


@lru_cache(maxsize=10_000)
def with_plain_functions(suffix: str, functions: str) -> str:
    """Do as `with_functions` does, with tags that are already written out and checked."""
    return functions + "".join(match[0] for match in _INDEX.finditer(suffix))


def with_index(suffix: str, index: int | None, sign: str = "-") -> str:
    """Replace the index that has this sign, or remove it."""
    rest = _INDEX.sub(lambda match: "" if match[0][0] == sign else match[0], suffix)
    return rest if index is None else f"{rest}{sign}{index}"


@lru_cache(maxsize=10_000)
def index_with_sign(suffix: str, sign: str) -> int | None:
    return next((int(match[1]) for match in _INDEX.finditer(suffix) if match[0][0] == sign), None)


def trace_index(word: str) -> int | None:
    found = _TRACE_INDEX.search(word)
    return int(found[1]) if found else None


def with_trace_index(word: str, index: int | None) -> str:
    return _TRACE_INDEX.sub("", word) + ("" if index is None else f"-{index}")


def indices_in(subtree: Node) -> list[int]:
    """Return the indices on the labels and the traces of a subtree."""
    found: list[int] = []
    for node in descendants(subtree):
        found += indices_of(node.suffix)
        if node.label not in ("ID", "CODE") and (index := trace_index(node.word or "")) is not None:
            found.append(index)
    return found


def renumber(root: Node, numbers: Mapping[int, int]) -> None:
    """Give the indices in a subtree these new numbers, in place."""
    for node in descendants(root):
        node.suffix = _INDEX.sub(lambda m: f"{m[0][0]}{numbers.get(int(m[1]), m[1])}", node.suffix)
        if node.empty and (index := trace_index(node.word or "")) is not None and index in numbers:
            node.word = with_trace_index(node.word or "", numbers[index])


def shifted(suffix: str, by: int) -> str:
    return _INDEX.sub(lambda match: f"{match[0][0]}{int(match[1]) + by}", suffix)
