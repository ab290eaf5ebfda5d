"""Working out what a revision makes of each tree. Nothing here changes a sentence."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ippann.projects.models import Sentence
from ippann.revisions import previews
from ippann.revisions.models import Change, Revision
from ippann.revisions.previews import Replacement
from ippann.search.indexing import entry_of
from ippann.search.scanning import Trees, scan
from ippann.search.selectors import sentences_in
from parser_core import InputError
from parser_core.formats import Entry
from parser_core.review import merge
from parser_core.search import Hit

EDITED = "It has been edited since, so it was spared."
EDITS_KEPT = "It has been edited elsewhere since, and those edits are kept."
UNSEEN = "It was not among the trees that were previewed, so it was spared."
BLIND = "It is being annotated twice, so it was spared."
_BATCH = 200


class Batch(NamedTuple):
    """Some changes, the last sentence that they reach, and the share of the work then done."""

    changes: list[Change]
    reached: int
    share: float


def batches(revision: Revision) -> Iterator[Batch]:
    """Prepare the changes that a revision still lacks, from where it has `reached`."""
    return _undoing(revision) if revision.undoes else _Replacing(revision).batches()


def change_to(revision: Revision, sentence: Sentence, entry: Entry | None, hits: int) -> Change:
    """Make the unsaved change that gives a sentence a new tree, or none if `entry` is None."""
    is_draft = sentence.confirmed is None
    change = Change(
        revision=revision, sentence=sentence, stamp=sentence.revision, is_draft=is_draft
    )
    if entry:
        change.before, change.after = sentence.tree, entry.to_json()
        change.hits, tokens = hits, entry.tokens()
        change.tokens = None if tokens == sentence.tokens else tokens
    return change


class _Replacing:
    def __init__(self, revision: Revision) -> None:
        self._revision, project, preview = revision, revision.project, revision.preview
        if preview and preview.heads != previews.heads_digest(project, revision.pattern):
            raise InputError(
                "The definitions or head rules have changed since the preview. Preview again."
            )
        replacement = Replacement(revision.pattern, revision.script, revision.change_words)
        self._rule = replacement.rule(project)
        self._previewed = previews.stamps_in(preview) if preview else None
        self._unticked: dict[int, dict[str, int]] = defaultdict(dict)
        for pk, stamp, key in revision.unticked:
            self._unticked[pk][key] = stamp

    def batches(self) -> Iterator[Batch]:
        project, reached = self._revision.project, self._revision.reached
        if self._revision.renaming:  # or restoring a document would bring the old label back
            trash = previews.in_trash(project)
            ids = list(trash.values_list("pk", flat=True))
            start = bisect_right(ids, reached or 0) if not reached or reached in ids else len(ids)
            for first in range(start, len(ids), _BATCH):
                some = ids[first : first + _BATCH]
                changes = map(self._change, trash.filter(pk__in=some))
                yield Batch([change for change in changes if change], some[-1], 0)
        for found, last, searched, total, _ in scan(project, Trees(self._rule.pattern), reached):
            for first in range(0, len(found), _BATCH):
                some = found[first : first + _BATCH]
                changes = map(self._change, sentences_in(some))
                end = some[-1] if found[first + _BATCH :] else last
                yield Batch([change for change in changes if change], end, searched / total)

    def _change(self, sentence: Sentence) -> Change | None:
        if not (entry := entry_of(sentence.tree)):
            return None
        reason = self._why_spared(sentence)
        new, hits = self._rule.apply(entry, () if reason else self._unticked.get(sentence.pk, ()))
        done = sum(not hit.refusal for hit in hits)
        change = change_to(self._revision, sentence, None if reason else new, done)
        change.remark = reason if reason and new else "" if reason else _remark(hits)
        return change if change.after or change.remark else None

    def _why_spared(self, sentence: Sentence) -> str:
        if sentence.is_blind:
            return BLIND
        stamps = set(self._unticked.get(sentence.pk, {}).values())
        if self._previewed is not None:
            if sentence.pk not in self._previewed:
                return UNSEEN
            stamps.add(self._previewed[sentence.pk])
        return EDITED if stamps - {sentence.revision} else ""


def _remark(hits: list[Hit]) -> str:
    said = (f"A hit was left alone. {h.refusal}" if h.refusal else h.remark for h in hits)
    return " ".join(filter(None, dict.fromkeys(said)))


def _undoing(revision: Revision) -> Iterator[Batch]:
    assert revision.undoes
    if revision.undoes.state != Revision.State.APPLIED:
        raise InputError("That revision was not applied, so there is nothing to undo.")
    standing = revision.undoes.standing_changes().filter(sentence__gt=revision.reached or 0)
    ids = list(standing.order_by("sentence_id").values_list("pk", flat=True))
    rows = Change.objects.select_related("sentence").order_by("sentence_id")
    for first in range(0, len(ids), _BATCH):
        earlier = list(rows.filter(pk__in=ids[first : first + _BATCH]))
        changes = [reverse_of(revision, change) for change in earlier]
        yield Batch(changes, earlier[-1].sentence_id if earlier else 0, first / len(ids))


def reverse_of(revision: Revision, earlier: Change) -> Change:
    """Make the change that takes an earlier one back, or that says why it cannot.

    A tree that has been edited since keeps those edits, if they do not touch the earlier change.
    A draft that has been confirmed since is spared, because someone has approved it as it is.
    """
    sentence, before = earlier.sentence, Entry.from_json(earlier.before)
    stored, entry, remark = sentence.tree, None, EDITED
    if stored and earlier.is_draft == (sentence.confirmed is None):
        if stored == earlier.after:
            entry, remark = before, ""
        elif (both := merge(Entry.from_json(earlier.after), Entry.from_json(stored), before)).clean:
            entry, remark = both.ours.edited_from(before), EDITS_KEPT
    change = change_to(revision, sentence, entry, earlier.hits)
    change.remark = remark
    return change
