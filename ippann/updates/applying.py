"""Carrying steps out. Call these in a transaction, with the treebank locked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from django.utils import timezone

from ippann.accounts.models import User
from ippann.projects.double_annotation import choose_doubles
from ippann.projects.models import Document, Kind, Sentence
from ippann.revisions.models import Change, Revision
from ippann.updates import carrying
from ippann.updates.models import Conflict, Update
from ippann.updates.steps import Counts, Step, moved_in
from ippann.updates.writing import Columns, Writer, first_status, tree_columns
from parser_core.formats import Entry, flat_entry

ADDED, REMOVED, LAYOUT = "It was added.", "It was removed.", "Only its layout changed."
RENUMBERED, REPLACED = "Only its ID changed.", "It gave way to sentences that are cut otherwise."
RECUT, CONFIRMED = "It was made by a split or a join.", "It got its tree from the file."


def apply(document: Document, user: User, title: str, steps: Sequence[Step]) -> Update:
    """Carry out steps that cover the whole document, as one revision."""
    revision = Revision.objects.create(
        project=document.project, document=document, user=user, title=title
    )
    update = Update(revision=revision, moved=moved_in(steps), **Counts.of(steps)._asdict())
    before = sorted((one.position, one.pk) for step in steps for one in step.old)
    writer, order = Writer(revision, document), list[Sentence]()
    for group, step in enumerate(steps):
        if conflict := step.conflict:
            conflict.update, conflict.follows = update, order[-1] if order else None
        if step.new is None:
            order += step.old
        elif step.is_in_place:
            _change(writer, step, step.old[0], step.new[0])
            order += step.old
        else:
            order += _replace(writer, step, step.new, len(order), group)
    writer.put_in_order([(one.pk, one.position) for one in order])
    if (ids := [pk for _, pk in before]) != [one.pk for one in order]:
        update.order = ids
    if share := document.project.double_share:
        new = [change.sentence.pk for change in writer.changes if change.remark == ADDED]
        choose_doubles(document.sentences.filter(pk__gte=min(new, default=2**62)), share)
    update.notes = writer.finish()
    update.save()
    Conflict.objects.bulk_create([step.conflict for step in steps if step.conflict], batch_size=100)
    return update


def _change(writer: Writer, step: Step, sentence: Sentence, entry: Entry) -> None:
    """Give a sentence a new tree or new words. It keeps its row, and so all that hangs on it."""
    is_text, was = not sentence.document.format, step.was[0]
    if step.is_words:
        # A working copy learns of new words by comparing the source with the one it began from.
        earlier = sentence.source or was.to_json()
        if sentence.annotations.exists():
            sentence.annotations.filter(source__isnull=True).update(source=earlier)
            sentence.source = earlier
        writer.write_undoably(sentence, _word_columns(entry, sentence))
    elif is_text and not sentence.confirmed:
        columns = {"confirmed": entry.to_json(), "tokens": entry.tokens(), "double": False}
        writer.write_undoably(sentence, columns, remark=CONFIRMED)
    elif sentence.checked and not sentence.confirmed and len(step.theirs) == 1:
        # An export has the draft, and not the checked tree, so the draft must follow the file.
        columns = tree_columns(sentence, entry) | {"source": step.theirs[0].to_json()}
        writer.write_undoably(sentence, columns)
    else:
        remark = LAYOUT if step.is_only_layout else RENUMBERED if step.keeps_tree else ""
        before = sentence.tree if "text" in sentence.tree else was.to_json()
        writer.write(sentence, tree_columns(sentence, entry), before=before, remark=remark)
        if remark and was.before == entry.before:  # a header may define labels
            return
    writer.note(entry, sentence.confirmed is not None)


def _replace(
    writer: Writer, step: Step, entries: Sequence[Entry], position: int, group: int
) -> list[Sentence]:
    """Hide some sentences with their history, and make others in their place."""
    old, new = [one.pk for one in step.old], list[Sentence]()
    for entry in entries:
        sentence = _sentence(writer.document, step, entry)
        sentence.position, sentence.cut_from = position + len(new), old
        sentence.save()
        new.append(sentence)
        writer.note(entry, sentence.confirmed is not None)
    if old and new:
        carrying.carry(step, new)
    for sentence in new:
        change = Change(revision=writer.revision, sentence=sentence, stamp=0, group=group)
        writer.add(change, _gone_for(old), _STANDING, remark=RECUT if old else ADDED)
    gone, remark = _gone_for([one.pk for one in new]), REPLACED if new else REMOVED
    for sentence in step.old:
        writer.write_undoably(sentence, gone, group=group, remark=remark)
    return new


def _gone_for(others: list[int]) -> Columns:
    return {"hidden": True, "removed": not others, "cut_into": others}


_STANDING = _gone_for([]) | {"hidden": False, "removed": False}


def _sentence(document: Document, step: Step, entry: Entry) -> Sentence:
    """Make a new sentence. Its tree is finished if it takes the place of finished ones."""
    # With a revision above 0, the editor's undo does not take it for an annotator's own cut.
    sentence = Sentence(project=document.project, document=document, revision=1)
    sentence.tokens = entry.tokens()
    is_finished = all(one.confirmed for one in step.old) if step.old else document.kind == Kind.GOLD
    if step.is_words:
        for name, value in _word_columns(entry, sentence).items():
            setattr(sentence, name, value)
    elif is_finished or not (document.format and sentence.tokens):
        sentence.confirmed, sentence.confirmed_at = entry.to_json(), timezone.now()
    else:
        sentence.source = entry.to_json()
    sentence.status = first_status(sentence)
    if step.old:
        sentence.double = not sentence.confirmed and any(one.is_blind for one in step.old)
        decided = [one.held_out for one in step.old if one.held_out is not None]
        sentence.held_out = all(decided) if decided and sentence.confirmed else None
    return sentence


def _word_columns(entry: Entry, sentence: Sentence) -> Columns:
    """Return the columns of a sentence with no tree, as an import would fill them."""
    tagged = replace(entry, conllu="").to_json()
    is_bare = tagged == flat_entry(entry.tokens()).to_json()
    columns: Columns = {"tokens": entry.tokens(), "source": tagged}
    if is_bare and not sentence.source:
        del columns["source"]
    if entry.conllu:
        columns["conllu"] = entry.conllu
        if sentence.dependencies == sentence.conllu:  # or else a manager gave it another guide
            columns["dependencies"] = entry.conllu
    return columns
