"""The same words, analysed in more than one way, in a project's confirmed trees."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ippann.projects.models import Project
from ippann.search.models import Consistency
from parser_core import Tree
from parser_core.search import Variation, variations

KEPT = 2000


def varying(trees: Iterable[tuple[int, Tree]]) -> list[Variation]:
    # Long variations are seldom true ambiguities, and lopsided ones are often slips.
    return sorted(variations(trees), key=lambda v: (-min(len(v.words), 3), -v.variants[0].times))


def store(project: Project, trees: int, found: Sequence[Variation]) -> None:
    rows = [
        one._asdict() | {"variants": [variant._asdict() for variant in one.variants]}
        for one in found[:KEPT]
    ]
    fields = {"trees": trees, "found": len(found), "variations": rows}
    Consistency.objects.update_or_create(project=project, defaults=fields)
