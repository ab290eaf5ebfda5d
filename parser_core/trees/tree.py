"""Skeleton trees: tokens, and the constituents over them in reading order."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple, Protocol

from parser_core.trees.errors import ConstraintError, ContradictionError, InputError
from parser_core.trees.guide import Guide

PLACEHOLDER = "?"
"""The label of a node that the model knows nothing about."""

MAX_LABEL_LENGTH = 100

SPACE = " \t\n\r\f\v"
"""These characters separate tokens. A no-break space is not one, as it may be part of a token."""

_NOT_IN_LABEL = re.compile(r"[\s()\x00-\x1f\ud800-\udfff]")
_NOT_IN_TOKEN = re.compile(f"[{SPACE}]")

Span = tuple[int, int]


class Constituent(NamedTuple):
    """A labelled node over tokens `start` (counted from 0) up to but not including `end`.

    >>> phrase = Constituent("NP", 0, 2)
    >>> phrase.span, phrase.is_tag
    ((0, 2), False)
    """

    label: str
    start: int
    end: int
    is_tag: bool = False

    @property
    def span(self) -> Span:
        return self.start, self.end

    def __str__(self) -> str:
        return f"{'tag ' if self.is_tag else ''}{self.label}({self.start}, {self.end})"


class Decorated(Protocol):
    """What the grammars and scorers read of a `parser_core.decoration.Decoration`."""

    @property
    def suffixes(self) -> tuple[str, ...]: ...

    @property
    def lemmas(self) -> tuple[str | None, ...]: ...


@dataclass(frozen=True)
class Tree:
    """A sentence and its constituents in pre-order. The `ROOT` wrapper is implied.

    `functions`, if present, has each constituent's function tags, such as `-SBJ`. `decoration` is
    everything else that a treebank says of the tree, and `guides` is outside evidence about the
    sentence. Training learns from all three, but trees are compared without them.

    >>> tags = Constituent("DT", 0, 1, True), Constituent("NN", 1, 2, True)
    >>> print(Tree(("the", "pier"), (Constituent("NP", 0, 2), *tags)))
    (ROOT (NP (DT the) (NN pier)))
    """

    tokens: tuple[str, ...]
    constituents: tuple[Constituent, ...]
    functions: tuple[str, ...] = field(default=(), compare=False)
    decoration: Decorated | None = field(default=None, compare=False, repr=False)
    guides: tuple[Guide, ...] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        parts = ["(ROOT"]
        ends: list[int] = []
        for node in self.constituents:
            if not node.is_tag:
                parts.append(f" ({node.label}")
                ends.append(node.end)
                continue
            parts.append(f" ({node.label} {escape(self.tokens[node.start])})")
            while ends and ends[-1] == node.end:
                parts.append(")")
                ends.pop()
        return "".join(parts) + ")"


def flat_tree(tokens: Sequence[str]) -> Tree:
    tags = (Constituent(PLACEHOLDER, i, i + 1, True) for i in range(len(tokens)))
    return Tree(tuple(tokens), tuple(tags))


def tree_of(
    tokens: Sequence[str], phrases: Iterable[tuple[str, int, int]], tags: Sequence[str | None]
) -> Tree:
    """Build a tree from phrases that do not cross. On a shared span, list the upper phrase
    first."""
    nodes = [Constituent(*phrase) for phrase in phrases]
    nodes += [Constituent(tag or PLACEHOLDER, at, at + 1, True) for at, tag in enumerate(tags)]
    return Tree(tuple(tokens), tuple(sorted(nodes, key=lambda node: (node.start, -node.end))))


def in_same_places(before: Sequence[str], after: Sequence[str]) -> bool:
    """Say whether no token has been added, removed or moved. Tokens may have been respelt."""
    if len(before) != len(after):
        return False
    changed = [pair for pair in zip(before, after, strict=True) if pair[0] != pair[1]]
    return not {old for old, _ in changed} & {new for _, new in changed}


def few_words(words: Sequence[str]) -> str:
    """Join a phrase's words, with an ellipsis for the middle of a long one."""
    return " ".join(words if len(words) <= 4 else (*words[:2], "…", words[-1]))


def excerpt(tokens: Sequence[str]) -> str:
    """Quote the start of a sentence, for a message."""
    return f"“{' '.join(tokens[:8])[:80]}{' …' * (len(tokens) > 8)}”"


