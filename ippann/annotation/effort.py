"""What an annotation cost, worked out from its log.

Only edits that stand in the confirmed tree's history count; those that were undone are listed
apart. A *correction* changed the skeleton. *Whole-tree edits* are all that changed the skeleton or
its decoration, comments aside. An action that replaces the whole tree counts as the single edits
that it stands for. The first proposal cannot be compared with the confirmed tree if the tokens were
cut anew or a colleague's changes were joined, so such a sentence adds to all but TCER and TCAC.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from difflib import SequenceMatcher
from itertools import pairwise, takewhile
from typing import TYPE_CHECKING

from django.db import transaction

from ippann.annotation.edit_counts import EditCount, count_edits
from ippann.annotation.models import COUNTED_APART, TAKEN_OVER, Action, Annotation, Effort, Mistake
from ippann.projects.models import Kind, Origin, Parser
from parser_core.decoration import ATTRIBUTES, CROSSINGS, LEMMAS, SECONDARY_EDGES, Mark
from parser_core.editing import State
from parser_core.evaluation import edit_distance, first_difference
from parser_core.formats import Entry, descendants

if TYPE_CHECKING:
    from ippann.jobs.running import Run

IDLE = timedelta(minutes=3)
"""A longer gap between two actions is left out of the active time."""

_MERGES = ("join", "resolve")
_NOT_COUNTED = ("validate", "lock", "prediction", "tokens", "continuous", *_MERGES)
_WHOLE_TREES = ("brackets", "restore")
_LAYER_OF = {LEMMAS.kind: LEMMAS.name, "edge": SECONDARY_EDGES.name, "move": CROSSINGS.name}


def record(annotation: Annotation) -> None:
    """Store the effort up to the latest confirmation. Going over a finished tree is not counted."""
    sentence = annotation.sentence
    log = list(takewhile(_is_own_work, annotation.actions.order_by("version")))
    if not (confirmations := [action for action in log if action.kind == "confirm"]):
        return
    log, first = log[: confirmations[-1].version + 1], log[0]
    known = "confirmed" if sentence.document.kind == Kind.GOLD else "parser"
    origin = "cut" if sentence.cut_from else first.arguments.get("origin", known)
    if origin == "confirmed":
        return
    standing = _standing(log)
    states = [action.decoded.state for action in standing]
    comparable = origin != "cut" and len(states[0].tokens) == len(states[-1].tokens)
    comparable &= not any(action.kind in _MERGES for action in standing)

    mistakes: list[tuple[str, str]] = []
    corrections = decorations = whole_edits = 0
    by_layer: Counter[str] = Counter()
    for action, (before, after) in zip(standing[1:], pairwise(states), strict=True):
        skeleton, whole = _edits(action, before, after)
        whole_edits += whole
        by_layer.update(_layers_edited(action, before, after) if whole > skeleton else ())
        decorations += (whole - skeleton) * (action.kind != "afresh")
        if skeleton and comparable:
            corrections += skeleton
            mistakes += _mistakes(action, before, after)
    gaps = (later.created_at - earlier.created_at for earlier, later in pairwise(log))
    model = "draft" if origin == "draft" else first.arguments.get("model", "unknown")
    if sentence.checked and not any(action.kind == "check" for action in log):
        model = "checked"  # someone else's answers had already corrected the first tree
    online = Parser.objects.filter(project=sentence.project_id, key=model, origin=Origin.ONLINE)
    updated = online.values_list("base").first()
    figures = {
        "project": sentence.project,
        "sentence": sentence,
        "user": annotation.user,
        "model": model,
        "base": updated[0] if updated else model,
        "day": confirmations[0].created_at.date(),
        "tokens": len(states[-1].tokens),
        "constituents": len(states[-1].nodes) * comparable,
        "edits": edit_distance(states[0].nodes, states[-1].nodes) * comparable,
        "corrections": corrections,
        "undone": sum(
            action.state is not None and action.kind not in TAKEN_OVER
            for action in log[1:]
            if action not in standing
        ),
        "decorations": decorations,
        "whole_edits": whole_edits,
        **{layer: by_layer[layer] for layer in COUNTED_APART},
        "seconds": sum(gap.total_seconds() for gap in gaps if gap <= IDLE),
    }
    with transaction.atomic(savepoint=False):
        effort = Effort(annotation=annotation, **figures)
        Effort.objects.bulk_create(
            [effort], update_conflicts=True, unique_fields=["annotation"], update_fields=[*figures]
        )
        effort = effort if effort.pk else Effort.objects.get(annotation=annotation)  # old SQLite
        effort.mistakes.all().delete()
        Mistake.objects.bulk_create(
            Mistake(effort=effort, project=sentence.project, wrong=wrong[:100], right=right[:100])
            for wrong, right in mistakes
            if not sentence.is_blind  # the dashboard would give its labels away
        )


def catch_up(run: Run) -> None:
    """Record the effort of annotations that were confirmed before effort was kept."""
    uncounted = Annotation.objects.filter(
        sentence__project=run.job.project_id, actions__kind="confirm", effort=None
    )
    ids = list(uncounted.values_list("pk", flat=True).distinct())
    for done, pk in enumerate(ids):
        run.tell(f"{done:,} of {len(ids):,} annotations", done / len(ids))
        record(Annotation.objects.select_related("sentence__project").get(pk=pk))
    run.tell("")


def _is_own_work(action: Action) -> bool:
    """Return False for an action by which the user takes up a tree that others have made."""
    if action.kind == "adopt":
        return bool(action.arguments.get("draft"))
    return action.kind != "review"


def _standing(log: Sequence[Action]) -> list[Action]:
    """Return the edits that led to the final tree, after the action that gave the first one.

    Restoring a tree from the user's own log undoes the edits that came after it.
    """
    by_id, found = {action.pk: action for action in log}, []
    action = log[log[-1].head]
    while action.previous is not None and action.kind != "adopt":
        if action.kind == "restore" and (restored := by_id.get(action.arguments["action"])):
            action = log[restored.head]
        else:
            found.append(action)
            action = log[action.previous or 0]
    return [action, *reversed(found)]


def _edits(action: Action, before: State, after: State) -> EditCount:
    """Count the edits in one action, leaving out what the parser proposed again after it."""
    if action.kind in _NOT_COUNTED:
        return EditCount(0, 0)
    if action.kind in _WHOLE_TREES:
        return count_edits(before.entry, after.entry)
    if action.kind == "decorate" and before.nodes[at := action.arguments["position"]].is_tag:
        old, new = before.decoration.marks[at], _same_word(before, after, at)
        return EditCount(0, len(_layers_edited(action, before, after)) + (old.suffix != new.suffix))
    if before.nodes != after.nodes:
        return EditCount(1, 1)
    return EditCount(0, int(_without_comments(before) != _without_comments(after)))


def _mistakes(action: Action, before: State, after: State) -> list[tuple[str, str]]:
    """Return each wrong label with the one that replaced it."""
    old, new = before.nodes, after.nodes
    if action.kind not in _WHOLE_TREES:
        at = first_difference(old, new)
        return [] if at is None else [(old[at].label, new[at].label)]
    return [
        (wrong.label, right.label)
        for step, a, a_end, b, b_end in SequenceMatcher(None, old, new, False).get_opcodes()
        if step == "replace"
        for wrong, right in zip(old[a:a_end], new[b:b_end], strict=False)
    ]


def _layers_edited(action: Action, before: State, after: State) -> list[str]:
    """Name the layer of each edit in an action that changed only the decoration.

    Of a word's values only those that were sent count, since the others were proposed again.
    """
    given = action.arguments
    if action.kind == "decorate":
        old, new = (
            before.decoration.marks[given["position"]],
            _same_word(before, after, given["position"]),
        )
        sent = {*(given.get("attributes") or ()), *[LEMMAS.kind] * (given.get("lemma") is not None)}
        changed = (name for name in sent if old.attributes.get(name) != new.attributes.get(name))
        has_lemma = LEMMAS.kind in sent and old.lemma != new.lemma
        return [LEMMAS.name] * has_lemma + [ATTRIBUTES.name for _ in changed]
    named = given.get("option", {}).get("kind") or given.get("answer", {}).get("layer")
    layer = (named or action.kind).partition(" ")[0]
    return [_LAYER_OF.get(layer, layer)]


def _same_word(before: State, after: State, at: int) -> Mark:
    """Find a node's mark after an edit, which may have split its word."""
    if before.tokens == after.tokens:
        return after.decoration.marks[at]
    marked = zip(after.nodes, after.decoration.marks, strict=True)
    return next(
        mark for node, mark in marked if node.is_tag and node.start == before.nodes[at].start
    )


def _without_comments(state: State) -> object:
    entry = Entry.from_json(state.entry.to_json())  # a copy, since states share empty elements
    for node in descendants(entry.root):
        node.comment = ""
    return entry.to_json()["root"]
