"""What an annotator can demand of a tree, and whether the demands agree."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from parser_core.trees.errors import ConstraintError, ContradictionError
from parser_core.trees.tree import (
    Constituent,
    Span,
    chains_by_span,
    check_label,
    check_prefix,
    check_span,
    contains,
    crosses,
    next_start,
    subtree_at,
)


@dataclass(frozen=True)
class Pin:
    """A phrase (or, with `is_tag`, a tag) that the tree must or must not have.

    Without a label it stands for a phrase of any label on that span.

    >>> print(Pin(2, 5, "PP", required=False))
    forbidden PP(2, 5)
    >>> Pin(0, 2).matches(Constituent("NP", 0, 2))
    True
    """

    start: int
    end: int
    label: str | None = None
    required: bool = True
    is_tag: bool = False

    @property
    def span(self) -> Span:
        return self.start, self.end

    def matches(self, node: Constituent) -> bool:
        return (
            node.span == self.span
            and node.is_tag == self.is_tag
            and self.label in (None, node.label)
        )

    def __str__(self) -> str:
        name = f"{'tag ' if self.is_tag else ''}{self.label or 'span'}({self.start}, {self.end})"
        return f"{'required' if self.required else 'forbidden'} {name}"


@dataclass(frozen=True)
class Lock:
    """A whole subtree, in reading order, that the tree must have exactly as it is.

    >>> from parser_core import load_model
    >>> name = Lock((Constituent("NP", 0, 1), Constituent("NNP", 0, 1, is_tag=True)))
    >>> tree = load_model("english").analyse(["Rain", "fell", "."]).best(pins=[name])
    >>> "(NP (NNP Rain))" in str(tree)
    True
    """

    constituents: tuple[Constituent, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "constituents", tuple(self.constituents))

    @property
    def span(self) -> Span:
        return self.constituents[0].span

    @cached_property
    def chains(self) -> dict[Span, tuple[str, ...]]:
        return chains_by_span(self.constituents)

    @cached_property
    def pins(self) -> tuple[Pin, ...]:
        return tuple(pin_of(node) for node in self.constituents)

    def __str__(self) -> str:
        return f"locked {self.constituents[0]}"


Constraint = Pin | Lock


def pin_of(node: Constituent, required: bool = True) -> Pin:
    return Pin(node.start, node.end, node.label, required, node.is_tag)


def check_constraints(
    prefix: Sequence[Constituent], pins: Sequence[Constraint], length: int
) -> None:
    """Raise unless some tree over `length` tokens satisfies everything.

    Checking pairs is enough: where no two clash, a flat tree around them satisfies all.
    """
    check_prefix(prefix, length)
    for pin in pins:
        _check_alone(pin, length)
        check_against_prefix(pin, prefix)
    demands = [pin for pin in pins if isinstance(pin, Lock) or pin.required]
    bans = [pin for pin in pins if isinstance(pin, Pin) and not pin.required]
    for first, second in combinations(demands, 2):
        check_pair(first, second)
    for demand in demands:
        for ban in bans:
            check_pair(demand, ban)


def fits(pin: Constraint, prefix: Sequence[Constituent], others: Iterable[Constraint]) -> bool:
    try:
        check_against_prefix(pin, prefix)
        for other in others:
            check_pair(pin, other)
    except ContradictionError:
        return False
    return True


def check_pair(first: Constraint, second: Constraint) -> None:
    if first.span[1] <= second.span[0] or second.span[1] <= first.span[0]:
        return
    if reason := _clash(first, second) or _clash(second, first):
        raise ContradictionError(first, second, reason)


def check_against_prefix(pin: Constraint, prefix: Sequence[Constituent]) -> None:
    for part in pin.pins if isinstance(pin, Lock) else (pin,):
        if node := _blocker(part, prefix):
            reason = "it is validated" if part.matches(node) else "the validated part has no room"
            raise ContradictionError(pin, node, reason)
    if isinstance(pin, Lock):
        _check_lock_against_prefix(pin, prefix)


def is_settled(pin: Constraint, prefix: Sequence[Constituent]) -> bool:
    """Say whether a pin that agrees with the prefix has no bearing on the rest of the tree."""
    if pin.span[0] < next_start(prefix):
        return isinstance(pin, Pin) or pin.span[1] <= next_start(prefix)
    return isinstance(pin, Pin) and any(map(pin.matches, prefix))


def _check_alone(pin: Constraint, length: int) -> None:
    if isinstance(pin, Lock):
        nodes = pin.constituents
        if nodes:
            check_prefix(nodes, length, start=nodes[0].start)
        if not nodes or next_start(nodes) != nodes[0].end:
            raise ConstraintError("A lock takes one node and everything under it.")
        return
    check_span(pin, pin.span, pin.is_tag, length)
    if pin.label is not None:
        check_label(pin.label)
    elif pin.is_tag:
        raise ConstraintError(f"{pin} needs a label: every token has a tag.")


def _clash(first: Constraint, second: Constraint) -> str | None:
    """Say why `first` rules out `second`, or return None. Call it both ways round."""
    if isinstance(first, Lock):
        return _lock_clash(first, second)
    if isinstance(second, Lock) or not second.required:
        return None
    same_place = first.span == second.span and first.is_tag == second.is_tag
    if not first.required:
        banned = same_place and first.label in (None, second.label)
        return "one forbids what the other requires" if banned else None
    if same_place and first.is_tag and first.label != second.label:
        return "a token has one tag"
    return "their spans cross" if crosses(first.span, second.span) else None


def _lock_clash(lock: Lock, other: Constraint) -> str | None:
    nodes = lock.constituents
    if isinstance(other, Pin) and not other.required:
        return "one forbids what the other holds" if any(map(other.matches, nodes)) else None
    if crosses(lock.span, other.span):
        return "their spans cross"
    if not contains(lock.span, other.span):
        return None
    if isinstance(other, Pin):
        above = other.span == lock.span and not other.is_tag
        agrees = above or any(map(other.matches, nodes))
    else:
        inner, outer = sorted((nodes, other.constituents), key=len)
        agrees = any(
            subtree_at(outer, at) == inner for at, node in enumerate(outer) if node == inner[0]
        )
    return None if agrees else "a locked subtree cannot change"


def _blocker(pin: Pin, prefix: Sequence[Constituent]) -> Constituent | None:
    """Return the validated constituent that keeps `pin` from holding, if there is one."""
    match = next(filter(pin.matches, prefix), None)
    if not pin.required:
        return match
    if match or not prefix:
        return None
    for node in prefix:
        if crosses(node.span, pin.span):
            return node
    # Otherwise the pin must come after the whole prefix in reading order.
    for node in prefix:
        first_inside = node.start == pin.start and (node.is_tag or node.end < pin.end)
        if first_inside:
            return node
    return None


def _check_lock_against_prefix(lock: Lock, prefix: Sequence[Constituent]) -> None:
    """Check that the prefix follows the lock node by node, once it goes below the lock's top."""
    inside = [node for node in prefix if contains(lock.span, node.span)]
    on_top = len(chains_by_span(inside).get(lock.span, ()))
    if len(inside) == on_top:
        return
    above = max(on_top - len(lock.chains.get(lock.span, ())), 0)
    for node, locked in zip(inside[above:], lock.constituents, strict=False):
        if node != locked:
            raise ContradictionError(lock, node, "a locked subtree cannot change")
