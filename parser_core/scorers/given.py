"""Tags and lemmas that come with a sentence, as they do in a tagged corpus."""

from __future__ import annotations

from typing import NamedTuple

from parser_core.trees import Tree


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
