"""From an action's name and arguments to the state that it leads to."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ippann.annotation.work import Work
from ippann.projects import tag_sets
from ippann.projects.function_taggers import tagger_for
from parser_core import Constituent, InputError
from parser_core.editing import decorating
from parser_core.editing.gestures import Editor
from parser_core.editing.recutting import retokenise
from parser_core.editing.state import Edit
from parser_core.editing.warnings import labels_in
from parser_core.trees import category

_Gesture = Callable[..., Edit]
_LABELLING = ("correct", "span", "insert")


def edit(work: Work, kind: str, arguments: dict[str, Any]) -> Edit:
    given, project = dict(arguments), work.sentence.project
    functions = given.pop("functions", None) if kind in _LABELLING else None
    done = _GESTURES[kind](work, **given)
    state = done.state
    label = given.get("label") if kind in _LABELLING and not given.get("is_tag") else None
    if label and category(label) != label:
        functions = functions or []  # the label has its own
    if functions is not None:
        state = decorating.decorate(state, done.focus, functions=functions).state
    if project.closed:  # what the parser brings in is only warned of
        typed = {arguments.get("label"), *(arguments.get("functions") or ())}
        new = set(labels_in(state.entry)) - set(labels_in(work.state.entry))
        tag_sets.check(project, (key for key in new if key[1] in typed))
    if state.predict or not project.model:
        state = decorating.settle(state, min(done.focus, state.validated))
        state = decorating.propose_functions(state, tagger_for(project))
    return done._replace(state=state)


def _correct(work: Work, position: int, **node: Any) -> Edit:
    return work.editor.correct(work.state, position, Constituent(**node))


def _choose(work: Work, constituents: list[dict[str, Any]]) -> Edit:
    return work.editor.choose(work.state, [Constituent(**node) for node in constituents])


def _set_prediction(work: Work, predict: bool) -> Edit:
    if predict and not work.sentence.project.model:
        raise InputError("This project has no parser, so there is nothing to predict with.")
    return Edit(replace(work.state, predict=predict), work.latest.focus)


def _comment(work: Work, comment: str) -> Edit:
    return Edit(decorating.comment_on_sentence(work.state, comment), work.latest.focus)


def _decorate(work: Work, position: int, words: list[str] | None = None, **given: Any) -> Edit:
    """`words` replace a tag's token, so that a whole form is one step to undo."""
    done = decorating.decorate(work.state, position, **given)
    node = work.state.nodes[position]
    if words is not None and not node.is_tag:
        raise InputError("Only a tag has a word to change. Select one.")
    return done if words is None else retokenise(done.state, node.start, node.end, words)


def _parsing(method: _Gesture) -> _Gesture:
    return lambda work, **arguments: method(work.editor, work.state, **arguments)


def _plain(function: _Gesture) -> _Gesture:
    return lambda work, **arguments: function(work.state, **arguments)


_GESTURES: dict[str, _Gesture] = {
    "correct": _correct,
    "choose": _choose,
    "prediction": _set_prediction,
    "span": _parsing(Editor.set_span),
    "insert": _parsing(Editor.insert),
    "delete": _parsing(Editor.delete),
    "validate": _parsing(Editor.validate),
    "lock": _parsing(Editor.set_lock),
    "decorate": _decorate,
    "comment": _comment,
    "coindex": _plain(decorating.coindex),
    "insert_empty": _plain(decorating.insert_empty),
    "change_empty": _plain(decorating.change_empty),
    "delete_empty": _plain(decorating.delete_empty),
    "orphan": _plain(decorating.settle_orphan),
    "tokens": _plain(retokenise),
}
