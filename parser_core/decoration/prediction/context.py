"""Going through a tree in written order, with what has been decided so far."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from parser_core.decoration.gaps import Gap, nodes_and_gaps
from parser_core.decoration.kinds import Kind
from parser_core.decoration.marks import Mark
from parser_core.decoration.prediction.compounds import particles
from parser_core.decoration.prediction.loglinear import Site
from parser_core.decoration.prediction.table import COLUMNS, FULL, code, mixed, table_of
from parser_core.trees import Tree

_WAITING, _BOUND, _BOUND_IN_A_CONJUNCT = 1, 2, 3
_WORD, _START, _BEFORE = COLUMNS["word"], COLUMNS["start"], COLUMNS["before"]


@dataclass(slots=True)
class _Filler:
    """A phrase of a kind that nearly always has a trace. `depth` is its parent's."""

    label: int
    word: int
    noun: int
    depth: int
    state: int = _WAITING


@dataclass(slots=True)
class _Phrase:
    """A phrase that the walk is inside, with a summary of its children so far."""

    label: int
    above: int
    previous: int = 0
    emptied: int = 0
    earlier: int = 0
    functions: frozenset[str] = frozenset()
    binding: tuple[_Filler, int] | None = None
    """A filler that found its trace in a child, and that child's label."""


class Context:
    """The state of a walk through a tree, from which the classifiers get their features.

    The caller takes the `steps` and reports each decision, which later sites then reflect.
    `fillers` are the labels that nearly always have a trace, and `binders` those traces' words.
    `marks` are those decided so far.
    `older` has an older function tagger's choice for each node, if the model has such a tagger.
    """

    def __init__(
        self,
        tree: Tree,
        fillers: Container[str],
        binders: Container[str],
        older: Sequence[str] = (),
    ) -> None:
        self.tree, self._older = tree, older
        self.marks: Sequence[Mark] = ()
        self._node_sites: dict[int, Site] = {}
        self.table = table_of(tree.tokens, tree.constituents)
        self._nodes, self._filler_labels, self._binders = tree.constituents, fillers, binders
        self._tokens, self._open = tree.tokens, [_Phrase(0, 0)]
        self._fillers: list[_Filler] = []

    @cached_property
    def sisters(self) -> dict[int, list[tuple[str, str]]]:
        """The `particles` of each word. It may be asked for only after the walk."""
        return particles(self.tree, self.marks)

    def steps(self) -> Iterator[int | Gap]:
        """Yield nodes and gaps in written order. Nothing is proposed in the root's own gaps."""
        for step in nodes_and_gaps(self._nodes):
            if isinstance(step, int):
                yield step
            elif step.host >= 0:
                yield step
                if step.right < 0:
                    self._close(step.host)

    def node_site(self, at: int) -> Site:
        """Describe a node. The first call must come just before the node is entered."""
        if at not in self._node_sites:
            parent, filler = self._open[-1], self._nearest_filler()
            awaited = (filler.label, filler.state) if filler else (0, 0)
            said = code(self._nodes[at].label + self._older[at]) if self._older else 0
            so_far = parent.earlier, parent.emptied, parent.previous, parent.above
            self._node_sites[at] = said, at, *so_far, *awaited
        return self._node_sites[at]

    def gap_site(self, gap: Gap) -> Site:
        host, awaited = self._open[-1], (0, 0, 0, 0, 0, 0)
        if filler := self._nearest_filler():
            path = last = 0
            for phrase in self._open[filler.depth :]:
                if phrase.label != last:
                    path, last = mixed(path, phrase.label), phrase.label
            waiting = filler.state != _BOUND
            asker, noun, label = (filler.word, filler.noun, filler.label) if waiting else (0, 0, 0)
            awaited = filler.label, filler.state, asker, path, noun, label
        so_far = host.previous, host.earlier, host.emptied, host.above
        return gap.host, gap.left, gap.right, *so_far, *awaited

    def word_before(self, gap: Gap) -> str:
        """Return the gap's left sister, if that is a word."""
        is_word = gap.left >= 0 and self._nodes[gap.left].is_tag
        return self._tokens[gap.token - 1].casefold() if is_word else ""

    def enter(self, at: int, functions: str) -> None:
        node, parent = self._nodes[at], self._open[-1]
        parent.previous = code(node.label + functions)
        if functions:
            self.table[at, FULL] = parent.previous
            self._note(functions)
        if not node.is_tag:
            label = code(node.label)
            if parent.binding and parent.binding[1] == label:
                parent.binding[0].state = _BOUND_IN_A_CONJUNCT
            self._open.append(_Phrase(label, parent.emptied or parent.above))

    def add(self, gap: Gap, kind: Kind) -> None:
        host = self._open[-1]
        host.previous = code(kind.pattern)
        host.emptied = mixed(host.emptied, host.previous)
        self._note(kind.functions)
        filler = self._nearest_filler()
        if kind.word in self._binders and filler and filler.state != _BOUND:
            filler.state = _BOUND
            below = self._open[filler.depth :]
            for phrase, child in pairwise(below):
                phrase.binding = filler, child.label
        if kind.label in self._filler_labels:
            self._await(kind.label, host.previous, gap.right)

    def _close(self, at: int) -> None:
        closed = self._open.pop()
        if closed.binding:
            closed.binding[0].state = _BOUND
        while self._fillers and self._fillers[-1].depth >= len(self._open):
            self._fillers.pop()
        if self._nodes[at].label in self._filler_labels:
            self._await(self._nodes[at].label, int(self.table[self.table[at, _START], _WORD]), at)

    def _await(self, label: str, word: int, beside: int) -> None:
        noun = int(self.table[self.table[beside, _BEFORE], _WORD])
        self._fillers.append(_Filler(code(label), word, noun, len(self._open) - 1))

    def _note(self, functions: str) -> None:
        phrase = self._open[-1]
        if functions and functions not in phrase.functions:
            phrase.functions |= {functions}
            phrase.earlier ^= code(functions)

    def _nearest_filler(self) -> _Filler | None:
        return self._fillers[-1] if self._fillers else None
