"""The kinds of decoration, one to a module, and the list through which all other code finds them.

To add a layer, subclass one of the classes in `protocol.py`, and put an instance in `LAYERS`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from parser_core.decoration.layers.attributes import Attributes
from parser_core.decoration.layers.comments import Comments
from parser_core.decoration.layers.crossings import Crossings
from parser_core.decoration.layers.edge_layer import EdgeLayer
from parser_core.decoration.layers.empty_elements import EmptyElements
from parser_core.decoration.layers.function_tags import FunctionTags
from parser_core.decoration.layers.gapping import Gapping
from parser_core.decoration.layers.lemmas import Lemmas
from parser_core.decoration.layers.links import Links
from parser_core.decoration.layers.protocol import Layer, NodeLayer, ProposedLayer
from parser_core.decoration.layers.secondary_edges import SecondaryEdges

FUNCTION_TAGS, LEMMAS, ATTRIBUTES = FunctionTags(), Lemmas(), Attributes()
GAPPING, CROSSINGS, SECONDARY_EDGES = Gapping(), Crossings(), SecondaryEdges()

LAYERS: list[Layer] = [
    FUNCTION_TAGS,
    EmptyElements(),
    GAPPING,
    Links(),
    LEMMAS,
    ATTRIBUTES,
    CROSSINGS,
    SECONDARY_EDGES,
    Comments(),
]
"""On one node, the layers are proposed and corrected in this order."""


def layer_parts(attributes: Iterable[str] = ()) -> list[Layer]:
    """List the layers, with each of these attributes as a layer of its own."""
    return [part for layer in LAYERS for part in layer.parts(attributes)]


def node_layers() -> list[NodeLayer[Any]]:
    return [layer for layer in LAYERS if isinstance(layer, NodeLayer)]


def proposed_layers(attributes: Iterable[str] = ()) -> list[ProposedLayer]:
    return [layer for layer in layer_parts(attributes) if isinstance(layer, ProposedLayer)]


def edge_layers() -> list[EdgeLayer[Any]]:
    return [layer for layer in LAYERS if isinstance(layer, EdgeLayer)]
