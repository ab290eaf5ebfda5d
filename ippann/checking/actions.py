"""The quick check's two actions: answering a question, and finishing a sentence as checked."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Annotated, Any

from rest_framework import serializers as fields

from ippann.annotation import serializers as s
from ippann.annotation.actions.base import Command, TreeEdit, unchanged
from ippann.annotation.catching_up import conflict_notice, conflicts_page
from ippann.annotation.models import Action
from ippann.annotation.violations import obeyed, require_no_errors
from ippann.annotation.working_copy import WorkingCopy
from ippann.checking import questions, services
from ippann.checking.models import Policy
from ippann.web.rest import ConflictError
from parser_core import InputError, editing
from parser_core.decoration import FUNCTION_TAGS, function_tags
from parser_core.editing import Answer, Edit
from parser_core.trees import few_words


class AnswerField(fields.DictField):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, dict) or len(str(data)) > s.MAX_TEXT:
            raise fields.ValidationError("Send an answer as the question gave it.")
        return Answer.from_json(data)


@dataclass(frozen=True)
class AnswerQuestion(TreeEdit):
    """Answer a question. That settles one thing, and the parser predicts all the rest again."""

    kind = "answer"
    route = "answer"
    deed = "answered a question"
    schema_name = "Answer"
    validates_earlier = False

    answer: Annotated[Answer, AnswerField(help_text="That of one of the question's replies.")]
    typed: Annotated[
        str | None,
        s.text_field(
            required=False, allow_blank=True, help_text="The right value, to go in its place."
        ),
    ] = None
    functions: str = ""
    """The function tags that were typed after a label."""

    def meant(self, work: WorkingCopy) -> Command:
        services.require_parser(work)
        if self.typed is None:
            return self
        answer, functions = questions.with_typed(work, self.answer, self.typed)
        return replace(self, answer=answer, functions=functions)

    def edit(self, work: WorkingCopy) -> Edit:
        done = editing.answer(work.editor, work.decorator, work.state, self.answer)
        state, node = done.state, questions.node_of(work, self.answer)
        if self.functions:
            state = editing.set_functions(state, done.focus, self.functions).state
            state = editing.propose(state, work.decorator)
        if node and node not in state.answered:
            state = replace(state, answered=(*state.answered, node))
        return obeyed(work, done._replace(state=state))

    def plan(self, work: WorkingCopy) -> Action:
        action = super().plan(work)
        action.arguments = {"summary": self._summary(work)}
        return action

    def typed_labels(self) -> set[str | None]:
        given = self.answer
        functions = given.value if given.layer == FUNCTION_TAGS.name else self.functions
        return {given.right and given.right.label, *function_tags(functions)}

    def arguments(self) -> dict[str, Any]:
        return {"answer": self.answer.to_json(), "functions": self.functions}

    def _summary(self, work: WorkingCopy) -> str:
        """Say what was answered, for the history."""
        given = self.answer
        node = questions.node_of(work, given) or given.node
        words = few_words(work.state.tokens[node.start : node.end]) if node else ""
        named = f"{node.label}{self.functions} “{words}”" if node else "an empty element"
        if given.node:
            return named if given.right else f"Not {named}"
        return f"{given.layer.replace('_', ' ').capitalize()} of {named}"


@dataclass(frozen=True)
class FinishCheck(Command):
    """Finish the sentence as quick-checked, once no question is open. It is not confirmed."""

    kind = "check"
    route = "check"
    deed = "finished a quick check"

    def plan(self, work: WorkingCopy) -> Action:
        if reason := services.obstacle(work):
            raise InputError(reason)
        threshold = Policy.of(work.sentence.project).threshold
        with work.checking() as check:
            if check.open_questions(threshold):
                raise InputError("A question is still open. Answer it, or skip the sentence.")
            expected = check.expected_wrong(whole=True)
        action = unchanged(work)
        action.focus = 0  # whoever reads it in full begins at the top
        action.arguments = {"threshold": threshold, "expected_errors": expected}
        return action

    def carry_out(self, work: WorkingCopy, shown: WorkingCopy) -> None:
        # Newer changes are not joined here as by a confirmation, since they may raise questions.
        fresh = work.reread()
        if page := conflicts_page(fresh):
            raise ConflictError(conflict_notice(fresh), page)
        if fresh.is_behind:
            raise ConflictError("Someone has changed this tree meanwhile. Load it again.")
        if reason := services.obstacle(fresh):
            raise InputError(reason)
        require_no_errors(fresh)
        services.finish(fresh, **work.latest.arguments)
