"""A sentence's word vectors, from an encoder that is frozen or has adapters."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from parser_core.scorers.encoder.adapters import AdaptedPass, check_fit, lower_states
from parser_core.scorers.encoder.checkpoint import Array
from parser_core.scorers.encoder.pieces import Pieces, Splitter, batches, pooled, windows_of
from parser_core.scorers.encoder.reading import Reading
from parser_core.scorers.encoder.transformer import Adapters, Transformer
from parser_core.trees import InputError

Vectors = NDArray[np.float16]


class Runtime(Protocol):
    def hidden_states(self, texts: Sequence[Sequence[int]]) -> list[Array]:
        """Return the embeddings and each layer's output, as [piece of the texts in turn, width]."""


class Encoder:
    """An immutable encoder, shared by all models and threads. `vectors` caches recent sentences."""

    def __init__(self, revision: str, splitter: Splitter, runtime: Runtime) -> None:
        self._revision, self._runtime, self.split = revision, runtime, splitter.split
        self.vectors = lru_cache(maxsize=256)(self._one)

    def reading(self, adapters: Adapters | None = None) -> Reading:
        """Return the settings with which a newly trained model reads this encoder."""
        return Reading(self._revision, isinstance(self._runtime, Transformer), adapters or {})

    def adaptable(self) -> Transformer:
        if not isinstance(self._runtime, Transformer):
            raise InputError(
                "This encoder cannot be fine-tuned. Choose one of the BERT, RoBERTa or XLM-R "
                "families that has a model.safetensors and a tokenizer.json, or leave it frozen."
            )
        return self._runtime

    def _one(self, tokens: tuple[str, ...], reading: Reading) -> Vectors:
        return next(self.encode([tokens], reading))

    def encode(self, sentences: Iterable[Sequence[str]], reading: Reading) -> Iterator[Vectors]:
        """Yield each sentence's vectors, shaped [token, dimension]. Many at once are faster."""
        split = (self.split(tokens, reading.natural) for tokens in sentences)
        for batch in batches(split, Pieces.size):
            # One sentence may be many windows, too many to hold in memory at once.
            parts = [self._run(texts, reading) for texts in batches(windows_of(batch), len)]
            yield from (words.astype(np.float16) for words in pooled(batch, np.concatenate(parts)))

    def _run(self, texts: Sequence[Sequence[int]], reading: Reading) -> Array:
        if adapters := reading.adapters:
            model = self.adaptable()
            check_fit(model, adapters)
            return AdaptedPass(model, adapters, texts, lower_states(model, adapters, texts)).output
        # Frozen: the mean of the middle layers, beside the mean of the upper ones.
        layers = self._runtime.hidden_states(texts)
        low, high = len(layers) // 3, 2 * len(layers) // 3
        parts = np.mean(layers[low:high], axis=0), np.mean(layers[high:], axis=0)
        # A few dimensions are huge and nearly constant, and would drown the rest.
        return np.hstack([(p / abs(p).mean(axis=1, keepdims=True)).clip(-5, 5) for p in parts])
