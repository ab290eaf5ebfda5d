"""Labelled edges from a node to further parents, as in TIGER, or shared nodes, as in Alpino."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from parser_core.decoration.crossings import true_parents
from parser_core.decoration.gaps import parents_of
from parser_core.decoration.indices import End
from parser_core.decoration.layers.edge_layer import EdgeLayer, Edges, unused
from parser_core.decoration.layers.links import short_name
from parser_core.decoration.layers.protocol import Choice, Doubt, Proposal
from parser_core.decoration.marks import Decoration, Mark, secondary_edges_in
from parser_core.decoration.prediction.parents import Neighbourhood, SecondaryEdgeModel
from parser_core.decoration.prediction.table import Table
from parser_core.formats import Node, SecondaryEdge
from parser_core.trees import InputError, Tree, check_label

if TYPE_CHECKING:
    from parser_core.decoration.prediction.alternatives import Alternatives

_Own = tuple[SecondaryEdge, ...]
_CERTAIN = 0.9995


class SecondaryEdges(EdgeLayer[_Own]):
    """A node's confidence under the layer's own name is the probability that it lacks no edge."""

    name = "secondary_edges"

    def of(self, bearer: Mark | Node) -> _Own:
        return bearer.edges

    def put(self, mark: Mark, value: _Own) -> Mark:
        return mark._replace(edges=value)

    def edges(self, bearers: Sequence[Mark | Node]) -> Edges:
        return secondary_edges_in(bearers)

    def write(self, marks: list[Mark], at: int, parent: int, label: str) -> None:
        if not marks[parent].id:
            taken = (
                id for mark in marks for id in (mark.id, *(edge.parent for edge in mark.edges))
            )
            marks[parent] = marks[parent]._replace(id=unused(taken))
        others = tuple(edge for edge in marks[at].edges if edge.parent != marks[parent].id)
        marks[at] = self.put(
            marks[at], others + (SecondaryEdge(label, marks[parent].id),) * bool(label)
        )

    def key(self, marks: Sequence[Mark], parent: int) -> str:
        return f"{self.name} {marks[parent].id}"

    def check(self, tree: Tree, decoration: Decoration, at: int, parent: int, label: str) -> None:
        parents, above = true_parents(parents_of(tree.constituents), decoration.marks), parent
        while above not in (-1, at):
            above = parents[above]
        if parent < 0 or (label and (above == at or tree.constituents[parent].is_tag)):
            raise InputError("A secondary edge leads to a phrase outside the node. Choose another.")
        if label:
            check_label(label)

    def blank_model(self) -> SecondaryEdgeModel:
        return SecondaryEdgeModel()

    def without_proposal(self, mark: Mark) -> Mark:
        if keys := self._keys(mark):
            mark = self.put(
                mark, tuple(e for e in mark.edges if f"{self.name} {e.parent}" not in keys)
            )
            for key in keys:
                mark = mark.with_confidence(key, None)
        return mark

    def finish(self, proposal: Proposal) -> None:
        model: SecondaryEdgeModel = proposal.decorator.models[self.name]
        if not (model.kinds and proposal.given.open_to_proposals):
            return
        marks = proposal.marks
        marks[:] = map(self.without_proposal, marks)
        near, edges = _near(proposal.tree, marks, proposal.context.table), secondary_edges_in(marks)
        for at in range(len(marks)):
            complete = 1.0
            for parent, site in model.sites(near, at, edges):
                if (at, parent) not in edges and self.is_open(marks, at, parent):
                    label, share = model.ranked(near, site)[0]
                    if label:
                        edges[at, parent] = label
                        self.write(marks, at, parent, label)
                        marks[at] = marks[at].with_confidence(self.key(marks, parent), share)
                    else:
                        complete *= share
            if complete < _CERTAIN:
                marks[at] = marks[at].with_confidence(self.name, complete)

    def choices(self, alternatives: Alternatives, doubt: Doubt) -> list[Choice]:
        tree, decoration, at = alternatives.tree, alternatives.decoration, doubt.at
        model: SecondaryEdgeModel = alternatives.decorator.models[self.name]
        near, edges = (
            _near(tree, decoration.marks, alternatives.table),
            self.edges(decoration.marks),
        )

        def text(parent: int, label: str) -> str:
            phrase = short_name(tree, decoration, End(parent))
            return f"Also {label} of {phrase}" if label else f"No edge to {phrase}"

        sites = [dict(model.sites(near, earlier, edges)) for earlier in range(at + 1)][at]
        others = [
            Choice(f"{parent} {label}", text(parent, label), share)
            for parent, site in sites.items()
            for label, share in model.ranked(near, site)
            if label != edges.get((at, parent), "")
        ]
        own = "; ".join(
            text(parent, label) for (node, parent), label in edges.items() if node == at
        )
        others.sort(key=lambda choice: -choice.probability)
        return [Choice("", own or "No secondary edge", doubt.confidence), *others]

    def added(self, own: _Own, orphaned: _Own) -> _Own:
        return tuple({edge.parent: edge for edge in (*own, *orphaned)}.values())

    def compared(self, value: _Own) -> object:
        return sorted(value)

    def merged(self, base: _Own, ours: _Own, theirs: _Own) -> _Own | None:
        """Changes to the edges to different parents do not conflict."""
        changed = [{edge.parent for edge in {*side} ^ {*base}} for side in (ours, theirs)]
        if changed[0] & changed[1]:
            return None
        kept = (edge for edge in ours if edge.parent not in changed[1])
        return *kept, *(edge for edge in theirs if edge.parent in changed[1])


def _near(tree: Tree, marks: Sequence[Mark], table: Table) -> Neighbourhood:
    return Neighbourhood(tree, marks, table, true_parents(parents_of(tree.constituents), marks))
