"""Telling when so many people are at work that learning each tree at once would slow them."""

from __future__ import annotations

from datetime import timedelta

from django.utils import timezone

from ippann.annotation.models import Annotation
from ippann.projects.models import Project, Sentence

PAUSE = timedelta(seconds=10)
"""The time between online updates while the project is crowded."""
CROWD = 4


def is_crowded(project: Project) -> bool:
    """Say whether at least `CROWD` people have confirmed a tree in the last half minute."""
    since = timezone.now() - 3 * PAUSE
    confirmed = Sentence.objects.filter(project=project, confirmed_at__gt=since)
    people = Annotation.objects.filter(sentence__in=confirmed).values_list("user").distinct()
    return len(people.order_by()[:CROWD]) >= CROWD
