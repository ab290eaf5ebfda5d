"""A sentence's history: the logs of all its annotations, as far as someone may see them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from ippann.accounts.models import User
from ippann.annotation.actions import BY_KIND
from ippann.annotation.first_proposal import open_annotation
from ippann.annotation.models import Action
from ippann.annotation.services import take_over
from ippann.annotation.working_copy import WorkingCopy
from ippann.projects.models import UNRESOLVED, Sentence
from ippann.review.services import reviewing
from ippann.revisions import selectors as revisions
from ippann.revisions.models import Change
from ippann.teams.access import may_review
from parser_core.editing import State
from parser_core.formats import Entry

_ORIGINS = {
    "parser": "opened the parser's proposal",
    "draft": "opened the imported tree",
    "confirmed": "opened the confirmed tree",
    "cut": "made this sentence by a split or a merge",
    "review": "began to adjudicate",
}
_DEEDS = {kind: command.deed for kind, command in BY_KIND.items()} | {
    "adopt": "took up the confirmed tree",
    "restore": "restored an earlier tree",
    "review": "adjudicated",
}
_LABELLING = ("correct", "span", "insert", "decorate")


def visible(sentence: Sentence, user: User) -> QuerySet[Action]:
    """Of a sentence that is annotated twice, only a reviewer sees others' work, and only once both
    trees are in: until then the reviewer could be the second annotator."""
    actions = Action.objects.filter(annotation__sentence=sentence)
    both_in = sentence.status in UNRESOLVED or not sentence.is_blind
    if sentence.double and not (both_in and may_review(sentence.project, user)):
        actions = actions.filter(annotation__user=user)
    return actions.select_related("annotation__user").order_by("-created_at", "-pk")


def steps(sentence: Sentence, user: User) -> QuerySet[Action] | list[Action | Change]:
    """With the revisions that have changed the tree."""
    actions, changes = visible(sentence, user), revisions.history(sentence)
    if not changes:
        return actions
    return sorted([*actions, *changes], key=lambda step: step.created_at, reverse=True)


def describe(action: Action | Change) -> dict[str, Any]:
    if isinstance(action, Change):
        return revisions.event(action)
    given, owner = action.arguments, action.annotation.user.username
    if action.kind == "proposal":
        deed = _ORIGINS.get(given.get("origin"), "opened it")
    elif action.kind == "return":
        deed = f"sent it back to {owner}"
    else:
        deed = _DEEDS.get(action.kind, action.kind)
    return {
        "id": action.pk,
        "user": given.get("by", owner),
        "kind": action.kind,
        "deed": deed,
        "detail": given.get("comment") or _detail(action),
        "created_at": action.created_at,
    }


def state_after(action: Action | Change) -> State:
    if isinstance(action, Change):
        return State.of(Entry.from_json(action.after))
    return action.annotation.state_at(action.head)


def state_before(action: Action | Change) -> State | None:
    if isinstance(action, Change):
        return State.of(Entry.from_json(action.before))
    earlier = action.annotation.actions.filter(version=action.version - 1).first()
    return state_after(earlier) if earlier else None


@transaction.atomic
def restore(sentence: Sentence, user: User, pk: int) -> WorkingCopy:
    """Into the user's own annotation. It becomes the sentence's tree when they confirm it."""
    action = get_object_or_404(visible(sentence, user), pk=pk)
    work = open_annotation(sentence, user)
    if action.annotation.user != user:
        reviewing(work)
    state = replace(state_after(action), predict=work.state.predict)
    notice = "The earlier tree is restored. Confirm it to make it the sentence's tree."
    return take_over(work, "restore", state, notice, action=pk)


def _detail(action: Action) -> str:
    if action.kind == "review":
        taken = action.arguments["taken"]
        return ", ".join(f"{taken.count(name)} as {name} had it" for name in sorted(set(taken)))
    if action.kind not in _LABELLING or not action.state:
        return ""
    label, start, end, _ = action.state["nodes"][action.focus]
    return f"{label}: {' '.join(action.state['tokens'][start:end])}"
