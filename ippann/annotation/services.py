"""Opening an annotation and adding to its log. An action is on disk before its caller hears."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.db import transaction

from ippann.accounts.models import User
from ippann.annotation.models import Action, Annotation
from ippann.annotation.work import Work, editor_for, imported_nodes, is_confirmed
from ippann.projects.models import Sentence, Status
from ippann.projects.parsers import model_named
from ippann.projects.services import add_labels
from parser_core import Constituent, InputError
from parser_core.analysis import check_length
from parser_core.editing.gestures import Edit, Editor
from parser_core.editing.state import State, nodes_from_json
from parser_core.formats.brackets import parse_brackets
from parser_core.formats.skeleton import redecorate
from parser_core.trees import flat_tree


class StaleVersionError(Exception):
    """The annotation has moved on since the caller last saw it."""


def open_annotation(sentence: Sentence, user: User) -> Work:
    """The first opening stores the proposal, so that it stays the same from then on."""
    check_length(len(sentence.tokens))
    if not sentence.tokens:
        raise InputError("This tree has only empty elements, so there is nothing to edit.")
    annotation = sentence.annotations.filter(user=user).first()
    if annotation is None:
        state = _first_state(sentence).to_json()
        with transaction.atomic():
            annotation, created = sentence.annotations.get_or_create(user=user)
            if created:
                annotation.actions.create(version=0, kind="proposal", state=state, head=0)
    return _work_after(annotation.actions.get(version=annotation.version))


def act(work: Work, kind: str, version: int, request_id: str = "", **arguments: Any) -> Work:
    """Do one action on the annotation as it was at `version`.

    Sending an action again under the same `request_id`, after losing the answer, does no harm.
    """
    if version != work.latest.version:
        return _repeated(work, version, request_id)
    action = _PLANS.get(kind, _edit)(work, kind, arguments)
    action.annotation, action.version = work.annotation, version + 1
    action.kind, action.arguments, action.request_id = kind, arguments, request_id
    after = _work_after(action)
    with transaction.atomic():
        claim = Annotation.objects.filter(pk=work.annotation.pk, version=version)
        if claim.update(version=action.version):
            action.save()
            _update_sentence(after)
            return replace(after)  # without what was cached before the sentence changed
    return _repeated(work, version, request_id)


def _repeated(work: Work, version: int, request_id: str) -> Work:
    latest = work.annotation.actions.latest("version")
    if not request_id or (latest.version, latest.request_id) != (version + 1, request_id):
        raise StaleVersionError
    work.sentence.refresh_from_db()
    return _work_after(latest)


def _work_after(latest: Action) -> Work:
    is_head = latest.head == latest.version
    head = latest if is_head else latest.annotation.actions.get(version=latest.head)
    return Work(latest.annotation, latest, head)


def _first_state(sentence: Sentence) -> State:
    if sentence.confirmed is not None:
        return State(nodes_from_json(sentence.confirmed), predict=False)
    draft = imported_nodes(sentence)
    if not sentence.project.model:
        return State(draft or flat_tree(sentence.tokens).constituents, predict=False)
    if not draft:
        return State(editor_for(sentence).proposer.best().constituents)
    # The parser never proposes a label that it has not seen, so a re-parse would drop these.
    model = model_named(sentence.project.model)
    known = {False: set(model.labels), True: set(model.tags)}
    return State(draft, held=tuple(node for node in draft if node.label not in known[node.is_tag]))


def _edit(work: Work, kind: str, arguments: dict[str, Any]) -> Action:
    edit = _GESTURES[kind](work, **arguments)
    return Action(
        state=edit.state.to_json(),
        focus=edit.focus,
        notices=list(edit.notices),
        head=work.latest.version + 1,
        previous=work.head.version,
    )


def _undo(work: Work, kind: str, arguments: dict[str, Any]) -> Action:
    if work.head.previous is None:
        raise InputError("There is nothing to undo.")
    return Action(head=work.head.previous, redo=work.latest.version + 1, focus=work.head.focus)


def _redo(work: Work, kind: str, arguments: dict[str, Any]) -> Action:
    if work.latest.redo is None:
        raise InputError("There is nothing to redo.")
    before_undo = _work_after(work.annotation.actions.get(version=work.latest.redo - 1))
    latest, head = before_undo.latest, before_undo.head
    return Action(head=latest.head, redo=latest.redo, focus=head.focus)


def _keep(work: Work, kind: str, arguments: dict[str, Any]) -> Action:
    return Action(head=work.latest.head, redo=work.latest.redo, focus=work.latest.focus)


def _update_sentence(work: Work) -> None:
    sentence, tree = work.sentence, work.tree
    sentence.refresh_from_db(fields=["confirmed", "export"])  # someone else may have confirmed
    if work.latest.kind == "confirm":
        sentence.confirmed = tree.constituents
        source = sentence.source
        sentence.export = str(redecorate(parse_brackets(source), tree) if source else tree)
        add_labels(sentence.project, ((node.label, node.is_tag) for node in tree.constituents))
    if sentence.confirmed is None:
        sentence.status = Status.SKIPPED if work.latest.kind == "skip" else Status.IN_PROGRESS
    else:
        unchanged = is_confirmed(sentence, tree.constituents)
        sentence.status = Status.CONFIRMED if unchanged else Status.REOPENED
    sentence.save(update_fields=["status", "confirmed", "export"])


def _correct(work: Work, position: int, **node: Any) -> Edit:
    return work.editor.correct(work.state, position, Constituent(**node))


def _choose(work: Work, constituents: list[dict[str, Any]]) -> Edit:
    return work.editor.choose(work.state, [Constituent(**node) for node in constituents])


def _set_prediction(work: Work, predict: bool) -> Edit:
    if predict and not work.sentence.project.model:
        raise InputError("This project has no parser, so there is nothing to predict with.")
    return Edit(replace(work.state, predict=predict), work.latest.focus)


def _gesture(method: Callable[..., Edit]) -> Callable[..., Edit]:
    return lambda work, **arguments: method(work.editor, work.state, **arguments)


_PLANS = {"undo": _undo, "redo": _redo, "confirm": _keep, "skip": _keep}
_GESTURES: dict[str, Callable[..., Edit]] = {
    "correct": _correct,
    "choose": _choose,
    "prediction": _set_prediction,
    "span": _gesture(Editor.set_span),
    "insert": _gesture(Editor.insert),
    "delete": _gesture(Editor.delete),
    "validate": _gesture(Editor.validate),
    "lock": _gesture(Editor.set_lock),
}
