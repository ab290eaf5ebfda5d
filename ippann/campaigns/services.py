"""Starting and ending campaigns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone

from ippann.campaigns.models import Campaign, Rule
from ippann.jobs.queue import enqueue
from ippann.projects.models import Document, Project
from ippann.web.prepared import Prepared
from parser_core import InputError

FEWEST_FOR_F1 = 20
"""Held-out trees, below which a score is too noisy to stop on."""


def running(project: Project) -> Campaign | None:
    if campaign := _running.first(project.pk):
        campaign.project = project
    return campaign


@Prepared
def _running(project: int) -> QuerySet[Campaign]:
    return Campaign.objects.filter(project=project, ended_at=None)


@transaction.atomic
def start(project: Project, documents: Iterable[Document] = (), **fields: Any) -> Campaign:
    """With no documents, the pool is every one, later imports included."""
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


def reached(campaign: Campaign) -> float:
    """How far it has got, in the unit of its stopping rule."""
    project = campaign.project
    if campaign.stop == Rule.F1:
        scores = project.scores.filter(milestone=True, trees__gte=FEWEST_FOR_F1)
        own = scores.filter(key__in=project.parsers.exclude(state="refused").values("key"))
        return own.order_by("-pk").values_list("f1", flat=True).first() or 0.0
    efforts = project.efforts.filter(sentence__in=campaign.claims.values("sentence"))
    if campaign.stop == Rule.CORRECTIONS:
        return efforts.aggregate(total=Sum("corrections"))["total"] or 0
    return efforts.values("sentence").distinct().count()


def end_if_due(campaign: Campaign) -> bool:
    if campaign.stop == Rule.POOL or (got := reached(campaign)) < (campaign.target or 0):
        return False
    amount = f"an F1 of {got:.1f}" if campaign.stop == Rule.F1 else f"{got:,.0f} {campaign.stop}"
    end(campaign, f"It reached {amount}.")
    return True
