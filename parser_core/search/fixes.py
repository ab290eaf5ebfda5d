"""Single edits that might mend a tree. They name nodes by their words, so they outlast others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from parser_core.formats import Entry, Node, descendants
from parser_core.search.descriptions import Deadline
from parser_core.search.revising import SECONDS_A_TREE, Draft, Revised
from parser_core.search.scripts import Operation, Place, Script
from parser_core.search.surgery import Surgery, Target
from parser_core.trees import Constituent

RELABEL, RAISE, INTO_LEFT, INTO_RIGHT = "relabel", "raise", "into left", "into right"
REMOVE, ADD = "remove", "add"


class Fix(NamedTuple):
    """A first or last child is raised out of its phrase, or a node goes into the sister at its left
    or its right. The `node` to `ADD` is not in the tree yet."""

    verb: str
    node: Constituent
    label: str = ""

    @property
    def advice(self) -> str:
        label = self.node.label
        return {
            RELABEL: f"Change {label} to {self.label}",
            RAISE: f"Move the {label} up, out of its phrase",
            INTO_LEFT: f"Move the {label} into the phrase before it",
            INTO_RIGHT: f"Move the {label} into the phrase after it",
            REMOVE: f"Remove the {label} and keep its children",
            ADD: f"Put these words in a new {label}",
        }[self.verb]

    def apply(self, entry: Entry, explain: bool = False) -> Revised:
        """With no hit if the tree has changed so that this no longer fits it."""
        draft = Draft(entry, explain=explain)
        if not (plan := self._plan(_Places(draft.entry))):
            return Revised(None, [])
        operation, nodes = plan
        named = {name: Target(node) for name, node in zip("ab", nodes, strict=False)}
        surgery = Surgery(draft.entry, named, {}, Deadline(SECONDS_A_TREE))
        hit = draft.attempt("", Script((operation,), ()), surgery, nodes[0])
        return Revised(draft.finished(), [hit] if hit else [])

    def _plan(self, places: _Places) -> tuple[Operation, Sequence[Node]] | None:
        if self.verb == ADD:
            ends = places.sisters_over(self.node.start, self.node.end)
            return ends and (Operation("createSubtree", ("a", "b"), self.node.label), ends)
        if not (node := places.nodes.get(self.node)) or not (parent := places.parents.get(node)):
            return None
        if self.verb == RELABEL:
            return Operation("relabel", ("a",), self.label + node.suffix), [node]
        if self.verb == REMOVE:
            return Operation("excise", ("a", "a")), [node]
        sisters = [child for child in parent.children if child in places.spans]
        at, step = sisters.index(node), -1 if self.verb == INTO_LEFT else 1
        if self.verb == RAISE and sisters[1:] and at in (0, len(sisters) - 1):
            return Operation("move", ("a",), place=Place("b", "$-" if at else "$+")), [node, parent]
        if self.verb != RAISE and 0 <= at + step < len(sisters):
            return Operation("move", ("a",), place=Place("b", ">", step)), [
                node,
                sisters[at + step],
            ]
        return None


class _Places:
    """The nodes of a file's tree that have words, by the constituents that they are."""

    def __init__(self, entry: Entry) -> None:
        tokens = (leaf for leaf in entry.leaves() if not leaf.empty)
        self.spans = {leaf: (at, at + 1) for at, leaf in enumerate(tokens)}
        self.parents: dict[Node, Node] = {}
        for node in reversed(list(descendants(entry.root))):
            self.parents |= dict.fromkeys(node.children, node)
            if below := [self.spans[child] for child in node.children if child in self.spans]:
                self.spans[node] = min(below)[0], max(end for _, end in below)
        self.nodes = {
            Constituent(node.label, *span, node.word is not None): node
            for node, span in self.spans.items()
        }
        self.parents.setdefault(entry.root, Node(children=[entry.root]))

    def sisters_over(self, start: int, end: int) -> tuple[Node, Node] | None:
        """The first and the last of the highest sisters that have just these words."""
        for first in reversed([node for node, span in self.spans.items() if span[0] == start]):
            for last in self.parents[first].children:
                if self.spans.get(last, (0, 0))[1] == end:
                    return first, last
        return None


def fixes_towards(own: Sequence[Constituent], wanted: Sequence[Constituent]) -> Iterator[Fix]:
    """From one chain of nodes over some words to another, if one edit does it."""
    extra = [node for node in own if node not in wanted]
    lacking = [node for node in wanted if node not in own]
    if len(extra) == len(lacking) == 1 and extra[0].is_tag == lacking[0].is_tag:
        yield Fix(RELABEL, extra[0], lacking[0].label)
    elif len(extra) + len(lacking) == 1:
        yield Fix(REMOVE, extra[0]) if extra else Fix(ADD, lacking[0])
