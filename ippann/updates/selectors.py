"""Questions about documents' open conflicts, and about whether a document has changed."""

from __future__ import annotations

import hashlib

from django.db.models import Count, Max, Q, QuerySet, Sum

from ippann.projects import selectors
from ippann.projects.models import Document, Project, Sentence
from ippann.schemes.selectors import scheme_of
from ippann.tag_sets.services import definitions
from ippann.updates.models import Conflict

_OPEN = Q(update__is_undone=False) & (Q(closed_by=None) | Q(closed_by__is_undone=True))


def open_conflicts(document: Document) -> QuerySet[Conflict]:
    return document.conflicts.filter(_OPEN)


def all_open_conflicts(project: Project) -> QuerySet[Conflict]:
    own = Conflict.objects.filter(_OPEN, document__project=project, document__deleted_at=None)
    return own.select_related("document__project").defer("base", "our_way", "their_way")


def conflict_in(sentence: Sentence) -> Conflict | None:
    own = all_open_conflicts(sentence.project).filter(document=sentence.document_id)
    ids = {sentence.pk, *sentence.cut_from}
    return next((one for one in own if not ids.isdisjoint(one.sentences)), None)


def conflict_counts(project: Project) -> dict[int, int]:
    """Count the open conflicts of each document that has any, by its id."""
    by_document = all_open_conflicts(project).order_by().values_list("document")
    return dict(by_document.annotate(n=Count("*")))


def stamps(project: Project) -> dict[int, str]:
    """Return a text for each document, by its id, that changes whenever its export would."""
    sums = project.sentences.order_by().values_list("document")
    rows = {row[0]: row for row in sums.annotate(Count("pk"), Sum("pk"), Sum("revision"))}
    updates = project.revisions.filter(document__isnull=False, state="applied").order_by()
    latest = dict(updates.values_list("document").annotate(Max("pk")))
    scheme, headers = scheme_of(project), definitions(project)
    return {
        pk: digest(rows.get(pk), latest.get(pk), headers, format or (scheme.format, scheme.root))
        for pk, format in selectors.documents(project).values_list("pk", "format")
    }


def digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:32]
