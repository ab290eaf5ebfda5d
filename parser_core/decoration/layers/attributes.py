"""Named values on a node, such as a word's morphology."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from parser_core.decoration.layers.protocol import (
    Columns,
    Doubt,
    NodeLayer,
    Proposal,
    ProposedLayer,
    Ranked,
    Reparse,
)
from parser_core.decoration.marks import EVERY_LAYER, Decoration, Mark
from parser_core.decoration.prediction.morphology import AttributeModel
from parser_core.formats import BLANK, NOTHING, Node
from parser_core.trees import Constituent, InputError, Tree

if TYPE_CHECKING:
    from parser_core.decoration.prediction.context import Context
    from parser_core.decoration.prediction.decorator import Decorator

Values = Mapping[str, str]
LONGEST_VALUE = 500
_NAME = "attributes"


class Attribute(ProposedLayer):
    """One attribute, which is proposed, settled and counted on its own."""

    least = 0.0

    def __init__(self, attribute: str) -> None:
        self.attribute = attribute
        self.name = self.kind = f"{_NAME} {attribute}"

    def of(self, bearer: Mark | Node) -> str:
        return bearer.attributes.get(self.attribute, "")

    def put(self, mark: Mark, value: str) -> Mark:
        if value == self.of(mark):
            return mark
        values = {**mark.attributes, self.attribute: value}
        return mark._replace(attributes={name: one for name, one in values.items() if one} or BLANK)

    def check(self, node: Constituent | None, value: str) -> None:
        if len(value) > LONGEST_VALUE or not value.isprintable() or value != value.strip():
            raise InputError(
                f"A value of {self.attribute} is one line of at most {LONGEST_VALUE} characters."
            )

    def caption(self, node: Constituent, value: str) -> str:
        return f"{self.attribute} {value}" if value else f"No {self.attribute}"

    def is_open(self, mark: Mark) -> bool:
        """A value that no model proposed came from a file, and stays."""
        return super().is_open(mark) and (self.name in mark.confidences or not self.of(mark))

    def ranked(self, decorator: Decorator, context: Context, at: int) -> Ranked:
        model: AttributeModel = decorator.models[_NAME]
        return model.ranked(self.attribute, context.tree, context.table, context.marks, at)


@lru_cache(maxsize=1000)
def attribute(name: str) -> Attribute:
    return Attribute(name)


class Attributes(NodeLayer[Values]):
    name = _NAME
    is_learnt = in_agreement = True

    def of(self, bearer: Mark | Node) -> Values:
        return bearer.attributes

    def put(self, mark: Mark, value: Values) -> Mark:
        return mark._replace(attributes=value)

    def parts(self, names: Iterable[str]) -> Sequence[Attribute]:
        return [attribute(name) for name in names]

    def blank_model(self) -> AttributeModel:
        return AttributeModel()

    def learnt(self, bearers: Sequence[Mark | Node], nodes: Sequence[Constituent]) -> Columns:
        """Only the attributes of words are learnt."""
        words = [one if node.is_tag else None for one, node in zip(bearers, nodes, strict=True)]
        column = [dict(word.attributes) if word and word.attributes else None for word in words]
        return {self.name: column} if any(column) else {}

    def with_learnt(self, marks: list[Mark], columns: Columns) -> None:
        for at, values in enumerate(columns.get(self.name, ())):
            if values:
                marks[at] = self.put(marks[at], _shared(tuple(values.items())))

    def without_proposal(self, mark: Mark) -> Mark:
        for part in self._proposed(mark):
            mark = part.without_proposal(mark)
        return mark

    def finish(self, proposal: Proposal) -> None:
        """Attributes wait for the function tags of the whole tree, which tell them much."""
        parts = self.parts(proposal.decorator.attributes)
        for at, node in enumerate(proposal.tree.constituents if parts else ()):
            for part in parts if node.is_tag else ():
                part.at_node(proposal, at)

    def carried(self, decoration: Decoration, reparse: Reparse) -> Decoration:
        """A word with a new tag has its attributes proposed again, except those that were set."""
        if not decoration.open_to_proposals:
            return decoration
        marks = list(decoration.marks)
        for was, at in reparse.heir.items():
            mark, node = marks[at], reparse.new[at]
            if node.is_tag and node.label != reparse.old[was].label and mark.is_passed:
                mark = mark._replace(settled=mark.settled - EVERY_LAYER | _KEPT_BY_A_NEW_TAG)
                for part in self.parts(mark.attributes):
                    mark = (
                        mark if mark.is_settled(part.name) else mark.with_confidence(part.name, 1)
                    )
                marks[at] = mark
        return replace(decoration, marks=tuple(marks))

    def doubts(self, decoration: Decoration) -> Iterable[Doubt]:
        """Each attribute raises its own doubts, as one of the `parts`."""
        return ()

    def added(self, own: Values, orphaned: Values) -> Values:
        return {**own, **orphaned}

    def merged(self, base: Values, ours: Values, theirs: Values) -> Values | None:
        """Changes to different attributes of one node do not conflict."""
        found = {}
        for name in {**base, **ours, **theirs}:
            changes = {ours.get(name), theirs.get(name)} - {base.get(name)}
            if len(changes) > 1:
                return None
            if (value := changes.pop() if changes else base.get(name)) is not None:
                found[name] = value
        return found

    def labels(self, value: Values) -> Sequence[str]:
        return [f"{name} {one}" for name, one in value.items() if one != NOTHING]

    def confused(self, labels: Sequence[str]) -> str:
        return ", ".join(labels)

    def items(self, tree: Tree, decoration: Decoration) -> Iterable[Hashable]:
        """An attribute is right even if its word's tag is wrong."""
        marked = zip(tree.constituents, decoration.marks, strict=True)
        return (
            (n.start, *pair) for n, mark in marked if n.is_tag for pair in mark.attributes.items()
        )

    def _proposed(self, mark: Mark) -> Sequence[Attribute]:
        keys = (key.partition(" ") for key in mark.confidences)
        return self.parts(name for layer, _, name in keys if layer == self.name)


_KEPT_BY_A_NEW_TAG = frozenset({"function_tags", "lemmas"})


@lru_cache(maxsize=10_000)
def _shared(values: tuple[tuple[str, Any], ...]) -> Values:
    return dict(values)
