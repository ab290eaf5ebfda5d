"""Traces and other empty elements, which stand in the gaps between nodes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from parser_core.decoration.empties import parse_empty, pattern_of
from parser_core.decoration.gaps import Gap, in_written_order, lowest_around, parents_of
from parser_core.decoration.indices import with_own_empty
from parser_core.decoration.kinds import can_be_spelt, kind_named, kind_of, refusing, spelt
from parser_core.decoration.layers.protocol import (
    LEAST,
    Choice,
    Doubt,
    Layer,
    Places,
    Proposal,
    Reparse,
)
from parser_core.decoration.marks import Decoration, Empty, Mark, is_note
from parser_core.decoration.prediction.classifier import likeliest
from parser_core.decoration.steering import Point
from parser_core.decoration.suffixes import function_tags, with_trace_index
from parser_core.formats import EMPTY_TAG, Node, descendants
from parser_core.trees import Constituent, InputError, Tree, contains

if TYPE_CHECKING:
    from parser_core.decoration.prediction.alternatives import Alternatives
    from parser_core.decoration.prediction.decorator import Decorator

_MOST_IN_A_GAP = 4
_CERTAIN = 0.9995
_WHERE = {"before": "before it", "last": "as its last child"}


class EmptyElements(Layer):
    """A node's confidence in this layer is the probability that its open gaps lack nothing."""

    name = "empty_elements"
    is_learnt = in_agreement = True

    def begin(self, proposal: Proposal) -> None:
        proposal.empties = [empty for empty in proposal.empties if not empty.proposed]
        proposal.marks[:] = [self.without_proposal(mark) for mark in proposal.marks]

    def at_gap(self, proposal: Proposal, gap: Gap) -> None:
        for empty in proposal.empties:
            if empty[1:3] == gap.place and (kind := kind_of(empty.node)):
                proposal.context.add(gap, kind)
        owner = gap.host if gap.right < 0 else gap.right
        mark, label = proposal.marks[owner], proposal.tree.constituents[gap.host].label
        is_open = not (mark.end_settled if gap.right < 0 else mark.gap_settled)
        if (
            is_open
            and proposal.given.open_to_proposals
            and label in proposal.decorator.empties.menus
        ):
            complete = _fill(proposal, gap, label) * mark.confidences.get(self.name, 1.0)
            if complete < _CERTAIN:
                proposal.marks[owner] = mark.with_confidence(self.name, complete)

    def finish(self, proposal: Proposal) -> None:
        proposal.empties = list(in_written_order(proposal.empties, proposal.tree.constituents))

    def carried(self, decoration: Decoration, reparse: Reparse) -> Decoration:
        """A proposal whose parent has gone is dropped, and will be predicted again."""
        rehoused = (_rehoused(empty, reparse) for empty in decoration.empties)
        empties = (empty for empty in rehoused if not (empty.proposed and empty.displaced))
        marks = _with_new_gaps_open(decoration.marks, reparse)
        return replace(decoration, marks=marks, empties=in_written_order(empties, reparse.new))

    def settled(
        self, decoration: Decoration, passed: Sequence[int | Gap], empties: int
    ) -> Decoration:
        marks = list(decoration.marks)
        for gap in passed if decoration.open_to_proposals else ():
            if isinstance(gap, int):
                continue
            if gap.right >= 0 and not marks[gap.right].gap_settled:
                marks[gap.right] = self.without_proposal(marks[gap.right])._replace(
                    gap_settled=True
                )
            elif gap.right < 0 <= gap.host and not marks[gap.host].end_settled:
                marks[gap.host] = self.without_proposal(marks[gap.host])._replace(end_settled=True)
        own = (empty._replace(confidence=None) for empty in decoration.empties[:empties])
        return replace(
            decoration, marks=tuple(marks), empties=(*own, *decoration.empties[empties:])
        )

    def doubts(self, decoration: Decoration) -> Iterable[Doubt]:
        yield from super().doubts(decoration)
        for at, empty in enumerate(decoration.empties):
            if empty.confidence is not None:
                yield Doubt(at, True, empty.confidence)

    def choices(self, alternatives: Alternatives, doubt: Doubt) -> list[Choice]:
        """Offer kinds in place of an empty element, or kinds to add in a node's open gaps."""
        empties, nodes = alternatives.decoration.empties, alternatives.tree.constituents
        if doubt.is_empty:
            own, token, host = empties[doubt.at][:3]
            shares = {_pattern(own): doubt.confidence} | dict(
                alternatives.patterns(token, host, doubt.at)
            )
            return [Choice(one, _caption(one), share) for one, share in shares.items()]
        others = [
            Choice(f"{side} {pattern}", f"{_caption(pattern)} {_WHERE[side]}", share)
            for side, place in _own_gaps(nodes, doubt.at).items()
            for pattern, share in alternatives.patterns(*place, len(empties))
            if pattern
        ]
        others.sort(key=lambda choice: -choice.probability)
        return [Choice("", "No empty element is missing", doubt.confidence), *others]

    def answered(
        self, decorator: Decorator, tree: Tree, decoration: Decoration, doubt: Doubt, value: str
    ) -> Decoration:
        if doubt.is_empty:
            old = decoration.empties[doubt.at]
            if value == _pattern(old.node):
                return with_own_empty(decoration, doubt.at)
            decoration = _spliced(refusing(decoration, old), doubt.at, doubt.at + 1)
            return _with_new(decoration, doubt.at, value, old[1:3]) if value else decoration
        gaps, (side, _, pattern) = _own_gaps(tree.constituents, doubt.at), value.partition(" ")
        if side in gaps:
            new = Empty(Node(), *gaps[side])
            at = in_written_order((*decoration.empties, new), tree.constituents).index(new)
            return _with_new(decoration, at, pattern, gaps[side])
        if value:
            raise InputError("That is not one of the answers. Ask for the question again.")
        # A settled gap is not filled again, so what stands in it must be settled too.
        own = (
            e._replace(confidence=None) if e[1:3] in gaps.values() else e
            for e in decoration.empties
        )
        mark = decoration.marks[doubt.at]._replace(gap_settled=True, end_settled=True)
        return replace(decoration.with_mark(doubt.at, mark), empties=tuple(own))

    def items(self, tree: Tree, decoration: Decoration) -> Iterable[Hashable]:
        return (item_of(empty, tree) for empty in decoration.empties)

    def agreement_items(
        self, tree: Tree, decoration: Decoration, places: Places
    ) -> Iterable[tuple[str, Hashable]]:
        """An empty element is its labels and its place among the words, as in Johnson (2002)."""
        empties = (empty for empty in decoration.empties if not is_note(empty.node))
        return ((_name(empty.node), places.gap(empty.token)) for empty in empties)

    def confused(self, labels: Sequence[str]) -> str:
        return ", ".join(labels)


