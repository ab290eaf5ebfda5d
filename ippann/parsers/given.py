"""What a tagged import says of a sentence's words."""

from __future__ import annotations

from collections.abc import Sequence

from ippann.projects.models import Sentence
from parser_core.formats import Entry
from parser_core.scorers import Given
from parser_core.trees import PLACEHOLDER


def given_for(sentence: Sentence, tokens: Sequence[str]) -> Given:
    """Nothing if the tokens have been cut anew. Nor from an imported tree, for the parser should
    be a second opinion on that."""
    if not sentence.source or sentence.document.format:
        return Given()
    leaves = [leaf for leaf in Entry.from_json(sentence.source).leaves() if not leaf.empty]
    if [leaf.word for leaf in leaves] != list(tokens):
        return Given()
    tags = tuple(None if leaf.label == PLACEHOLDER else leaf.label for leaf in leaves)
    return Given(tags, tuple(leaf.lemma for leaf in leaves))
