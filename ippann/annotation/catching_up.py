"""Bringing a working copy up to date when the sentence's tree has moved on from its base.

A copy with no edits takes the new tree. A copy with edits is merged with it, three ways. Changes
that conflict are left for the user to settle, and until then the copy cannot be confirmed.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.urls import reverse

from ippann.accounts.models import User
from ippann.annotation import confirmation, log
from ippann.annotation.first_proposal import as_draft, first_state, open_annotation
from ippann.annotation.models import FINISHING, TAKEN_OVER, Action
from ippann.annotation.working_copy import WorkingCopy, as_edited, same_tree
from ippann.projects.locks import lock_sentence
from ippann.projects.models import Sentence
from ippann.web.rest import ConflictError
from parser_core.editing import State
from parser_core.formats import Entry
from parser_core.review import merge


def open_up_to_date(sentence: Sentence, user: User) -> WorkingCopy:
    """Open the user's annotation, with all newer changes that do not conflict with it."""
    work = open_annotation(sentence, user)
    if not work.is_behind or confirmation.obstacle(sentence, user):
        return work
    with suppress(log.StaleVersionError), transaction.atomic():
        lock_sentence(sentence)
        return _caught_up(work.reread())
    return open_annotation(sentence, user)  # another tab was first


def require_up_to_date(work: WorkingCopy, request_id: str = "") -> WorkingCopy:
    """Catch up, or refuse if changes conflict. The sentence must be locked.

    Every action by which a copy replaces the sentence's tree goes through here first.
    """
    _check_verdict_is_current(work)
    work = _caught_up(work.reread(), request_id)
    if work.is_behind:
        raise ConflictError(conflict_notice(work), page=conflicts_page(work))
    return work


def conflicts_page(work: WorkingCopy) -> str:
    """Return the address at which the copy's conflicts are settled, or "" if it has none."""
    is_clean = not (work.is_behind and work.has_edits) or work.merged.clean
    return "" if is_clean else reverse("conflicts", args=[work.sentence.pk])


def opening_notice(work: WorkingCopy) -> str:
    """Return what the editor's page says when it opens, about changes from elsewhere."""
    if conflicts_page(work):
        return conflict_notice(work)
    is_news = work.latest.kind in ("proposal", "confirm", *TAKEN_OVER)
    return " ".join(work.latest.notices) if is_news else ""


def conflict_notice(work: WorkingCopy) -> str:
    return (
        f"{in_words(changers(work))} changed this tree after you began, and some of the changes "
        "conflict with yours. Nothing is lost: you choose between them before it is confirmed."
    )


def undoing_warning(names: list[str]) -> str:
    return f"You have undone what {in_words(names)} changed, and confirming would remove it."


def changers(work: WorkingCopy) -> list[str]:
    """Name those who have finished a changed tree or applied a revision since the copy's base.

    If the base is older than its place in the log, as a second verdict's is, name the latest.
    """
    sentence, own = work.sentence, work.annotation.actions
    since = own.filter(kind__in=("proposal", *FINISHING, *TAKEN_OVER)).latest("version").created_at
    confirmations = Action.objects.filter(annotation__sentence=sentence, kind__in=FINISHING)
    rows = confirmations.values_list("created_at", "annotation__user__username", "arguments")
    changes = [(time, name) for time, name, arguments in rows if not arguments.get("unchanged")]
    revised = sentence.changes.filter(applied=True)
    revisers = revised.values_list("revision__applied_at", "revision__user__username")
    changes += [(time, name) for time, name in revisers if time]
    names = sorted({name for time, name in changes if time > since})
    return names or [max(changes)[1] if changes else "Someone"]


def in_words(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def current_base(work: WorkingCopy) -> dict[str, Any]:
    """Return the annotation's fields for a copy that has seen the sentence's present tree."""
    sentence, annotation = work.sentence, work.annotation
    if sentence.finished:
        return {"base": as_edited(sentence.finished).to_json(), "source": None}
    base = annotation.base
    if base and work.is_behind:  # the base keeps what the parser had added to the imported tree
        old, new = as_edited(annotation.source), as_edited(sentence.source or {})
        base = merge(old, Entry.from_json(base), new).theirs.to_json()
    return {"base": base, "source": sentence.source}


def joined_state(work: WorkingCopy, entry: Entry) -> State:
    """Make the state for a merged tree. It is a draft, so that no re-parse undoes either side."""
    state = as_draft(State.of(entry))
    orphans = work.state.decoration.orphans if state.tokens == work.state.tokens else ()
    return replace(state, decoration=replace(state.decoration, orphans=orphans))


def _caught_up(work: WorkingCopy, request_id: str = "") -> WorkingCopy:
    """Take in the sentence's newer tree. If changes conflict, the copy stays behind as it is."""
    if not work.is_behind or conflicts_page(work):
        return work
    names, fields = changers(work), current_base(work)
    if work.has_edits:
        kind, state = "join", joined_state(work, work.merged.ours)
        news = "Those changes are now joined with yours."
    else:
        kind, state = "adopt", first_state(work.sentence)
        news, fields["base"] = "This is the newer tree.", state.entry.to_json()
    if same_tree(state.entry.to_json(), work.tree):
        log.update(work, **fields)
        work = work.reread()
    else:
        notice = f"{in_words(names)} changed this tree after you began. {news}"
        action = log.replacement(work, kind, state, notice, joined=names)
        action.arguments["draft"], action.request_id = not work.sentence.confirmed, request_id
        work = log.append(work, action, **fields)
    confirmation.note_edits(work)
    return work


def _check_verdict_is_current(work: WorkingCopy) -> None:
    """Refuse a verdict on a dispute if one of its trees has since been handed in again."""
    if not (work.sentence.is_blind and work.annotation.reviewing):
        return
    actions = Action.objects.filter(annotation__sentence=work.sentence)
    latest = actions.filter(kind="confirm").order_by("pk").last()
    shown = actions.filter(annotation=work.annotation, kind__in=("review", "restore"))
    if latest and not shown.filter(pk__gt=latest.pk).exists():
        raise ConflictError(
            f"{latest.annotation.user.username} has handed in the tree again since you began. "
            "Compare the two trees again. Your edits stay in the sentence's history.",
            page=reverse("review", args=[work.sentence.pk]),
        )
