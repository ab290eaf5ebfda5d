"""A sentence's history: the logs of all its annotations, as far as someone may see them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from ippann.accounts.models import User
from ippann.annotation import log
from ippann.annotation.actions import BY_KIND
from ippann.annotation.catching_up import changers, current_base, in_words
from ippann.annotation.first_proposal import open_annotation
from ippann.annotation.models import CATCHING_UP, FINISHING, Action
from ippann.annotation.services import take_over
from ippann.annotation.working_copy import WorkingCopy
from ippann.projects.locks import lock_sentence
from ippann.projects.models import UNRESOLVED, Sentence
from ippann.review.services import as_verdict
from ippann.revisions import selectors as revisions
from ippann.revisions.models import Change
from ippann.teams.access import ANNOTATOR, may_review, role_in
from ippann.updates.applying import RECUT, REPLACED
from ippann.web.rest import ConflictError
from parser_core.editing import State
from parser_core.formats import Entry

_ORIGINS = {
    "parser": "opened the parser's proposal",
    "draft": "opened the imported tree",
    "checked": "opened the quick-checked tree",
    "confirmed": "opened the confirmed tree",
    "cut": "made this sentence by a split or a merge",
    "review": "began to adjudicate",
}
_DEEDS = {kind: command.deed for kind, command in BY_KIND.items()} | {
    "adopt": "took up the newer tree",
    "join": "had newer changes joined with their own",
    "resolve": "settled conflicts with newer changes",
    "restore": "restored an earlier tree",
    "review": "adjudicated",
}
_LABELLING = ("correct", "span", "insert", "decorate", "edge")


def visible(sentence: Sentence, user: User) -> QuerySet[Action]:
    """Return the actions that the user may see, newest first.

    A viewer sees only finished trees. Of a sentence that is annotated twice, only a reviewer sees
    others' work, and only once both trees are in: until then they could be the second annotator.
    """
    actions = Action.objects.filter(annotation__sentence=sentence)
    if role_in(sentence.project, user) not in ANNOTATOR.and_higher:
        actions = actions.filter(kind__in=FINISHING)
    both_in = sentence.status in UNRESOLVED or not sentence.is_blind
    if sentence.double and not (both_in and may_review(sentence.project, user)):
        actions = actions.filter(annotation__user=user)
    return actions.select_related("annotation__user").order_by("-created_at", "-pk")


def steps(sentence: Sentence, user: User) -> QuerySet[Action] | list[Action | Change]:
    """Return the visible actions and the revisions that changed the tree, newest first.

    A sentence that an update made by a split or a join has those of its forerunners too.
    """
    actions, changes = visible(sentence, user), revisions.history(sentence)
    if not changes:
        return actions
    found: list[Action | Change] = [*actions, *changes]
    for earlier in forerunners(sentence):
        own = revisions.history(earlier)
        found += [*visible(earlier, user), *(one for one in own if one.remark != REPLACED)]
    return sorted(found, key=lambda step: step.created_at, reverse=True)


def forerunners(sentence: Sentence) -> list[Sentence]:
    """Return the sentences from which updates have cut this one, directly or not."""
    found, pending = dict[int, Sentence](), [sentence]
    while pending:
        if (one := pending.pop()).cut_from and one.changes.filter(remark=RECUT).exists():
            new = Sentence.everything.exclude(pk__in=found).in_bulk(one.cut_from)
            found |= new
            pending += new.values()
    return list(found.values())


def step_of(sentence: Sentence, user: User, pk: int, is_change: bool) -> Action | Change:
    """Return one step of the sentence's history, if the user may see it."""
    for one in (sentence, *forerunners(sentence)):
        own = one.changes.filter(applied=True) if is_change else visible(one, user)
        if step := own.filter(pk=pk).first():
            return step
    raise Http404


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
        "detail": given.get("comment") or given.get("summary") or _detail(action),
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


def stamp_of(sentence: Sentence) -> str:
    """Return a text that changes whenever the sentence's confirmed or imported tree does."""
    return str(sentence.revision)


@transaction.atomic
def restore(sentence: Sentence, user: User, pk: int, stamp: str | None = None) -> WorkingCopy:
    """Put the tree that stood after an action into the user's annotation, to be confirmed.

    `stamp` is the sentence's when its history was shown. If the tree has changed since, the user
    does not know what they would replace, and is refused.
    """
    action = get_object_or_404(visible(sentence, user), pk=pk)
    open_annotation(sentence, user)  # which may have to parse, so before the lock
    lock_sentence(sentence)
    if stamp not in (None, stamp_of(sentence)):
        raise ConflictError(
            "Someone changed this tree while you were looking at its history, so nothing was "
            "restored. Look at their change, and restore again if you still want to."
        )
    work = open_annotation(sentence, user)
    is_verdict = action.annotation.user != user or work.annotation.reviewing
    is_verdict &= sentence.status in UNRESOLVED
    fields = as_verdict(sentence) if is_verdict else current_base(work)
    state = replace(state_after(action), predict=work.state.predict)
    notice = "The earlier tree is restored. Confirm it to make it the sentence's tree."
    if work.is_behind:
        notice += f" That takes out what {in_words(changers(work))} changed."
    return take_over(work, log.replacement(work, "restore", state, notice, action=pk), **fields)


def _detail(action: Action) -> str:
    if action.kind in CATCHING_UP and (names := action.arguments.get("joined")):
        return f"Changed by {in_words(names)}"
    if action.kind in ("review", "resolve"):
        taken = action.arguments["taken"]
        return ", ".join(f"{taken.count(name)} as {name} had it" for name in sorted(set(taken)))
    if action.kind not in _LABELLING or not action.state:
        return ""
    label, start, end, _ = action.state["nodes"][action.focus]
    return f"{label}: {' '.join(action.state['tokens'][start:end])}{_values_set(action)}"


def _values_set(action: Action) -> str:
    """Say which lemma, attributes or secondary edge an action gave its node."""
    given = action.arguments
    if action.kind == "edge" and action.state:
        phrase = action.state["nodes"][given["parent"]][0]
        text = f"also {given['label']} of" if given["label"] else "no edge to"
        return f" ({text} {phrase})"
    values = {"lemma": given.get("lemma"), **(given.get("attributes") or {})}
    said = [f"{name} {v}" if v else f"no {name}" for name, v in values.items() if v is not None]
    return f" ({', '.join(said)})" if said else ""
