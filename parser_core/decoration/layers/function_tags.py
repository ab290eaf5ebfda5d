"""Function tags and edge labels, such as the `-SBJ` of `NP-SBJ-1`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from parser_core.decoration.layers.protocol import Columns, Proposal, ProposedLayer, Ranked
from parser_core.decoration.marks import Mark
from parser_core.decoration.suffixes import (
    are_functions,
    function_tags,
    functions_of,
    with_functions,
    with_plain_functions,
)
from parser_core.formats import Node
from parser_core.trees import Constituent, InputError

if TYPE_CHECKING:
    from parser_core.decoration.prediction.context import Context
    from parser_core.decoration.prediction.decorator import Decorator


class FunctionTags(ProposedLayer):
    """The value is all of a node's tags, as a file writes them: `-LOC-PRD`."""

    name, kind = "function_tags", "functions"
    in_any_tree = in_agreement = True

    def of(self, bearer: Mark | Node) -> str:
        return functions_of(bearer.suffix)

    def put(self, mark: Mark, value: str) -> Mark:
        if functions_of(mark.suffix) == value:
            return mark
        return mark._replace(suffix=with_plain_functions(mark.suffix, value))

    def check(self, node: Constituent | None, value: str) -> None:
        if not are_functions(value):
            raise InputError(f"{value!r} is not a set of function tags, such as -SBJ.")

    def caption(self, node: Constituent, value: str) -> str:
        return node.label + value

    def ranked(self, decorator: Decorator, context: Context, at: int) -> Ranked:
        label = context.tree.constituents[at].label
        if label not in decorator.functions.menus:
            return ()
        return decorator.functions.ranked(label, context.table, context.node_site(at))

    def at_node(self, proposal: Proposal, at: int) -> None:
        super().at_node(proposal, at)
        proposal.context.enter(at, self.of(proposal.marks[at]))

    def learnt(self, bearers: Sequence[Mark | Node], nodes: Sequence[Constituent]) -> Columns:
        return {}  # the suffixes are kept whole

    def added(self, own: str, orphaned: str) -> str:
        return with_functions("", function_tags(own + orphaned)) if own else orphaned

    def compared(self, value: str) -> object:
        return sorted(value.split("-"))

    def labels(self, value: str) -> Sequence[str]:
        return function_tags(value)
