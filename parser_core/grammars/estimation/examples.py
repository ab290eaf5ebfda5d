"""What a grammar is learnt from: sentences, with as much of their structure as is known."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import check_length
from parser_core.decoration import skeleton
from parser_core.formats import Options, Report, Source, read, sources
from parser_core.trees import (
    PLACEHOLDER,
    SPACE,
    Constituent,
    FormatError,
    Span,
    Tree,
    check_span,
    check_tokens,
    unescape,
)

_PIECE = re.compile(rf"[\[\]]|[^\[\]{SPACE}]+")


class Example(NamedTuple):
    """A sentence to estimate a grammar from, with as much of its structure as is known.

    No constituent may cross one of the `brackets`. With `constituents`, the whole tree is known.

    >>> example = Example(("the", "ferry", "left"), brackets=frozenset({(0, 2)}))
    >>> bool(crossing(example)[1, 3])
    True
    """

    tokens: tuple[str, ...]
    brackets: frozenset[Span] = frozenset()
    constituents: tuple[Constituent, ...] = ()


def checked(example: Example) -> Example:
    check_length(len(example.tokens))
    check_tokens(example.tokens)
    for span in example.brackets:
        check_span(span, span, False, len(example.tokens))
    return Example(tuple(example.tokens), frozenset(example.brackets), tuple(example.constituents))


def crossing(example: Example) -> NDArray[np.bool_]:
    """Mark each span [start, end] that crosses one of the example's brackets."""
    crossed = np.zeros((len(example.tokens) + 1,) * 2, bool)
    for start, end in example.brackets:
        crossed[:start, start + 1 : end] = crossed[start + 1 : end, end + 1 :] = True
    return crossed


def example_of(tree: Tree, supervision: str, tags: bool = False) -> Example:
    """Make an example from a tree, keeping its "brackets", its "labels" or "none" of it.

    With `tags`, the tree's tags replace its words.
    """
    nodes = tree.constituents
    given = tuple(unescape(node.label) for node in nodes if node.is_tag)
    tokens = given if tags and PLACEHOLDER not in given else tree.tokens
    if supervision == "labels" and all(node.label != PLACEHOLDER for node in nodes):
        return Example(tokens, constituents=nodes)
    spans = (node.span for node in nodes if 1 < node.end - node.start < len(tokens))
    return Example(tokens, frozenset(spans if supervision != "none" else ()))


def read_sentences(
    paths: Iterable[Path], options: Options, report: Report, brackets: bool = False
) -> Iterator[Tree]:
    """Read each sentence as a tree, with a placeholder for every label that its file lacks."""
    for source in sources(paths):
        format, entries = read(source, options, report)
        if (
            format.name == "square" and options.fallback == "tokens"
        ):  # here they are partial brackets
            format, entries = read(source, replace(options, format="tokens"), Report())
        if format.name == "tokens" and brackets:
            yield from _bracketed(source, options.encoding)
            continue
        for entry in entries:
            if entry.discontinuous:
                cause = "this tree is discontinuous. Make such trees continuous with --continuous."
                raise FormatError(cause, source.name, entry.line, 1)
            if (tree := skeleton(entry)).tokens:
                yield tree if format.has_trees else _unstructured(tree)


def _unstructured(tree: Tree) -> Tree:
    """Put a placeholder over a tagged sentence, so that it is not taken for a flat tree."""
    top = Constituent(PLACEHOLDER, 0, len(tree.tokens))
    return Tree(tree.tokens, (top, *tree.constituents))


def _bracketed(source: Source, encoding: str | None) -> Iterator[Tree]:
    for number, line in enumerate(source.lines(encoding), 1):
        tokens: list[str] = []
        nodes: list[Constituent] = []
        opened: list[int] = []
        for piece in _PIECE.findall(line):
            here = len(tokens)
            if piece == "[":
                opened.append(len(nodes))
                nodes.append(Constituent(PLACEHOLDER, here, here))
            elif piece != "]":
                nodes.append(Constituent(PLACEHOLDER, here, here + 1, True))
                tokens.append(unescape(piece).replace("-LSB-", "[").replace("-RSB-", "]"))
            elif opened and nodes[opened[-1]].start < here:
                at = opened.pop()
                nodes[at] = nodes[at]._replace(end=here)
            else:
                cause = "a ] closes nothing, or no word. For the character itself, write -RSB-."
                raise FormatError(cause, source.name, number)
        if opened:
            cause = "a [ is not closed on its line. For the character itself, write -LSB-."
            raise FormatError(cause, source.name, number)
        if tokens:
            yield Tree(tuple(tokens), tuple(nodes))
