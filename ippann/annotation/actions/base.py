"""What every action has in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, get_type_hints

from rest_framework.serializers import Field

from ippann.annotation.models import Action
from ippann.annotation.serializers import ActionSerializer
from ippann.annotation.violations import obeyed
from ippann.annotation.working_copy import WorkingCopy
from ippann.tag_sets import services as tag_sets
from parser_core import editing
from parser_core.editing import Edit, Target, labels_in
from parser_core.trees import Constituent

BY_KIND: dict[str, type[Command]] = {}


@dataclass(frozen=True)
class Command:
    """A request to do something to an annotation. An `Action` is the row that logs it.

    Each field is `Annotated` with the serializer field that reads it from a request, and the
    docstring describes the route. A class with no `route` is used only by the server.
    """

    kind: ClassVar[str]
    route: ClassVar[str] = ""
    deed: ClassVar[str]
    """The words that follow the user's name in the history, such as "moved a node"."""
    schema_name: ClassVar[str] = "Action"
    cuts_sentences: ClassVar[bool] = False
    replaces_tree: ClassVar[bool] = False
    """Whether the copy takes the place of the sentence's tree, and so must be up to date."""

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            BY_KIND[cls.kind] = cls

    @classmethod
    @cache
    def serializer(cls) -> type[ActionSerializer]:
        fields = {
            name: deepcopy(field)  # several may share one alias
            for name, hint in get_type_hints(cls, include_extras=True).items()
            for field in getattr(hint, "__metadata__", ())
            if isinstance(field, Field)
        }
        if not fields:
            return ActionSerializer
        return _serializer(cls.schema_name, fields)

    def meant(self, work: WorkingCopy) -> Command:
        """Return the command to carry out, if in this state the request means another one."""
        return self

    def plan(self, work: WorkingCopy) -> Action:
        """Return the row to log, and write nothing. By default the tree stays as it is."""
        return unchanged(work)

    def carry_out(self, work: WorkingCopy, shown: WorkingCopy) -> None:
        """Do whatever else the command does, in the transaction that logs it.

        `shown` is the copy as the user saw it, before any newer changes were joined.
        """

    def arguments(self) -> dict[str, Any]:
        given = vars(self).items()
        return {name: _plain(value) for name, value in given if value is not editing.KEEP}


@dataclass(frozen=True)
class TreeEdit(Command, ABC):
    """A command that leads to a new state, which undo can take back."""

    validates_earlier: ClassVar[bool] = True
    """Whether the user has passed over, and so settles, the decoration before the edit."""
    sets_skeleton: ClassVar[bool] = False
    """Whether the user chooses the whole skeleton, so that no rule may put another in its place."""

    @abstractmethod
    def edit(self, work: WorkingCopy) -> Edit: ...

    def typed_labels(self) -> set[str | None]:
        given = vars(self)
        return {given.get("label"), *(given.get("functions") or ())}

    def plan(self, work: WorkingCopy) -> Action:
        done = self.edit(work)
        editing.check_reads_back(work.state, done)
        if self.validates_earlier and done.state.reparses:
            done = editing.after_edit(work.state, done, work.decorator)
            done = obeyed(work, done, reparse=not self.sets_skeleton)
        elif done.state.nodes != work.state.nodes:
            done = done._replace(state=editing.conform(done.state, work.scheme))
        state, focus, notices, empty = done
        project = work.sentence.project
        if project.closed:  # only typed labels are refused; those from the parser get a warning
            typed = self.typed_labels()
            new = set(labels_in(state.entry)) - set(labels_in(work.state.entry))
            tag_sets.check(project, (key for key in new if key[1] in typed))
        return Action(
            state=state.to_json(),
            focus=focus,
            focus_empty=empty,
            notices=list(notices),
            head=work.latest.version + 1,
            previous=work.head.version,
        )


def unchanged(work: WorkingCopy) -> Action:
    return Action(head=work.latest.head, redo=work.latest.redo, focus=work.latest.focus)


_SERIALIZERS: dict[str, type[ActionSerializer]] = {}


def _serializer(name: str, fields: dict[str, Any]) -> type[ActionSerializer]:
    """Commands with one name in the OpenAPI schema must share one class."""
    return _SERIALIZERS.setdefault(name, type(f"{name}Serializer", (ActionSerializer,), fields))


def _plain(value: object) -> object:
    if isinstance(value, Target):
        return {"empty" if value.is_empty else "position": value.at}
    if isinstance(value, editing.Option):
        return value.to_json()
    if isinstance(value, Constituent):
        return value._asdict()
    return [*map(_plain, value)] if isinstance(value, list) else value
