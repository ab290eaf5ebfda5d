"""Evidence about one sentence from outside the model, such as its dependencies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol


class Cues(NamedTuple):
    """Facts are any short texts. What each is worth, for each label, is learnt."""

    kind: str  # each kind of guide has its own weights
    phrases: Sequence[tuple[str, int, int]]  # what it proposes alone, none crossing another
    tags: Sequence[str | None]  # the same, by token
    firm: frozenset[tuple[int, int]]  # crossing one of these spans counts against a phrase
    spans: Mapping[tuple[int, int], Sequence[str]]  # facts, for the spans that may be phrases
    words: Sequence[Sequence[str]]  # facts, by token


class Guide(Protocol):
    """It never changes."""

    def __hash__(self) -> int: ...

    def cues(self, tokens: Sequence[str]) -> Cues: ...
