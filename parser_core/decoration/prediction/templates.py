"""Feature templates, which `kernels.hash_features` turns into hashed features.

A decision is made at a *site*: a few numbers with names, some of them rows of the table. A
template joins up to four paths, such as `node.parent.label node.head.word`. One that begins with
`node.right>right:` gives a feature for that row and each one reached from it by `right`, as `it`.

A feature is hashed with its template's text, so stored weights belong to that text: a template
may be added, but one that is changed loses what models have learnt about it.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from parser_core.decoration.prediction.table import COLUMNS, code

Numbers = NDArray[np.int32]

MOST_FEATURES = 400
PATHS, STEPS, REPEATS = 4, 7, 8
IT, STOP = -2, -1


def compiled(names: Sequence[str], text: str) -> Numbers:
    """Compile templates, which lines or `|` separate, to an array (template, 2 + paths, step).

    Row 0 holds the seed and the column to repeat by, and row 1 the path at which repeating starts.
    """
    templates = [one.strip() for line in text.splitlines() for one in line.split("|")]
    templates = [one for one in templates if one]
    array = np.full((len(templates), 2 + PATHS, STEPS + 1), STOP, np.int32)

    def steps(path: str) -> list[int]:
        name, *columns = path.split(".")
        return [IT if name == "it" else names.index(name), *(COLUMNS[one] for one in columns)]

    for rows, template in zip(array, templates, strict=True):
        repeat, _, paths = template.rpartition(":")
        start, _, by = repeat.partition(">")
        rows[0, :2] = code(template), COLUMNS.get(by, STOP)
        for row, path in enumerate([start, *paths.split()], 1):
            if path:
                rows[row, : path.count(".") + 1] = steps(path)
    assert len(templates) + (REPEATS - 1) * text.count(">") < MOST_FEATURES
    return array
