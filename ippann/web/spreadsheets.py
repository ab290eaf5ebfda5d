"""CSV that a spreadsheet opens as data, whatever people have named things."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

_FORMULA = tuple("=+-@＝＋－＠")


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    yield "\ufeff"  # or Excel would not read it as UTF-8
    for row in rows:
        writer = csv.writer(line := io.StringIO(), quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(map(_inert, row))
        yield line.getvalue()


def as_cell(text: str) -> str | int:
    """Return a whole number as a number, so that a year like -44 is not taken for a formula."""
    return int(text) if re.fullmatch(r"-?[1-9][0-9]{0,14}", text) else text


def _inert(cell: object) -> object:
    if not isinstance(cell, str) or cell in ("-", "+"):  # a sign alone is a code, and no formula
        return cell
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA) or cell[:1].isspace() else cell
