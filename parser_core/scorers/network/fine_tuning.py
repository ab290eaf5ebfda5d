"""Training an encoder's adapters through the network that reads its vectors."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from parser_core.scorers.encoder.adapters import AdaptedPass, initial_adapters, lower_states
from parser_core.scorers.encoder.pieces import Pieces, batches, by_sentence, pooled, windows_of
from parser_core.scorers.encoder.transformer import Transformer
from parser_core.scorers.network.descent import Example, adam
from parser_core.scorers.network.layers import Pass

_RATES = {"down": np.float32(0.12), "up": np.float32(0.32)}
"""These rates are shares of the network's."""
_TOLD_EVERY = 200


class FineTuning:
    """What `descend` needs in order to train the encoder too.

    The encoder costs ten times what the network does, and the network starts from nothing. So
    every other epoch is the network's alone, on the vectors that the epoch before left.
    """

    def __init__(
        self,
        model: Transformer,
        sentences: Sequence[Pieces],
        random: np.random.Generator,
        on_progress: Callable[[int], object],
    ) -> None:
        """`on_progress` is told how many sentences the lower layers have read."""
        self.adapters = initial_adapters(model, random)
        self._model, self._sentences, self.width = model, sentences, model.width
        self._moments = {n: np.zeros((2, a.size), np.float32) for n, a in self.adapters.items()}
        self._vectors: dict[int, np.ndarray] = {}
        self._pass: AdaptedPass | None = None
        self._lower: list[np.ndarray] = []
        for batch in batches(sentences, Pieces.size):
            states = lower_states(model, self.adapters, windows_of(batch))
            self._lower += [part.astype(np.float16) for part in by_sentence(batch, states)]
            if len(self._lower) % _TOLD_EVERY < len(batch):
                on_progress(len(self._lower))

    @staticmethod
    def epochs(passes: int) -> int:
        """Return the network's number of epochs, for so many passes through the encoder."""
        return 2 * passes - 1

    def read(self, examples: Sequence[Example], chosen: Sequence[int], epoch: int) -> list[Example]:
        self._pass = None
        if epoch % 2 == 0:
            states = np.concatenate([self._lower[at] for at in chosen], dtype=np.float32)
            self._batch = batch = [self._sentences[at] for at in chosen]
            self._pass = AdaptedPass(self._model, self.adapters, windows_of(batch), states)
            for at, vectors in zip(chosen, pooled(batch, self._pass.output), strict=True):
                self._vectors[at] = vectors.astype(np.float16)
        return [
            examples[at]._replace(
                sentence=examples[at].sentence._replace(vectors=self._vectors[at])
            )
            for at in chosen
        ]

    def learn(self, run: Pass, size: np.float32) -> None:
        if not self._pass:
            return
        d_vectors = run.vector_gradient()
        d_pieces = [
            pieces.pooling.T @ d_vectors[1 : len(pieces.pooling) + 1, at]
            for at, pieces in enumerate(self._batch)
        ]
        for name, slope in self._pass.gradient(np.concatenate(d_pieces)).items():
            rate = size * _RATES[name.rpartition(".")[2]]
            first, second = self._moments[name]
            adam(self.adapters[name].ravel(), first, second, slope.ravel(), rate)
