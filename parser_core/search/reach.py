"""Where, apart from the nodes of a match, a change to the tree could undo it."""

from __future__ import annotations

from dataclasses import replace
from enum import Flag, auto
from functools import reduce
from operator import or_

from parser_core.search.patterns import AllOf, AnyOf, Condition, Count, Link, Maybe, Not, Pattern
from parser_core.search.relations import Axis

_UP_OR_DOWN = {Axis.CHILD, Axis.ONLY_CHILD, Axis.DESCENDANT, Axis.LEFTMOST, Axis.RIGHTMOST}
_UP_OR_DOWN |= {Axis.UNARY, Axis.LEAF, Axis.HEAD, Axis.HEAD_BELOW}
_SISTERS = {Axis.SISTER, Axis.NEXT_SISTER, Axis.LATER_SISTER}
_KEPT_BY_ADDING = {Axis.CHILD, Axis.DESCENDANT, Axis.SISTER, Axis.LATER_SISTER, Axis.LATER}
_KEPT_BY_ADDING |= {Axis.SAME, Axis.ANY}


class Reach(Flag):
    """What else a match depends on: the ancestors `ABOVE` its nodes, what is `BELOW` them, what is
    `BESIDE` them under their parents, or nodes `ANYWHERE`."""

    NOTHING = 0
    ABOVE = auto()
    BELOW = auto()
    BESIDE = auto()
    ANYWHERE = auto()


def reach_of(pattern: Pattern) -> Reach:
    """Return what a pattern's matches depend on. It may name more than they do.

    >>> from parser_core.search import parse_pattern
    >>> [reach_of(parse_pattern(one)).name for one in ("S < VP", "S !< VP", "VP !$ NP", "V !. N")]
    ['NOTHING', 'BELOW', 'BESIDE', 'ANYWHERE']
    """
    return _reach(pattern.top.condition)


def reaches_from_top(pattern: Pattern) -> bool:
    """Say whether any of a pattern's reach is from its top node, which may be just a boundary."""
    return bool(_reach(_shallow(pattern.top.condition)))


def _shallow(condition: Condition | None) -> Condition | None:
    """Leave out the conditions on the other nodes that must be there."""
    match condition:
        case AllOf(parts) | AnyOf(parts):
            return AllOf(tuple(_shallow(part) or part for part in parts))
        case Link(relation, target) if relation.axis != Axis.SAME and not target.is_hidden:
            return replace(condition, target=replace(target, condition=None))
    return condition


def _reach(
    condition: Condition | None, is_negated: bool = False, at: Reach = Reach.NOTHING
) -> Reach:
    """`at` is where the node that has the condition lies, if it is not one of the matched ones."""
    match condition:
        case None | Maybe():
            return Reach.NOTHING
        case AllOf(parts) | AnyOf(parts):
            return reduce(or_, (_reach(part, is_negated, at) for part in parts))
        case Not(part) | Count(part):
            return _reach(part, True, at)
        case Link(relation, target):
            axis = relation.axis
            if axis == Axis.SAME and target.is_hidden and target.description.negated:
                return Reach.NOTHING  # CorpusSearch's test that a node is not one to be ignored
            is_down = axis in _UP_OR_DOWN and not relation.reverse
            is_plain = axis in _KEPT_BY_ADDING and not (relation.place or relation.via)
            if axis == Axis.SAME:
                return _reach(target.condition, is_negated, at)
            if is_plain and not (is_negated or target.is_hidden):
                return _reach(target.condition)
            if at in (Reach.BELOW, Reach.BESIDE) and (is_down or axis in _SISTERS):
                there: Reach = at
            elif at or axis not in _UP_OR_DOWN | _SISTERS:
                return Reach.ANYWHERE
            elif is_down or axis in _SISTERS:
                there = Reach.BELOW if is_down else Reach.BESIDE
            else:
                there = Reach.ABOVE
            own = there if is_plain or there != Reach.ABOVE else there | Reach.BESIDE
            is_matched = not (is_negated or target.is_hidden)
            return own | _reach(
                target.condition, is_negated, Reach.NOTHING if is_matched else there
            )
    return Reach.ANYWHERE
