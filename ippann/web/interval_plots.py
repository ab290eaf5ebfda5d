"""Plots of estimates with their intervals, by period or by category, large enough for a slide."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import pairwise
from typing import NamedTuple

from ippann.web.plots import _COLOURS, _at, _document, _number, _scale, _text, _ticks

_WIDTH, _AREA, _LEFT, _RIGHT = 900, 280, 58, 24
_CHARACTER = 7.2
"""About how wide a character is."""
_LONGEST_LABEL = 30
# The series differ in shape as well as colour, so that they can be told apart in print.
_SHAPES = (
    "m-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0z",
    "m-4-4h8v8h-8z",
    "m0-5.5l5 9h-10z",
    "m0-5.5l5.5 5.5l-5.5 5.5l-5.5-5.5z",
    "m0 5.5l5-9h-10z",
)


class Column(NamedTuple):
    """A place on the horizontal axis. A period has a `span`, from its start to that of the next."""

    label: str
    note: str = ""
    span: tuple[int, int] | None = None


class Mark(NamedTuple):
    """An estimate in one column, with the ends of its interval and the page that it leads to."""

    column: int
    value: float
    low: float | None
    high: float | None
    address: str


@dataclass(frozen=True)
class IntervalPlot:
    """Some named series of marks. Periods stand on a true scale, and their marks are joined."""

    x_title: str
    y_title: str
    columns: Sequence[Column]
    series: Mapping[str, Sequence[Mark]]

    def svg(self, as_file: bool = False) -> str:
        """Draw the plot. As a file it has a white ground, and no links."""
        marks = [mark for marks in self.series.values() for mark in marks]
        has_intervals = any(mark.high is not None for mark in marks)
        highest = max(mark.high or mark.value for mark in marks)
        ticks = _ticks(0, highest, whole=all(isinstance(mark.value, int) for mark in marks))
        legend, top = self._legend()
        y, bottom = _scale(ticks, top + _AREA, top), top + _AREA
        axis, depth = self._axis()
        parts = ['<rect width="100%" height="100%" fill="#fff"/>'] * as_file
        heading = _text(8, 16, self.y_title + ", with 95% intervals" * has_intervals, "start")
        parts += f'<g font-size="15" font-weight="600">{heading}</g>', legend
        for tick in ticks:
            rule, opacity = f"M{_LEFT} {y(tick)}H{_WIDTH - _RIGHT}", 0.14 if tick else 0.6
            parts.append(f'<path d="{rule}" stroke="currentColor" opacity="{opacity}"/>')
            parts.append(_text(_LEFT - 8, y(tick) + 4, _number(tick), "end"))
        parts.append(_at(0, bottom, axis))
        parts.append(
            _text((_LEFT + _WIDTH - _RIGHT) / 2, bottom + depth + 22, self.x_title, "middle")
        )
        for number, name in enumerate(self.series):
            parts += self._drawn(number, name, y, as_file)
        colour = ' color="#222"' * as_file
        content = f'<g font-size="13"{colour}>{"".join(parts)}</g>'
        title = f"{self.y_title} by {self.x_title}"
        return _document(_WIDTH, bottom + depth + 32, title, content)

    @property
    def _spans(self) -> list[tuple[int, int]]:
        return [column.span or (at, at + 1) for at, column in enumerate(self.columns)]

    def _x(self) -> Callable[[float], float]:
        return _scale([self._spans[0][0], self._spans[-1][1]], _LEFT, _WIDTH - _RIGHT)

    def _room(self) -> float:
        """The width of one column."""
        spans = self._spans
        return (
            (_WIDTH - _LEFT - _RIGHT) * (spans[0][1] - spans[0][0]) / (spans[-1][1] - spans[0][0])
        )

    def _legend(self) -> tuple[str, int]:
        """Return the legend, in as many lines as it needs, and where the plot starts below it."""
        entries, left, line = list[str](), 14.0, 40
        for number, name in enumerate(self.series):
            width = 36 + _CHARACTER * len(name)
            if left + width > _WIDTH and entries:
                left, line = 14, line + 22
            entries.append(_point(number, left, line) + _text(left + 12, line + 4, name, "start"))
            left += width
        return "".join(entries), line + 28

    def _axis(self) -> tuple[str, int]:
        """Return the labels below the plot, and the height that they take."""
        x, room, spans = self._x(), self._room(), self._spans
        middles = [x((first + end) / 2) for first, end in spans]
        labels = [_wrapped(column.label, int(room / _CHARACTER)) for column in self.columns]
        if not all(labels):
            return self._years() if self.columns[0].span else self._turned(middles)
        parts = [
            _text(at, 20 + 15 * number, line, "middle")
            for at, lines in zip(middles, labels, strict=True)
            for number, line in enumerate(lines)
        ]
        depth, notes = 7 + 15 * max(map(len, labels)), [column.note for column in self.columns]
        if 0 < 0.85 * _CHARACTER * max(map(len, notes)) <= room:
            depth += 16
            small = (
                _text(at, depth - 2, n, "middle") for at, n in zip(middles, notes, strict=True)
            )
            parts.append(f'<g font-size="11" opacity=".75">{"".join(small)}</g>')
        if self.columns[0].span:  # the ticks show the periods that have no texts too
            edges = range(spans[0][0], spans[-1][1] + 1, spans[0][1] - spans[0][0])
            parts += (_tick(x(edge)) for edge in edges)
        return "".join(parts), depth

    def _years(self) -> tuple[str, int]:
        x, first, end = self._x(), self._spans[0][0], self._spans[-1][1]
        ticks = [tick for tick in _ticks(first, end, whole=True) if first <= tick <= end]
        return "".join(_tick(x(at)) + _text(x(at), 20, f"{at:.0f}", "middle") for at in ticks), 22

    def _turned(self, middles: Sequence[float]) -> tuple[str, int]:
        labels, room = [_shortened(column.label) for column in self.columns], self._room()
        # Slanted labels run down to the left, so the first must not leave the picture.
        is_upright = room < 18 or 0.71 * _CHARACTER * len(labels[0]) > middles[0]
        turn, size = -90 if is_upright else -45, min(13, round(room, 1))
        turned = (
            _at(at + 4, 12, f'<g transform="rotate({turn})">{_text(0, 0, label, "end")}</g>')
            for at, label in zip(middles, labels, strict=True)
        )
        depth = _CHARACTER * max(map(len, labels)) * size / 13 * (1 if is_upright else 0.71)
        return f'<g font-size="{size}">{"".join(turned)}</g>', round(depth) + 10

    def _drawn(
        self, number: int, name: str, y: Callable[[float], float], as_file: bool
    ) -> Iterator[str]:
        scale, spans, marks = self._x(), self._spans, self.series[name]
        # The series stand a little apart within a column, so that their intervals do not overlap.
        step = min(12, 0.7 * self._room() / len(self.series))
        aside = step * (number - (len(self.series) - 1) / 2)
        stroke = f'stroke="{_COLOURS[number % len(_COLOURS)]}"'

        def x(mark: Mark) -> float:
            return round(scale(sum(spans[mark.column]) / 2) + aside, 1)

        for one, other in pairwise(marks) if self.columns[0].span else ():
            is_next = spans[one.column][1] == spans[other.column][0]
            style = 'stroke-width="2"' if is_next else 'stroke-dasharray="2 5" stroke-width="1.5"'
            line = f"M{x(one)} {y(one.value)}L{x(other)} {y(other.value)}"
            yield f'<path d="{line}" {stroke} {style}/>'
        for mark in marks:
            tip = f"{name}, {self.columns[mark.column].label}: {_number(mark.value)}"
            if mark.low is not None and mark.high is not None:
                tip += f" ({_number(mark.low)} to {_number(mark.high)})"
                bar = f"M{x(mark)} {y(mark.low)}m-3 0h6m-3 0V{y(mark.high)}m-3 0h6"
                yield f'<path d="{bar}" fill="none" {stroke} stroke-width="1.3"/>'
            point = f"<title>{escape(tip)}</title>{_point(number, x(mark), y(mark.value))}"
            link = f'<a href="{escape(mark.address)}" tabindex="-1">{point}</a>'
            yield f"<g>{point}</g>" if as_file else link


def _point(series: int, x: float, y: float) -> str:
    shape, colour = _SHAPES[series % len(_SHAPES)], _COLOURS[series % len(_COLOURS)]
    return f'<path d="M{x} {y}{shape}" fill="{colour}"/>'


def _tick(x: float) -> str:
    return f'<path d="M{x} 0v5" stroke="currentColor" opacity=".6"/>'


def _wrapped(label: str, width: int) -> list[str]:
    """Break a label after its spaces and dots into three lines at most, or return none."""
    lines = [""]
    for piece in re.findall(r"[^ ._/]*[ ._/]*", _shortened(label, 2 * _LONGEST_LABEL)):
        if len((lines[-1] + piece).rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    lines = [line.rstrip() for line in lines]
    return lines if len(lines) <= 3 and max(map(len, lines)) <= width else []


def _shortened(label: str, longest: int = _LONGEST_LABEL) -> str:
    """Cut a long label in the middle, since names of files often differ only at one end."""
    half = longest // 2
    return label if len(label) <= longest else f"{label[:half]}…{label[1 - half :]}"
