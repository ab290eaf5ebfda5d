"""What a layer of decoration can do. Every method has a default, so a layer writes only its own."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from sys import intern
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol, Self, TypeVar

from parser_core.decoration.gaps import Gap
from parser_core.decoration.marks import Decoration, Empty, Mark
from parser_core.decoration.steering import Point, Steering
from parser_core.formats import Node
from parser_core.trees import Constituent, InputError, Tree

if TYPE_CHECKING:
    from parser_core.decoration.prediction.alternatives import Alternatives
    from parser_core.decoration.prediction.context import Context
    from parser_core.decoration.prediction.decorator import Decorator

LEAST = 0.3
"""Nothing less likely is proposed. Above this the likeliest choice is, even if it is no value."""

Value = TypeVar("Value")
Ranked = Sequence[tuple[str, float]]
"""Values with their probabilities, the likeliest first. The empty string stands for no value."""

Columns = Mapping[str, Sequence[Any]]
"""What a training tree keeps of its layers, as lists of plain values under their names."""


class Reparse(NamedTuple):
    """Two skeletons over the same words, and the new position of each old node that has an heir."""

    old: Sequence[Constituent]
    new: Sequence[Constituent]
    heir: Mapping[int, int]


class Places(NamedTuple):
    """Names for the places in one tree, which are equal to those of the same places in another.

    `gap` takes a token's number. `node` takes a position, and gives None if the other tree has no
    node over the same words.
    """

    gap: Callable[[int], Hashable]
    node: Callable[[int], Hashable | None]


class Doubt(NamedTuple):
    """A proposal on a node or an empty element, and the probability that it is right."""

    at: int
    is_empty: bool
    confidence: float


class Choice(NamedTuple):
    """One answer to a doubt: the value that `Layer.answered` takes, and the text to show."""

    value: str
    text: str
    probability: float


@dataclass
class Proposal:
    """A decoration in the making, which the layers fill in as they go through the tree.

    `given` is the decoration that they began from, and `context` knows what has been decided.
    """

    decorator: Decorator
    tree: Tree
    context: Context
    given: Decoration
    marks: list[Mark]
    empties: list[Empty]
    steering: Steering | None = None


class LayerModel(Protocol):
    """What a model has learnt about one layer. It is immutable, and stored in the model file."""

    def learning(self, trees: Sequence[Tree], replayed: Sequence[Tree] = ()) -> Self:
        """Return a copy that has learnt the trees, and rehearsed the `replayed` ones."""

    def to_json(self, base: Self) -> Any:
        """Return only what differs from `base`, which this one was learnt from."""

    def with_json(self, stored: Any) -> Self:
        """Add what `to_json` gave. Damage raises a ValueError, a LookupError or a TypeError."""


class Layer:
    """One kind of decoration."""

    name: str
    """The key of the layer in counts of edits, in scores and in `Mark.settled`."""
    is_learnt = False
    """Whether models propose the layer, and the simulated annotator corrects it."""
    in_agreement = False
    """Whether agreement between annotators has a table for the layer."""

    def parts(self, names: Iterable[str]) -> Sequence[Layer]:
        """Return the layer itself, unless it has a part for each of these attributes.

        A part is named by its layer's name, a space and its own.
        """
        return (self,)

    def learnt(self, bearers: Sequence[Mark | Node], nodes: Sequence[Constituent]) -> Columns:
        """Return what a training tree keeps of the layer, beside suffixes and empty elements."""
        return {}

    def with_learnt(self, marks: list[Mark], columns: Columns) -> None:
        """Put on the marks what `learnt` returned."""

    def blank_model(self) -> LayerModel | None:
        """Return the layer's model before it has learnt anything, if it has one of its own."""
        return None

    def without_proposal(self, mark: Mark) -> Mark:
        """Return the mark without whatever this layer has proposed on it."""
        return mark.with_confidence(self.name, None)

    def begin(self, proposal: Proposal) -> None:
        """Prepare to propose, before the walk through the tree."""

    def at_node(self, proposal: Proposal, at: int) -> None:
        """Propose for the node at this position, given all that is written before it."""

    def at_gap(self, proposal: Proposal, gap: Gap) -> None:
        """Propose for this gap, given all that is written before it."""

    def finish(self, proposal: Proposal) -> None:
        """Propose whatever depends on the whole tree, after the walk through it."""

    def carried(self, decoration: Decoration, reparse: Reparse) -> Decoration:
        """Adjust the layer to a new skeleton, once the marks have gone to their nodes' heirs."""
        return decoration

    def settled(
        self, decoration: Decoration, passed: Sequence[int | Gap], empties: int
    ) -> Decoration:
        """Make the layer the annotator's in the nodes and gaps that they have `passed`.

        They have also passed the first `empties` empty elements.
        """
        return decoration

    def doubts(self, decoration: Decoration) -> Iterable[Doubt]:
        """Yield each of the layer's proposals that the annotator has not settled."""
        marks = enumerate(decoration.marks)
        return (
            Doubt(at, False, m.confidences[self.name])
            for at, m in marks
            if self.name in m.confidences
        )

    def choices(self, alternatives: Alternatives, doubt: Doubt) -> list[Choice]:
        """Return the answers to a doubt: what is proposed, then the others, likeliest first."""
        raise NotImplementedError

    def answered(
        self, decorator: Decorator, tree: Tree, decoration: Decoration, doubt: Doubt, value: str
    ) -> Decoration:
        """Settle one doubt with this value, and leave every other proposal open."""
        raise NotImplementedError

    def items(self, tree: Tree, decoration: Decoration) -> Iterable[Hashable]:
        """Yield what F1 counts. An item is right only if the gold tree has the same one."""
        return ()

    def agreement_items(
        self, tree: Tree, decoration: Decoration, places: Places
    ) -> Iterable[tuple[str, Hashable]]:
        """Yield what agreement counts, each as a label and its place."""
        return ()

    def confused(self, labels: Sequence[str]) -> str | None:
        """Name labels that stand in one place, or return None if confusions are not listed."""
        return None


