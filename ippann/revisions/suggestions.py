"""The work queue: likely errors in confirmed trees, to be fixed or dismissed one by one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from ippann.accounts.models import User
from ippann.jobs.running import Run
from ippann.learning import treebank
from ippann.projects.locks import lock_sentence, lock_treebank
from ippann.projects.models import Project, Sentence
from ippann.revisions import applying, preparing, selectors
from ippann.revisions.models import Change, Revision, Suggestion
from ippann.revisions.renaming import without_labels
from ippann.revisions.services import why_not_undo
from ippann.search import consistency
from ippann.web.rest import ConflictError
from parser_core import Constituent, Tree
from parser_core.formats import Entry, one_line
from parser_core.search import Fix, Revised, Suspect, suspects

_PASSES = 3
"""A check reads the treebank three times: for the same words, to count, and for unlikely nodes."""


class Item(NamedTuple):
    """A suggestion, with its fix and what that would make of the tree."""

    suggestion: Suggestion
    fix: Fix
    revised: Revised

    @property
    def drawings(self) -> list[str]:
        return selectors.drawings(self.revised.hits[0].excerpts or ())

    @property
    def pieces(self) -> list[tuple[str, bool]]:
        _, start, end, _ = self.fix.node
        return [(token, start <= at < end) for at, token in enumerate(self.suggestion.tokens)]


def check(run: Run) -> None:
    """Fill the queue anew, and make the report of the same words analysed differently."""
    project, done = run.job.project, 0
    ids = list(treebank.confirmed(project).values_list("pk", flat=True))

    def read(keys: Sequence[int], purpose: str) -> Iterator[tuple[int, Tree]]:
        nonlocal done
        for pk, _, tree in treebank.trees(keys):
            if purpose and (done := done + 1) % 500 == 1:
                run.tell(purpose, done / (_PASSES * len(ids)))
            yield pk, tree

    def dismissals() -> set[tuple[int, Constituent]]:
        rows = project.suggestions.filter(state="dismissed").values_list("sentence", "node")
        return {(pk, Constituent(*node)) for pk, node in rows}

    varying = consistency.varying(read(ids, "Comparing the same words"))
    found = suspects(ids, read, varying[: consistency.KEPT], dismissals())
    rows = list(_rows(project, found))
    with run.committing():
        ignored = dismissals()  # some may have come meanwhile
        project.suggestions.exclude(state="dismissed").delete()
        Suggestion.objects.bulk_create(r for r in rows if (r.sentence_id, r.node) not in ignored)
        consistency.store(project, len(ids), varying)
        run.finish("")


def _rows(project: Project, found: Sequence[Suspect]) -> Iterator[Suggestion]:
    for gain, key, fix, usual in found:
        stored = Sentence.objects.filter(pk=key).values_list("confirmed", flat=True).first()
        tree = Entry.from_json(stored) if stored else None
        if tree and (revised := fix.apply(tree, explain=True)).entry:
            yield Suggestion(
                project=project,
                sentence_id=key,
                tokens=tree.tokens(),
                context=_context(revised),
                gain=gain,
                usual=usual and usual._asdict(),
                **fix._asdict(),
            )


def _context(revised: Revised) -> str:
    """Write out the part of the tree that a fix touches, before and after.

    A suggestion stays in the queue only while this is the same. Without it, a move that has been
    made by hand would be offered again, one level further. A renaming takes the labels out of the
    stored text, and from then on only brackets and words are compared.
    """
    return "".join(one_line(one.entry.root) for one in revised.hits[0].excerpts or ())


def waiting(project: Project) -> QuerySet[Suggestion]:
    return project.suggestions.filter(state="open", sentence__hidden=False)


def dismissed(project: Project) -> QuerySet[Suggestion]:
    found = project.suggestions.filter(state="dismissed", sentence__hidden=False)
    return found.select_related("sentence__document")


def listed(suggestion: Suggestion) -> Item:
    """Describe a suggestion for a list, without trying it on its tree."""
    return Item(suggestion, _fix_of(suggestion), Revised(None, []))


def items(suggestions: QuerySet[Suggestion], count: int) -> list[Item]:
    """Return the first suggestions that still fit their trees, and delete those that do not."""
    found: list[Item] = []
    for pk in list(suggestions.values_list("pk", flat=True)):
        for suggestion in Suggestion.objects.filter(pk=pk).select_related("sentence__document"):
            if item := _item(suggestion):
                found.append(item)
            else:
                suggestion.delete()
        if len(found) == count:
            break
    return found


@transaction.atomic
def fix(suggestion: Suggestion, user: User) -> None:
    """Make the fix at once, as a revision of one tree."""
    lock_treebank(suggestion.project_id)
    lock_sentence(suggestion.sentence)
    suggestion.refresh_from_db(fields=["state"])
    if suggestion.state != "open" or not (item := _item(suggestion)):
        raise ConflictError("That tree has changed since you saw it, and is left as it is.")
    revision = revise_one(suggestion.sentence, user, item.fix.advice, item.revised.entry)
    suggestion.state, suggestion.revision = Suggestion.State.FIXED, revision
    suggestion.save(update_fields=["state", "revision"])


def dismiss(suggestion: Suggestion) -> None:
    waiting(suggestion.project).filter(pk=suggestion.pk).update(state=Suggestion.State.DISMISSED)


@transaction.atomic
def take_back(suggestion: Suggestion, user: User) -> None:
    """Undo a fix or a dismissal, and put the suggestion back in the queue."""
    lock_treebank(suggestion.project_id)
    lock_sentence(suggestion.sentence)
    suggestion.refresh_from_db(fields=["state", "revision"])
    if suggestion.state == Suggestion.State.DISMISSED and not _item(suggestion):
        raise ConflictError("That tree has changed, and the suggestion no longer fits it.")
    if suggestion.revision:
        undo_one(suggestion.revision, user)
    suggestion.state, suggestion.revision = Suggestion.State.OPEN, None
    suggestion.save(update_fields=["state", "revision"])


def revise_one(sentence: Sentence, user: User, title: str, entry: Entry | None) -> Revision:
    """Give one sentence a new tree at once. The treebank must be locked."""
    revision = sentence.project.revisions.create(user=user, title=title)
    _apply(revision, preparing.change_to(revision, sentence, entry, 1))
    return revision


def undo_one(earlier: Revision, user: User) -> None:
    """Take back a revision of one tree at once. The treebank must be locked."""
    if reason := why_not_undo(earlier):
        raise ConflictError(reason)
    revision = earlier.undoings.create(project=earlier.project, user=user, title=f"Undo: {earlier}")
    if not (change := preparing.reverse_of(revision, earlier.changes.get())).after:
        raise ConflictError("That tree has been edited since, and is left as it is.")
    _apply(revision, change)


def _apply(revision: Revision, change: Change) -> None:
    applying.add_labels(revision, [change])
    change.save()
    applying.put_in_place(revision)


def _item(suggestion: Suggestion) -> Item | None:
    sentence = suggestion.sentence
    if sentence.hidden or not sentence.confirmed or sentence.tokens != suggestion.tokens:
        return None
    fix = _fix_of(suggestion)
    if not (revised := fix.apply(Entry.from_json(sentence.confirmed), explain=True)).entry:
        return None
    fits = suggestion.context in (context := _context(revised), without_labels(context))
    return Item(suggestion, fix, revised) if fits else None


def _fix_of(suggestion: Suggestion) -> Fix:
    return Fix(suggestion.verb, Constituent(*suggestion.node), suggestion.label)
