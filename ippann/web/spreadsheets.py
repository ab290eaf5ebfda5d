"""CSV that a spreadsheet opens as data, whatever people have named things."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

_FORMULA = tuple("=+-@＝＋－＠")


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    yield "\ufeff"  # or Excel would not read it as UTF-8
    for row in rows:
        writer = csv.writer(line := io.StringIO(), quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(map(_inert, row))
        yield line.getvalue()


def _inert(cell: object) -> object:
    if isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA) or cell[:1].isspace()):
        return f"'{cell}"
    return cell
