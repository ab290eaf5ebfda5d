"""Where, apart from the nodes of a match, a change to the tree could undo it."""

from __future__ import annotations

from enum import Flag, auto
from functools import reduce
from operator import or_

from parser_core.search.patterns import AllOf, AnyOf, Condition, Link, Maybe, Not, Pattern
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
    return _reach(pattern.top.condition, is_negated=False)


def _reach(condition: Condition | None, is_negated: bool, is_away: bool = False) -> Reach:
    """`is_away` says that the condition is on a node which is outside all that were matched."""
    match condition:
        case None | Maybe():
            return Reach.NOTHING
        case AllOf(parts) | AnyOf(parts):
            return reduce(or_, (_reach(part, is_negated, is_away) for part in parts))
        case Not(part):
            return _reach(part, True, is_away)
        case Link(relation, target):
            axis = relation.axis
            is_plain = axis in _KEPT_BY_ADDING and not (relation.place or relation.via)
            if axis == Axis.SAME or (is_plain and not is_negated):
                return _reach(target.condition, is_negated, is_away)
            if is_away or axis not in _UP_OR_DOWN | _SISTERS:
                return Reach.ANYWHERE
            if axis in _UP_OR_DOWN and not relation.reverse:
                return Reach.BELOW | _reach(target.condition, is_negated)
            own = Reach.ABOVE if is_plain and axis in _UP_OR_DOWN else Reach.BESIDE
            return own | _reach(target.condition, is_negated, is_negated)
    return Reach.ANYWHERE
