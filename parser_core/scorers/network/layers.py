"""The span scorer's network, with its gradient written out.

Embedded spelling features, and an encoder's vectors if there are any, go through two bidirectional
LSTM layers. A softmax tags each token. Each span is classified on its own, as a chain of labels or
as no phrase, from the LSTM's states at its two edges and its length (Gaddy, Stern and Klein 2018).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import brief_kernel, kernel
from parser_core.scorers.network import lstm, token_features
from parser_core.scorers.network.lstm import Array

Weights = dict[str, Array]
Ids = NDArray[np.int64]

LAYERS = 2
LENGTHS = 32
GIVEN_SHOWN = np.array([0.2, 0.2])
"""How often training shows a sentence's tags, and its lemmas. Most text comes with neither."""
ROWS, MOVES = "moved_rows", "row_moves"
"""A network that learns online has these two among its weights. `adaptation.py` explains them."""
_PARTS = ("into", "recurrent", "bias")


class Shape(NamedTuple):
    chains: int  # with "no phrase" as the first
    tags: int
    vector: int = 0
    embedding: int = 96
    state: int = 80
    hidden: int = 160
    word_vector: int = 0

    def of_weights(self) -> dict[str, tuple[int, ...]]:
        chains, tags, vector, embedding, state, hidden, word_vector = self
        shapes: dict[str, tuple[int, ...]] = {"embedding": (token_features.ROWS, embedding)}
        if word_vector:
            shapes["words"] = word_vector, embedding
        projected = 2 * state if vector else 0
        if vector:
            shapes["projection"] = vector, projected
        for layer, width in enumerate([embedding + projected, *[2 * state] * (LAYERS - 1)]):
            sizes = (width, state, 1)
            shapes |= {
                f"{part}{layer}": (2, n, 4 * state) for part, n in zip(_PARTS, sizes, strict=True)
            }
        return shapes | {
            "edges": (2 * state, 2 * hidden),
            "lengths": (LENGTHS, hidden),
            "chains": (hidden, chains),
            "chain_bias": (1, chains),
            "tags": (2 * state, tags),
            "tag_bias": (1, tags),
        }


class Sentence(NamedTuple):
    features: NDArray[np.uint32]  # [token + 2, feature]
    vectors: NDArray[np.float16] | None  # [token, dimension]
    words: Array | None = None  # [token, dimension], from unannotated text
    given: NDArray[np.uint32] | None = None  # [token, tag or lemma]


def initial(shape: Shape, random: np.random.Generator) -> Weights:
    """Return random weights. Embeddings start at zero, so that an unseen feature adds nothing."""
    weights = {}
    for name, size in shape.of_weights().items():
        blank = name in ("embedding", "lengths") or "bias" in name
        scale = 0 if blank else (0.5 if name.startswith(_PARTS) else 1) / np.sqrt(size[-2])
        weights[name] = (scale * random.standard_normal(size)).astype(np.float32)
    weights["chain_bias"][0, 0] = 5  # nearly every span is no phrase
    return weights


def step_of(name: str) -> np.float32:
    """Return the number that trained weights are multiples of, so that a small file holds them."""
    if name.endswith((".down", ".up")):  # an encoder's adapters
        return np.float32(1 / 2048)
    return np.float32(1 / 32 if name == "embedding" else 1 / 1024)


def merged(weights: Weights) -> Weights:
    """Return the weights with any moved rows added to a copy of the table of embeddings."""
    plain = {name: array for name, array in weights.items() if name not in (ROWS, MOVES)}
    if ROWS in weights:
        plain["embedding"] = weights["embedding"].copy()
        plain["embedding"][weights[ROWS].astype(np.intp)] += weights[MOVES]
    return plain


def rounded(weights: Weights) -> Weights:
    return {
        name: np.round(array / step_of(name)).clip(-32767, 32767) * step_of(name)
        for name, array in weights.items()
    }


