"""Writing the changes of one revision to a document's sentences, and all that must follow them.

Use it in a transaction, with the treebank locked.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db import connection
from django.db.models import F
from django.utils import timezone

from ippann.jobs.queue import enqueue
from ippann.learning import training
from ippann.projects.models import Document, LinkDictionary, Sentence, Status
from ippann.revisions.models import Change, Revision
from ippann.schemes import surveying
from ippann.search.indexing import MOST_BEHIND
from ippann.tag_sets import services as tag_sets
from ippann.transfer.importing import Findings
from ippann.updates.models import Update
from parser_core import SentenceTooLongError
from parser_core.chart import check_length
from parser_core.formats import Entry, flat_entry

Columns = dict[str, Any]
_UNTOUCHED = (Status.NEW, Status.DISCONTINUOUS, Status.TOO_LONG)
_BATCH = 500
_RETRAIN_FROM = 200
"""Fewer changed trees than this are learnt online, which is far cheaper than training anew."""


class Writer:
    def __init__(self, revision: Revision, document: Document) -> None:
        self.revision, self.document = revision, document
        self.changes: list[Change] = []
        self._unsaved = defaultdict[tuple[str, ...], list[Sentence]](list)
        self._found, self._finished = Findings(), 0

    def note(self, entry: Entry, is_finished: bool) -> None:
        """Have the tag set and the scheme take in a tree that is being written."""
        # The trees of a text must not decide the format in which all other texts are exported.
        bare = Entry(entry.root, discontinuous=entry.discontinuous)
        self._found.add(entry if self.document.format else bare, is_finished)
        self._finished += is_finished

    def write(self, sentence: Sentence, columns: Columns, **fields: Any) -> Change:
        """Set some columns of a sentence, and make the change that its history will show."""
        before = _shown(sentence)
        change = Change(revision=self.revision, sentence=sentence, stamp=sentence.revision)
        was_confirmed = sentence.confirmed is not None
        for name, value in columns.items():
            setattr(sentence, name, value)
        derived: Columns = {"revision": sentence.revision + 1}
        if (is_confirmed := sentence.confirmed is not None) != was_confirmed:
            derived["confirmed_at"] = timezone.now() if is_confirmed else None
            derived["status"] = _status_anew(sentence)
        elif sentence.status in _UNTOUCHED:
            derived["status"] = first_status(sentence)
        self._unsaved[(*columns, *derived)].append(sentence)
        for name, value in derived.items():
            setattr(sentence, name, value)
        return self.add(change, **{"before": before, **fields})

    def write_undoably(self, sentence: Sentence, columns: Columns, **fields: Any) -> Change:
        """Do as `write` does, for a change that is more than a new tree in place of the old."""
        before = {name: getattr(sentence, name) for name in columns}
        return self.write(sentence, columns, **fields, columns_were=before, columns_are=columns)

    def add(
        self,
        change: Change,
        columns_were: Columns | None = None,
        columns_are: Columns | None = None,
        **fields: Any,
    ) -> Change:
        """Note the change that has made its sentence what it now is."""
        change.applied, change.is_draft = True, change.sentence.confirmed is None
        change.before = change.after = _shown(change.sentence)
        change.columns = columns_were and {"before": columns_were, "after": columns_are}
        for name, value in fields.items():
            setattr(change, name, value)
        self.changes.append(change)
        return change

    def save_sentences(self) -> None:
        """Save the columns that have been set. `bulk_update` takes several times as long."""
        quoted, table = connection.ops.quote_name, Sentence._meta.db_table
        fields = {field.name: field for field in Sentence._meta.concrete_fields}
        with connection.cursor() as cursor:
            for names, sentences in self._unsaved.items():
                settings = ", ".join(f"{quoted(name)} = %s" for name in names)
                rows = [
                    [
                        *(fields[n].get_db_prep_save(getattr(one, n), cursor.db) for n in names),
                        one.pk,
                    ]
                    for one in sentences
                ]
                cursor.executemany(f"UPDATE {quoted(table)} SET {settings} WHERE id = %s", rows)
        self._unsaved.clear()

    def put_in_order(self, sentences: Sequence[tuple[int, int]]) -> None:
        """Give the sentences, each an id with its present position, the order in which they are."""
        by_shift = defaultdict(list)
        for wanted, (pk, position) in enumerate(sentences):
            if wanted != position:
                by_shift[wanted - position].append(pk)
        for shift, ids in by_shift.items():
            for at in range(0, len(ids), _BATCH):
                some = Sentence.everything.filter(pk__in=ids[at : at + _BATCH])
                some.update(position=F("position") + shift)

    def finish(self) -> list[str]:
        """Save the changes, and queue the work that follows. Return any warnings."""
        revision, project, found = self.revision, self.document.project, self._found
        self.save_sentences()
        Change.objects.bulk_create(self.changes, batch_size=_BATCH)
        applied = [change for change in self.changes if change.applied]
        revision.trees, revision.state = len(applied), Revision.State.APPLIED
        revision.applied_at = timezone.now()
        revision.save(update_fields=["trees", "state", "applied_at"])
        if not applied:
            return []
        project.refresh_from_db()
        surveying.add_import(project, found.survey, found.definitions)
        warnings = found.add_labels(project)
        tag_sets.define(project, found.definitions)
        enqueue(project.pk, "learn")
        if self._finished >= _RETRAIN_FROM:
            training.schedule(project)
        if len(applied) > MOST_BEHIND:
            enqueue(project.pk, "index")
        if LinkDictionary.objects.filter(project=project).exists():
            enqueue(project.pk, "link")
        if project.campaigns.filter(ended_at=None).exists():
            enqueue(project.pk, "plan")
        return warnings


def set_exported_as(document: Document, format: str, update: Update) -> None:
    """Set the format of a text's export, and note the earlier one on the update, for its undo."""
    if format != document.exported_as:
        update.exported_as, document.exported_as = document.exported_as, format
        document.save(update_fields=["exported_as"])


def tree_columns(sentence: Sentence, entry: Entry) -> Columns:
    """Return the columns that put an entry in place of the tree that a sentence has."""
    name = "confirmed" if sentence.confirmed else "checked" if sentence.checked else "source"
    columns: Columns = {name: entry.to_json(), "tokens": entry.tokens()}
    if sentence.confirmed and entry.text and sentence.document.format:
        columns["source"] = None  # as after an import, so the next edit keeps to this layout
    return columns


def first_status(sentence: Sentence) -> Status:
    """Return the status of a sentence that nobody has worked on."""
    if sentence.confirmed:
        return Status.CONFIRMED
    try:
        check_length(len(sentence.tokens))
    except SentenceTooLongError:
        return Status.TOO_LONG
    return Status.DISCONTINUOUS if (sentence.source or {}).get("discontinuous") else Status.NEW


def _status_anew(sentence: Sentence) -> Status:
    if sentence.checked and not sentence.confirmed:
        return Status.CHECKED
    if sentence.annotations.filter(edited=True).exists():
        return Status.REOPENED if sentence.confirmed else Status.IN_PROGRESS
    return first_status(sentence)


def _shown(sentence: Sentence) -> Any:
    return sentence.tree or flat_entry(sentence.tokens).to_json()
