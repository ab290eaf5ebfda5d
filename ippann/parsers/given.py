"""What comes with a sentence: the tags and lemmas of a tagged import, and its guides."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from ippann.projects.models import Sentence
from parser_core.formats import Conllu, Entry
from parser_core.scorers import Dependencies, Given, Projection
from parser_core.trees import PLACEHOLDER, Guide, in_same_places

GUIDES = ("dependencies", "translation", "linkage")
"""The columns of `Sentence` that hold its guides."""


def given_for(sentence: Sentence, tokens: Sequence[str]) -> Given:
    """Return the guides, tags and lemmas that the parser is given for this sentence.

    It gets no tags if the tokens have been cut anew. Nor does it get those of an imported tree, on
    which it should be a second opinion.
    """
    given = Given(guides=guides_of(sentence, tokens))
    if not sentence.source or sentence.document.format:
        return given
    leaves = [leaf for leaf in Entry.from_json(sentence.source).leaves() if not leaf.empty]
    if [leaf.word for leaf in leaves] != list(tokens):
        return given
    tags = tuple(None if leaf.label == PLACEHOLDER else leaf.label for leaf in leaves)
    return given._replace(tags=tags, lemmas=tuple(leaf.lemma for leaf in leaves))


def guides_of(sentence: Sentence, tokens: Sequence[str]) -> tuple[Guide, ...]:
    """Return the sentence's guides that still fit these tokens, the most trusted first."""
    aligned = alignment_of(sentence, tokens)
    found = (
        sentence.dependencies and _dependencies(sentence.dependencies, tuple(tokens)),
        aligned.get("phrases") and _projection(**aligned),
        sentence.linkage and _linkage(tokens, *sentence.linkage),
    )
    return tuple(filter(None, found))


def alignment_of(sentence: Sentence, tokens: Sequence[str]) -> dict[str, Any]:
    """Return the sentence's translation if it is aligned with these tokens, or else nothing."""
    translation = sentence.translation or {}
    return translation if tokens and in_same_places(translation.get("text", ()), tokens) else {}


@lru_cache(maxsize=500)
def _dependencies(lines: str, tokens: tuple[str, ...]) -> Dependencies | None:
    return Dependencies.of(found) if (found := Conllu(lines)).fits(tokens) else None


def _projection(phrases: list[tuple[str, int, int]], tags: list[str], **_: object) -> Projection:
    return Projection(tuple((label, start, end) for label, start, end in phrases), tuple(tags))


def _linkage(
    tokens: Sequence[str], text: list[str], heads: list[int], links: list[str], classes: list[str]
) -> Dependencies | None:
    return Dependencies.of_links(heads, links, classes) if in_same_places(text, tokens) else None
