"""Sums over the effort that annotations cost. Counts are summed first, and then divided."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import accumulate
from typing import Any

from django.db.models import Count, DateField, Sum
from django.db.models.functions import Cast

from ippann.annotation.models import COUNTED_APART, Effort
from ippann.parsers.model_cache import BUILT_IN
from ippann.projects.models import Project
from ippann.web.chunks import in_chunks

COUNTS = ("tokens", "constituents", "edits", "corrections", "undone", "decorations", "seconds")
RATES = ("tcer", "tcac", "reduction", "tokens_per_hour")
GROUPINGS = {"sentence": "pk", "annotator": "user__username", "model": "model", "day": "day"}
WHOLE_TREE = ("whole_edits", "edits_per_sentence", "minutes_per_sentence")

_SUMMED = (*COUNTS, "whole_edits")

_SOURCES = BUILT_IN | {
    "draft": "Imported drafts",
    "checked": "Quick-checked trees",
    "unknown": "Not recorded",
}

Row = dict[str, Any]


def effort_by(project: Project, grouping: str) -> Iterator[Row]:
    """Yield a row of figures for each sentence, annotator, model or day."""
    if grouping == "sentence":
        return _by_sentence(project)
    rows = _sums(project, GROUPINGS[grouping])
    if grouping == "model":
        rows = _by_version(project, rows)
    return ({grouping: str(key)} | with_rates(row) for key, row in rows)


def columns(grouping: str) -> list[str]:
    own = ["annotator", "model", "day", "text"] if grouping == "sentence" else ["sentences"]
    return [grouping, *own, *COUNTS, *RATES, *WHOLE_TREE]


def overview(project: Project) -> dict[str, Any]:
    """Sum the effort in all, and by day, annotator and model, in one pass over the table."""
    cells = list(_grouped(project, "day", "user__username", "base"))

    def merged(field: str) -> list[tuple[Any, Row]]:
        groups: dict[Any, list[Row]] = {}
        for cell in cells:
            groups.setdefault(cell[field], []).append(cell)
        return [(key, _total(groups[key])) for key in sorted(groups)]

    return {
        "total": _total(cells),
        "days": merged("day"),
        "annotators": merged("user__username"),
        "models": _by_version(project, merged("base")),
    }


def total(project: Project) -> Row:
    return _total(row for _, row in _sums(project, "project"))


def edits_by_layer(project: Project) -> dict[str, int]:
    """Split the whole-tree edits. `other` is function tags, empty elements, links and the like."""
    fields = ("whole_edits", "corrections", *COUNTED_APART)
    sums = project.efforts.aggregate(*(Sum(name) for name in fields))
    whole, skeleton, *apart = (sums[f"{name}__sum"] or 0 for name in fields)
    layers = {"skeleton": skeleton, **dict(zip(COUNTED_APART, apart, strict=True))}
    return layers | {"other": whole - sum(layers.values())}


def with_rates(counts: Row) -> Row:
    def share(part: float, whole: float) -> float | None:
        return part / whole if whole else None

    sentences = counts.get("sentences", 1)
    return counts | {
        "edits_per_sentence": share(counts["whole_edits"], sentences),
        "minutes_per_sentence": share(counts["seconds"] / 60, sentences),
        "tcer": share(counts["edits"], counts["constituents"]),
        "tcac": share(counts["corrections"], counts["constituents"]),
        "reduction": share(counts["edits"] - counts["corrections"], counts["edits"]),
        "tokens_per_hour": share(3600 * counts["tokens"], counts["seconds"]),
    }


def confirmed_by_day(project: Project) -> list[tuple[date, int]]:
    """Count the trees at the end of each day, by each tree's latest confirmation."""
    trees = project.sentences.filter(confirmed_at__isnull=False).order_by()
    days = trees.annotate(day=Cast("confirmed_at", DateField())).values_list("day")
    rows = sorted(days.annotate(Count("pk")))
    return list(zip((day for day, _ in rows), accumulate(n for _, n in rows), strict=True))


def most_corrected(project: Project, limit: int = 10) -> list[Row]:
    pairs = project.mistakes.values("wrong", "right").annotate(count=Count("pk"))
    return [dict(pair) for pair in pairs.order_by("-count", "wrong", "right")[:limit]]


def _grouped(project: Project, *fields: str) -> Iterator[Row]:
    sums = {f"sum_{name}": Sum(name) for name in _SUMMED}
    rows = project.efforts.values(*fields).annotate(sentences=Count("pk"), **sums)
    for row in rows.order_by(*fields):
        yield {name.removeprefix("sum_"): value for name, value in row.items()}


def _sums(project: Project, field: str) -> list[tuple[Any, Row]]:
    return [(row.pop(field), row) for row in _grouped(project, field)]


def _total(rows: Iterable[Row]) -> Row:
    rows = list(rows)
    return with_rates({name: sum(row[name] for row in rows) for name in ("sentences", *_SUMMED)})


def _by_version(project: Project, rows: list[tuple[Any, Row]]) -> list[tuple[Any, Row]]:
    keys = [key for key, _ in rows]
    parsers = project.parsers.filter(key__in=keys) if len(keys) < 500 else project.parsers.all()
    numbers = dict(parsers.values_list("key", "number"))
    ordered = sorted(rows, key=lambda row: numbers.get(row[0], 0))
    return [(_source(key, numbers), row) for key, row in ordered]


def _source(key: str, numbers: dict[str, int]) -> str:
    return f"Version {numbers[key]}" if key in numbers else _SOURCES.get(key, key)


def _by_sentence(project: Project) -> Iterator[Row]:
    numbers = dict(project.parsers.values_list("key", "number"))
    efforts = Effort.objects.filter(project=project).order_by("pk")
    own = ("sentence", "model", "day", *_SUMMED)
    for values in in_chunks(efforts, *own, "user__username", "sentence__tokens"):
        row = dict(zip((*own, "annotator", "text"), values, strict=True))
        readable = {"model": _source(row["model"], numbers), "text": " ".join(row["text"])}
        yield with_rates(row | readable | {"day": str(row["day"])})
