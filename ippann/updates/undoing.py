"""Undoing an update, or the settling of a conflict, or such an undo. Later edits are kept."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from django.db.models import Q

from ippann.annotation.models import Action
from ippann.annotation.working_copy import same_tree
from ippann.projects.models import Document, Sentence
from ippann.revisions.models import Change, Revision
from ippann.revisions.preparing import BLIND, EDITED, reverse_of
from ippann.transfer.models import Version
from ippann.updates.applying import REMOVED
from ippann.updates.models import Update
from ippann.updates.steps import entry_of
from ippann.updates.writing import Writer, set_exported_as, tree_columns
from parser_core import InputError
from parser_core.formats import Entry, rewritten

_BACK = "It was put back."


def undo(revision: Revision) -> None:
    """Apply a pending undo. Call it in a transaction, with the treebank locked."""
    document, undone = revision.document, revision.undoes
    assert document
    assert undone
    if Document.objects.filter(pk=document.pk, deleted_at__isnull=False).exists():
        raise InputError("Its document is in the trash. Restore that first.")
    earlier, writer = Update.objects.get(revision=undone), Writer(revision, document)
    order = list(document.sentences.values_list("pk", flat=True))
    groups = defaultdict[object, list[Change]](list)
    for change in undone.standing_changes().select_related("sentence").order_by("pk"):
        change.sentence.document = document
        groups[change if change.group is None else change.group].append(change)
    for changes in groups.values():
        if changes[0].columns:
            _put_columns_back(writer, changes)
        else:
            _put_tree_back(writer, changes[0])
    update = Update(revision=revision, moved=earlier.moved)
    if earlier.order:
        update.order = order
        _put_order_back(writer, earlier, order)
    if earlier.exported_as is not None:
        set_exported_as(document, earlier.exported_as, update)
    writer.finish()
    update.save()
    _mark(revision)


def _put_tree_back(writer: Writer, earlier: Change) -> None:
    sentence, reverse = earlier.sentence, reverse_of(writer.revision, earlier)
    is_handed_in = sentence.is_blind and sentence.annotations.exclude(submitted=None).exists()
    if is_handed_in or sentence.hidden or not reverse.after:
        _spare(writer, earlier, BLIND if is_handed_in else EDITED)
        return
    entry = Entry.from_json(reverse.after)
    if not entry.text:
        entry = rewritten(entry_of(sentence), entry)
    writer.write(sentence, tree_columns(sentence, entry), remark=reverse.remark)
    if not earlier.remark:
        writer.note(entry, sentence.confirmed is not None)


def _put_columns_back(writer: Writer, changes: Sequence[Change]) -> None:
    """Take back changes that belong together: all of them or, if one has been built on, none."""
    if not all(map(_stands_untouched, changes)):
        for change in changes:
            _spare(writer, change, EDITED)
        return
    for change in changes:
        columns = change.columns["before"]
        remark = REMOVED if columns.get("hidden") else _BACK
        writer.write_undoably(change.sentence, columns, group=change.group, remark=remark)


def _stands_untouched(change: Change) -> bool:
    """Say whether a sentence is as a change left it, and has no later work that would be lost."""
    sentence, after = change.sentence, change.columns["after"]
    if any(getattr(sentence, name) != value for name, value in after.items()):
        return False
    if after.get("hidden"):
        return True
    if sentence.hidden or change.is_draft != (sentence.confirmed is None):
        return False
    if sentence.finished and not same_tree(sentence.finished, change.after):
        return False
    if "hidden" not in after:
        return True
    if sentence.source and not (sentence.finished or same_tree(sentence.source, change.after)):
        return False
    unfinished = Q(annotation__edited=True) | Q(annotation__submitted__isnull=False)
    later = Action.objects.filter(unfinished, annotation__sentence=sentence)
    return not later.filter(created_at__gt=change.created_at).exists()


def _spare(writer: Writer, earlier: Change, remark: str) -> None:
    sentence = earlier.sentence
    change = Change(revision=writer.revision, sentence=sentence, stamp=sentence.revision)
    change.is_draft, change.remark = sentence.confirmed is None, remark
    writer.changes.append(change)


def _put_order_back(writer: Writer, earlier: Update, present: list[int]) -> None:
    """Put sentences that have come back where they were, and move back those that were moved."""
    writer.save_sentences()
    positions = dict(writer.document.sentences.values_list("pk", "position"))
    cut = Sentence.everything.filter(document=writer.document, hidden=True).exclude(cut_into=[])
    heirs = dict(cut.values_list("pk", "cut_into"))

    def standing(ids: Iterable[int]) -> Iterator[int]:
        for pk in ids:
            yield from [pk] if pk in positions else standing(heirs.get(pk, ()))

    then, now = (list(dict.fromkeys(standing(ids))) for ids in (earlier.order, present))
    order = _woven(then, now) if earlier.moved else _woven(now, then)
    listed = set(order)
    order += [pk for pk in positions if pk not in listed]
    writer.put_in_order([(pk, positions[pk]) for pk in order])


def _woven(first: list[int], second: list[int]) -> list[int]:
    """Return the first list, with what only the second has after its predecessor there."""
    known, after = set(first), defaultdict[int | None, list[int]](list)
    last = None
    for pk in second:
        if pk in known:
            last = pk
        else:
            after[last].append(pk)
    return [*after[None], *(one for pk in first for one in (pk, *after.get(pk, ())))]


def _mark(revision: Revision) -> None:
    """Note whether the update that began a chain of undos now stands.

    While it does not, its conflicts are withdrawn, those that it closed are open again, and no
    file is taken to have begun from its version, or from an export that holds its changes.
    """
    is_undone = False
    while revision.undoes:
        revision, is_undone = revision.undoes, not is_undone
    update = Update.objects.get(revision=revision)
    update.is_undone = is_undone
    update.save(update_fields=["is_undone"])
    if not update.version_id:
        return
    since = Version.objects.filter(document=revision.document, pk__gte=update.version_id)
    uploads = since.exclude(origin=Version.Origin.EXPORTED).exclude(pk=update.version_id)
    if following := uploads.values_list("pk", flat=True).first():
        since = since.filter(pk__lt=following)
    since.update(is_undone=is_undone)
