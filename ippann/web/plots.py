"""Line plots as SVG with no script and no inline style, for pages and for files alike."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from itertools import cycle

WIDTH, HEIGHT = 520, 280
_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 22, 30, 44
_MOST_DOTS = 40
# Told apart on white and on near-black; the second half of them are dashed as well.
_COLOURS = ("#0f9181", "#d9730d", "#3b7de0", "#c4479b", "#7f8a87", "#9a8a00")
_STROKES = [(colour, dashes) for dashes in ("none", "6 3") for colour in _COLOURS]

Points = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Plot:
    """A plot of some named lines. With `days`, each x is the ordinal of a date."""

    x_title: str
    y_title: str
    lines: Mapping[str, Points]
    from_zero: bool = False
    days: bool = False
    labels: Sequence[str] = ()
    """A text beside each point of the first line."""

    def svg(self) -> str:
        key = _legend(list(self.lines), WIDTH) if len(self.lines) > 1 else ""
        title = f"{self.y_title} against {self.x_title}"
        return _document(WIDTH, HEIGHT + 24 * bool(key), title, self.drawn() + _at(0, HEIGHT, key))

    def drawn(self) -> str:
        xs, ys = zip(*(point for line in self.lines.values() for point in line), strict=True)
        x_ticks = _ticks(min(xs), max(xs), whole=True)
        y_ticks = _ticks(0 if self.from_zero else min(ys), max(ys), whole=False)
        x = _scale(x_ticks, _LEFT, WIDTH - _RIGHT)
        y = _scale(y_ticks, HEIGHT - _BOTTOM, _TOP)
        parts = [
            _text(8, 14, self.y_title, "start"),
            _text((_LEFT + WIDTH - _RIGHT) / 2, HEIGHT - 6, self.x_title, "middle"),
        ]
        for tick in y_ticks:
            rule = f"M{_LEFT} {y(tick)}H{WIDTH - _RIGHT}"
            parts.append(f'<path d="{rule}" stroke="currentColor" opacity=".14"/>')
            parts.append(_text(_LEFT - 8, y(tick) + 4, _number(tick), "end"))
        for tick in x_ticks:
            parts.append(_text(x(tick), HEIGHT - _BOTTOM + 18, self._x_text(tick), "middle"))
        for (name, points), (colour, dashes) in zip(self.lines.items(), cycle(_STROKES)):
            parts.append(_line([(x(a), y(b)) for a, b in points], colour, dashes))
            for a, b in points if len(points) * len(self.lines) <= 2 * _MOST_DOTS else ():
                tip = f"<title>{escape(name)}: {_number(b)} at {self._x_text(a)}</title>"
                parts.append(
                    f'<circle cx="{x(a)}" cy="{y(b)}" r="3" fill="{colour}">{tip}</circle>'
                )
        for label, (a, b) in zip(self.labels, next(iter(self.lines.values())), strict=False):
            parts.append(_text(x(a) + 4, y(b) - 7, label, "start"))
        return "".join(parts)

    def _x_text(self, value: float) -> str:
        return (
            f"{date.fromordinal(round(value)):%d %b}".lstrip("0") if self.days else _number(value)
        )


def sheet(title: str, rows: Sequence[Sequence[Plot]]) -> str:
    """Draw several plots of the same lines in a grid, with one legend."""
    width = WIDTH * len(rows[0])
    parts = [
        '<rect width="100%" height="100%" fill="#fff"/>',
        _at(0, 12, _legend([*rows[0][0].lines], width)),
        *(
            _at(WIDTH * across, 44 + (HEIGHT + 14) * down, plot.drawn())
            for down, row in enumerate(rows)
            for across, plot in enumerate(row)
        ),
    ]
    return _document(width, 44 + (HEIGHT + 14) * len(rows), title, "".join(parts))


def _document(width: int, height: int, title: str, content: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img" '
        f'aria-label="{escape(title)}" font-family="sans-serif" font-size="12">{content}</svg>'
    )


def _legend(names: Sequence[str], width: int) -> str:
    def entries() -> Iterator[str]:
        left = max((width - sum(44 + 7 * len(name) for name in names)) / 2, 0)
        for name, stroke in zip(names, cycle(_STROKES)):
            yield _line([(left, 12), (left + 22, 12)], *stroke) + _text(
                left + 28, 16, name, "start"
            )
            left += 44 + 7 * len(name)

    return "".join(entries())


def _ticks(low: float, high: float, whole: bool) -> list[float]:
    """Return round numbers for an axis, from at most `low` to at least `high`."""
    if high == low:
        low, high = low - (low >= 1), high + 1
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * m for m in (1, 2, 5, 10) if (high - low) / (power * m) <= 6)
    step = max(step, 1) if whole else step
    return [step * n for n in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _scale(ticks: Sequence[float], first: float, last: float) -> Callable[[float], float]:
    per_unit = (last - first) / (ticks[-1] - ticks[0])
    return lambda value: round(first + (value - ticks[0]) * per_unit, 1)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _line(points: Points, colour: str, dashes: str) -> str:
    path = " ".join(f"{x},{y}" for x, y in points)
    stroke = f'stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
    return f'<polyline points="{path}" fill="none" stroke-linejoin="round" {stroke}/>'


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="currentColor">{escape(text)}</text>'


def _at(x: float, y: float, content: str) -> str:
    return f'<g transform="translate({x} {y})">{content}</g>'
