"""Keeping the survey of a project's trees up to date."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from uuid import uuid4

from django.db import transaction
from django.db.models import Q

from ippann.projects.models import Project
from ippann.schemes.models import ProjectScheme
from parser_core.formats import Entry
from parser_core.schemes import Survey

_SAMPLE = 900


@contextmanager
def changing(project: Project) -> Iterator[ProjectScheme]:
    """Lock the project's row of this table, and save it afterwards."""
    with transaction.atomic():
        row, _ = ProjectScheme.objects.select_for_update().get_or_create(project_id=project.pk)
        if row.survey is None:
            row.survey = _sampled(project).to_json()
        yield row
        row.stamp = uuid4().hex
        row.save()


def surveyed(project: Project) -> ProjectScheme:
    """Return the project's row. If its trees have not been surveyed, a sample of them is now."""
    if row := ProjectScheme.objects.filter(pk=project.pk, survey__isnull=False).first():
        return row
    with changing(project) as row:
        return row


def add_import(
    project: Project, survey: Survey, definitions: Mapping[str, Mapping[str, str]]
) -> None:
    """Take in what an import's trees and headers showed, before its sentences become visible."""
    with changing(project) as row:
        whole = Survey.from_json(row.survey)
        whole.update(survey)
        row.survey = whole.to_json()
        for kind, described in definitions.items():
            row.definitions[kind] = {**described, **row.definitions.get(kind, {})}


def add_confirmed(project: Project, entry: Entry) -> None:
    """Take in any layer or value that an annotator was the first to use."""
    own = Survey()
    own.add(Entry(entry.root, discontinuous=entry.discontinuous))
    if not Survey.from_json(surveyed(project).survey).has_seen(own):
        add_import(project, own, {})


def forget_survey(project: Project) -> None:
    """Have the trees surveyed afresh when the scheme is next needed, because some have gone."""
    ProjectScheme.objects.filter(pk=project.pk).update(survey=None, stamp="")


def _sampled(project: Project) -> Survey:
    """Survey trees from all over the project, but so few that a request can wait for it."""
    with_trees = project.sentences.filter(Q(confirmed__isnull=False) | Q(source__isnull=False))
    ids = list(with_trees.order_by("pk").values_list("pk", flat=True))
    sample = with_trees.filter(pk__in=ids[:: len(ids) // _SAMPLE + 1])
    survey = Survey()
    for confirmed, source in sample.values_list("confirmed", "source"):
        survey.add(Entry.from_json(confirmed or source), is_finished=bool(confirmed))
    return survey
