"""Making proposed decoration the annotator's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from parser_core.decoration.gaps import Gap
from parser_core.decoration.layers import Decoration, Empty
from parser_core.decoration.links import (
    End,
    antecedent_among,
    ends_by_index,
    index_at,
    is_proposed,
    with_index_at,
)


def settled(decoration: Decoration, passed: Sequence[int | Gap], empties: int) -> Decoration:
    """The nodes and gaps that are `passed`, and the first so many empty elements.

    A link stays proposed until both of its ends are passed, since the later may yet be re-parsed.
    """
    marks, nodes = list(decoration.marks), 0
    for step in passed:
        if isinstance(step, int):
            nodes += 1
            if not marks[step].settled:
                marks[step] = marks[step]._replace(settled=True, confidence=None)
        elif not decoration.open_to_proposals:
            continue
        elif step.right >= 0 and not marks[step.right].gap_settled:
            marks[step.right] = marks[step.right]._replace(gap_settled=True, completeness=None)
        elif step.right < 0 <= step.host and not marks[step.host].end_settled:
            marks[step.host] = marks[step.host]._replace(end_settled=True, completeness=None)
    decoration = replace(decoration, marks=tuple(marks))
    if not any(
        one.proposed or one.link_open or one.index_proposed for one in decoration.empties[:empties]
    ):
        return decoration

    def is_passed(end: End) -> bool:
        return end.at < (empties if end.is_empty else nodes)

    waiting = set()
    for ends in ends_by_index(decoration).values():
        head = antecedent_among(ends)
        traces = [end for end in ends if end != head and is_passed(end)]
        if not ends[1:] and is_proposed(decoration, head):  # a re-parse took its other end
            waiting |= {head.at} if head.is_empty else set()
        elif not is_passed(head):
            waiting |= {end.at for end in traces if end.is_empty}
        elif traces:
            decoration = with_own_ends(decoration, [head, *traces], head)
    passed_empties = (
        empty._replace(confidence=None) if at in waiting else _with_own_link(empty)
        for at, empty in enumerate(decoration.empties[:empties])
    )
    return replace(decoration, empties=(*passed_empties, *decoration.empties[empties:]))


def with_own_ends(decoration: Decoration, ends: Iterable[End], antecedent: End) -> Decoration:
    """These ends keep their index, or their lack of one, whatever is predicted later."""
    for end in ends:
        if is_proposed(decoration, end):
            decoration = with_index_at(decoration, end, index_at(decoration, end))
        if end.is_empty:
            empties = list(with_own_empty(decoration, end.at).empties)
            if end != antecedent or end != End(end.at, True):
                empties[end.at] = _with_own_link(empties[end.at])
            decoration = replace(decoration, empties=tuple(empties))
    return decoration


def with_own_antecedents(decoration: Decoration, indices: Iterable[int]) -> Decoration:
    """The annotator has used these numbers, so what bears them must go on doing so."""
    ends = ends_by_index(decoration)
    for head in (antecedent_among(ends[index]) for index in indices if index in ends):
        decoration = with_own_ends(decoration, [head], head)
    return decoration


def with_own_empty(decoration: Decoration, at: int) -> Decoration:
    """Also those before it in its gap, since proposals only ever follow the annotator's."""
    gap = decoration.empties[at][1:3]
    empties = (
        empty._replace(confidence=None) if number <= at and empty[1:3] == gap else empty
        for number, empty in enumerate(decoration.empties)
    )
    return replace(decoration, empties=tuple(empties))


def _with_own_link(empty: Empty) -> Empty:
    return empty._replace(confidence=None, link_open=False, link_confidence=None)
