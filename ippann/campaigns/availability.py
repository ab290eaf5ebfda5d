"""Which sentences someone may be given. Every hand-out asks, so the queries are prepared."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils.timezone import now

from ippann.accounts.models import User
from ippann.campaigns.models import Candidate, Claim
from ippann.projects import selectors
from ippann.projects.models import Document, Project, Sentence, Status
from ippann.web.prepared import Prepared

ABANDONED_AFTER = timedelta(hours=24)
_BEGUN = (Status.HALF_DONE, Status.IN_PROGRESS)
_UNFINISHED = (Status.NEW, Status.DISCONTINUOUS, Status.REOPENED, *_BEGUN)
_BEFORE_ALL = 0, -1

State = Claim.State
_Sentences = QuerySet[Sentence]


class Seeker(NamedTuple):
    """Someone who wants a sentence other than `after`. Claims older than `since` have lapsed."""

    project: int
    user: int
    since: datetime
    after: int

    @classmethod
    def of(cls, project: Project, user: User, after: Sentence | None) -> Seeker:
        return cls(project.pk, user.pk, now() - ABANDONED_AFTER, after.pk if after else 0)


class _InDocumentOrder:
    """Decorates a set of sentences, and is called for its first, going on from one and round."""

    def __init__(self, sentences: Callable[[Seeker], _Sentences]) -> None:
        def first(
            project: int, user: int, since: datetime, after: int, document: int, position: int
        ) -> _Sentences:
            own = sentences(Seeker(project, user, since, after))
            return selectors.following_place(own, document, position)[:1]

        self._first = Prepared(first)

    def __call__(self, seeker: Seeker, after: Sentence | None) -> Sentence | None:
        onward = after and self._first.first(*seeker, after.document_id, after.position)
        return onward or self._first.first(*seeker, *_BEFORE_ALL)


@_InDocumentOrder
def next_assigned(seeker: Seeker) -> _Sentences:
    own = _assignments(seeker).filter(user=seeker.user).values("document")
    return free(seeker).filter(document__in=own, status__in=_UNFINISHED)


@_InDocumentOrder
def next_unfinished(seeker: Seeker) -> _Sentences:
    return free(seeker).filter(status__in=_UNFINISHED)


@_InDocumentOrder
def next_skipped(seeker: Seeker) -> _Sentences:
    theirs = _has_skipped(seeker) & Q(status__in=[*_UNFINISHED, Status.RETURNED])
    return _open_to(seeker).filter(Q(status=Status.SKIPPED) | theirs)


@Prepared
def assigned_documents(project: int, user: int) -> QuerySet[Document, tuple[int]]:
    return Document.objects.filter(project=project, assignees=user).values_list("pk")[:1]


@Prepared
def sent_back(project: int, user: int, after: int) -> QuerySet[Claim]:
    own = Claim.objects.filter(user=user, state=State.RETURNED, sentence__project=project)
    return _first_claim(own.filter(sentence__hidden=False).exclude(sentence=after))


@Prepared
def own_claims(
    campaign: int, project: int, user: int, since: datetime, after: int
) -> QuerySet[Claim]:
    own = Claim.objects.filter(campaign=campaign, user=user, state=State.OPEN)
    return _first_claim(own.filter(_is_free(Seeker(project, user, since, after), _UNFINISHED)))


@Prepared
def left_claims(
    campaign: int, project: int, user: int, since: datetime, after: int
) -> QuerySet[Claim]:
    """Second copies, and abandoned work."""
    is_free = _is_free(Seeker(project, user, since, after), _UNFINISHED)
    return _first_claim(unfinished_claims(campaign).filter(is_free))


@Prepared
def best_candidates(
    campaign: int, place: int, project: int, user: int, since: datetime, after: int
) -> QuerySet[Candidate]:
    found = candidates(campaign, place, Seeker(project, user, since, after))
    return found.select_related("sentence")[:1]


def candidates(campaign: int, place: int, seeker: Seeker) -> QuerySet[Candidate]:
    return Candidate.objects.filter(_is_free(seeker, (Status.NEW,)), campaign=campaign, place=place)


def unfinished_claims(campaign: int) -> QuerySet[Claim]:
    states = State.OPEN, State.SUBMITTED, State.SKIPPED
    claims = Claim.objects.filter(campaign=campaign, state__in=states)
    return claims.filter(_among(Sentence.objects.filter(status__in=_BEGUN)))


def is_untouched() -> Exists:
    """Of a candidate."""
    return _among(Sentence.objects.filter(status=Status.NEW))


def free(seeker: Seeker) -> _Sentences:
    return _open_to(seeker).exclude(_has_skipped(seeker))


def _open_to(seeker: Seeker) -> _Sentences:
    """Those that they have not done, that have room for them, and that are not someone else's."""
    claims = Claim.objects.filter(sentence=OuterRef("pk")).order_by()
    done = claims.filter(user=seeker.user, state__in=[State.SUBMITTED, State.DONE])
    at_work = Q(state__in=Claim.AT_WORK, touched_at__gt=seeker.since)
    others = claims.filter(at_work | Q(state=State.SUBMITTED)).exclude(user=seeker.user)
    has_room = ~Exists(others) | (Q(double=True) & ~Exists(others[1:]))
    sentences = Sentence.objects.filter(project=seeker.project).exclude(pk=seeker.after)

    assigned = _assignments(seeker).values("document")
    theirs = ~Q(document__in=assigned) | Q(document__in=assigned.filter(user=seeker.user))
    # Where one person has a document, its second copies are for anyone.
    of_one = assigned.annotate(people=Count("user")).filter(people=1).values("document")
    second = Q(status=Status.HALF_DONE, document__in=of_one)
    return sentences.exclude(Exists(done)).filter(has_room, theirs | second)


def _assignments(seeker: Seeker) -> QuerySet[Any]:
    return Document.assignees.through.objects.filter(document__project=seeker.project)


def _has_skipped(seeker: Seeker) -> Exists:
    own = Claim.objects.filter(user=seeker.user, sentence=OuterRef("pk"))
    return Exists(own.filter(state=State.SKIPPED))


def _is_free(seeker: Seeker, statuses: tuple[Status, ...]) -> Exists:
    return _among(free(seeker).filter(status__in=statuses))


def _among(sentences: _Sentences) -> Exists:
    return Exists(sentences.filter(pk=OuterRef("sentence")))


def _first_claim(claims: QuerySet[Claim]) -> QuerySet[Claim]:
    return claims.select_related("sentence").order_by("pk")[:1]
