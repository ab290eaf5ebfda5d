"""Tags and lemmas that come with a sentence, as they do in a tagged corpus."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from parser_core.trees import Constituent, Tree

TAG_SCORE = 50.0
"""In nats: enough to outweigh any doubt of the parser's, while a correction still overrides it."""


class Given(NamedTuple):
    """Each is empty, or has a value or None for every token."""

    tags: tuple[str | None, ...] = ()
    lemmas: tuple[str | None, ...] = ()

    @classmethod
    def of(cls, tree: Tree) -> Given:
        lemmas = tree.decoration.lemmas if tree.decoration else ()
        leaves = [at for at, node in enumerate(tree.constituents) if node.is_tag]
        tags = tuple(tree.constituents[at].label for at in leaves)
        return cls(tags, tuple(lemmas[at] for at in leaves) if lemmas else ())

    def added_to(self, span_scores: Mapping[Constituent, float]) -> dict[Constituent, float]:
        nodes = (Constituent(tag, at, at + 1, True) for at, tag in enumerate(self.tags) if tag)
        return {**dict.fromkeys(nodes, TAG_SCORE), **span_scores}
