"""Starting and ending campaigns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils import timezone

from ippann.campaigns.models import Campaign, Rule
from ippann.jobs.queue import enqueue
from ippann.projects.models import Document, Project
from parser_core import InputError


def running(project: Project) -> Campaign | None:
    return project.campaigns.filter(ended_at=None).first()


@transaction.atomic
def start(project: Project, documents: Iterable[Document] = (), **fields: Any) -> Campaign:
    """Start a campaign, ending any other. With no documents, it covers all, later imports too."""
    campaign, documents = Campaign(project=project, **fields), list(documents)
    if campaign.stop != Rule.POOL and not campaign.target:
        raise InputError("That stopping rule needs a number.")
    if campaign.stop == Rule.F1 and (campaign.target or 0) > 100:
        raise InputError("F1 is at most 100.")
    if any(document.project_id != project.pk for document in documents):
        raise InputError("The pool can have only this project's documents.")
    project.lock_queue()  # one start at a time
    if earlier := running(project):
        end(earlier, "Another campaign took its place.")
    campaign.save()
    campaign.documents.set(documents)
    enqueue(project.pk, "plan")
    return campaign


def end(campaign: Campaign, outcome: str) -> None:
    campaign.ended_at, campaign.outcome = timezone.now(), outcome
    campaign.save(update_fields=["ended_at", "outcome"])
    enqueue(campaign.project_id, "plan")  # which clears its pool away
