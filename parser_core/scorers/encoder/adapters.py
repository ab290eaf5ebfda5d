"""Fine-tuning by low-rank adapters on a few layers, above layers that stay as they are.

Syntax lives in an encoder's middle layers (Hewitt and Manning 2019), so the upper third of a deep
one is never run.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from parser_core.scorers.encoder.checkpoint import Array
from parser_core.scorers.encoder.transformer import MATRICES, Adapters, Layer, Transformer
from parser_core.trees import InputError

RANK = 32
ADAPTED_LAYERS = 4
_FEWEST_LAYERS = 8
_LIMIT = 5
"""Outputs are clipped to this, or a few huge and nearly constant dimensions would drown the
rest."""


def adapter_shapes(model: Transformer, layers: range, rank: int) -> dict[str, tuple[int, int]]:
    shapes = {}
    for layer in layers:
        for name in MATRICES:
            outputs, inputs = model.matrix(layer, name).shape
            shapes[f"{layer}.{name}.down"] = inputs, rank
            shapes[f"{layer}.{name}.up"] = rank, outputs
    return shapes


def initial_adapters(model: Transformer, random: np.random.Generator) -> dict[str, Array]:
    """Make adapters for the layers to be tuned. At first they leave the output unchanged."""
    depth = min(model.depth, max(2 * model.depth // 3, _FEWEST_LAYERS))
    shapes = adapter_shapes(
        model, range(max(depth - ADAPTED_LAYERS, 0), depth), min(RANK, model.width)
    )
    return {
        name: np.zeros(shape, np.float32)
        if name.endswith(".up")
        else random.standard_normal(shape, np.float32) * shape[0] ** -0.5
        for name, shape in shapes.items()
    }


def adapted_layers(adapters: Adapters) -> range:
    numbers = [int(name.partition(".")[0]) for name in adapters]
    return range(min(numbers), max(numbers) + 1)


def check_fit(model: Transformer, adapters: Adapters) -> None:
    layers, rank = adapted_layers(adapters), min(next(iter(adapters.values())).shape)
    shapes = {name: array.shape for name, array in adapters.items()}
    if layers.stop > model.depth or shapes != adapter_shapes(model, layers, rank):
        raise InputError(
            "This model was fine-tuned on another encoder than the one that it now finds under "
            "that name. Put the old one back, or train the model again."
        )


def lower_states(model: Transformer, adapters: Adapters, texts: Sequence[Sequence[int]]) -> Array:
    """Return the input of the first adapted layer, which training does not change."""
    return model.hidden_states(texts, adapted_layers(adapters).start)[-1]


class AdaptedPass:
    """One run of the adapted layers, from the lower states. `output` is [piece, width]."""

    def __init__(
        self, model: Transformer, adapters: Adapters, texts: Sequence[Sequence[int]], states: Array
    ) -> None:
        self._layers, lengths = [], [len(text) for text in texts]
        for number in adapted_layers(adapters):
            self._layers.append(Layer(model, number, adapters, states, lengths))
            states = self._layers[-1].output
        self.output = self._layers[-1].normalised.values.clip(-_LIMIT, _LIMIT)

    def gradient(self, d_output: Array) -> dict[str, Array]:
        slopes: dict[str, Array] = {}
        d_states = self._layers[-1].gradient(d_output * (abs(self.output) < _LIMIT), slopes)
        for layer in reversed(self._layers[:-1]):
            d_states = layer.gradient(layer.before_rescaling(d_states), slopes)
        return slopes
