"""Choosing someone's next sentence: what was sent back to them, then their own documents, then the
campaign's choice if there is one, else document order."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from django.utils.timezone import now

from ippann.accounts.models import User
from ippann.campaigns import availability, services
from ippann.campaigns.availability import Seeker
from ippann.campaigns.models import Campaign, Candidate, Claim
from ippann.campaigns.ranking import pool_of
from ippann.learning import treebank
from ippann.projects import selectors
from ippann.projects.models import Project, Sentence, Status
from ippann.web.prepared import Prepared
from parser_core.selection import STRATEGIES, Ranked, in_batch_order

_SHORTLIST = 10
"""A batch is chosen from so many times its size."""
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
            if offer := _offer(Seeker.of(project, user, after), after, campaign, peeking=False):
                _claim(offer, user)
                return offer
            if not campaign or pool_of(campaign).exists():
                return None
            if availability.unfinished_claims(campaign.pk).exists():
                return None
            services.end(campaign, "Its pool is used up.")
    raise CampaignEndedError(f"The campaign has ended. {campaign.outcome}")


def peek(project: Project, user: User, after: Sentence) -> Sentence | None:
    """What will probably come next, without taking it."""
    offer = _offer(Seeker.of(project, user, after), after, services.running(project), peeking=True)
    return offer.sentence if offer else None


def _claim(offer: Offer, user: User) -> None:
    claim = _claims.first(offer.sentence.pk, user.pk) or Claim(sentence=offer.sentence, user=user)
    claim.state = claim.state if claim.state in Claim.AT_WORK else State.OPEN
    claim.reason, claim.touched_at = offer.reason, now()
    claim.campaign_id = offer.campaign.pk if offer.campaign else claim.campaign_id
    Claim.objects.put(claim, "state", "reason", "campaign", "touched_at")


@Prepared
def _claims(sentence: int, user: int) -> QuerySet[Claim]:
    return Claim.objects.filter(sentence=sentence, user=user)


def _offer(
    seeker: Seeker, after: Sentence | None, campaign: Campaign | None, peeking: bool
) -> Offer | None:
    if claim := availability.sent_back.first(seeker.project, seeker.user, seeker.after):
        return Offer(claim.sentence, "A reviewer has sent it back to you.")
    has_own = availability.assigned_documents(seeker.project, seeker.user)
    if has_own and (sentence := availability.next_assigned(seeker, after)):
        return Offer(sentence, "Its document is assigned to you.")
    if campaign:
        return _from_campaign(campaign, seeker, after, peeking)
    sentence = availability.next_unfinished(seeker, after)
    sentence = sentence or availability.next_skipped(seeker, after)
    return Offer(sentence) if sentence else None


def _from_campaign(
    campaign: Campaign, seeker: Seeker, after: Sentence | None, peeking: bool
) -> Offer | None:
    def best(place: Candidate.Place) -> Candidate | None:
        return availability.best_candidates.first(campaign.pk, place.value, *seeker)

    for claims in (availability.own_claims, availability.left_claims):
        if claim := claims.first(campaign.pk, *seeker):
            return Offer(claim.sentence, claim.reason, campaign)

    is_time = campaign.claims.count() % treebank.ONE_IN == treebank.ONE_IN - 1
    chosen = best(Place.RESERVED) if is_time and treebank.is_holding_out(campaign.project) else None
    if not (chosen := chosen or best(Place.IN_BATCH)) and not peeking:
        _fill_batch(campaign, availability.candidates(campaign.pk, Place.WAITING, seeker))
        chosen = best(Place.IN_BATCH) or best(Place.RESERVED)
    if chosen:
        reason = _CHECK if chosen.place == Place.RESERVED else chosen.reason or _NOT_RANKED
        return Offer(chosen.sentence, reason, campaign)
    if peeking:
        return None
    new = availability.free(seeker).filter(status=Status.NEW)
    if documents := list(campaign.documents.all()):
        new = new.filter(document__in=documents)
    sentence = selectors.onward(new, after)
    return Offer(sentence, _NOT_RANKED, campaign) if sentence else None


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