def difference(ours: Sequence[str], theirs: Sequence[str]) -> str:
    """Say where two sentences first differ, for a message."""
    pairs = zip_longest(map(unescape, ours), map(unescape, theirs))
    at, (wanted, found) = next(
        ((at, p) for at, p in enumerate(pairs, 1) if p[0] != p[1]), (0, ("", ""))
    )
    shown = [f"“{word[:40]}”" if word else "nothing" for word in (found, wanted)]
    return f"token {at} is {shown[0]}, where the sentence has {shown[1]}"


def escape(token: str) -> str:
    return token.replace("(", "-LRB-").replace(")", "-RRB-")


def unescape(token: str) -> str:
    return token.replace("-LRB-", "(").replace("-RRB-", ")")


def category(label: str) -> str:
    """Strip function tags and indices from a phrase label, so that `NP-SBJ-1` gives `NP`."""
    return re.split("[-=;:]", label, maxsplit=1)[0] or label


def crosses(a: Span, b: Span) -> bool:
    return a[0] < b[0] < a[1] < b[1] or b[0] < a[0] < b[1] < a[1]


def contains(outer: Span, inner: Span) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def subtree_at(constituents: Sequence[Constituent], position: int) -> tuple[Constituent, ...]:
    """Return the node at `position` and everything under it."""
    end, stop = constituents[position].end, position
    while stop < len(constituents) and constituents[stop].start < end:
        stop += 1
    return tuple(constituents[position:stop])


def chains_by_span(constituents: Iterable[Constituent]) -> dict[Span, tuple[str, ...]]:
    """Return the phrase labels on each span, from the top down."""
    chains: dict[Span, tuple[str, ...]] = {}
    for node in constituents:
        if not node.is_tag:
            chains[node.span] = (*chains.get(node.span, ()), node.label)
    return chains


def check_tokens(tokens: Sequence[str]) -> None:
    if isinstance(tokens, str):
        raise InputError("Give the sentence as a list of tokens, not as one string.")
    if not tokens:
        raise InputError("The sentence is empty. Give at least one token.")
    for token in tokens:
        if not token or _NOT_IN_TOKEN.search(token):
            raise InputError(f"The token {token!r} is empty or holds a space. Split or join it.")


def check_label(label: str) -> None:
    if not label or len(label) > MAX_LABEL_LENGTH or _NOT_IN_LABEL.search(label):
        raise ConstraintError(
            f"{label[:MAX_LABEL_LENGTH]!r} cannot be a label. Use 1 to {MAX_LABEL_LENGTH} "
            "characters with no space or round bracket (write -LRB- or -RRB- for those)."
        )


def check_span(what: object, span: Span, is_tag: bool, length: int) -> None:
    if not 0 <= span[0] < span[1] <= length:
        raise ConstraintError(f"{what} is not a span of this sentence of {length} tokens.")
    if is_tag and span[1] - span[0] != 1:
        raise ConstraintError(f"{what} is a tag, so it must cover exactly one token.")


def check_prefix(prefix: Iterable[Constituent], length: int, start: int = 0) -> list[int]:
    """Check that some tree's reading order begins with `prefix`, and return each node's parent.

    The parent of a top node is -1.
    """
    nodes: list[Constituent] = []
    parents: list[int] = []
    unfinished: list[int] = []
    cursor = start
    for node in prefix:
        check_label(node.label)
        check_span(node, node.span, node.is_tag, length)
        while unfinished and nodes[unfinished[-1]].end == cursor:
            unfinished.pop()
        if node.start != cursor:
            reason = (
                f"the next constituent must start at token {cursor}"
                if cursor < length
                else "the tree is already complete"
            )
            if nodes:
                raise ContradictionError(node, nodes[-1], reason)
            raise ConstraintError(f"{node} cannot come first: {reason}.")
        parent = unfinished[-1] if unfinished else -1
        if parent >= 0 and node.end > nodes[parent].end:
            raise ContradictionError(node, nodes[parent], "a child cannot end after its parent")
        if node.is_tag:
            cursor += 1
        else:
            unfinished.append(len(nodes))
        nodes.append(node)
        parents.append(parent)
    return parents


def next_start(prefix: Sequence[Constituent]) -> int:
    """Return the token at which the constituent after `prefix` starts."""
    if not prefix:
        return 0
    return prefix[-1].end if prefix[-1].is_tag else prefix[-1].start
