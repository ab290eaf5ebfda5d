"""Creating projects."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from django.db import transaction
from django.utils.text import slugify

from ippann.accounts.models import User
from ippann.projects.models import Kind, Project
from ippann.tag_sets import services as tag_sets
from ippann.transfer.importing import Choices, import_all
from parser_core.formats import sources

SAMPLE = Path(__file__).with_name("sample.txt")


@transaction.atomic
def create_project(
    user: User, name: str, model: str, slug: str = "", double_share: int = 0
) -> Project:
    """Without a slug, one is made from the name."""
    stem = slugify(name)[:40].strip("-") or "project"
    slugs = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    slug = slug or next(slug for slug in slugs if not Project.objects.filter(slug=slug).exists())
    project = Project.objects.create(
        slug=slug, name=name, model=model, double_share=double_share, created_by=user
    )
    project.memberships.create(user=user, role="manager")
    tag_sets.start_from_model(project)
    return project


@transaction.atomic
def create_sample(user: User) -> Project:
    project = create_project(user, "Sample", "english")
    files = [source._replace(name="Sample sentences") for source in sources([SAMPLE])]
    import_all(project, user, files, Choices(Kind.TEXT))
    return project
