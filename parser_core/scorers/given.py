"""What comes with a sentence: tags and lemmas, as in a tagged corpus, and guides."""

from __future__ import annotations

from typing import NamedTuple

from parser_core.formats import Conllu
from parser_core.scorers.guides.dependencies import Dependencies
from parser_core.trees import Guide, Tree


class Given(NamedTuple):
    """Evidence about one sentence. `tags` and `lemmas` are empty, or have an item a token."""

    tags: tuple[str | None, ...] = ()
    lemmas: tuple[str | None, ...] = ()
    guides: tuple[Guide, ...] = ()

    @classmethod
    def by(cls, sentence: Conllu) -> Given:
        lemmas = tuple(word.leaf().lemma for word in sentence.words)
        guides = filter(None, [Dependencies.of(sentence)])
        return cls(tuple(word.label for word in sentence.words), lemmas, tuple(guides))

    @classmethod
    def of(cls, tree: Tree) -> Given:
        lemmas = tree.decoration.lemmas if tree.decoration else ()
        leaves = [at for at, node in enumerate(tree.constituents) if node.is_tag]
        tags = tuple(tree.constituents[at].label for at in leaves)
        return cls(tags, tuple(lemmas[at] for at in leaves) if lemmas else (), tree.guides)
