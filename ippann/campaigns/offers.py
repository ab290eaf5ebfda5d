"""The order in which someone is offered sentences. Nothing here writes to the database.

Handing out a sentence takes the first offer, the editor parses it in advance, and the campaign's
page lists the first ten. So the three cannot disagree.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from ippann.accounts.models import User
from ippann.campaigns import availability, stopping
from ippann.campaigns.availability import AHEAD, Asker
from ippann.campaigns.models import Campaign, Candidate
from ippann.learning import treebank
from ippann.projects.models import Project, Sentence
from parser_core.selection import Ranked, in_batch_order, strategy_named
from parser_core.training import ONE_IN

_SHORTLIST = 10
"""A batch is chosen from a shortlist of this many times its size."""
SENT_BACK = "A reviewer has sent it back to you."
_ASSIGNED = "Its document is assigned to you."
_HELD_OUT = (
    "It was drawn at random, to be held out: the parser is scored on it and never learns it."
)
_NOT_RANKED = "It is next in document order, while the pool is being ranked."
_SET_ASIDE = "It is one of a random tenth of the pool, which is not ranked."

Place = Candidate.Place


class Offer(NamedTuple):
    """A sentence, and why it comes next. `batch` has the candidates of the batch that it opens."""

    sentence: Sentence
    reason: str = ""
    campaign: Campaign | None = None
    batch: tuple[int, ...] = ()


def upcoming(
    project: Project, user: User, after: Sentence | None, campaign: Campaign | None
) -> Iterator[Offer]:
    """Yield the next few sentences that `user` would get, if nothing else changed meanwhile."""
    return islice(_Queue(Asker.of(project, user, after, campaign), after, campaign), AHEAD)


class _Queue:
    """Yields each offer once. A query runs only when the offers before it are used up."""

    def __init__(self, asker: Asker, after: Sentence | None, campaign: Campaign | None) -> None:
        self._asker, self._after, self._campaign = asker, after, campaign
        self._offered: set[int] = set()
        self._new_claims = 0

    def __iter__(self) -> Iterator[Offer]:
        for offer in self._unseen(self._in_order()):
            self._offered.add(offer.sentence.pk)
            yield offer

    def _unseen(self, offers: Iterator[Offer]) -> Iterator[Offer]:
        return (offer for offer in offers if offer.sentence.pk not in self._offered)

    def _in_order(self) -> Iterator[Offer]:
        asker, after, campaign = self._asker, self._after, self._campaign
        yield from (Offer(claim.sentence, SENT_BACK) for claim in availability.sent_back(asker))
        yield from map(Offer, availability.sampled(asker, None))
        if campaign:
            for claim in availability.held_by_asker(asker):
                yield Offer(claim.sentence, claim.reason, campaign)
            for claim in availability.left_by_others(asker):
                if claim.sentence_id not in self._offered:
                    self._new_claims += 1
                    yield Offer(claim.sentence, claim.reason, campaign)
        has_own = availability.has_assigned_documents(asker.project, asker.user)
        if has_own:
            yield from (Offer(one, _ASSIGNED) for one in availability.assigned(asker, after))
        if campaign:
            scopes = (True, False) if has_own else (False,)
            new = chain.from_iterable(self._from_pool(campaign, own) for own in scopes)
            yield from islice(new, stopping.room(campaign))
            for claim in availability.skipped_but_needed(asker):
                yield Offer(claim.sentence, claim.reason, campaign)
        else:
            yield from map(Offer, availability.unfinished(asker, after))
        yield from (Offer(claim.sentence, SENT_BACK) for claim in availability.put_off(asker))
        if not campaign:
            yield from map(Offer, availability.skipped(asker, after))

    def _from_pool(self, campaign: Campaign, own: bool) -> Iterator[Offer]:
        """Yield sentences that nobody has begun. With `own`, only from the asker's documents."""
        pool = availability.pool(own)
        if own and not any(pool(self._asker, None)):
            return  # which saves going through the whole ranking in vain
        ranked = self._unseen(self._ranked(campaign, own))
        reserved = self._unseen(self._reserved(campaign, own))
        unranked = self._unseen(
            Offer(one, _NOT_RANKED, campaign) for one in pool(self._asker, self._after)
        )
        claims = campaign.claims.count()
        while True:
            is_due = (claims + self._new_claims + 1) % ONE_IN == 0
            first = [reserved] if is_due and treebank.is_holding_out(campaign.project) else []
            if not (offer := next(chain(*first, ranked, reserved, unranked), None)):
                return
            self._new_claims += 1
            yield offer

    def _ranked(self, campaign: Campaign, own: bool) -> Iterator[Offer]:
        """Yield what is left of the current batch, and then one new batch after another."""
        for one in availability.best_candidates(Place.IN_BATCH.value, own)(self._asker):
            yield Offer(one.sentence, one.reason or _NOT_RANKED, campaign)
        while batch := self._next_batch(campaign, own):
            for one in Candidate.objects.filter(pk__in=batch).select_related("sentence"):
                yield Offer(one.sentence, one.reason or _NOT_RANKED, campaign, batch)

    def _reserved(self, campaign: Campaign, own: bool) -> Iterator[Offer]:
        for one in availability.best_candidates(Place.RESERVED.value, own)(self._asker):
            is_held_out = treebank.is_holding_out(campaign.project)
            yield Offer(one.sentence, _HELD_OUT if is_held_out else _SET_ASIDE, campaign)

    def _next_batch(self, campaign: Campaign, own: bool) -> tuple[int, ...]:
        """Choose varied candidates from the top. Until that is ranked, take one at a time."""
        waiting = availability.candidates(self._asker, Place.WAITING, own)
        columns = "pk", "sentence__tokens", "round", "score", "terms"
        rows = waiting.exclude(sentence__in=self._offered).values_list(*columns)
        top = list(rows[: _SHORTLIST * campaign.batch_size])
        ranked = [
            (pk, tokens, Ranked(score, "", terms))
            for pk, tokens, round, score, terms in top
            if round
        ]
        order = in_batch_order(strategy_named(campaign.strategy), ranked)
        return tuple(islice(order, campaign.batch_size)) or tuple(row[0] for row in top[:1])
