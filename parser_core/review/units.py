"""Cutting three versions of a document into the units that are merged one by one, in order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from parser_core.review.matching import Group, Matching, Text, are_alike, match_texts
from parser_core.review.sequences import unique_pairs


@dataclass(eq=False)
class Unit:
    """Sentences of the base, and what each side made of them. Side 0 is ours, and 1 is theirs."""

    base: list[int] = field(default_factory=list)
    sides: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))
    moved: set[int] = field(default_factory=set)  # the sides that moved it

    def is_added_by(self, side: int) -> bool:
        return not self.base and not self.sides[1 - side]


def units_of(
    base: Text, sides: tuple[Text, Text], matchings: list[Matching], by_id: bool
) -> list[Unit]:
    """Return the units in the merged order.

    With `by_id`, two new sentences with one ID are one unit even if their words differ.
    """
    owners = _units_of_base(len(base.words), matchings)
    orders: list[list[Unit]] = [[], []]
    for side, matching in enumerate(matchings):
        for group in matching.groups:
            unit = owners[group.old[0]] if group.old else Unit()
            unit.sides[side].extend(group.new)
            if group.moved:
                unit.moved.add(side)
            orders[side].append(unit)
    twins: dict[Unit, Unit] = {}
    for own, other in _added_by_both(orders, sides, by_id, has_base=bool(owners)):
        first = own[0]
        first.sides[0][:] = [at for unit in own for at in unit.sides[0]]
        first.sides[1][:] = [at for unit in other for at in unit.sides[1]]
        twins |= dict.fromkeys([*own, *other], first)
    ours, theirs = (list(dict.fromkeys(twins.get(u, u) for u in order)) for order in orders)
    return _interleaved(ours, theirs)


def _units_of_base(size: int, matchings: list[Matching]) -> list[Unit]:
    """Return each base sentence's unit. Sentences that either side has joined share one."""
    owners = [Unit([at]) for at in range(size)]
    for group in (group for matching in matchings for group in matching.groups):
        if len(group.old) > 1:
            unit = Unit(sorted({at for own in group.old for at in owners[own].base}))
            for at in unit.base:
                owners[at] = unit
    return owners


def _added_by_both(
    orders: list[list[Unit]], sides: tuple[Text, Text], by_id: bool, has_base: bool
) -> list[tuple[list[Unit], list[Unit]]]:
    """Find the sentences that both sides added: in one place, or else with one ID."""
    places: dict[Unit | None, tuple[list[Unit], list[Unit]]] = defaultdict(lambda: ([], []))
    for side, order in enumerate(orders):
        after = None
        for unit in order:
            if not unit.base:
                places[after][side].append(unit)
            elif all(unit.sides) and not unit.moved:
                after = unit
    found = []
    for own, other in filter(all, places.values()):
        texts = [
            Text([sides[side].entries[unit.sides[side][0]] for unit in units])
            for side, units in enumerate((own, other))
        ]
        for group in match_texts(*texts).groups:
            if group.old and group.new and (not has_base or _has_same_letters(group, *texts)):
                found.append(([own[at] for at in group.old], [other[at] for at in group.new]))
    taken = {unit for pair in found for units in pair for unit in units}
    left = [[unit for unit in order if not unit.base and unit not in taken] for order in orders]

    def ids(side: int) -> Iterator[tuple[int, str | None]]:
        return enumerate(sides[side].ids[unit.sides[side][0]] or None for unit in left[side])

    for a, b in unique_pairs(ids(0), ids(1)):
        ours, theirs = left[0][a], left[1][b]
        if by_id or are_alike(sides[0].words_in(ours.sides[0]), sides[1].words_in(theirs.sides[1])):
            found.append(([ours], [theirs]))
    return found


def _has_same_letters(group: Group, ours: Text, theirs: Text) -> bool:
    return "".join(ours.words_in(group.old)) == "".join(theirs.words_in(group.new))


def _interleaved(ours: list[Unit], theirs: list[Unit]) -> list[Unit]:
    """Follow our order, with what they added or moved after the unit that it follows for them.

    Where both sides put something after one unit, ours comes first.
    """
    followers: dict[Unit | None, list[Unit]] = defaultdict(list)
    after = None
    for unit in theirs:
        if unit.is_added_by(1) or unit.moved == {1}:
            followers[after].append(unit)
        elif not unit.moved:
            after = unit
    placed = {unit for units in followers.values() for unit in units}
    merged, waiting = [], followers[None]
    for unit in ours:
        if unit in placed:
            continue
        if not (unit.is_added_by(0) or unit.moved):
            merged += waiting
            waiting = followers.get(unit, [])
        merged.append(unit)
    return merged + waiting
