"""Proposing all the decoration that the annotator has not settled."""

from __future__ import annotations

from dataclasses import replace

from parser_core.decoration.layers import CROSSINGS, LAYERS
from parser_core.decoration.layers.protocol import Layer, Proposal
from parser_core.decoration.marks import Decoration, is_note
from parser_core.decoration.prediction.decorator import Decorator
from parser_core.decoration.steering import Steering
from parser_core.formats import FORMATS, SPELLING
from parser_core.schemes import Scheme
from parser_core.trees import Tree


def proposed(
    decorator: Decorator, tree: Tree, decoration: Decoration, steering: Steering | None = None
) -> Decoration:
    """Go through the tree in written order, and let each layer propose at each node and gap."""
    style = decorator.given.style if decorator.given else None
    given = _with_spelling(decoration, decorator.style if style is None else style)
    context = decorator.context(tree)
    proposal = Proposal(decorator, tree, context, given, list(given.marks), list(given.empties))
    proposal.steering, context.marks = steering, proposal.marks
    at_node = [layer.at_node for layer in LAYERS if type(layer).at_node is not Layer.at_node]
    at_gap = [layer.at_gap for layer in LAYERS if type(layer).at_gap is not Layer.at_gap]
    for layer in LAYERS:
        layer.begin(proposal)
    for step in context.steps():
        for propose in at_node if isinstance(step, int) else at_gap:
            propose(proposal, step)  # type: ignore[arg-type]
    for layer in LAYERS:
        layer.finish(proposal)
    return replace(given, marks=tuple(proposal.marks), empties=tuple(proposal.empties))


def conforming(scheme: Scheme, tree: Tree, decoration: Decoration) -> Decoration:
    """Give a new sentence what its scheme alone decides: its spelling, and where marks hang."""
    if not decoration.open_to_proposals:
        return decoration
    marks = list(decoration.marks)
    CROSSINGS.hang_punctuation(scheme, tree, marks)
    spelt = decoration if scheme.style is None else _with_spelling(decoration, scheme.style)
    return replace(spelt, marks=tuple(marks))


def _with_spelling(decoration: Decoration, style: frozenset[str]) -> Decoration:
    """Give this style to a sentence that came from no bracketed file."""
    frame = decoration.frame
    if (
        not decoration.open_to_proposals
        or (frame.format and FORMATS[frame.format].syntax == "brackets")
        or frame.style & SPELLING == style
        or any(not (empty.proposed or is_note(empty.node)) for empty in decoration.empties)
    ):
        return decoration
    return replace(decoration, frame=replace(frame, style=frame.style - SPELLING | style))
