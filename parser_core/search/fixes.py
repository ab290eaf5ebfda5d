"""Single edits that might mend a tree.

A fix names its node by label and span, so it still applies after edits elsewhere in the tree.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from parser_core.formats import Entry, Node, descendants
from parser_core.search.descriptions import Deadline
from parser_core.search.draft import Draft, Revised
from parser_core.search.relabelling import Target
from parser_core.search.revising import SECONDS_A_TREE
from parser_core.search.scripts import Operation, Piece, Place, Script, Template
from parser_core.search.surgery import Match
from parser_core.trees import Constituent

RELABEL, RAISE, INTO_LEFT, INTO_RIGHT = "relabel", "raise", "into left", "into right"
REMOVE, ADD = "remove", "add"


class Fix(NamedTuple):
    """One edit to one node, as the `verb` says.

    `RELABEL` gives it the `label`. `RAISE` lifts a first or last child out of its phrase, and
    `INTO_LEFT` and `INTO_RIGHT` put it into a sister. `REMOVE` takes it out and keeps its children.
    `ADD` makes the node, which is not in the tree yet.
    """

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
        """Make the edit in a copy of the tree. There is no hit if it no longer fits the tree."""
        draft = Draft(entry, Deadline(SECONDS_A_TREE), explain=explain)
        if not (plan := self._plan(_Places(draft.entry))):
            return Revised(None, [])
        operation, nodes = plan
        named = {name: Target(node) for name, node in zip("ab", nodes, strict=False)}
        hit = draft.attempt("", Script((operation,)), Match(nodes[0], named, {}))
        return Revised(draft.finished(), [hit] if hit else [])

    def _plan(self, places: _Places) -> tuple[Operation, Sequence[Node]] | None:
        if self.verb == ADD:
            ends = places.sisters_over(self.node.start, self.node.end)
            phrase = Template(self.node.label, is_foot=True)
            return ends and (Operation("createSubtree", ("a", "b"), trees=(phrase,)), ends)
        if not (node := places.nodes.get(self.node)) or not (parent := places.parents.get(node)):
            return None
        if self.verb == RELABEL:
            return Operation("relabel", ("a",), (Piece(self.label + node.suffix),)), [node]
        if self.verb == REMOVE:
            return Operation("excise", ("a", "a")), [node]
        sisters = [child for child in parent.children if child in places.spans]
        at, step = sisters.index(node), -1 if self.verb == INTO_LEFT else 1
        if self.verb == RAISE and sisters[1:] and at in (0, len(sisters) - 1):
            return Operation("move", ("a",), place=Place("b", "$-" if at else "$+")), [node, parent]
        if self.verb != RAISE and 0 <= at + step < len(sisters):
            move = Operation("move", ("a",), place=Place("b", ">", step))
            return move, [node, sisters[at + step]]
        return None


class _Places:
    """Looks up a tree's nodes by label and span. Nodes with no overt word are left out."""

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
        """Return the first and the last of the highest sisters that cover just these words."""
        for first in reversed([node for node, span in self.spans.items() if span[0] == start]):
            for last in self.parents[first].children:
                if self.spans.get(last, (0, 0))[1] == end:
                    return first, last
        return None


def constituents_in(entry: Entry) -> Collection[Constituent]:
    """Return the nodes of a tree as a fix names them."""
    return _Places(entry).nodes


def fixes_towards(own: Sequence[Constituent], wanted: Sequence[Constituent]) -> Iterator[Fix]:
    """Yield the fix that turns one unary chain into another, if a single edit does so."""
    extra = [node for node in own if node not in wanted]
    lacking = [node for node in wanted if node not in own]
    if len(extra) == len(lacking) == 1 and extra[0].is_tag == lacking[0].is_tag:
        yield Fix(RELABEL, extra[0], lacking[0].label)
    elif len(extra) + len(lacking) == 1:
        yield Fix(REMOVE, extra[0]) if extra else Fix(ADD, lacking[0])
