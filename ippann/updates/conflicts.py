"""The two sides of a conflict with a file as they stand today, and settling it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ippann.accounts.models import User
from ippann.annotation.models import Annotation
from ippann.annotation.violations import require_no_new_errors
from ippann.projects.locks import treebank_locked
from ippann.projects.models import Sentence
from ippann.updates import applying, selectors
from ippann.updates.edges import with_edges_in_place
from ippann.updates.models import Conflict, Update
from ippann.updates.steps import Step, are_written_alike, entry_of, has_tree
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.formats import Entry
from parser_core.review import merge, merge_documents

_NEAR_EDGE = 4
SETTLED = "That conflict has been settled already, or a newer file has taken its place."
WAITING = (
    "One of its two annotators has handed in a tree. Settle this once the sentence is confirmed, "
    "so that the file's changes can be made in their tree."
)


class Sides(NamedTuple):
    """The sentences of a conflict, and what would stand in their place for each side.

    What has been edited since the conflict arose is in both, where it can be. `at_work` names
    those with unconfirmed edits, and `stamp` changes whenever a side does.
    """

    sentences: list[Sentence]
    ours: list[Entry]
    theirs: list[Entry]
    at_work: list[str]
    obstacle: str
    stamp: str


def sides_of(conflict: Conflict) -> Sides:
    before, sentences, after = _followed(conflict.sentences)
    then, theirs = ([*map(Entry.from_json, way)] for way in (conflict.our_way, conflict.their_way))
    then, theirs = ([*map(entry_of, before), *way, *map(entry_of, after)] for way in (then, theirs))
    ours = [entry_of(one) for one in sentences]
    had_trees = not conflict.is_words and (conflict.document.format or conflict.base)
    if had_trees and ours and theirs and not are_written_alike(then, ours):
        if len(then) == len(ours) == len(theirs) == 1:
            theirs = [merge(then[0], ours[0], theirs[0]).theirs]
        else:
            items = merge_documents(then, ours, theirs).items
            theirs = [entry for item in items for entry in item.their_way]
    own = Annotation.objects.filter(sentence__in=sentences)
    at_work = sorted(set(own.filter(edited=True).values_list("user__username", flat=True)))
    blind = [one for one in sentences if one.is_blind]
    is_waiting = theirs and own.filter(sentence__in=blind).exclude(submitted=None).exists()
    stamp = selectors.digest(conflict.pk, [(one.pk, one.revision) for one in sentences], at_work)
    return Sides(sentences, ours, theirs, at_work, WAITING if is_waiting else "", stamp)


def settle(
    conflict: Conflict, user: User, stamp: str, choose: Callable[[Sides], Sequence[Entry]]
) -> Update:
    """Put the entries that are chosen in the place of the conflict's sentences, as a revision.

    `stamp` is that of the sides as they were shown, so that nobody decides on trees unseen.
    """
    document = conflict.document
    with treebank_locked(document.project_id):
        if not selectors.all_open_conflicts(document.project).filter(pk=conflict.pk).exists():
            raise ConflictError(SETTLED)
        sides = sides_of(conflict)
        if stamp != sides.stamp:
            raise ConflictError("This sentence has changed since you opened it. Look at it again.")
        if sides.obstacle:
            raise InputError(sides.obstacle)
        chosen = tuple(choose(sides))
        if any(one.confirmed for one in sides.sentences):
            require_no_new_errors(document.project, chosen, sides.ours, sides.theirs)
        is_words = conflict.is_words and not any(map(has_tree, sides.sentences))
        new = None if are_written_alike(chosen, sides.ours) else chosen
        step = Step(sides.sentences, sides.ours, new, new or (), is_words)
        title = f"Conflict with a file settled in {document.name}"
        done = applying.apply(document, user, title, _among_the_others(conflict, step))
        conflict.closed_by, conflict.is_settled = done, True
        conflict.save(update_fields=["closed_by", "is_settled"])
    return done


def _followed(ids: list[int]) -> tuple[list[Sentence], list[Sentence], list[Sentence]]:
    """Return the sentences that stand where these stood, between those since joined to them."""
    before, after, ids = list[int](), list[int](), list(ids)
    while cut := Sentence.everything.filter(pk__in=ids).exclude(cut_into=[]).first():
        hidden = Sentence.everything.filter(document=cut.document_id, hidden=True)
        others = hidden.order_by("position").values_list("pk", "cut_into")
        joined = [pk for pk, heirs in others if heirs == cut.cut_into]
        at = joined.index(cut.pk)
        before = [pk for pk in joined[:at] if pk not in ids] + before
        after += [pk for pk in joined[at + 1 :] if pk not in ids]
        ids = [*{*ids, *cut.cut_into} - {*joined}]
    rows = Sentence.everything.select_related("document__project").in_bulk([*before, *ids, *after])
    standing = sorted((rows[pk] for pk in ids if not rows[pk].hidden), key=lambda one: one.position)
    return [rows[pk] for pk in before], standing, [rows[pk] for pk in after]


def _among_the_others(conflict: Conflict, step: Step) -> list[Step]:
    """Return the steps for the whole document, in which only this one does anything."""
    own = {one.pk for one in step.old}
    others = list(conflict.document.sentences.only("position", "document"))
    if own:
        at = next(at for at, one in enumerate(others) if one.pk in own)
    elif conflict.follows and (standing := _followed([conflict.follows.pk])[1]):
        at = others.index(standing[-1]) + 1
    else:
        at = conflict.follows.position if conflict.follows else 0
    outermost = {*others[:_NEAR_EDGE], *others[-_NEAR_EDGE:]}
    steps = [
        Step([one], [entry_of(one)] if one in outermost else ())
        for one in others
        if one.pk not in own
    ]
    if not (steps or step.new is None or step.new):
        raise InputError("That would leave the document empty. Delete the document instead.")
    steps.insert(at, step)
    return with_edges_in_place(steps, [one.was for one in steps])