class Pass:
    """One run over a batch. Token `t` of sentence `s` is row `(t + 1) * batch + s`.

    With `random`, it is a training pass, with dropout.
    """

    def __init__(
        self,
        weights: Weights,
        sentences: Sequence[Sentence],
        random: np.random.Generator | None = None,
        dropout: float = 0.0,
    ) -> None:
        self.weights, self._random, self._dropout = weights, random, dropout
        self._masks: list[Array] = []
        dtype = weights["tags"].dtype
        lengths = np.array([len(sentence.features) for sentence in sentences])
        steps, self.batch = int(lengths.max()), len(sentences)
        step = np.arange(steps)[:, None]
        mirror = np.where(step < lengths, lengths - 1 - step, step)
        self._mirror = (mirror * self.batch + np.arange(self.batch)).ravel()

        spelt = token_features.COUNT
        ids = np.zeros((steps, self.batch, spelt + token_features.GIVEN), np.uint32)
        shares = np.zeros(ids.shape, dtype)
        for at, (features, *_, given) in enumerate(sentences):
            ids[: len(features), at, :spelt], shares[: len(features), at, :spelt] = features, 1
            if given is not None:
                shown = random.random(len(GIVEN_SHOWN)) < GIVEN_SHOWN if random else True
                place = slice(1, len(given) + 1), at, slice(spelt, None)
                ids[place], shares[place] = given, (given > 0) & shown
        if random:  # hiding a whole word teaches the network to read unknown ones
            shares[:, :, : token_features.WHOLE_WORD] *= (
                random.random((steps, self.batch, 1)) > dropout
            )
            shares *= random.random(shares.shape) > dropout / 2
        self.ids = ids.reshape(steps * self.batch, -1)
        self.shares = shares.reshape(self.ids.shape)
        states = np.zeros((steps * self.batch, weights["embedding"].shape[1]), dtype)
        _embed(weights["embedding"], self.ids, self.shares, states)
        if len(moved := weights.get(ROWS, ())):
            places = np.searchsorted(moved, self.ids).clip(max=len(moved) - 1).astype(np.uint32)
            is_moved = weights[ROWS][places] == self.ids
            _embed(weights[MOVES], places, self.shares * is_moved, states)
        if "words" in weights:
            words = np.zeros((steps, self.batch, len(weights["words"])), dtype)
            for at, (features, _, known, _) in enumerate(sentences):
                words[1 : len(features) - 1, at] = known
            if random:
                words *= random.random((steps, self.batch, 1)) > dropout / 2
            self._words = words.reshape(len(states), -1)
            states += self._words @ weights["words"]
        if "projection" in weights:
            vectors = np.zeros((steps, self.batch, len(weights["projection"])), dtype)
            for at, (features, own, *_) in enumerate(sentences):
                vectors[1 : len(features) - 1, at] = own
            self._vectors = vectors.reshape(len(states), -1)
            states = np.hstack([states, self._vectors @ weights["projection"]])

        self._traces = []
        for layer in range(LAYERS):
            states = self._drop(states)
            both = np.stack([states, states[self._mirror]]).reshape(2, steps, self.batch, -1)
            self._traces.append(lstm.forward(both, *(weights[f"{p}{layer}"] for p in _PARTS)))
            ahead, back = self._traces[-1].outputs[:, 1:].reshape(2, len(states), -1)
            states = np.hstack([ahead, back[self._mirror]])
        self._states = states = self._drop(states)
        half = states.shape[1] // 2
        # The gap before token t: what has been read up to it, and what has been read back to it.
        self._gaps = np.hstack([states[: -self.batch, :half], states[self.batch :, half:]])
        self._edges = self._gaps @ weights["edges"]

    def tag_logits(self) -> Array:
        return self._states @ self.weights["tags"] + self.weights["tag_bias"]

    def chain_logits(self, spans: Ids) -> Array:
        """Return [span, chain] logits. `spans` has rows of (sentence, start, end)."""
        self._spans = spans
        self._hidden = np.empty((len(spans), self._edges.shape[1] // 2), self._edges.dtype)
        _spans(self._edges, self.weights["lengths"], spans, self.batch, self._hidden)
        return self._hidden @ self.weights["chains"] + self.weights["chain_bias"]

    def gradient(self, d_tags: Array, d_chains: Array) -> Weights:
        """Return the weights' gradients, given those of the logits.

        That of `embedding` is by row of `ids`, not by row of the table.
        """
        weights, batch = self.weights, self.batch
        d_edges, d_lengths = np.zeros_like(self._edges), np.zeros_like(weights["lengths"])
        d_hidden = d_chains @ weights["chains"].T
        _spans_back(d_edges, d_lengths, self._spans, batch, self._hidden, d_hidden)
        found = {
            "chains": self._hidden.T @ d_chains,
            "chain_bias": d_chains.sum(axis=0, keepdims=True),
            "lengths": d_lengths,
            "edges": self._gaps.T @ d_edges,
            "tags": self._states.T @ d_tags,
            "tag_bias": d_tags.sum(axis=0, keepdims=True),
        }
        d_gaps, d_states = d_edges @ weights["edges"].T, d_tags @ weights["tags"].T
        half = d_states.shape[1] // 2
        d_states[:-batch, :half] += d_gaps[:, :half]
        d_states[batch:, half:] += d_gaps[:, half:]
        for layer in reversed(range(LAYERS)):
            d_states, trace = self._undrop(d_states), self._traces[layer]
            both = np.stack([d_states[:, :half], d_states[self._mirror, half:]])
            names = [f"{part}{layer}" for part in _PARTS]
            d_inputs, *parts = lstm.backward(
                trace, both.reshape(trace.squashed.shape), weights[names[0]], weights[names[1]]
            )
            found |= zip(names, parts, strict=True)
            ahead, back = d_inputs.reshape(2, len(d_states), -1)
            d_states = ahead + back[self._mirror]
        d_states, width = self._undrop(d_states), weights["embedding"].shape[1]
        if "projection" in weights:
            self._d_projected = d_states[:, width:]
            found["projection"] = self._vectors.T @ self._d_projected
        if "words" in weights:
            found["words"] = self._words.T @ d_states[:, :width]
        return found | {"embedding": np.ascontiguousarray(d_states[:, :width])}

    def vector_gradient(self) -> Array:
        """Return the gradient of the encoder's vectors, [token + 2, sentence, dimension].

        `gradient` must have been called.
        """
        d_vectors = self._d_projected @ self.weights["projection"].T
        return d_vectors.reshape(-1, self.batch, d_vectors.shape[1])

    def _drop(self, values: Array) -> Array:
        if not self._random:
            return values
        kept = self._random.random(values.shape, np.float32) > self._dropout
        self._masks.append(kept * np.float32(1 / (1 - self._dropout)))
        return values * self._masks[-1]

    def _undrop(self, gradient: Array) -> Array:
        return gradient * self._masks.pop() if self._masks else gradient


def log_softmax(logits: Array) -> Array:
    shifted: Array = logits - logits.max(axis=1, keepdims=True)
    shifted -= np.log(np.exp(shifted).sum(axis=1, keepdims=True))
    return shifted


@brief_kernel
def _embed(table: Array, ids: NDArray[np.uint32], shares: Array, out: Array) -> None:
    for row in range(len(ids)):
        total = out[row]
        for feature in range(ids.shape[1]):
            vector, share = table[ids[row, feature]], shares[row, feature]
            for at in range(len(total)):
                total[at] += share * vector[at]


@kernel
def _spans(edges: Array, lengths: Array, spans: Ids, batch: int, hidden: Array) -> None:
    size = hidden.shape[1]
    for row in range(len(spans)):
        sentence, start, end = spans[row]
        left, right = edges[start * batch + sentence], edges[end * batch + sentence, size:]
        length, out = lengths[min(end - start, LENGTHS) - 1], hidden[row]
        for at in range(size):
            value = left[at] + right[at] + length[at]
            out[at] = value * (value > 0)


@kernel
def _spans_back(
    edges: Array, lengths: Array, spans: Ids, batch: int, hidden: Array, d_hidden: Array
) -> None:
    size = hidden.shape[1]
    for row in range(len(spans)):
        sentence, start, end = spans[row]
        out, d_out = hidden[row], d_hidden[row]
        for at in range(size):
            d_out[at] *= out[at] > 0
        left, right = edges[start * batch + sentence], edges[end * batch + sentence, size:]
        for target in (left, right, lengths[min(end - start, LENGTHS) - 1]):
            for at in range(size):
                target[at] += d_out[at]
