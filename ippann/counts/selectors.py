"""Questions about tables of counts."""

from __future__ import annotations

from typing import NamedTuple

from ippann.counts.choices import Choices
from ippann.counts.tables import Table
from ippann.projects.models import DONE, Project
from ippann.projects.selectors import statuses_by
from ippann.search.scope import Scope
from ippann.web.rest import ConflictError
from parser_core import InputError

_SECONDS_FOR_A_FILE = 45


class Coverage(NamedTuple):
    """How many sentences of a table's documents have no tree, or one that is not confirmed."""

    without_trees: int
    unconfirmed: int


def coverage(project: Project, scope: Scope, counted: int) -> Coverage:
    by_document = statuses_by("document", [project])
    statuses = [by_document[one.pk] for one in scope.documents]
    confirmed = sum(own[status] for own in statuses for status in DONE)
    total = confirmed if scope.confirmed_only else sum(own.total() for own in statuses)
    return Coverage(max(total - counted, 0), max(counted - confirmed, 0))


def finished_table(project: Project, choices: Choices) -> Table:
    if not choices.ticked:
        raise InputError("There is nothing to count. Save a query, or give one as q.")
    count = (table := Table(project, choices, _SECONDS_FOR_A_FILE)).count
    if not count.is_finished:
        raise ConflictError(
            f"{count.searched:,} of {count.total:,} sentences have been counted. "
            "Ask again, and the count goes on from there."
        )
    return table
