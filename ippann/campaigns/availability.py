"""The queries for the sentences that someone may be given.

Every hand-out runs several of them, so they are prepared. Each returns at most `AHEAD` rows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import cache, partial
from typing import Any, Generic, NamedTuple, TypeVar

from django.db.models import Count, Exists, Model, OuterRef, Q, QuerySet
from django.utils.timezone import now

from ippann.accounts.models import User
from ippann.annotation.models import Annotation
from ippann.campaigns.models import BEGUN, Campaign, Candidate, Claim
from ippann.projects import selectors
from ippann.projects.models import Document, Project, Sentence, Status
from ippann.web.prepared import Prepared

AHEAD = 10
ABANDONED_AFTER = timedelta(hours=24)
_UNFINISHED = (Status.NEW, Status.DISCONTINUOUS, Status.REOPENED, *BEGUN)
_IS_SAMPLED = Q(sampled__in=[True], status=Status.CHECKED)
_BEFORE_ALL = 0, -1

State = Claim.State
_Sentences = QuerySet[Sentence]
_Row = TypeVar("_Row", bound=Model)


class Asker(NamedTuple):
    """A user who asks for a sentence other than `after`, during `campaign`. Either id may be 0.

    Other people's claims count only if they were touched after `since`.
    """

    project: int
    user: int
    since: datetime
    after: int
    campaign: int

    @classmethod
    def of(
        cls, project: Project, user: User, after: Sentence | None, campaign: Campaign | None
    ) -> Asker:
        ids = (one.pk if one else 0 for one in (after, campaign))
        return cls(project.pk, user.pk, now() - ABANDONED_AFTER, *ids)


class _WithSentences(Generic[_Row]):
    """Decorates a query for claims or candidates. A call returns the first, with sentences."""

    def __init__(self, rows: Callable[[Asker], QuerySet[_Row]]) -> None:
        def first(
            project: int, user: int, since: datetime, after: int, campaign: int
        ) -> QuerySet[_Row]:
            found = rows(Asker(project, user, since, after, campaign))
            found = found if found.ordered else found.order_by("pk")
            return found.select_related("sentence")[:AHEAD]

        self._first = Prepared(first)

    def __call__(self, asker: Asker) -> list[_Row]:
        return self._first(*asker)


class _InDocumentOrder:
    """Decorates a query for sentences. A call yields those past `after`, then from the start."""

    def __init__(self, sentences: Callable[[Asker], _Sentences]) -> None:
        def first(
            project: int,
            user: int,
            since: datetime,
            after: int,
            campaign: int,
            document: int,
            position: int,
        ) -> _Sentences:
            found = sentences(Asker(project, user, since, after, campaign))
            return selectors.following_place(found, document, position)[:AHEAD]

        self._first = Prepared(first)

    def __call__(self, asker: Asker, after: Sentence | None) -> Iterator[Sentence]:
        if after:
            yield from self._first(*asker, after.document_id, after.position)
        yield from self._first(*asker, *_BEFORE_ALL)


def has_assigned_documents(project: int, user: int) -> bool:
    return Document.objects.filter(project=project, assignees=user).exists()


@_WithSentences
def sent_back(asker: Asker) -> QuerySet[Claim]:
    """Find the asker's claims that were sent back, unless they skipped them in the last day."""
    overdue = _is_put_off() & Q(touched_at__lte=asker.since)
    return _own_claims(asker).filter(Q(state=State.RETURNED) | overdue)


@_WithSentences
def put_off(asker: Asker) -> QuerySet[Claim]:
    """Find the asker's claims that were sent back, and that they then skipped."""
    return _own_claims(asker).filter(_is_put_off())


@_InDocumentOrder
def assigned(asker: Asker) -> _Sentences:
    """Find the unfinished sentences of the asker's documents, except those a campaign ranks."""
    own = _free(asker).filter(document__in=_own_documents(asker), status__in=_UNFINISHED)
    return own.exclude(_is_in_pool(asker))


@_InDocumentOrder
def sampled(asker: Asker) -> _Sentences:
    """Find the quick-checked sentences that were drawn to be read in full."""
    return _free(asker).filter(_IS_SAMPLED)


@_InDocumentOrder
def unfinished(asker: Asker) -> _Sentences:
    return _free(asker).filter(status__in=_UNFINISHED)


@_InDocumentOrder
def skipped(asker: Asker) -> _Sentences:
    by_them = _has_skipped(asker) & (Q(status__in=_UNFINISHED) | _IS_SAMPLED)
    return _open_to(asker).filter(Q(status=Status.SKIPPED) | by_them)


