"""Carrying a translation's tree over to the sentence, through the links of the bilingual parse."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from parser_core.bilingual.estimation import Estimator, Pair
from parser_core.bilingual.likeness import by_encoder
from parser_core.formats import is_punctuation
from parser_core.scorers import Projection
from parser_core.trees import Tree, crosses

BLOCK = 5000
"""A longer text is aligned in equal parts of at most this many pairs, to bound the memory."""
PASSES = 2
"""Inside-outside makes this many passes. One more pass then takes the best parse."""


Links = tuple[tuple[int, int], ...]
"""Each link is a position in the translation, and then a position in the sentence."""


class Aligned(NamedTuple):
    links: Links
    projection: Projection


def align(
    translations: Sequence[Tree],
    sentences: Sequence[Sequence[str]],
    encoder: str = "",
    advance: Callable[[], object] = lambda: None,
) -> Iterator[Aligned]:
    """Align each sentence with its translation, and project the translation's tree onto it.

    `advance` is called `PASSES` + 1 times for each sentence.
    """
    blocks = -(-len(sentences) // BLOCK)
    for block in range(blocks):
        part = slice(len(sentences) * block // blocks, len(sentences) * (block + 1) // blocks)
        trees, targets = translations[part], sentences[part]
        brackets = ({node.span for node in tree.constituents} for tree in trees)
        pairs = [*map(Pair, sources := [tree.tokens for tree in trees], targets, brackets)]
        evidence = [*by_encoder(encoder, sources, targets)] if encoder else ()
        estimator = Estimator(pairs, evidence, tags=[_tags(tree) for tree in trees])
        for done in range(PASSES + 1):
            estimator.step(done == PASSES, advance)
        closers = _closers(targets)
        for tree, tokens, counts in zip(trees, targets, estimator.counts, strict=True):
            links = tuple((i, j) for i, j in np.argwhere(counts[:-1, :-1] > 0.5).tolist())
            yield Aligned(links, projected(tree, tokens, links, closers))


def projected(tree: Tree, tokens: Sequence[str], links: Links, closers: set[str]) -> Projection:
    """Project a tree through the links.

    A phrase covers the partners of its words, and the words beside them that have no partner.
    """
    partners, own = dict(links), _tags(tree)
    tags: list[str | None] = [None] * len(tokens)
    for ours, theirs in links:
        tags[theirs] = own[ours]
    loose = [not (tag or is_punctuation(token)) for tag, token in zip(tags, tokens, strict=True)]
    closes = [
        free and token.casefold() in closers for free, token in zip(loose, tokens, strict=True)
    ]
    phrases: list[tuple[str, int, int]] = []
    for label, first, stop, is_tag in tree.constituents:
        if is_tag or not (places := [partners[at] for at in range(first, stop) if at in partners]):
            continue
        start, end = min(places), max(places) + 1
        while start and loose[start - 1] and not closes[start - 1]:
            start -= 1
        while end < len(tokens) and closes[end]:
            end += 1
        opened = any(above == start - 1 for _, above, _ in phrases)
        if start and not tags[start - 1] and stop - first > 2 and not opened:
            start -= 1  # a mark that only this language has, such as a comma before a clause
        if stop - first == len(own):
            start, end = 0, len(tokens)
        if (label, start, end) not in phrases and not any(
            crosses((start, end), p[1:]) for p in phrases
        ):
            phrases.append((label, start, end))
    return Projection(tuple(phrases), tuple(tags))


def _tags(tree: Tree) -> list[str]:
    return [node.label for node in tree.constituents if node.is_tag]


def _closers(sentences: Sequence[Sequence[str]]) -> set[str]:
    """Find the words that belong to the phrase before them, such as postpositions.

    In any language, such a word comes before punctuation more often than after it.
    """
    lean = Counter[str]()
    for tokens in sentences:
        marks = [True, *map(is_punctuation, tokens), True]
        for at, token in enumerate(tokens):
            lean[token.casefold()] += marks[at + 2] - marks[at]
    return {word for word, count in lean.items() if count > 0}
