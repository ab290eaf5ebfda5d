"""Evidence about one sentence from outside the model, such as its dependencies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol


class Cues(NamedTuple):
    """What a guide says about a sentence: a tree of its own, and facts about spans and words.

    A fact is any short text. Its weight for each label is learnt.
    """

    kind: str  # each kind of guide has its own weights
    phrases: Sequence[tuple[str, int, int]]  # its own tree's phrases, none crossing
    tags: Sequence[str | None]  # its own tree's tags, by token
    firm: frozenset[tuple[int, int]]  # crossing one of these spans counts against a phrase
    spans: Mapping[tuple[int, int], Sequence[str]]  # facts, for the spans that may be phrases
    words: Sequence[Sequence[str]]  # facts, by token


class Guide(Protocol):
    """Immutable evidence about one sentence from outside the model, such as its dependencies."""

    def __hash__(self) -> int: ...

    def cues(self, tokens: Sequence[str]) -> Cues: ...