class NodeLayer(Layer, Generic[Value]):
    """A layer that is one value on each node. The value follows its node through a re-parse."""

    is_missed = True
    """Whether a value whose node has gone is kept as an orphan, for the annotator to place."""

    @abstractmethod
    def of(self, bearer: Mark | Node) -> Value:
        """Return the node's value, which is false if it has none."""

    @abstractmethod
    def put(self, mark: Mark, value: Value) -> Mark: ...

    def added(self, own: Value, orphaned: Value) -> Value:
        """Return a node's value after it has taken an orphan's."""
        return orphaned or own

    def merged(self, base: Value, ours: Value, theirs: Value) -> Value | None:
        """Join two different changes to one value, or return None if they conflict."""
        return None

    def compared(self, value: Value) -> object:
        """Return the value in the form in which two annotators' values are compared."""
        return value

    def labels(self, value: Value) -> Sequence[str]:
        """Return the parts of a value that agreement counts."""
        return [str(value)] if value else []

    def items(self, tree: Tree, decoration: Decoration) -> Iterable[Hashable]:
        marked = zip(tree.constituents, decoration.marks, strict=True)
        return ((node, str(value)) for node, mark in marked if (value := self.of(mark)))

    def agreement_items(
        self, tree: Tree, decoration: Decoration, places: Places
    ) -> Iterable[tuple[str, Hashable]]:
        """Count only nodes over the same words, as Blaheta and Charniak (2000) do."""
        return (
            (label, place)
            for at, mark in enumerate(decoration.marks)
            if (place := places.node(at)) is not None
            for label in self.labels(self.of(mark))
        )

    def confused(self, labels: Sequence[str]) -> str | None:
        return "-".join(labels)


class ProposedLayer(NodeLayer[str]):
    """A layer whose value is a text, which a model proposes and the annotator corrects."""

    is_learnt = True
    kind: str
    """The `kind` of the editor's options that set this value."""
    least = LEAST
    in_any_tree = False
    """Whether it is proposed even in a tree that is not `open_to_proposals`."""

    @abstractmethod
    def ranked(self, decorator: Decorator, context: Context, at: int) -> Ranked:
        """Return the choices for a node, or nothing if the model has no opinion there."""

    @abstractmethod
    def check(self, node: Constituent | None, value: str) -> None:
        """Raise an `InputError` if the value cannot be written, or cannot stand on this node."""

    @abstractmethod
    def caption(self, node: Constituent, value: str) -> str:
        """Return the text with which the editor offers this value."""

    def learnable(self, bearer: Mark | Node) -> str:
        """Return the node's value, unless it is one that no annotator could enter."""
        if value := self.of(bearer):
            try:
                self.check(None, value)
            except InputError:
                return ""
        return value

    def learnt(self, bearers: Sequence[Mark | Node], nodes: Sequence[Constituent]) -> Columns:
        column = [self.learnable(bearer) or None for bearer in bearers]
        return {self.name: column} if any(column) else {}

    def with_learnt(self, marks: list[Mark], columns: Columns) -> None:
        for at, value in enumerate(columns.get(self.name, ())):
            if value:
                marks[at] = self.put(marks[at], intern(value))

    def is_open(self, mark: Mark) -> bool:
        """Say whether the model may choose the node's value."""
        return not mark.is_settled(self.name)

    def without_proposal(self, mark: Mark) -> Mark:
        if self.of(mark) and self.is_open(mark):
            mark = self.put(mark, "")
        return mark.with_confidence(self.name, None)

    def at_node(self, proposal: Proposal, at: int) -> None:
        mark = proposal.marks[at]
        if not self.is_open(mark):
            return
        is_wanted = self.in_any_tree or proposal.given.open_to_proposals
        if is_wanted and (ranked := self.ranked(proposal.decorator, proposal.context, at)):
            value, share = (
                ranked[0] if ranked[0][1] >= self.least else ("", dict(ranked).get("", 0.0))
            )
            if proposal.steering:
                value = proposal.steering.decide(Point(self.name, at), value, ranked)
                share = dict(ranked).get(value, 0.0)
            proposal.marks[at] = self.put(mark, value).with_confidence(self.name, share)
        else:
            proposal.marks[at] = self.without_proposal(mark)

    def choices(self, alternatives: Alternatives, doubt: Doubt) -> list[Choice]:
        node, own = (
            alternatives.tree.constituents[doubt.at],
            self.of(alternatives.decoration.marks[doubt.at]),
        )
        shares = {own: doubt.confidence} | dict(alternatives.values(self, doubt.at))
        return [Choice(value, self.caption(node, value), share) for value, share in shares.items()]

    def answered(
        self, decorator: Decorator, tree: Tree, decoration: Decoration, doubt: Doubt, value: str
    ) -> Decoration:
        if value != self.of(decoration.marks[doubt.at]):  # what is proposed can always be accepted
            self.check(tree.constituents[doubt.at], value)
        return decoration.with_mark(
            doubt.at, self.settled_on(self.put(decoration.marks[doubt.at], value))
        )

    def settled_on(self, mark: Mark) -> Mark:
        """Return the mark with its value in this layer made the annotator's."""
        return mark._replace(settled=mark.settled | {self.name}).with_confidence(self.name, None)
