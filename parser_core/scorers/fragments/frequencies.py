"""Fragments weighted by how often they occur."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from parser_core.scorers.forest.backbone import Treebank
from parser_core.scorers.forest.packed import PARENT, Ints
from parser_core.scorers.fragments.substitution import Fragments


def by_frequency(treebank: Treebank, table: Ints, is_fragment: NDArray[np.bool_]) -> Fragments:
    """Weigh each fragment by its share of the occurrences of all fragments with its root."""
    _, backbone, forest = treebank
    arrays = {"pieces": table, "counts": is_fragment, "weights": np.where(is_fragment, 0, -np.inf)}
    found = Fragments(backbone, arrays).derivations(forest)
    assert found
    counts = np.bincount(found.fragments, minlength=len(table)).astype(np.int32)
    roots = backbone.rules[table[:, 0], PARENT]
    with np.errstate(divide="ignore"):
        weights = np.log(counts / np.bincount(roots, counts)[roots]).astype(np.float32)
    return Fragments(backbone, {"pieces": table, "counts": counts, "weights": weights})
