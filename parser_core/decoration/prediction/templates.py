"""Feature templates, and the kernel that turns them into hashed features.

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

from parser_core.chart import inlined, kernel, mix
from parser_core.decoration.prediction.table import COLUMNS, Table, code

Numbers = NDArray[np.int32]

MOST_FEATURES = 400
_PATHS, _STEPS, _REPEATS = 4, 7, 8
_IT, _STOP = -2, -1


def compiled(names: Sequence[str], text: str) -> Numbers:
    """Compile templates, which lines or `|` separate, to an array (template, 2 + paths, step).

    Row 0 holds the seed and the column to repeat by, and row 1 the path at which repeating starts.
    """
    templates = [one.strip() for line in text.splitlines() for one in line.split("|")]
    templates = [one for one in templates if one]
    array = np.full((len(templates), 2 + _PATHS, _STEPS + 1), _STOP, np.int32)

    def steps(path: str) -> list[int]:
        name, *columns = path.split(".")
        return [_IT if name == "it" else names.index(name), *(COLUMNS[one] for one in columns)]

    for rows, template in zip(array, templates, strict=True):
        repeat, _, paths = template.rpartition(":")
        start, _, by = repeat.partition(">")
        rows[0, :2] = code(template), COLUMNS.get(by, _STOP)
        for row, path in enumerate([start, *paths.split()], 1):
            if path:
                rows[row, : path.count(".") + 1] = steps(path)
    assert len(templates) + (_REPEATS - 1) * text.count(">") < MOST_FEATURES
    return array


@inlined
def _follow(table: Table, site: Numbers, it: int, path: Numbers) -> int:
    value, step = it if path[0] == _IT else site[path[0]], 1
    while path[step] != _STOP:
        value, step = table[value, path[step]], step + 1
    return value


@kernel
def hash_features(templates: Numbers, table: Table, site: Numbers, features: Numbers) -> None:
    """Write a site's hashed features to `features[1:]`, and where they end to `features[0]`."""
    count = 1
    for template in templates:
        by = template[0, 1]
        it = 0 if by == _STOP else _follow(table, site, 0, template[1])
        for _ in range(1 if by == _STOP else _REPEATS):
            if it < 0:
                break
            key = np.uint64(template[0, 0])
            for row in range(2, 2 + _PATHS):
                if template[row, 0] == _STOP:
                    break
                key = mix(key, _follow(table, site, it, template[row]) + 2, 29)
            features[count] = key >> np.uint64(33)
            count += 1
            if by != _STOP:
                it = table[it, by]
    features[0] = count
