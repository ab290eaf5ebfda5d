"""The true parent of a node whose branch crosses another. See `decoration/crossings.py`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

from parser_core.decoration.crossings import ROOT, crossings_in, true_parents
from parser_core.decoration.gaps import parents_of
from parser_core.decoration.indices import End
from parser_core.decoration.layers.edge_layer import EdgeLayer, Edges, unused
from parser_core.decoration.layers.links import short_name
from parser_core.decoration.layers.protocol import Choice, Doubt, Proposal
from parser_core.decoration.marks import Decoration, Mark
from parser_core.decoration.prediction.parents import CrossingModel, Neighbourhood
from parser_core.decoration.prediction.table import Table
from parser_core.formats import Node
from parser_core.schemes import Scheme
from parser_core.trees import InputError, Tree

if TYPE_CHECKING:
    from parser_core.decoration.prediction.alternatives import Alternatives

_LABEL = "parent"


class Crossings(EdgeLayer[str]):
    """The value is the `name` of the true parent."""

    name = "crossings"
    is_missed, has_one_a_node = False, True

    def of(self, bearer: Mark | Node) -> str:
        return bearer.true_parent

    def put(self, mark: Mark, value: str) -> Mark:
        return mark._replace(true_parent=value)

    def edges(self, bearers: Sequence[Mark | Node]) -> Edges:
        return dict.fromkeys(crossings_in(bearers).items(), _LABEL)

    def write(self, marks: list[Mark], at: int, parent: int, label: str) -> None:
        if label and parent >= 0 and not marks[parent].name:
            taken = (name for mark in marks for name in (mark.name, mark.true_parent))
            marks[parent] = marks[parent]._replace(name=unused(taken))
        marks[at] = self.put(marks[at], label and (marks[parent].name if parent >= 0 else ROOT))

    def key(self, marks: Sequence[Mark], parent: int) -> str:
        return self.name

    def check(self, tree: Tree, decoration: Decoration, at: int, parent: int, label: str) -> None:
        parents, above = true_parents(parents_of(tree.constituents), decoration.marks), parent
        while above not in (-1, at):
            above = parents[above]
        if label and (above == at or (parent >= 0 and tree.constituents[parent].is_tag)):
            raise InputError("A node can hang only from a phrase outside it. Choose another.")

    def blank_model(self) -> CrossingModel:
        return CrossingModel()

    def without_proposal(self, mark: Mark) -> Mark:
        if self.name not in mark.confidences:
            return mark
        return self.put(mark, "").with_confidence(self.name, None)

    def hang_punctuation(self, scheme: Scheme, tree: Tree, marks: list[Mark]) -> None:
        """Hang punctuation from the root if the scheme does, unless the annotator has placed it."""
        if scheme.punctuation != "root":
            return
        nodes, within = tree.constituents, parents_of(tree.constituents)
        is_loose = [
            node.is_tag and scheme.hangs_from_root(tree.tokens[node.start], node.label)
            for node in nodes
        ]
        with_words = {parent for at, parent in enumerate(within) if not is_loose[at]} - {-1}
        for at, mark in enumerate(marks):
            is_placed = mark.true_parent or self.name in mark.settled
            if is_loose[at] and within[at] in with_words and not is_placed:
                marks[at] = self.put(mark, ROOT).with_confidence(self.name, 1.0)

    def finish(self, proposal: Proposal) -> None:
        model: CrossingModel = proposal.decorator.models[self.name]
        if not proposal.given.open_to_proposals:
            return
        marks = proposal.marks
        marks[:] = map(self.without_proposal, marks)
        self.hang_punctuation(proposal.decorator.scheme, proposal.tree, marks)
        if not model.kinds:
            return
        near = _near(proposal.tree, marks, proposal.context.table)
        moved, parents = crossings_in(marks), true_parents(near.parents, marks)
        for at, parent in enumerate(near.parents):
            if at not in moved and parents.count(parent) > 1:  # a phrase must keep a child
                sites = model.sites(near, at, moved)
                sites = {
                    to: site
                    for to, site in sites.items()
                    if to == parent or (self.is_open(marks, at, to) and not _is_in(to, at, parents))
                }
                if len(sites) > 1:
                    to, share = model.ranked(near, sites)[0]
                    if to != parent:
                        moved[at] = parents[at] = to
                        self.write(marks, at, to, _LABEL)
                    marks[at] = marks[at].with_confidence(self.name, share)
            if at in moved:
                near.note(moved[at], near.roles[at])

    def choices(self, alternatives: Alternatives, doubt: Doubt) -> list[Choice]:
        tree, decoration, at = alternatives.tree, alternatives.decoration, doubt.at
        model: CrossingModel = alternatives.decorator.models[self.name]
        near, moved = (
            _near(tree, decoration.marks, alternatives.table),
            crossings_in(decoration.marks),
        )
        for earlier in (one for one in moved if one < at):
            near.note(moved[earlier], near.roles[earlier])
        parents = true_parents(near.parents, decoration.marks)

        def text(parent: int) -> str:
            return (
                f"Under {short_name(tree, decoration, End(parent)) if parent >= 0 else 'the root'}"
            )

        others = (
            Choice(f"{to} {_LABEL * (to != near.parents[at])}", text(to), share)
            for to, share in model.ranked(near, model.sites(near, at, moved))
            if to != parents[at] and not _is_in(to, at, parents)
        )
        return [Choice("", text(parents[at]), doubt.confidence), *others]

    def items(self, tree: Tree, decoration: Decoration) -> Iterable[Hashable]:
        """Words that hang from the root, as punctuation may, are too easy to count."""
        nodes = tree.constituents
        moves = crossings_in(decoration.marks).items()
        return ((nodes[at], nodes[parent]) for at, parent in moves if parent >= 0)


def _near(tree: Tree, marks: Sequence[Mark], table: Table) -> Neighbourhood:
    return Neighbourhood(tree, marks, table, parents_of(tree.constituents))


def _is_in(phrase: int, at: int, parents: Sequence[int]) -> bool:
    while phrase not in (-1, at):
        phrase = parents[phrase]
    return phrase == at
