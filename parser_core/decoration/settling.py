"""Making proposed decoration the annotator's, and telling the two apart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from parser_core.decoration.gaps import Gap
from parser_core.decoration.layers import ATTRIBUTES, LAYERS, node_layers, proposed_layers
from parser_core.decoration.layers.protocol import Layer, ProposedLayer
from parser_core.decoration.marks import EVERY_LAYER, Decoration, Mark


def settled(decoration: Decoration, passed: Sequence[int | Gap], empties: int) -> Decoration:
    """Settle the nodes and gaps that are `passed`, and the first `empties` empty elements."""
    marks = list(decoration.marks)
    for at in passed:
        if isinstance(at, int) and not marks[at].is_passed:
            marks[at] = settled_mark(marks[at])
    decoration = replace(decoration, marks=tuple(marks))
    for layer in LAYERS:
        decoration = layer.settled(decoration, passed, empties)
    return decoration


def settled_mark(mark: Mark, through: Layer | None = None) -> Mark:
    """Settle a node's own values: all of them, or those of the layers up to and with `through`."""
    settling = mark
    for layer in proposed_layers(attributes_on(mark)):
        settling = layer.settled_on(settling)
        if layer is through:
            return settling
    if isinstance(through, ProposedLayer):
        return through.settled_on(settling)
    return settling._replace(settled=mark.settled | EVERY_LAYER)


def opened_mark(mark: Mark) -> Mark:
    """Leave to the model each layer in which the node has no value."""
    own = without_proposals(mark)
    given = (layer.name for layer in proposed_layers(own.attributes) if layer.of(own))
    return own._replace(settled=frozenset(given))


def attributes_on(*marks: Mark) -> list[str]:
    """List the attributes for which these nodes have a value or a proposal."""
    keys = (key.partition(" ") for mark in marks for key in mark.confidences)
    proposed = (name for layer, _, name in keys if layer == ATTRIBUTES.name)
    return [*dict.fromkeys([*proposed, *(name for mark in marks for name in mark.attributes)])]


def without_proposals(mark: Mark) -> Mark:
    if not mark.is_passed or mark.confidences or mark.index_proposed:
        for layer in LAYERS:
            mark = layer.without_proposal(mark)
    return mark


def has_content(mark: Mark) -> bool:
    """Say whether a person would miss the mark if it were lost."""
    own = without_proposals(mark)
    return any(own.values) and any(layer.is_missed and layer.of(own) for layer in node_layers())
