"""Proposed links between two overt phrases, as from the `IP-MAT=1` of gapping to its `IP-MAT-1`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

from parser_core.decoration.gaps import Gap, parents_of
from parser_core.decoration.indices import AS_GAP, GAPPING, End, linked, with_own_antecedents
from parser_core.decoration.layers.links import indexed, short_name, so_far
from parser_core.decoration.layers.protocol import Choice, Doubt, Layer, Proposal
from parser_core.decoration.marks import Decoration, Mark
from parser_core.decoration.prediction.gapping import GappingModel, gapping_in
from parser_core.decoration.prediction.parents import Neighbourhood
from parser_core.decoration.suffixes import index_with_sign, with_index
from parser_core.trees import InputError, Tree

if TYPE_CHECKING:
    from parser_core.decoration.prediction.alternatives import Alternatives
    from parser_core.decoration.prediction.decorator import Decorator

_CERTAIN = 0.995


class Gapping(Layer):
    """The part of the links that is proposed on a phrase. `Links` stores, counts and merges them.

    The antecedent always comes first, so passing the gapped phrase settles the link.
    """

    name = GAPPING

    def blank_model(self) -> GappingModel:
        return GappingModel()

    def without_proposal(self, mark: Mark) -> Mark:
        if self.name in mark.confidences and not mark.is_settled(self.name):
            mark = mark._replace(suffix=with_index(mark.suffix, None, AS_GAP))
        return mark.with_confidence(self.name, None)

    def begin(self, proposal: Proposal) -> None:
        if any(self.name in mark.confidences for mark in proposal.marks):
            own = self.settled(so_far(proposal), (), 0)
            proposal.marks[:] = map(self.without_proposal, own.marks)

    def finish(self, proposal: Proposal) -> None:
        model: GappingModel = proposal.decorator.models[self.name]
        if not (model.gapped.counts and proposal.given.open_to_proposals):
            return
        tree, marks, decoration = proposal.tree, proposal.marks, so_far(proposal)
        near = Neighbourhood(tree, marks, proposal.context.table, parents_of(tree.constituents))
        links, new = gapping_in(decoration), {}
        for at, mark in enumerate(marks):
            is_open = not mark.is_settled(self.name) and AS_GAP not in mark.suffix
            for to, share in model.ranked(near, decoration, at, links)[:1] if is_open else ():
                if to is not None:
                    links[at], new[End(at, sign=AS_GAP)] = to, End(to)
                if to is not None or share < _CERTAIN:
                    marks[at] = mark.with_confidence(self.name, share)
        if new:
            marks[:] = indexed(so_far(proposal), new, proposal.given).marks

    def settled(
        self, decoration: Decoration, passed: Sequence[int | Gap], empties: int
    ) -> Decoration:
        for at, mark in enumerate(decoration.marks):
            if self.name in mark.confidences and mark.is_settled(self.name):
                mark = decoration.marks[at].with_confidence(self.name, None)
                decoration = decoration.with_mark(at, mark)
                if (index := index_with_sign(mark.suffix, AS_GAP)) is not None:
                    decoration = with_own_antecedents(decoration, [index])
        return decoration

    def antecedents(self, alternatives: Alternatives, at: int) -> list[tuple[End | None, float]]:
        """Rank the antecedents that a phrase could have instead of its present one."""
        model: GappingModel = alternatives.decorator.models[self.name]
        tree, decoration = alternatives.tree, alternatives.decoration
        if tree.constituents[at].label not in model.gapped.menus:
            return []
        parents, links = parents_of(tree.constituents), gapping_in(decoration)
        near = Neighbourhood(tree, decoration.marks, alternatives.table, parents)
        ranked = model.ranked(near, decoration, at, links)
        return [(None if to is None else End(to), p) for to, p in ranked if to != links.get(at)]

    def caption(self, tree: Tree, decoration: Decoration, antecedent: End | None) -> str:
        return (
            f"Gapping of {short_name(tree, decoration, antecedent)}" if antecedent else "No gapping"
        )

    def choices(self, alternatives: Alternatives, doubt: Doubt) -> list[Choice]:
        tree, decoration = alternatives.tree, alternatives.decoration
        own = gapping_in(decoration).get(doubt.at)
        first = None if own is None else End(own), doubt.confidence
        return [
            Choice(str(end.at) if end else "", self.caption(tree, decoration, end), share)
            for end, share in (first, *self.antecedents(alternatives, doubt.at))
        ]

    def answered(
        self, decorator: Decorator, tree: Tree, decoration: Decoration, doubt: Doubt, value: str
    ) -> Decoration:
        """The value is the antecedent's position, or empty if there is none."""
        ends = {"": None} | {str(at): End(at) for at in range(doubt.at)}
        if value not in ends:
            raise InputError("That is not one of the answers. Ask for the question again.")
        return linked(decoration, End(doubt.at, sign=AS_GAP), ends[value])

    def items(self, tree: Tree, decoration: Decoration) -> Iterable[Hashable]:
        nodes = tree.constituents
        return ((nodes[at], nodes[to]) for at, to in gapping_in(decoration).items())