def item_of(empty: Empty, tree: Tree) -> Hashable:
    """Return what F1 compares of an empty element: its kind, its place and its parent."""
    parent = tree.constituents[empty.host] if empty.host >= 0 else None
    return kind_of(empty.node), empty.token, parent


def _pattern(subtree: Node) -> str:
    return kind.pattern if (kind := kind_of(subtree)) else ""


def _caption(pattern: str) -> str:
    return _name(spelt(pattern, frozenset())) if pattern else "No empty element"


def _own_gaps(nodes: Sequence[Constituent], at: int) -> dict[str, tuple[int, int]]:
    """Return the token and the host of the gap before a node, and of that after its last child."""
    before = {"before": (nodes[at].start, parents_of(nodes)[at])}
    return before if nodes[at].is_tag else before | {"last": (nodes[at].end, at)}


def _spliced(decoration: Decoration, start: int, end: int, *new: Empty) -> Decoration:
    return replace(
        decoration, empties=(*decoration.empties[:start], *new, *decoration.empties[end:])
    )


def _with_new(decoration: Decoration, at: int, pattern: str, place: tuple[int, int]) -> Decoration:
    style = decoration.frame.style
    new = Empty(parse_empty(pattern_of(spelt(pattern, style)), style), *place, link_open=True)
    return with_own_empty(_spliced(decoration, at, at, new), at)


def _fill(proposal: Proposal, gap: Gap, label: str) -> float:
    """Add the likely empty elements to a gap, and return the probability that it lacks no more."""
    decorator, context, given = proposal.decorator, proposal.context, proposal.given
    names, style = decorator.empties.menus[label].names, given.frame.style
    barred = {refusal.pattern for refusal in given.refusals if refusal.token == gap.token}
    added = 0
    while True:
        site, word = context.gap_site(gap), context.word_before(gap)
        probabilities = decorator.empties_at(label, context.table, site, word)
        choice = likeliest(probabilities, LEAST)
        if proposal.steering:
            point = Point(EmptyElements.name, gap.host, gap.token, added)
            choice = proposal.steering.decide(point, choice, enumerate(probabilities))
        if not choice or added == _MOST_IN_A_GAP or not can_be_spelt(names[choice], style):
            return probabilities[0]
        if (pattern := names[choice]) in barred:
            return probabilities[0] + probabilities[choice]
        confidence = round(probabilities[choice], 3)
        new = Empty(spelt(pattern, style), *gap.place, confidence=confidence, link_open=True)
        proposal.empties.append(new)
        context.add(gap, kind_named(pattern))
        barred.add(pattern)
        added += 1


def _with_new_gaps_open(carried: tuple[Mark, ...], reparse: Reparse) -> tuple[Mark, ...]:
    """Open each gap that has another parent or word, since the annotator passed a different one."""
    if not any(mark.gap_settled or mark.end_settled for mark in carried):
        return carried
    (old, new, heir), marks = reparse, list(carried)
    old_parents, new_parents = parents_of(old), parents_of(new)
    for was, at in heir.items():
        mark, parent = marks[at], old_parents[was]
        same_parent = (heir.get(parent) if parent >= 0 else -1) == new_parents[at]
        if mark.gap_settled and not (same_parent and old[was].start == new[at].start):
            marks[at] = marks[at]._replace(gap_settled=False)
        if mark.end_settled and old[was].end != new[at].end:
            marks[at] = marks[at]._replace(end_settled=False)
    return tuple(marks)


def _rehoused(empty: Empty, reparse: Reparse) -> Empty:
    """Keep an empty element between its words, under the heir of its nearest ancestor that fits."""
    old, new, heir = reparse
    lowest = lowest_around(empty.token, new)
    for ancestor in range(empty.host, -1, -1):
        is_above = ancestor == empty.host or (
            not old[ancestor].is_tag and contains(old[ancestor].span, old[empty.host].span)
        )
        host = heir.get(ancestor, -2) if is_above else -2
        if host == lowest or (host > lowest and empty.token in new[host].span):
            return empty._replace(host=host, displaced=empty.displaced or ancestor != empty.host)
    return empty._replace(host=lowest, displaced=empty.displaced or not empty.host == lowest == -1)


def _name(empty: Node) -> str:
    """Return a name like `NP-SBJ *PRO*`, whatever the file's spelling and the indices."""
    parts = []
    for node in descendants(empty):
        if node.label != EMPTY_TAG:
            parts.append("-".join([node.label, *sorted(function_tags(node.suffix))]))
        if node.word:
            parts.append(with_trace_index(node.word, None))
    return " ".join(parts)
