"""How two nodes can stand to each other. Left and right are by the order of the words."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice

from parser_core.search.descriptions import Deadline, Description
from parser_core.search.layout import Layout
from parser_core.trees import HeadRules


class Axis(Enum):
    """What the second node of a relation is to the first. A new axis needs a row in `_AXES` and
    in `SIGNS`. The sieve lets every tree through for an axis that it does not know."""

    CHILD = auto()
    ONLY_CHILD = auto()
    DESCENDANT = auto()
    LEAF = auto()
    LEFTMOST = auto()
    RIGHTMOST = auto()
    UNARY = auto()
    SISTER = auto()
    NEXT_SISTER = auto()
    LATER_SISTER = auto()
    NEXT = auto()
    LATER = auto()
    HEAD = auto()
    HEAD_BELOW = auto()
    SAME = auto()
    ANY = auto()


@dataclass(frozen=True)
class Relation:
    """A step from one node to others along an axis, or against it if `reverse`.

    `place` picks one child or leaf, counting from 1, or from -1 at the right. With `via`, the step
    may be repeated through nodes of that description. `heads` are the rules for the head axes.
    """

    axis: Axis
    reverse: bool = False
    place: int = 0
    via: Description | None = None
    heads: HeadRules | None = None

    def partners(self, tree: Layout, at: int, deadline: Deadline) -> Iterator[int]:
        if not self.via:
            yield from self._step(tree, at)
            return
        pending, seen = [at], {at}
        while pending:
            deadline.check()
            for other in self._step(tree, pending.pop()):
                if other not in seen:
                    seen.add(other)
                    yield other
                    pending += [other] * self.via.fits(tree.symbols[other], deadline)

    def _step(self, tree: Layout, at: int) -> Iterator[int]:
        if self.heads:
            line = (_headed_by if self.reverse else _heads)(tree, at, self.heads)
            yield from islice(line, 1 if self.axis == Axis.HEAD else None)
            return
        if self.axis == Axis.LEAF:
            words = sorted(filter(tree.is_word, _below(tree, at)), key=tree.first.__getitem__)
            yield from [_nth(words, self.place)] * (abs(self.place) <= len(words))
            return
        onward, back, holds = _AXES[self.axis]
        for other in (back if self.reverse else onward)(tree, at):
            a, b = (other, at) if self.reverse else (at, other)
            if holds(tree, a, b) and (not self.place or _nth(tree.children[a], self.place) == b):
                yield other


def _pair(onward: str, back: str, axis: Axis, place: int = 0) -> Iterator[tuple[str, Relation]]:
    for signs, reverse in ((onward, False), (back, True)):
        yield from ((sign, Relation(axis, reverse, place)) for sign in signs.split())


SIGNS = dict(
    [
        *_pair("<", ">", Axis.CHILD),
        *_pair("<,", ">,", Axis.CHILD, 1),
        *_pair("<- <`", ">- >`", Axis.CHILD, -1),
        *_pair("<:", ">:", Axis.ONLY_CHILD),
        *_pair("<<", ">>", Axis.DESCENDANT),
        *_pair("<<,", ">>,", Axis.LEFTMOST),
        *_pair("<<- <<`", ">>- >>`", Axis.RIGHTMOST),
        *_pair("<<:", ">>:", Axis.UNARY),
        *_pair("$", "", Axis.SISTER),
        *_pair("$+ $.", "$- $,", Axis.NEXT_SISTER),
        *_pair("$++ $..", "$-- $,,", Axis.LATER_SISTER),
        *_pair(".", ",", Axis.NEXT),
        *_pair("..", ",,", Axis.LATER),
        *_pair("<#", ">#", Axis.HEAD),
        *_pair("<<#", ">>#", Axis.HEAD_BELOW),
        *_pair("==", "", Axis.SAME),
        *_pair(":", "", Axis.ANY),
    ]
)


def _nth(children: list[int], place: int) -> int:
    return children[place - (place > 0)] if abs(place) <= len(children) else -1


def _children(tree: Layout, at: int) -> Iterable[int]:
    return tree.children[at]


def _parent(tree: Layout, at: int) -> Iterable[int]:
    return [tree.parent[at]] if at else []


def _below(tree: Layout, at: int) -> Iterable[int]:
    return range(at + 1, tree.end[at])


def _above(tree: Layout, at: int) -> Iterable[int]:
    while at:
        yield (at := tree.parent[at])


def _heads(tree: Layout, at: int, rules: HeadRules) -> Iterator[int]:
    while (head := tree.head(at, rules)) is not None:
        yield (at := head)


def _headed_by(tree: Layout, at: int, rules: HeadRules) -> Iterator[int]:
    while at and tree.head(tree.parent[at], rules) == at:
        yield (at := tree.parent[at])


def _family(tree: Layout, at: int) -> Iterable[int]:
    return tree.children[tree.parent[at]] if at else []


def _itself(tree: Layout, at: int) -> Iterable[int]:
    return [at]


def _all(tree: Layout, at: int) -> Iterable[int]:
    return range(len(tree.nodes))


def _always(tree: Layout, a: int, b: int) -> bool:
    return True


def _same_words(tree: Layout, a: int, b: int) -> bool:
    return tree.first[a] == tree.first[b] and tree.end[a] == tree.end[b]


_Where = Callable[[Layout, int], Iterable[int]]
_AXES: dict[Axis, tuple[_Where, _Where, Callable[[Layout, int, int], bool]]] = {
    # Each row has the candidates as seen from the first node, those as seen from the second, and
    # a test that the pair must pass.
    Axis.CHILD: (_children, _parent, _always),
    Axis.ONLY_CHILD: (_children, _parent, _same_words),
    Axis.DESCENDANT: (_below, _above, _always),
    Axis.LEFTMOST: (_below, _above, lambda tree, a, b: tree.first[a] == tree.first[b]),
    Axis.RIGHTMOST: (_below, _above, lambda tree, a, b: tree.last[a] == tree.last[b]),
    Axis.UNARY: (_below, _above, _same_words),
    Axis.SISTER: (_family, _family, lambda tree, a, b: a != b),
    Axis.NEXT_SISTER: (_family, _family, lambda tree, a, b: tree.end[a] == b),
    Axis.LATER_SISTER: (_family, _family, lambda tree, a, b: a < b),
    Axis.NEXT: (_all, _all, lambda tree, a, b: tree.last[a] + 1 == tree.first[b]),
    Axis.LATER: (_all, _all, lambda tree, a, b: tree.last[a] < tree.first[b]),
    Axis.SAME: (_itself, _itself, _always),
    Axis.ANY: (_all, _all, _always),
}
