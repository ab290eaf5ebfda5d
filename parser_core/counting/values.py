"""Reading a value of the metadata as a number or a date, however an editor has written it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

Point = tuple[float, ...]
"""A number alone, or a year followed by its month and day as far as they are known."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[,\s]\d{3}){1,4}")
_NUMBER = re.compile(r"[-+]?\d{1,15}(?:[.,]\d{1,15})?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](0?[1-9]|1[0-2])(?:[-/.](\d\d?))?(?!\d)")
_DAY_FIRST = re.compile(r"(\d\d?)\. ?(0?[1-9]|1[0-2])\. ?(\d{4})(?!\d)")
_WITH_MONTH = re.compile(
    rf"(?:(\d\d?)\w{{0,2}}\.? )?({'|'.join(_MONTHS)})[a-z]*\.? "
    r"(?:(\d\d?)\w{0,2},? )?(\d{3,4})\b"
)
_CENTURY = re.compile(r"\b(\d\d?)(?:st|nd|rd|th) c")
_START = r"(?:(?<![\w.])|(?<=\b[ac])|(?<=\b[ac]\.)|(?<=\bca)|(?<=\bca\.))"
_TO = r"(?: ?(?:[-–—/x]|to) ?(?:ca?\.? ?)?(\d{1,4}))?(?!\d)"
_YEARS = re.compile(rf"{_START}(\d{{3,4}}){_TO}")
_ANY_YEARS = re.compile(rf"{_START}(\d{{1,4}}){_TO}")
_YEAR_LAST = re.compile(r"\d\d?[-/]\d\d?[-/](\d{4})(?!\d)")
_BEFORE_CHRIST = re.compile(r"(?<![a-z])b\.?c\.?e?\b")
_SOON_A_DIGIT = re.compile(r"\D{0,12}\d")
_OUR_ERA = re.compile(r"\b(?:ad|ce)\b")


@lru_cache(maxsize=2**14)
def point_of(value: str) -> Point | None:
    """Return the number or date in a value, or None. A range of years stands for its middle.

    >>> [point_of(value) for value in ("1125-1175", "ca. 1100", "6 October 1826", "Fiction")]
    [(1150,), (1100,), (1826, 10, 6), None]
    """
    text = " ".join(value[:200].lower().replace("−", "-").split())
    if _GROUPED.fullmatch(text):
        return (int(re.sub(r"\D", "", text)),)
    if _NUMBER.fullmatch(text):
        number = float(text.replace(",", "."))
        return (int(number) if number.is_integer() else number,)
    return _date(text) or _year(text)


def is_ordered(values: Iterable[str]) -> bool:
    """Tell whether a field is one of numbers or dates: at least half of its values begin with one,
    after a few words at most. A title or a reference may have a year further on."""
    fits = [bool(_SOON_A_DIGIT.match(one) and point_of(one)) for one in values if one]
    return bool(fits) and 2 * sum(fits) >= len(fits)


def in_order(values: Iterable[str]) -> list[str]:
    """Sort numbers and dates first, then texts with any numbers in them in order, then none."""

    def key(value: str) -> tuple[object, ...]:
        point, parts = point_of(value), re.split(r"(\d+)", value.casefold())
        padded = "".join(part.zfill(20) if part.isdecimal() else part for part in parts)
        return not value, not point, point or (), padded, value

    return sorted(values, key=key)


def _date(text: str) -> Point | None:
    if found := _YEAR_FIRST.match(text):
        return tuple(int(part) for part in found.groups() if part)
    if found := _DAY_FIRST.match(text):
        return tuple(map(int, reversed(found.groups())))
    if found := _YEAR_LAST.match(text):  # nothing says whether the day or the month comes first
        return (int(found[1]),)
    if found := _WITH_MONTH.match(text):
        day = found[1] or found[3]
        return (int(found[4]), _MONTHS.index(found[2]) + 1, *([int(day)] if day else []))
    return None


def _year(text: str) -> Point | None:
    sign = -1 if _BEFORE_CHRIST.search(text) else 1
    has_era = sign < 0 or _OUR_ERA.search(text)
    if (century := _CENTURY.search(text)) and not _YEARS.search(text):
        return (sign * (100 * int(century[1]) - 50),)
    if not (found := (_ANY_YEARS if has_era else _YEARS).search(text)):
        return None
    first, last = found[1], found[2] or found[1]
    if sign > 0:  # as in 1125-75
        last = first[: max(len(first) - len(last), 0)] + last
        last = last if int(last) >= int(first) else first
    return (sign * ((int(first) + int(last)) // 2),)
