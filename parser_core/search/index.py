"""Many trees as a few arrays, in which a pattern can be tried on every node at once."""

from __future__ import annotations

import io
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.formats import Entry
from parser_core.search.descriptions import Deadline, Description, Test
from parser_core.search.layout import Layout, Symbol

FORMAT = 4
"""The version of a stored index. Raise it when the arrays change, or what a `Symbol` holds."""
COUNTED = ("phrase", "tag", "function", "empty")
_MOST_ANSWERS, _LONGEST_ANSWER = 200, 1000

Numbers = NDArray[Any]
Mask = NDArray[np.bool_]


class Column(NamedTuple):
    """All the values of one key, a line each, with each line's offset and its symbol's number."""

    lines: str
    starts: Numbers
    symbols: Numbers


class Index:
    """The arrays for a block of sentences, whose nodes are numbered through all the trees.

    `up`, `size`, `first` and `last` are a `Layout`'s parent, end and outermost words. They are
    stored as distances from the node, which take less room.
    """

    def __init__(self, arrays: Mapping[str, Numbers]) -> None:
        self.symbol, self.up, self.size = arrays["symbol"], arrays["up"], arrays["size"]
        self.first, self.last = arrays["first"], arrays["last"]
        self.starts = arrays["starts"].astype(np.intp)  # each tree's first node, then the end
        self._words, self._word_starts = _text(arrays["words"]), arrays["word_starts"]
        self._symbols = int(self.symbol.max(initial=0)) + 1
        self._columns: dict[str, Column] = {}
        self._answers: dict[tuple[object, ...], Numbers] = {}
        lines, owners, at = _text(arrays["values"]), arrays["owners"], 0
        starts = arrays["value_starts"].astype(np.intp)
        for key, count in zip(_text(arrays["keys"]).split("\n"), arrays["counts"], strict=False):
            own, end = starts[at : at + count], starts[at + count]
            text = lines[own[0] - 1 : end]
            self._columns[key] = Column(text, _small(own - own[0] + 1), owners[at : at + count])
            at += int(count)

    @classmethod
    def from_bytes(cls, content: bytes) -> Index:
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            return cls(arrays)

    def fitting(self, description: Description, deadline: Deadline) -> Mask:
        """Return a mask of the nodes that fit the description."""
        fits = np.full(self._symbols, not description.tests)
        for test in description.tests:
            if column := self._columns.get(test.key):
                fits[self._passing(test, column, deadline)] = True
        fits ^= description.negated
        if fits.all() or not fits.any():
            return np.full(len(self.symbol), fits[0])
        return fits.take(self.symbol)

    def _passing(self, test: Test, column: Column, deadline: Deadline) -> Numbers:
        """Return the symbols that pass a test. The answer is kept, since the queries of one table
        and the rules of one project ask about the same labels again and again."""
        asked = test.key, test.name, test.expression and test.expression.pattern
        if (found := self._answers.get(asked)) is None:
            offsets = test.offsets_in(column.lines, deadline)
            found = column.symbols[np.searchsorted(column.starts, offsets, "right") - 1]
            if len(self._answers) >= _MOST_ANSWERS:
                self._answers.clear()
            if len(found) <= _LONGEST_ANSWER:
                self._answers[asked] = found
        return found

    def values(self, symbol: int, key: str) -> list[str]:
        """Return the values that a symbol has for a key."""
        if not (column := self._columns.get(key)):
            return []
        first, end = np.searchsorted(column.symbols, np.array([symbol, symbol + 1], np.int32))
        starts = column.starts[first:end].tolist()
        return [column.lines[start : column.lines.index("\n", start)] for start in starts]

    def occurrences(self, words: re.Pattern[str]) -> Numbers:
        """Count the expression's matches in each sentence's `searchable` text."""
        offsets = [match.start() for match in words.finditer(self._words)]
        return np.diff(np.searchsorted(offsets, self._word_starts))

    @cached_property
    def word_counts(self) -> Numbers:
        """The number of words in each sentence: its tokens that have a letter or a digit."""
        text = np.frombuffer(self._words.encode("utf-32-le", "surrogatepass"), "<u4")
        breaks = np.flatnonzero(text == ord("\n"))
        letters = np.cumsum(np.char.isalnum(text.view("<U1")))[breaks]
        ends = breaks[1:][np.diff(letters) > 0]
        return np.diff(np.searchsorted(ends, self._word_starts))

    def label_counts(self, trees: Mask) -> Counter[tuple[str, str]]:
        """Count the nodes of these trees that have each label, by its kind and its name."""
        if trees.all():
            return self._all_label_counts
        return self._counted(self.symbol[np.repeat(trees, np.diff(self.starts))])

    @cached_property
    def _all_label_counts(self) -> Counter[tuple[str, str]]:
        return self._counted(self.symbol)

    def _counted(self, symbols: Numbers) -> Counter[tuple[str, str]]:
        times, counts = np.bincount(symbols, minlength=self._symbols), Counter[tuple[str, str]]()
        for kind in COUNTED:
            if column := self._columns.get(kind):
                names = column.lines[1:-1].split("\n")
                for name, count in zip(names, times[column.symbols].tolist(), strict=True):
                    counts[kind, name] += count
        return counts


def searchable(tokens: Sequence[str]) -> str:
    """Write a sentence for the search by words: each token in lower case, on its own line."""
    return "\n" + "\n".join(tokens).lower() + "\n\0"


def index_bytes(sentences: Iterable[tuple[Sequence[str], Entry | None]]) -> bytes:
    """Build a stored index from each sentence's tokens and its tree, if it has one."""
    numbers: dict[Symbol, int] = {}
    symbol, parent, end, first, last = (array("q") for _ in range(5))
    starts, texts = [0], []
    for tokens, entry in sentences:
        texts.append(searchable(tokens))
        if entry:
            tree = Layout(entry)
            symbol.extend([numbers.setdefault(one, len(numbers)) for one in tree.symbols])
            parent.extend([0, *tree.parent[1:]])
            end.extend(tree.end)
            first.extend(tree.first)
            last.extend(tree.last)
        starts.append(len(symbol))
    own = np.arange(len(symbol)) - np.repeat(starts[:-1], np.diff(starts)).astype(np.intp)
    columns: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for one, number in numbers.items():
        for key, value in one:
            columns[key.replace("\n", " ")].append((value, number))
    values = [pair for column in columns.values() for pair in column]
    arrays: dict[str, Any] = {
        "symbol": _small(symbol),
        "up": _small(own - parent),
        "size": _small(end - own),
        "first": _small(first - own),
        "last": _small(last - own),
        "starts": _small(starts),
        "words": _encoded("".join(texts)),
        "word_starts": _small(np.cumsum([0, *map(len, texts)])),
        "keys": _encoded("\n".join(columns)),
        "counts": np.array([len(column) for column in columns.values()], np.int64),
        "values": _encoded("".join(f"\n{value}" for value, _ in values) + "\n"),
        "value_starts": _small(np.cumsum([1, *(len(value) + 1 for value, _ in values)])),
        "owners": _small([number for _, number in values]),
    }
    np.savez(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


def _small(numbers: Any) -> Numbers:
    found = np.asarray(numbers, np.int64)
    return found.astype(np.int16 if np.abs(found).max(initial=0) < 2**15 else np.int32)


def _encoded(text: str) -> Numbers:
    return np.frombuffer(text.encode("utf-8", "surrogatepass"), np.uint8)


def _text(encoded: Numbers) -> str:
    return encoded.tobytes().decode("utf-8", "surrogatepass")
