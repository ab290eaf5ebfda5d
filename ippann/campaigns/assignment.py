"""Choosing someone's next sentence: what was sent back to them, then their own documents, then the
campaign's choice if there is one, else document order."""

from __future__ import annotations

from datetime import timedelta
from itertools import islice
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils.timezone import now

from ippann.accounts.models import User
from ippann.campaigns import services
from ippann.campaigns.models import Campaign, Candidate, Claim
from ippann.campaigns.ranking import pool_of
from ippann.learning import treebank
from ippann.projects import selectors
from ippann.projects.models import Project, Sentence, Status
from parser_core.selection import STRATEGIES, Ranked, in_batch_order

ABANDONED_AFTER = timedelta(hours=24)
_SHORTLIST = 10
"""A batch is chosen from so many times its size."""
_BEGUN = (Status.HALF_DONE, Status.IN_PROGRESS)
_UNFINISHED = (Status.NEW, Status.DISCONTINUOUS, Status.REOPENED, *_BEGUN)
_CHECK = "It was drawn at random, to be held out: the parser is scored on it and never learns it."
_NOT_RANKED = "It is next in document order, while the pool is being ranked."

Place, State = Candidate.Place, Claim.State


class Offer(NamedTuple):
    sentence: Sentence
    reason: str = ""
    campaign: Campaign | None = None


class CampaignEndedError(Exception):
    """Raised once, so that the annotator hears of it. Then sentences come in document order."""


def hand_out(project: Project, user: User, after: Sentence | None) -> Offer | None:
    with transaction.atomic():
        project.lock_queue()  # one hand-out at a time
        campaign = services.running(project)
        if not (campaign and services.end_if_due(campaign)):
            if offer := _offer(project, user, after, campaign, peeking=False):
                _claim(offer, user)
                return offer
            if not campaign or pool_of(campaign).exists() or _unfinished(campaign).exists():
                return None
            services.end(campaign, "Its pool is used up.")
    raise CampaignEndedError(f"The campaign has ended. {campaign.outcome}")


def peek(project: Project, user: User, after: Sentence) -> Sentence | None:
    """What will probably come next, without taking it."""
    offer = _offer(project, user, after, services.running(project), peeking=True)
    return offer.sentence if offer else None


def _claim(offer: Offer, user: User) -> None:
    claim = offer.sentence.claims.filter(user=user).first() or Claim(
        sentence=offer.sentence, user=user
    )
    claim.state = claim.state if claim.state in Claim.AT_WORK else State.OPEN
    claim.reason, claim.campaign = offer.reason, offer.campaign or claim.campaign
    claim.touched_at = now()
    Claim.objects.put(claim, "state", "reason", "campaign", "touched_at")


def _offer(
    project: Project, user: User, after: Sentence | None, campaign: Campaign | None, peeking: bool
) -> Offer | None:
    returned = user.claims.filter(state=State.RETURNED, sentence__project=project)
    if claim := returned.filter(sentence__hidden=False).exclude(sentence=after).first():
        return Offer(claim.sentence, "A reviewer has sent it back to you.")
    open_to_them = _open_to(project, user)
    skipped = Exists(user.claims.filter(sentence=OuterRef("pk"), state=State.SKIPPED))
    free = open_to_them.exclude(skipped)
    if own := list(user.assigned.filter(project=project).values_list("pk", flat=True)):
        waiting = free.filter(document__in=own, status__in=_UNFINISHED)
        if sentence := selectors.onward(waiting, after):
            return Offer(sentence, "Its document is assigned to you.")
    if campaign:
        return _from_campaign(campaign, user, free, after, peeking)
    if sentence := selectors.onward(free.filter(status__in=_UNFINISHED), after):
        return Offer(sentence)
    theirs = skipped & Q(status__in=[*_UNFINISHED, Status.RETURNED])
    sentence = selectors.onward(open_to_them.filter(Q(status=Status.SKIPPED) | theirs), after)
    return Offer(sentence) if sentence else None


def _from_campaign(
    campaign: Campaign, user: User, free: QuerySet[Sentence], after: Sentence | None, peeking: bool
) -> Offer | None:
    project, free = campaign.project, free.exclude(pk=after.pk) if after else free
    own = campaign.claims.filter(user=user, state=State.OPEN)
    for claims in (own, _unfinished(campaign)):  # then second copies, and abandoned work
        begun = claims.filter(_among(free.filter(status__in=_UNFINISHED)))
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
    columns = "pk", "sentence__tokens", "round", "score", "lessons"
    top = list(waiting.values_list(*columns)[: _SHORTLIST * campaign.batch_size])
    ranked = [(pk, words, Ranked(score, "", own)) for pk, words, round, score, own in top if round]
    order = in_batch_order(STRATEGIES[campaign.strategy], ranked)
    chosen = list(islice(order, campaign.batch_size))
    Candidate.objects.filter(pk__in=chosen or [row[0] for row in top[:1]]).update(
        place=Place.IN_BATCH
    )


def _unfinished(campaign: Campaign) -> QuerySet[Claim]:
    claims = campaign.claims.filter(state__in=[State.OPEN, State.SUBMITTED, State.SKIPPED])
    return claims.filter(_among(Sentence.objects.filter(status__in=_BEGUN)))


def _open_to(project: Project, user: User) -> QuerySet[Sentence]:
    """Those that they have not done, that have room for them, and that are not someone else's."""
    claims = Claim.objects.filter(sentence=OuterRef("pk")).order_by()
    done = claims.filter(user=user, state__in=[State.SUBMITTED, State.DONE])
    at_work = Q(state__in=Claim.AT_WORK, touched_at__gt=now() - ABANDONED_AFTER)
    others = claims.filter(at_work | Q(state=State.SUBMITTED)).exclude(user=user)
    has_room = ~Exists(others) | (Q(double=True) & ~Exists(others[1:]))
    sentences = selectors.listed(project).exclude(Exists(done)).filter(has_room)

    assigned = project.documents.annotate(people=Count("assignees")).filter(people__gt=0)
    closed = dict(assigned.exclude(pk__in=user.assigned.all()).values_list("pk", "people"))
    # Where one person has a document, its second copies are for anyone.
    second = Q(status=Status.HALF_DONE, document__in=[pk for pk in closed if closed[pk] == 1])
    return sentences.filter(~Q(document__in=closed) | second)


def is_untouched() -> Exists:
    """Of a candidate."""
    return _among(Sentence.objects.filter(status=Status.NEW))


def _among(sentences: QuerySet[Sentence]) -> Exists:
    return Exists(sentences.filter(pk=OuterRef("sentence")))
