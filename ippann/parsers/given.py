"""What comes with a sentence: the tags and lemmas of a tagged import, and its guides."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from ippann.projects.models import Sentence
from parser_core.formats import Conllu, Entry
from parser_core.scorers import Dependencies, Given, Projection
from parser_core.trees import PLACEHOLDER, Guide

GUIDES = ("dependencies", "translation", "linkage")
"""The columns that hold them."""


def given_for(sentence: Sentence, tokens: Sequence[str]) -> Given:
    """No tags if the tokens have been cut anew. Nor from an imported tree, for the parser should
    be a second opinion on that."""
    given = Given(guides=guides_of(sentence, len(tokens)))
    if not sentence.source or sentence.document.format:
        return given
    leaves = [leaf for leaf in Entry.from_json(sentence.source).leaves() if not leaf.empty]
    if [leaf.word for leaf in leaves] != list(tokens):
        return given
    tags = tuple(None if leaf.label == PLACEHOLDER else leaf.label for leaf in leaves)
    return given._replace(tags=tags, lemmas=tuple(leaf.lemma for leaf in leaves))


def guides_of(sentence: Sentence, length: int) -> tuple[Guide, ...]:
    """The most trusted first. None that was made for another number of tokens."""
    found = (
        sentence.dependencies and _dependencies(sentence.dependencies),
        (sentence.translation or {}).get("phrases") and _projection(**sentence.translation),
        sentence.linkage and _linkage(*sentence.linkage),
    )
    return tuple(one for one in found if one and len(one.tags) == length)


@lru_cache(maxsize=500)
def _dependencies(lines: str) -> Dependencies | None:
    return Dependencies.of(Conllu(lines))


def _projection(phrases: list[tuple[str, int, int]], tags: list[str], **_: object) -> Projection:
    return Projection(tuple((label, start, end) for label, start, end in phrases), tuple(tags))


def _linkage(heads: list[int], links: list[str], classes: list[str]) -> Dependencies:
    return Dependencies.of_links(heads, links, classes)
