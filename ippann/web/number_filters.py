from __future__ import annotations

from django import template

register = template.Library()


@register.filter
def figure(value: float | str | None, style: str) -> str:
    """Write a number as Python's `format` does, or a dash where there is nothing to measure."""
    return "–" if value in (None, "") else format(value, style)


@register.filter
def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if minutes >= 60:
        return f"{minutes // 60:,} h {minutes % 60} min"
    return f"{minutes} min" if seconds >= 90 else f"{seconds:.0f} s"
