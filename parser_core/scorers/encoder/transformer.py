"""BERT, RoBERTa and XLM-R (Devlin et al. 2019) in NumPy, with low-rank adapters (Hu et al. 2022).

The texts of a batch lie end to end, with no padding, so states are [piece, width]. The pretrained
weights never change, so the only gradients are those of the adapters.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from parser_core.scorers.encoder.activations import Normalised, gelu, gelu_slope, normalise
from parser_core.scorers.encoder.checkpoint import Array

Adapters = Mapping[str, Array]
"""`3.query.down` is [inputs, rank] and `3.query.up` is [rank, outputs], for layer 3's queries."""

MATRICES = {
    "query": "attention.self.query",
    "key": "attention.self.key",
    "value": "attention.self.value",
    "attended": "attention.output.dense",
    "widen": "intermediate.dense",
    "narrow": "output.dense",
}
_FAMILIES = ("bert", "roberta", "xlm-roberta", "camembert")


def is_supported(config: Mapping[str, Any]) -> bool:
    return (
        config.get("model_type") in _FAMILIES
        and config.get("hidden_act", "gelu") == "gelu"
        and config.get("position_embedding_type", "absolute") == "absolute"
        and not config.get("is_decoder")
    )


class Transformer:
    def __init__(self, config: Mapping[str, Any], weights: Mapping[str, Array]) -> None:
        self.weights = weights
        self.depth, self.heads = int(config["num_hidden_layers"]), config["num_attention_heads"]
        self.epsilon = float(config.get("layer_norm_eps", 1e-12))
        is_bert = config["model_type"] == "bert"
        self._first_position = 0 if is_bert else config.get("pad_token_id", 1) + 1
        self.positions, self.width = weights["embeddings.position_embeddings.weight"].shape
        self.matrix(self.depth - 1, "narrow")  # a file that lacks layers fails now, not later

    def matrix(self, layer: int, name: str) -> Array:
        """Return a layer's pretrained weights, shaped [outputs, inputs]."""
        return self.weights[f"encoder.layer.{layer}.{MATRICES[name]}.weight"]

    def embed(self, texts: Sequence[Sequence[int]]) -> Array:
        places = np.concatenate([np.arange(len(text)) for text in texts]) + self._first_position
        states = self.weights["embeddings.word_embeddings.weight"][np.concatenate(texts)]
        states += self.weights["embeddings.position_embeddings.weight"][places]
        states += self.weights["embeddings.token_type_embeddings.weight"][0]
        return self.rescale(normalise(states, self.epsilon), "embeddings")

    def rescale(self, normalised: Normalised, stem: str) -> Array:
        states = normalised.values * self.weights[f"{stem}.LayerNorm.weight"]
        states += self.weights[f"{stem}.LayerNorm.bias"]
        return states

    def hidden_states(
        self, texts: Sequence[Sequence[int]], depth: int | None = None
    ) -> list[Array]:
        """Return the embeddings and the output of each of the first `depth` layers, unadapted."""
        found, lengths = [self.embed(texts)], [len(text) for text in texts]
        for number in range(self.depth if depth is None else depth):
            found.append(Layer(self, number, {}, found[-1], lengths).output)
        return found


