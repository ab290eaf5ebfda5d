"""Creating projects, and changing their settings."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from pathlib import Path

from django.db import transaction
from django.utils.text import slugify

from ippann.accounts.models import User
from ippann.learning import versions
from ippann.projects.models import Document, Kind, Project
from ippann.tag_sets import services as tag_sets
from ippann.transfer.importing import Choices, import_all
from parser_core import InputError
from parser_core.formats import sources

SAMPLE = Path(__file__).with_name("sample.txt")


@transaction.atomic
def create_project(
    user: User,
    name: str,
    model: str,
    slug: str = "",
    double_share: int = 0,
    language: str = "",
    predict: bool = True,
) -> Project:
    """Create a project that `user` manages. Without a slug, one is made from the name."""
    stem = slugify(name)[:40].strip("-") or "project"
    slugs = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    slug = slug or next(slug for slug in slugs if not Project.objects.filter(slug=slug).exists())
    project = Project.objects.create(
        slug=slug,
        name=name,
        model="english" if model == "english-large" else model,  # until its encoder is here
        double_share=double_share,
        language=language,
        predict=predict,
        created_by=user,
    )
    project.memberships.create(user=user, role="manager")
    tag_sets.start_from_model(project)
    if project.model != model:
        versions.choose(project, model)
    return project


def change_settings(
    project: Project, language: str | None = None, predict: bool | None = None
) -> None:
    """Save only the settings that are given, since a worker may be changing the project's model."""
    given = {"language": language, "predict": predict}
    changed = {name: value for name, value in given.items() if value is not None}
    Project.objects.filter(pk=project.pk).update(**changed)
    project.refresh_from_db()


def mark_parser_output(documents: Sequence[Document], parser_output: bool) -> None:
    if parser_output and (treeless := [one.name for one in documents if not one.format]):
        raise InputError(f"{treeless[0]} did not come as trees, so it is not a parser's output.")
    Document.objects.filter(pk__in=[one.pk for one in documents]).update(
        parser_output=parser_output
    )


@transaction.atomic
def create_sample(user: User) -> Project:
    project = create_project(user, "Sample", "english", language="en")
    files = [source._replace(name="Sample sentences") for source in sources([SAMPLE])]
    import_all(project, user, files, Choices(Kind.TEXT))
    return project
