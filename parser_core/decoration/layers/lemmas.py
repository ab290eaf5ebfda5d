"""The lemma of each word."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

from parser_core.decoration.layers.protocol import Places, Proposal, ProposedLayer, Ranked
from parser_core.decoration.marks import Decoration, Mark
from parser_core.decoration.prediction.lemmatiser import Lemmatiser
from parser_core.formats import Node
from parser_core.trees import Constituent, InputError, Tree, check_tokens

if TYPE_CHECKING:
    from parser_core.decoration.prediction.context import Context
    from parser_core.decoration.prediction.decorator import Decorator

_COPIED, _OFFERED = 0.65, 0.05


class Lemmas(ProposedLayer):
    name, kind = "lemmas", "lemma"
    in_agreement = True
    least = 0.0  # where words have lemmas, a blank costs the same edit as a wrong one

    def of(self, bearer: Mark | Node) -> str:
        return bearer.lemma or ""

    def put(self, mark: Mark, value: str) -> Mark:
        return mark._replace(lemma=value or None)

    def check(self, node: Constituent | None, value: str) -> None:
        if value and node and not node.is_tag:
            raise InputError("Only a word has a lemma. Select its tag.")
        if value:
            check_tokens([value])

    def caption(self, node: Constituent, value: str) -> str:
        return f"Lemma {value}" if value else "No lemma"

    def blank_model(self) -> Lemmatiser:
        return Lemmatiser()

    def ranked(self, decorator: Decorator, context: Context, at: int) -> Ranked:
        node = context.tree.constituents[at]
        lemmatiser: Lemmatiser = decorator.models[self.name]
        if not (node.is_tag and lemmatiser.counts):
            return ()
        ranked = lemmatiser.ranked(context.tree.tokens[node.start], node.label) or [("", 0.0)]
        if lemmatiser.pairs:
            ranked = lemmatiser.with_particle(ranked, context.sisters.get(at, ()))
        return self._with_corrections(ranked, context, at)

    def _with_corrections(self, ranked: Ranked, context: Context, at: int) -> Ranked:
        """Offer a lemma that the annotator gave the same word elsewhere in the sentence.

        It comes first, unless the tags differ, or the model knew of it and prefers another here.
        """
        tokens, nodes = context.tree.tokens, context.tree.constituents
        word, shares = tokens[nodes[at].start], dict(ranked)
        for other, mark in enumerate(context.marks if tokens.count(word) > 1 else ()):
            is_same = other != at and tokens[nodes[other].start] == word
            if is_same and mark.lemma and not self.is_open(mark):
                is_new = shares.get(mark.lemma, 0) < _OFFERED
                taken = _COPIED if is_new and nodes[other].label == nodes[at].label else _OFFERED
                shares = {lemma: share * (1 - taken) for lemma, share in shares.items()}
                shares[mark.lemma] = shares.get(mark.lemma, 0) + taken
        return sorted(shares.items(), key=lambda pair: -pair[1])

    def at_node(self, proposal: Proposal, at: int) -> None:
        """Lemmas wait for the function tags of the whole tree, which mark a verb's particle."""

    def finish(self, proposal: Proposal) -> None:
        for at, node in enumerate(proposal.tree.constituents):
            if node.is_tag:
                super().at_node(proposal, at)

    def agreement_items(
        self, tree: Tree, decoration: Decoration, places: Places
    ) -> Iterable[tuple[str, Hashable]]:
        """All lemmas count under one label, since a table with a row for each would be endless."""
        return ((self.kind, item) for item in super().agreement_items(tree, decoration, places))

    def confused(self, labels: Sequence[str]) -> None:
        return None

    def items(self, tree: Tree, decoration: Decoration) -> Iterable[Hashable]:
        """A lemma is right even if its word's tag is wrong."""
        marked = zip(tree.constituents, decoration.marks, strict=True)
        return ((node.start, mark.lemma) for node, mark in marked if mark.lemma)
