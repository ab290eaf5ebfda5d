"""Splitting words into the pieces that an encoder reads, and pooling their states into words."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from parser_core.scorers.encoder.checkpoint import Array
from parser_core.scorers.encoder.natural_text import natural_text
from parser_core.trees import Span

LONGEST_WINDOW = 512
_PIECES_A_WORD = 16
_PIECES_A_BATCH = 1000

_Item = TypeVar("_Item")


class Pieces(NamedTuple):
    """A sentence's pieces. A long one has overlapping windows, each trusted most at its centre."""

    windows: list[list[int]]  # with the special pieces around each
    pooling: Array  # [word, piece of the windows in turn]; a word is the mean of its pieces

    def size(self) -> int:
        return int(self.pooling.shape[1])


class Encoding(Protocol):
    @property
    def ids(self) -> list[int]: ...
    @property
    def special_tokens_mask(self) -> list[int]: ...
    @property
    def offsets(self) -> list[Span]: ...


class Splitter:
    def __init__(
        self, tokenize: Callable[[str, bool], Encoding], longest: int, unknown: int
    ) -> None:
        """`tokenize` takes a text, and whether to put the special pieces around it."""
        self._tokenize, self._unknown = tokenize, unknown
        self._window = int(min(longest, LONGEST_WINDOW)) - 4
        probe = tokenize("a", True)
        ids, special = probe.ids, probe.special_tokens_mask
        self._before = ids[: special.index(0)]
        self._after = ids[len(ids) - special[::-1].index(0) :]

    def split(self, tokens: Sequence[str], natural: bool) -> Pieces:
        """Split tokens into pieces: as running text if `natural`, and otherwise word by word."""
        ids, owned = self._of_text(tokens) if natural else self._of_words(tokens)
        half = self._window // 2
        windows, places, trusts = [], [], []
        frame = len(self._before), len(self._after)
        for start in range(0, max(len(ids) - half, 1), half):
            part = ids[start : start + self._window]
            at = np.arange(len(part))
            windows.append(self._before + part + self._after)
            places.append(np.pad(start + at, frame))
            trusts.append(np.pad(np.minimum(at, at[::-1]) + 1, frame))
        place, trust = np.concatenate(places), np.concatenate(trusts)
        shares = np.zeros((len(owned), len(ids)), np.float32)
        for row, own in zip(shares, owned, strict=True):
            row[own] = 1 / len(own)
        shares /= np.bincount(place, trust)
        return Pieces(windows, shares[:, place] * trust.astype(np.float32))

    def _of_words(self, tokens: Sequence[str]) -> tuple[list[int], list[Sequence[int]]]:
        ids: list[int] = []
        owned: list[Sequence[int]] = []
        for token in tokens:
            own = self._tokenize(token, False).ids[:_PIECES_A_WORD]
            owned.append(range(len(ids), len(ids) + max(len(own), 1)))
            ids += own or [self._unknown]
        return ids, owned

    def _of_text(self, tokens: Sequence[str]) -> tuple[list[int], list[Sequence[int]]]:
        """Return the pieces of the running text, and which of them each word has.

        Two words may share a piece, as `do` and `n't` share `don`.
        """
        text, places = natural_text(tokens)
        encoding = self._tokenize(text, False)
        starts, ends = np.array(encoding.offsets or [(0, 0)]).T
        owned = [
            np.flatnonzero((starts < end) & (ends > start)).tolist()
            # The tokenizer drops some characters. A word made of those reads its neighbour.
            or [int(abs(starts - start).argmin())]
            for start, end in places
        ]
        ids, excess = encoding.ids or [self._unknown], np.zeros(len(starts), bool)
        owned_early = [own[:_PIECES_A_WORD] for own in owned]
        excess[[at for own in owned for at in own[_PIECES_A_WORD:]]] = True
        excess[[at for own in owned_early for at in own]] = False
        moved = np.cumsum(~excess) - 1
        return np.array(ids)[~excess].tolist(), [moved[own].tolist() for own in owned_early]


def batches(items: Iterable[_Item], pieces_in: Callable[[_Item], int]) -> Iterator[list[_Item]]:
    held, size = [], 0
    for item in items:
        held.append(item)
        size += pieces_in(item)
        if size > _PIECES_A_BATCH:
            yield held
            held, size = [], 0
    if held:
        yield held


def windows_of(batch: Sequence[Pieces]) -> list[list[int]]:
    return [window for pieces in batch for window in pieces.windows]


def by_sentence(batch: Sequence[Pieces], states: Array) -> list[Array]:
    return np.split(states, list(accumulate(map(Pieces.size, batch[:-1]))))


def pooled(batch: Sequence[Pieces], states: Array) -> list[Array]:
    """Pool the states [piece, dimension] into each sentence's [word, dimension]."""
    parts = by_sentence(batch, states)
    return [pieces.pooling @ part for pieces, part in zip(batch, parts, strict=True)]
