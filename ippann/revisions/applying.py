"""The job that carries revisions out.

It first prepares every changed tree beside the sentences, a batch at a time, where nobody sees it.
One short transaction then puts them all in place, so a worker that dies leaves all or nothing.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.db.models import F, OuterRef, Subquery, Sum
from django.utils import timezone

from ippann.jobs.queue import enqueue
from ippann.jobs.running import Run
from ippann.jobs.selectors import is_awaited
from ippann.learning.models import Learning
from ippann.projects.models import Sentence
from ippann.revisions import renaming
from ippann.revisions.models import Change, Revision
from ippann.revisions.rules import rule_for
from ippann.search.indexing import MOST_BEHIND, entry_of
from ippann.search.scanning import Trees, scan
from ippann.search.selectors import sentences_in
from ippann.tag_sets import services as tag_sets
from ippann.web.planner import refresh_statistics
from parser_core import InputError
from parser_core.formats import Entry
from parser_core.search import Revised

EDITED = "It has been edited since, so it was spared."
_BATCH = 200
_TURN_SECONDS = 2

_Batch = tuple[list[Change], int, float]
"""With the last sentence that it reaches, and the share of the work that is then done."""


def revise(run: Run) -> bool:
    """In the order in which they were asked for. It gives way to other quick work."""
    pending, began = run.job.project.revisions.filter(state="pending"), time.monotonic()
    while revision := pending.last():
        try:
            for changes, reached, share in (
                _undoing(revision) if revision.undoes else _new(revision)
            ):
                with run.committing():
                    add_labels(revision, changes)
                    Change.objects.bulk_create(changes, ignore_conflicts=True)
                    pending.filter(pk=revision.pk).update(reached=reached)
                    run.tell(f"{revision.changes.count():,} trees prepared", share)
                if time.monotonic() > began + _TURN_SECONDS and is_awaited(run.job):
                    return True
            if revision.changes.count() > MOST_BEHIND:
                refresh_statistics(Change)
            with run.committing():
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


def change_to(revision: Revision, sentence: Sentence, entry: Entry | None, hits: int) -> Change:
    is_draft = sentence.confirmed is None
    change = Change(
        revision=revision, sentence=sentence, stamp=sentence.revision, is_draft=is_draft
    )
    if entry:
        change.before, change.after = sentence.confirmed or sentence.source, entry.to_json()
        change.hits, change.tokens = (
            hits,
            None if entry.tokens() == sentence.tokens else entry.tokens(),
        )
    return change


def put_in_place(revision: Revision) -> None:
    """Inside a transaction. `confirmed_at` stays, since nobody has done a day's work."""
    changes = revision.changes.filter(after__isnull=False)
    sentences = Sentence.everything.filter(pk__in=changes.values("sentence")).order_by("pk")
    list(sentences.select_for_update(no_key=True).values_list("pk"))
    as_prepared = changes.filter(sentence__revision=F("stamp"), sentence__cut_into=[])
    as_prepared.exclude(sentence__double=True, sentence__confirmed_at=None).update(applied=True)
    changes.filter(applied=False).update(remark=EDITED, before=None, after=None)
    applied = revision.changes.filter(applied=True)
    own = applied.filter(sentence=OuterRef("pk"))
    for field, is_draft in (("confirmed", False), ("source", True)):
        some = sentences.filter(pk__in=applied.filter(is_draft=is_draft).values("sentence"))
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
    """Note those that the changes bring in, for the tag set to take, or refuse if it is closed."""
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
    if Learning.of(revision.project).retrain_every:
        enqueue(revision.project_id, "train")


def _new(revision: Revision) -> Iterator[_Batch]:
    rule = rule_for(revision.project, revision.pattern, revision.script, revision.change_words)
    unticked: dict[int, dict[str, int]] = defaultdict(dict)
    for pk, stamp, key in revision.unticked:
        unticked[pk][key] = stamp
    for found, last, searched, total in scan(
        revision.project, Trees(rule.pattern), revision.reached
    ):
        for first in range(0, len(found), _BATCH):
            some, changes = found[first : first + _BATCH], []
            for sentence in sentences_in(some):
                if sentence.is_blind or not (
                    entry := entry_of(sentence.confirmed, sentence.source)
                ):
                    continue
                skipped = unticked.get(sentence.pk, {})
                # Once the tree has changed, nothing tells which hit was unticked.
                is_stale = bool(set(skipped.values()) - {sentence.revision})
                revised = Revised(None, []) if is_stale else rule.apply(entry, skipped)
                hits = sum(not hit.refusal for hit in revised.hits)
                change = change_to(revision, sentence, revised.entry, hits)
                change.remark = EDITED if is_stale else _remark(revised)
                changes += [change] * bool(change.after or change.remark)
            yield changes, some[-1] if found[first + _BATCH :] else last, searched / total


def _remark(revised: Revised) -> str:
    said = (f"A hit was left alone. {h.refusal}" if h.refusal else h.wording for h in revised.hits)
    return " ".join(filter(None, dict.fromkeys(said)))


def _undoing(revision: Revision) -> Iterator[_Batch]:
    """A tree is spared unless it is just as the revision left it."""
    assert revision.undoes
    if revision.undoes.state != Revision.State.APPLIED:
        raise InputError("That revision was not applied, so there is nothing to undo.")
    done = revision.undoes.changes.filter(applied=True).select_related("sentence")
    rest = done.filter(sentence__gt=revision.reached or 0).order_by("sentence_id")
    ids = list(rest.values_list("pk", flat=True))
    for first in range(0, len(ids), _BATCH):
        earlier = list(rest.filter(pk__in=ids[first : first + _BATCH]))
        changes = [reverse_of(revision, change) for change in earlier]
        yield changes, earlier[-1].sentence_id if earlier else 0, first / len(ids)


def reverse_of(revision: Revision, earlier: Change) -> Change:
    sentence = earlier.sentence
    stands = earlier.is_draft == (sentence.confirmed is None)
    stands &= (sentence.confirmed or sentence.source) == earlier.after
    change = change_to(
        revision, sentence, Entry.from_json(earlier.before) if stands else None, earlier.hits
    )
    change.remark = "" if stands else EDITED
    return change
