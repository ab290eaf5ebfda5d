"""The job that carries revisions out.

It first prepares every changed tree beside the sentences, a batch at a time, where nobody sees it.
One short transaction then puts them all in place, so a worker that dies leaves all or nothing.
"""

from __future__ import annotations

import time
from collections.abc import Sequence

from django.db.models import F, OuterRef, Subquery, Sum
from django.utils import timezone

from ippann.jobs.queue import enqueue
from ippann.jobs.running import Run
from ippann.jobs.selectors import is_awaited
from ippann.learning import training
from ippann.projects.locks import treebank_locked
from ippann.projects.models import Sentence
from ippann.revisions import renaming
from ippann.revisions.models import Change, Revision
from ippann.revisions.preparing import EDITED, batches
from ippann.revisions.signals import update_to_undo
from ippann.search.indexing import MOST_BEHIND
from ippann.tag_sets import services as tag_sets
from ippann.web.planner import refresh_statistics
from parser_core import InputError
from parser_core.formats import Entry

_TURN_SECONDS = 2


def revise(run: Run) -> bool:
    """Carry out the pending revisions, the oldest first. Return True to give way to other work."""
    pending, began = run.job.project.revisions.filter(state="pending"), time.monotonic()
    while revision := pending.last():
        try:
            if revision.document_id:
                with treebank_locked(revision.project_id), run.committing():
                    update_to_undo.send(Revision, revision=revision)
                continue
            for changes, reached, share in batches(revision):
                with run.committing():
                    add_labels(revision, changes)
                    Change.objects.bulk_create(changes, ignore_conflicts=True)
                    pending.filter(pk=revision.pk).update(reached=reached)
                    run.tell(f"{revision.changes.count():,} trees prepared", share)
                if time.monotonic() > began + _TURN_SECONDS and is_awaited(run.job):
                    return True
            if revision.changes.count() > MOST_BEHIND:
                refresh_statistics(Change)
            with treebank_locked(revision.project_id), run.committing():
                put_in_place(revision)
                if revision.changes.filter(applied=True, is_draft=False).exists():
                    _retrain(revision)
        except InputError as error:
            with run.committing():
                give_up(revision, str(error))
    return False


def give_up(revision: Revision, reason: str) -> None:
    revision.changes.only("pk").delete()
    Revision.objects.filter(pk=revision.pk).update(state=Revision.State.FAILED, detail=reason)


def put_in_place(revision: Revision) -> None:
    """Apply the prepared changes to the sentences that have not changed meanwhile.

    Call it in a transaction, with the treebank locked. `confirmed_at` is left as it is, because a
    revision is nobody's annotation work.
    """
    changes = revision.changes.filter(after__isnull=False)
    sentences = Sentence.everything.filter(pk__in=changes.values("sentence")).order_by("pk")
    as_prepared = changes.filter(sentence__revision=F("stamp"), sentence__cut_into=[])
    as_prepared.exclude(sentence__double=True, sentence__confirmed_at=None).update(applied=True)
    changes.filter(applied=False).update(remark=EDITED, before=None, after=None)
    applied = revision.changes.filter(applied=True)
    own = applied.filter(sentence=OuterRef("pk"))
    drafts = sentences.filter(pk__in=applied.filter(is_draft=True).values("sentence"))
    changed = {
        "confirmed": sentences.filter(pk__in=applied.filter(is_draft=False).values("sentence")),
        "checked": drafts.filter(checked__isnull=False),
        "source": drafts.filter(checked__isnull=True),
    }
    for field, some in changed.items():
        some.update(**{field: Subquery(own.values("after"))}, revision=F("revision") + 1)
    reworded = sentences.filter(pk__in=applied.filter(tokens__isnull=False).values("sentence"))
    reworded.update(tokens=Subquery(own.values("tokens")))
    revision.trees, revision.hits = applied.count(), applied.aggregate(n=Sum("hits"))["n"] or 0
    revision.state, revision.applied_at = Revision.State.APPLIED, timezone.now()
    renaming.follow(revision)
    tag_sets.add(revision.project, {(kind, name) for kind, name in revision.labels})
    revision.save(update_fields=["trees", "hits", "state", "applied_at", "renaming"])
    enqueue(revision.project_id, "learn")
    if revision.trees > MOST_BEHIND:
        enqueue(revision.project_id, "index")


def add_labels(revision: Revision, changes: Sequence[Change]) -> None:
    """Note the labels that the changes bring in, or refuse them if the tag set is closed."""
    known = {*tag_sets.keys(revision.project), *map(tuple, revision.labels)}
    new = set[tuple[str, str]]()
    for change in (one for one in changes if one.after):
        if unknown := tag_sets.used_in(Entry.from_json(change.after)) - known - new:
            new |= unknown - tag_sets.used_in(Entry.from_json(change.before))
    if not (revision.renaming or revision.undoes_id):
        tag_sets.check(revision.project, sorted(key for key in new if key[0] != "empty"))
    if new:
        revision.labels += sorted(new)
        revision.save(update_fields=["labels"])


def _retrain(revision: Revision) -> None:
    training.schedule(revision.project)
