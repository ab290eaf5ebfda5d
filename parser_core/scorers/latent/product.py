"""Several latent grammars, from different random splits, which err in different places."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from joblib import cpu_count

from parser_core.pcfg import Floats
from parser_core.scorers.forest.backbone import Backbone, Treebank
from parser_core.scorers.forest.packed import PARENT, PackedForest
from parser_core.scorers.latent.examples import examples, subcategories
from parser_core.scorers.latent.inside import Tensors, inside_outside
from parser_core.scorers.latent.lexicon import Entries
from parser_core.scorers.latent.splitting import LatentGrammar, learn
from parser_core.trees import Progress

GRAMMARS = 4
CYCLES = ((0, 2), (8_000, 3), (30_000, 4), (300_000, 5))
"""Each pair is the fewest tokens in a treebank, and the rounds of splitting that it gets."""
MOST_SUBCATEGORIES = 64
NARROWING = 1e-5
"""Once two grammars have parsed, the others leave out the edges that neither gives this much."""

_STEP, _NOTHING = 0.1, 255
"""A weight is stored in one byte, as minus its logarithm in steps of `_STEP`."""


class LatentGrammars:
    def __init__(self, backbone: Backbone, arrays: Mapping[str, np.ndarray]) -> None:
        self.arrays = arrays
        pairs = arrays["entries"].astype(np.int32).reshape(-1, 3)
        sizes = arrays["sizes"].astype(np.int32).reshape(-1, len(backbone.symbols))
        if not (
            ((pairs >= 0) & (pairs < [len(backbone.symbols), len(backbone.words), 2**30])).all()
            and 0 < sizes.min() <= sizes.max() <= MOST_SUBCATEGORIES
        ):
            raise ValueError
        self._entries, self._grammars = Entries(backbone, pairs), []
        self.subcategories = subcategories(backbone, arrays["examples"])
        values = np.append(np.exp(-_STEP * np.arange(_NOTHING)), 0).astype(np.float32)
        for number, own in enumerate(sizes):
            tensors = Tensors.of(backbone.rules, own, values[arrays[f"rules{number}"]])
            shares = values[arrays[f"words{number}"]].reshape(len(pairs), own.max())
            self._grammars.append((tensors, self._entries.tables(shares * (1.0 * pairs[:, 2:]))))

    @classmethod
    def learn(
        cls, treebank: Treebank, tell: Callable[[str], object], grammars: int = GRAMMARS
    ) -> LatentGrammars:
        entries, found = Entries.of(treebank.backbone, treebank.forest), []
        cycles = cycles_for(treebank)
        pool = ThreadPoolExecutor(cpu_count())
        try:
            learnt = pool.map(partial(learn, treebank, entries, cycles), range(grammars))
            for done in range(grammars):
                tell(
                    Progress(
                        f"Splitting labels: {done} of {grammars} grammars done", done / grammars
                    )
                )
                found.append(next(learnt))
        finally:
            pool.shutdown(cancel_futures=True)
        return cls(
            treebank.backbone,
            _arrays(entries, found) | {"examples": examples(treebank, found[0].nodes)},
        )

    def posteriors(self, forest: PackedForest) -> Floats:
        """Return the edges' posteriors under the product of the grammars.

        An edge's weight is the geometric mean of its probabilities, given its parent.
        """
        rows, kept = self._entries.rows(forest), np.arange(len(forest.edges))
        logs, most, narrow = np.zeros(len(kept)), np.zeros(len(kept)), forest
        for number, (tensors, tables) in enumerate(self._grammars):
            if number == 2:
                logs[most <= NARROWING], kept = -np.inf, np.flatnonzero(most > NARROWING)
                narrow = forest._replace(edges=forest.edges[kept])
            found = inside_outside(narrow, tensors, self._entries.lifts(tables, rows)).posteriors
            most[kept] = np.maximum(most[kept], found)
            parents, found = narrow.edges[:, PARENT], found + 1e-12
            logs[kept] += np.log(found / np.bincount(parents, found)[parents])
        return forest.sums(logs / len(self._grammars)).posteriors


def cycles_for(treebank: Treebank) -> int:
    return max(cycles for tokens, cycles in CYCLES if tokens <= len(treebank.forest.tokens))


def _arrays(entries: Entries, grammars: Sequence[LatentGrammar]) -> dict[str, np.ndarray]:
    found = {"entries": entries.pairs, "sizes": np.array([one.sizes for one in grammars])}
    for number, one in enumerate(grammars):
        shares = one.words / entries.pairs[:, 2:]
        for name, values in (("rules", one.weights), ("words", shares)):
            steps = np.round(-np.log(np.maximum(values, 1e-30)) / _STEP)
            found[f"{name}{number}"] = steps.clip(0, _NOTHING).astype(np.uint8)
    return found
