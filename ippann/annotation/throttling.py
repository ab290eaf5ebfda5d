"""With many people at work, an update for every tree would take the cores that they need."""

from __future__ import annotations

from datetime import timedelta

from django.utils import timezone

from ippann.annotation.models import Annotation
from ippann.projects.models import Project

PAUSE = timedelta(seconds=10)
"""Between updates, while the project is crowded."""
CROWD = 4


def is_crowded(project: Project) -> bool:
    """Whether that many people have had a tree confirmed in the last half minute."""
    confirmed = project.sentences.filter(confirmed_at__gt=timezone.now() - 3 * PAUSE)
    people = Annotation.objects.filter(sentence__in=confirmed).values("user").distinct()
    return people.order_by().count() >= CROWD