@_WithSentences
def held_by_asker(asker: Asker) -> QuerySet[Claim]:
    """Find the campaign's sentences that the asker was given and has not finished."""
    own = Claim.objects.unfinished(asker.campaign).filter(user=asker.user, state=State.OPEN)
    return own.filter(_among(_free(asker)))


@_WithSentences
def left_by_others(asker: Asker) -> QuerySet[Claim]:
    """Find the campaign's sentences that need a second annotator, or that were abandoned."""
    return Claim.objects.unfinished(asker.campaign).filter(_among(_free(asker)))


@_WithSentences
def skipped_but_needed(asker: Asker) -> QuerySet[Claim]:
    """Find the sentences that the asker skipped, and that the campaign is waiting for."""
    theirs = _open_to(asker).filter(_has_skipped(asker))
    return Claim.objects.unfinished(asker.campaign).filter(_among(theirs))


def candidates(asker: Asker, place: int, own: bool) -> QuerySet[Candidate]:
    """Find the candidates in one place, best first. With `own`, only in the asker's documents."""
    found = Candidate.objects.filter(campaign=asker.campaign, place=place)
    return found.filter(_among(_untouched(asker, own)))


@cache
def best_candidates(place: int, own: bool) -> _WithSentences[Candidate]:
    return _WithSentences(partial(candidates, place=place, own=own))


@cache
def pool(own: bool) -> _InDocumentOrder:
    """Return the query for the campaign's pool, whether or not it has been ranked yet."""
    return _InDocumentOrder(lambda asker: _untouched(asker, own).filter(_is_in_pool(asker)))


def _untouched(asker: Asker, own: bool) -> _Sentences:
    new = _free(asker).filter(status=Status.NEW)
    return new.filter(document__in=_own_documents(asker)) if own else new


def _is_in_pool(asker: Asker) -> Q:
    chosen = Campaign.documents.through.objects.filter(campaign=asker.campaign)
    is_running = Exists(Campaign.objects.filter(pk=asker.campaign))
    is_chosen = ~Exists(chosen) | Q(document__in=chosen.values("document"))
    return Q(status=Status.NEW) & is_running & is_chosen


def _own_claims(asker: Asker) -> QuerySet[Claim]:
    states = State.RETURNED, State.SKIPPED
    own = Claim.objects.filter(user=asker.user, state__in=states, sentence__project=asker.project)
    return own.filter(sentence__hidden=False).exclude(sentence=asker.after)


def _is_put_off() -> Q:
    """Test whether a claim was skipped while a reviewer waits for its annotator."""
    own = Annotation.objects.filter(sentence=OuterRef("sentence"), user=OuterRef("user"))
    is_awaited = Q(sentence__status__in=[Status.RETURNED, Status.REOPENED])
    return Q(Exists(own.exclude(returned="")), is_awaited, state=State.SKIPPED)


def _free(asker: Asker) -> _Sentences:
    return _open_to(asker).exclude(_has_skipped(asker))


def _open_to(asker: Asker) -> _Sentences:
    """Find the sentences that the asker has not done, with room for them, and not another's."""
    claims = Claim.objects.filter(sentence=OuterRef("pk")).order_by()
    done = claims.filter(user=asker.user, state__in=[State.SUBMITTED, State.DONE])
    at_work = Q(state__in=Claim.AT_WORK, touched_at__gt=asker.since)
    others = claims.filter(at_work | Q(state=State.SUBMITTED)).exclude(user=asker.user)
    has_room = ~Exists(others) | (Q(double=True) & ~Exists(others[1:]))
    sentences = Sentence.objects.filter(project=asker.project).exclude(pk=asker.after)

    taken = _assignments(asker).values("document")
    theirs = ~Q(document__in=taken) | Q(document__in=_own_documents(asker))
    # Where one person has a document, its second copies are for anyone.
    of_one = taken.annotate(people=Count("user")).filter(people=1).values("document")
    second = Q(status=Status.HALF_DONE, document__in=of_one)
    return sentences.exclude(Exists(done)).filter(has_room, theirs | second)


def _assignments(asker: Asker) -> QuerySet[Any]:
    return Document.assignees.through.objects.filter(document__project=asker.project)


def _own_documents(asker: Asker) -> QuerySet[Any, Any]:
    return _assignments(asker).filter(user=asker.user).values("document")


def _has_skipped(asker: Asker) -> Exists:
    own = Claim.objects.filter(user=asker.user, sentence=OuterRef("pk"))
    return Exists(own.filter(state=State.SKIPPED))


def _among(sentences: _Sentences) -> Exists:
    return Exists(sentences.filter(pk=OuterRef("sentence")))
