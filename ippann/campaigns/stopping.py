"""A campaign's stopping rule: how far it has got, and how many more sentences it may hand out."""

from __future__ import annotations

import math

from django.db.models import Q, Sum

from ippann.campaigns.models import Campaign, Claim, Rule
from ippann.projects.models import UNRESOLVED

FEWEST_FOR_F1 = 20
"""With fewer held-out trees than this, a score is too noisy to stop on."""


def reached(campaign: Campaign) -> float:
    """Return how far the campaign has got, in the unit of its stopping rule.

    A sentence counts once it is confirmed, or once both of its annotators have handed it in.
    """
    project = campaign.project
    if campaign.stop == Rule.F1:
        scores = project.scores.filter(milestone=True, trees__gte=FEWEST_FOR_F1)
        own = scores.filter(key__in=project.parsers.exclude(state="refused").values("key"))
        return own.order_by("-pk").values_list("f1", flat=True).first() or 0.0
    given = campaign.claims.values("sentence")
    if campaign.stop == Rule.CORRECTIONS:
        efforts = project.efforts.filter(sentence__in=given)
        return efforts.aggregate(total=Sum("corrections"))["total"] or 0
    is_annotated = Q(confirmed_at__isnull=False) | Q(status__in=UNRESOLVED)
    return project.sentences.filter(is_annotated, pk__in=given).count()


def under_way(campaign: Campaign) -> int:
    """Count the sentences that the campaign has handed out, and that still need an annotator."""
    return Claim.objects.unfinished(campaign.pk).values("sentence").distinct().count()


def room(campaign: Campaign) -> int | None:
    """Return how many more sentences the campaign may hand out, or None if there is no limit."""
    if campaign.stop == Rule.POOL:
        return None
    if campaign.stop != Rule.SENTENCES:
        return None if reached(campaign) < (campaign.target or 0) else 0
    # In this order, a sentence that is confirmed between the two queries is not missed.
    taken = under_way(campaign) + reached(campaign)
    return max(math.ceil((campaign.target or 0) - taken), 0)


def outcome(campaign: Campaign) -> str:
    """Say what the campaign has reached if its rule now ends it, and otherwise return "".

    It goes on while a sentence that it gave to one of two annotators is unfinished.
    """
    if campaign.stop == Rule.POOL or (got := reached(campaign)) < (campaign.target or 0):
        return ""
    if Claim.objects.unfinished(campaign.pk).filter(sentence__double=True).exists():
        return ""
    if campaign.stop == Rule.F1:
        return f"It reached an F1 of {got:.1f}."
    return f"It reached {got:,.0f} {campaign.stop.removesuffix('s' if got == 1 else '')}."
