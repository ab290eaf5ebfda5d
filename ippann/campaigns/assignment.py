"""Handing someone their next sentence, which is the first that `offers.upcoming` yields."""

from __future__ import annotations

from django.db import transaction
from django.utils.timezone import now

from ippann.accounts.models import User
from ippann.campaigns import services, stopping
from ippann.campaigns.models import Candidate, Claim
from ippann.campaigns.offers import SENT_BACK, Offer, upcoming
from ippann.campaigns.ranking import pool_of
from ippann.projects.models import Project, Sentence


class CampaignEndedError(Exception):
    """The campaign has just ended. Only the annotator whose request ended it gets this error."""


def hand_out(project: Project, user: User, after: Sentence | None) -> Offer | None:
    with transaction.atomic():
        project.lock_queue()  # one hand-out at a time
        campaign = services.running(project)
        if not (campaign and (outcome := stopping.outcome(campaign))):
            if offer := next(upcoming(project, user, after, campaign), None):
                _claim(offer, user)
                return offer
            if not campaign or pool_of(campaign).exists() or stopping.under_way(campaign):
                return None
            outcome = "Its pool is used up."
        services.end(campaign, outcome)
    raise CampaignEndedError(f"The campaign has ended. {outcome}")


def peek(project: Project, user: User, after: Sentence) -> Sentence | None:
    """Return the sentence that will probably come next, without taking it."""
    offer = next(upcoming(project, user, after, services.running(project)), None)
    return offer.sentence if offer else None


def why_none(project: Project) -> str:
    """Explain why a hand-out gave nothing. The result is empty unless a campaign is the cause."""
    if not (campaign := services.running(project)):
        return ""
    if count := stopping.under_way(campaign):
        waiting = "1 sentence that is" if count == 1 else f"{count:,} sentences that are"
        return f"The campaign is waiting for {waiting} begun but not finished."
    return "The rest of the campaign's pool is for other people."


def _claim(offer: Offer, user: User) -> None:
    if offer.batch:
        Candidate.objects.filter(pk__in=offer.batch).update(place=Candidate.Place.IN_BATCH)
    earlier = offer.sentence.claims.filter(user=user).first()
    claim = earlier or Claim(sentence=offer.sentence, user=user)
    if claim.state not in Claim.AT_WORK:
        claim.state = Claim.State.RETURNED if offer.reason == SENT_BACK else Claim.State.OPEN
    claim.reason, claim.touched_at = offer.reason, now()
    claim.campaign_id = offer.campaign.pk if offer.campaign else claim.campaign_id
    Claim.objects.put(claim, "state", "reason", "campaign", "touched_at")
