"""A project's releases, and the work that a new one would leave open."""

from __future__ import annotations

from typing import NamedTuple

from django.db.models import QuerySet
from django.urls import reverse

from ippann.annotation.selectors import needing_confirmation
from ippann.projects import selectors
from ippann.projects.models import DONE, UNRESOLVED, Project, Status
from ippann.releases.models import Release
from ippann.rulebook.selectors import census_within, counted
from ippann.updates.selectors import all_open_conflicts, digest, stamps

TITLES = {
    "violations": "Rule violations",
    "disputes": "Open disputes",
    "conflicts": "Conflicts with files",
    "reopened": "Edits to confirm again",
    "unconfirmed": "Unconfirmed sentences",
}


class Link(NamedTuple):
    title: str
    total: int | None
    address: str


class Open(NamedTuple):
    """One kind of open work. Its total is None while some of it has not been counted."""

    kind: str
    total: int | None
    address: str
    parts: tuple[Link, ...] = ()

    @property
    def title(self) -> str:
        return TITLES[self.kind]


def named(project: Project) -> QuerySet[Release]:
    return project.releases.exclude(name="").select_related("project", "created_by")


def stamp_of(project: Project) -> str:
    """Return a text that changes whenever a tree or a document's name does."""
    return digest(stamps(project), list(selectors.documents(project).values_list("name")))


def open_work(project: Project, seconds: float) -> list[Open]:
    """Count what is still to be done, giving the rules so many seconds."""

    def page(name: str, query: str = "") -> str:
        return reverse(name, args=[project.slug]) + query

    rules = [
        Link(one.rule.name, one.violations, page("violations", f"?rule={one.rule.pk}"))
        for one in counted(project, census_within(project, seconds))
        if one.rule.enabled and one.violations != 0
    ]
    counts = [rule.total for rule in rules]
    statuses = selectors.statuses_by("project", [project])[project.pk]
    unconfirmed = tuple(
        Link(status.label, statuses[status], page("project", f"?status={status.value}"))
        for status in Status
        if statuses[status] and status not in (*DONE, *UNRESOLVED)
    )
    reopened = needing_confirmation(selectors.listed(project)).select_related("document")
    edited = tuple(
        Link(f"{one.document.name}, {one.position + 1}", None, reverse("history", args=[one.pk]))
        for one in reopened[:5]
    )
    violations = None if None in counts else sum(filter(None, counts))
    return [
        Open("violations", violations, page("violations"), tuple(rules)),
        Open("disputes", sum(statuses[status] for status in UNRESOLVED), page("disputes")),
        Open("conflicts", all_open_conflicts(project).count(), page("disputes")),
        Open("reopened", reopened.count(), page("project", "?status=reopened"), edited),
        Open("unconfirmed", sum(o.total or 0 for o in unconfirmed), page("project"), unconfirmed),
    ]
