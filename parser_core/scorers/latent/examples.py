"""The commonest head words of each latent subcategory, by which a reader can tell what it is."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from parser_core.scorers.forest.backbone import PHRASE, TAG, UNKNOWN, Backbone, Treebank
from parser_core.scorers.forest.packed import SYMBOL, Ints
from parser_core.scorers.latent.inside import Singles
from parser_core.scorers.latent.lexicon import summed

WORDS = 8


class Subcategory(NamedTuple):
    label: str
    number: int  # from 1, the commonest first
    nodes: int  # expected, in the trees that were learnt
    words: tuple[str, ...]


def examples(treebank: Treebank, posteriors: Singles) -> Ints:
    """Tabulate each subcategory's symbol, its expected number of nodes, and its commonest words."""
    _, backbone, forest = treebank
    heads, rows = backbone.word_ids(forest.tokens)[treebank.heads()], []
    for symbol, (kind, label) in enumerate(backbone.symbols):
        if kind in (TAG, PHRASE) and label:
            own = forest.nodes[:, SYMBOL] == symbol
            counts = summed(heads[own], posteriors[own].astype(float), len(backbone.words))
            for column in sorted(counts.T, key=lambda column: -column.sum()):
                best = [at for at in np.argsort(-column)[:WORDS] if column[at] >= 0.5]
                if best:
                    rows.append(
                        [symbol, round(column.sum()), *best, *[UNKNOWN] * WORDS][: WORDS + 2]
                    )
    return np.array(rows, np.int32)


def subcategories(backbone: Backbone, rows: np.ndarray) -> list[Subcategory]:
    found, numbers = [], Counter[str]()
    for symbol, nodes, *words in rows.reshape(-1, WORDS + 2).tolist():
        numbers[label := backbone.symbols[symbol][1]] += 1
        spelt = tuple(backbone.words[word] for word in words if word != UNKNOWN)
        found.append(Subcategory(label, numbers[label], nodes, spelt))
    return sorted(found)
