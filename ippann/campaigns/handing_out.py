"""Choosing someone's next sentence: from the campaign if there is one, else in document order."""

from __future__ import annotations

from datetime import timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.utils import timezone

from ippann.accounts.models import User
from ippann.campaigns import services
from ippann.campaigns.models import Campaign, Candidate, Claim
from ippann.campaigns.ranking import pool_of
from ippann.learning import treebank
from ippann.projects import selectors
from ippann.projects.models import Project, Sentence, Status
from parser_core.selection.pool import varied

ABANDONED_AFTER = timedelta(hours=24)
_UNFINISHED = (Status.NEW, Status.IN_PROGRESS, Status.REOPENED)
_CHECK = "It was drawn at random, to be held out: the parser is scored on it and never learns it."
_NOT_RANKED = "It is next in document order, while the pool is being ranked."

Place = Candidate.Place


class Offer(NamedTuple):
    sentence: Sentence
    reason: str = ""
    campaign: Campaign | None = None


class CampaignEndedError(Exception):
    """Raised once, so that the annotator hears of it. Then sentences come in document order."""


def hand_out(project: Project, user: User, after: Sentence | None) -> Offer | None:
    with transaction.atomic():
        Project.objects.filter(pk=project.pk).update(model=F("model"))  # one hand-out at a time
        campaign = services.running(project)
        if not (campaign and services.end_if_due(campaign)):
            if offer := _offer(project, user, after, campaign, peeking=False):
                made = {"reason": offer.reason, "campaign": offer.campaign}
                Claim.objects.update_or_create(
                    sentence=offer.sentence,
                    user=user,
                    defaults=made | {"created_at": timezone.now()},
                )
                return offer
            if not campaign or pool_of(campaign).exists():
                return None
            services.end(campaign, "Its pool is used up.")
    raise CampaignEndedError(f"The campaign has ended. {campaign.outcome}")


def peek(project: Project, user: User, after: Sentence) -> Sentence | None:
    """What will probably come next, without taking it."""
    offer = _offer(project, user, after, services.running(project), peeking=True)
    return offer.sentence if offer else None


def _offer(
    project: Project, user: User, after: Sentence | None, campaign: Campaign | None, peeking: bool
) -> Offer | None:
    free = _free(project, user)
    if not campaign:
        for statuses in (_UNFINISHED, (Status.SKIPPED,)):
            if sentence := selectors.onward(free.filter(status__in=statuses), after):
                return Offer(sentence)
        return None
    free = free.exclude(pk=after.pk) if after else free
    begun = campaign.claims.filter(user=user).filter(_among(free.filter(status__in=_UNFINISHED)))
    if claim := begun.select_related("sentence").first():
        return Offer(claim.sentence, claim.reason, campaign)

    new = free.filter(status=Status.NEW)
    candidates = campaign.candidates.filter(_among(new))
    reserved, batch = (candidates.filter(place=p) for p in (Place.RESERVED, Place.IN_BATCH))
    is_time = campaign.claims.count() % treebank.ONE_IN == treebank.ONE_IN - 1
    chosen = reserved.first() if is_time and treebank.is_holding_out(project) else None
    if not (chosen := chosen or batch.first()) and not peeking:
        _fill_batch(campaign, candidates.filter(place=Place.WAITING))
        chosen = batch.first() or reserved.first()
    if chosen:
        reason = _CHECK if chosen.place == Place.RESERVED else chosen.reason or _NOT_RANKED
        return Offer(chosen.sentence, reason, campaign)
    if documents := list(campaign.documents.all()):
        free = free.filter(document__in=documents)
    if not peeking and (sentence := selectors.onward(free.filter(status=Status.NEW), after)):
        return Offer(sentence, _NOT_RANKED, campaign)
    return None


def _fill_batch(campaign: Campaign, waiting: QuerySet[Candidate]) -> None:
    """Until the top has been ranked, one at a time, so that no batch is wasted."""
    top = list(waiting.values_list("pk", "sentence__tokens", "round")[: 3 * campaign.batch_size])
    ranked = [(pk, tokens) for pk, tokens, round in top if round]
    if campaign.strategy == "order":
        chosen = [pk for pk, _ in ranked[: campaign.batch_size]]
    else:
        chosen = varied(ranked, campaign.batch_size)
    Candidate.objects.filter(pk__in=chosen or [row[0] for row in top[:1]]).update(
        place=Place.IN_BATCH
    )


def _free(project: Project, user: User) -> QuerySet[Sentence]:
    """Those that nobody else has been given lately."""
    lately = Claim.objects.filter(created_at__gt=timezone.now() - ABANDONED_AFTER)
    return selectors.listed(project).exclude(
        Exists(lately.filter(sentence=OuterRef("pk")).exclude(user=user))
    )


def is_untouched() -> Exists:
    """Of a candidate."""
    return _among(Sentence.objects.filter(status=Status.NEW))


def _among(sentences: QuerySet[Sentence]) -> Exists:
    return Exists(sentences.filter(pk=OuterRef("sentence")))
