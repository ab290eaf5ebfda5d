"""Cutting trees where another version of the text ends its sentences."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import reduce
from itertools import accumulate

from ippann.annotation.resegment import with_words
from parser_core import editing
from parser_core.editing import State


def recut(
    states: Sequence[State], sentences: Sequence[Sequence[str]], takes_words: bool
) -> list[State | None]:
    """Join some trees and split them again, into one for each of these sentences.

    The trees keep their own words, unless `takes_words`. A sentence that none of their words
    falls to gets None.
    """
    words = tuple(word for sentence in sentences for word in sentence)
    if not (words and (worded := [state for state in states if state.tokens])):
        return [None] * len(sentences)
    whole = reduce(editing.merge, worded)
    whole = with_words(whole, words) if takes_words else whole
    gaps = _same_gaps(words, whole.tokens)
    parts: list[State | None] = []
    rest, start = whole, 0
    for end in (gaps[at] for at in accumulate(map(len, sentences))):
        if end == start:
            parts.append(None)
        elif end == len(whole.tokens):
            parts.append(rest)
        else:
            part, rest = editing.split(rest, end - start)
            parts.append(part)
        start = end
    return parts


def _same_gaps(words: Sequence[str], others: Sequence[str]) -> list[int]:
    """Return for each gap between some words the gap that answers to it between the others."""
    gaps = [0] * (len(words) + 1)
    for _, start, end, first, last in SequenceMatcher(None, words, others, False).get_opcodes():
        for at in range(start + 1, end + 1):
            gaps[at] = min(first + at - start, last)
    gaps[-1] = len(others)
    return gaps