class Layer:
    """One run of one layer over a batch. It keeps what its gradient needs."""

    def __init__(
        self,
        model: Transformer,
        number: int,
        adapters: Adapters,
        states: Array,
        lengths: Sequence[int],
    ) -> None:
        self._model, self._number, self._adapters = model, number, adapters
        self._stem = f"encoder.layer.{number}"
        self._texts = [slice(*ends) for ends in pairwise(accumulate(lengths, initial=0))]
        self._inputs: dict[str, tuple[Array, Array]] = {}

        attended = self._linear("attended", self._attend(states)) + states
        self._middle = normalise(attended, model.epsilon)
        middle = model.rescale(self._middle, f"{self._stem}.attention.output")
        self._wide = self._linear("widen", middle)
        self.normalised = normalise(
            self._linear("narrow", gelu(self._wide)) + middle, model.epsilon
        )
        self.output = model.rescale(self.normalised, f"{self._stem}.output")

    def before_rescaling(self, d_output: Array) -> Array:
        """Turn the gradient of `output` into that of `normalised`."""
        return d_output * self._model.weights[f"{self._stem}.output.LayerNorm.weight"]

    def gradient(self, d_normalised: Array, slopes: dict[str, Array]) -> Array:
        """Return the gradient of the input, and put those of the adapters in `slopes`."""
        d_middle = self.normalised.gradient(d_normalised)
        d_wide = self._linear_back("narrow", d_middle, slopes)
        d_wide *= gelu_slope(self._wide)
        d_middle += self._linear_back("widen", d_wide, slopes)
        d_middle *= self._model.weights[f"{self._stem}.attention.output.LayerNorm.weight"]
        d_states = self._middle.gradient(d_middle)
        d_parts = self._attend_back(self._linear_back("attended", d_states, slopes))
        for name, d_part in zip(("query", "key", "value"), d_parts, strict=True):
            d_states += self._linear_back(name, d_part, slopes)
        return d_states

    def _linear(self, name: str, inputs: Array) -> Array:
        outputs = inputs @ self._model.matrix(self._number, name).T
        outputs += self._model.weights[f"{self._stem}.{MATRICES[name]}.bias"]
        if (down := self._adapters.get(f"{self._number}.{name}.down")) is not None:
            narrow = inputs @ down
            outputs += narrow @ self._adapters[f"{self._number}.{name}.up"]
            self._inputs[name] = inputs, narrow
        return outputs

    def _linear_back(self, name: str, d_outputs: Array, slopes: dict[str, Array]) -> Array:
        (inputs, narrow), stem = self._inputs[name], f"{self._number}.{name}"
        d_narrow = d_outputs @ self._adapters[f"{stem}.up"].T
        slopes[f"{stem}.up"], slopes[f"{stem}.down"] = narrow.T @ d_outputs, inputs.T @ d_narrow
        d_inputs = d_outputs @ self._model.matrix(self._number, name)
        d_inputs += d_narrow @ self._adapters[f"{stem}.down"].T
        return d_inputs

    def _by_head(self, values: Array) -> Array:
        """View [piece, width] as [head, piece, width of a head]."""
        return values.reshape(len(values), self._model.heads, -1).swapaxes(0, 1)

    def _attend(self, states: Array) -> Array:
        self._parts = [self._by_head(self._linear(n, states)) for n in ("query", "key", "value")]
        queries, keys, values = self._parts
        queries *= queries.shape[2] ** -0.5
        mixed, self._attention = np.empty_like(states), []
        for text in self._texts:
            shares = queries[:, text] @ keys[:, text].swapaxes(1, 2)
            shares -= shares.max(axis=2, keepdims=True)
            np.exp(np.maximum(shares, -30, out=shares), out=shares)  # never subnormal
            shares /= shares.sum(axis=2, keepdims=True)
            self._by_head(mixed)[:, text] = shares @ values[:, text]
            self._attention.append(shares)
        return mixed

    def _attend_back(self, d_mixed: Array) -> Array:
        queries, keys, values = self._parts
        d_parts = np.empty((3, *d_mixed.shape), d_mixed.dtype)
        d_queries, d_keys, d_values = map(self._by_head, d_parts)
        for text, shares in zip(self._texts, self._attention, strict=True):
            d_text = self._by_head(d_mixed)[:, text]
            d_values[:, text] = shares.swapaxes(1, 2) @ d_text
            d_scores = d_text @ values[:, text].swapaxes(1, 2)
            d_scores -= (d_scores * shares).sum(axis=2, keepdims=True)
            d_scores *= shares
            d_queries[:, text] = d_scores @ keys[:, text]
            d_keys[:, text] = d_scores.swapaxes(1, 2) @ queries[:, text]
        d_queries *= queries.shape[2] ** -0.5
        return d_parts
