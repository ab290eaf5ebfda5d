"""Links between traces and their antecedents, which files write as shared indices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING

from parser_core.decoration.empties import pattern_of
from parser_core.decoration.gaps import Gap
from parser_core.decoration.indices import (
    AS_GAP,
    End,
    antecedent_among,
    ends_by_index,
    index_at,
    is_proposed,
    linked,
    links_of,
    trace_end,
    with_index_at,
    with_own_ends,
    with_own_link,
    without_proposed_indices,
)
from parser_core.decoration.kinds import kind_of
from parser_core.decoration.layers.empty_elements import item_of
from parser_core.decoration.layers.protocol import LEAST, Choice, Doubt, NodeLayer, Places, Proposal
from parser_core.decoration.marks import Decoration, Mark
from parser_core.decoration.prediction.antecedents import Surroundings, antecedents_in
from parser_core.decoration.steering import Point
from parser_core.decoration.suffixes import (
    functions_of,
    index_with_sign,
    indices_of,
    with_index,
    with_plain_functions,
    with_trace_index,
)
from parser_core.formats import Node, descendants
from parser_core.trees import InputError, Tree, few_words

if TYPE_CHECKING:
    from parser_core.decoration.prediction.alternatives import Alternatives
    from parser_core.decoration.prediction.decorator import Decorator


class Links(NodeLayer[str]):
    """The value is the indices on a node's label, as a file writes them: `-1=2`."""

    name = "links"
    is_learnt = in_agreement = True

    def of(self, bearer: Mark | Node) -> str:
        return with_plain_functions(bearer.suffix, "")

    def put(self, mark: Mark, value: str) -> Mark:
        if self.of(mark) == value:
            return mark
        return mark._replace(suffix=functions_of(mark.suffix) + value)

    def added(self, own: str, orphaned: str) -> str:
        return own + orphaned

    def compared(self, value: str) -> object:
        return sorted(value.split("-"))

    def without_proposal(self, mark: Mark) -> Mark:
        if not mark.index_proposed:
            return mark
        return mark._replace(suffix=with_index(mark.suffix, None), index_proposed=False)

    def begin(self, proposal: Proposal) -> None:
        proposal.marks[:] = [self.without_proposal(mark) for mark in proposal.marks]
        proposal.empties = [without_proposed_indices(empty) for empty in proposal.empties]

    def finish(self, proposal: Proposal) -> None:
        if any(empty.link_open for empty in proposal.empties):
            links = _likeliest_links(proposal)
            decoration = indexed(so_far(proposal), links, proposal.given)
            proposal.marks[:], proposal.empties = decoration.marks, list(decoration.empties)

    def settled(
        self, decoration: Decoration, passed: Sequence[int | Gap], empties: int
    ) -> Decoration:
        """A link stays a proposal until both ends are passed, since the later may be re-parsed."""
        if not any(one.link_open or one.index_proposed for one in decoration.empties[:empties]):
            return decoration
        nodes = sum(isinstance(step, int) for step in passed)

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
        own = (
            empty if at in waiting else with_own_link(empty)
            for at, empty in enumerate(decoration.empties[:empties])
        )
        return replace(decoration, empties=(*own, *decoration.empties[empties:]))

    def doubts(self, decoration: Decoration) -> Iterable[Doubt]:
        for at, empty in enumerate(decoration.empties):
            if empty.link_open and empty.link_confidence is not None:
                yield Doubt(at, True, empty.link_confidence)

    def choices(self, alternatives: Alternatives, doubt: Doubt) -> list[Choice]:
        tree, decoration = alternatives.tree, alternatives.decoration
        own = antecedents_in(tree.constituents, decoration).get(doubt.at, (None,))[0]
        shares = {own: doubt.confidence} | dict(alternatives.antecedents(doubt.at))
        return [
            Choice(
                _value(end),
                f"Link to {short_name(tree, decoration, end)}" if end else "No link",
                share,
            )
            for end, share in shares.items()
        ]

    def answered(
        self, decorator: Decorator, tree: Tree, decoration: Decoration, doubt: Doubt, value: str
    ) -> Decoration:
        others = [End(at, True) for at in range(len(decoration.empties)) if at != doubt.at]
        ends = {
            _value(end): end for end in (None, *map(End, range(len(decoration.marks))), *others)
        }
        subtree = decoration.empties[doubt.at].node
        if value not in ends or not (kind := kind_of(subtree)):
            raise InputError("That is not one of the answers. Ask for the question again.")
        on_label = decorator.links.is_indexed_on_label(kind, decoration.frame.style)
        return linked(decoration, trace_end(doubt.at, subtree, on_label), ends[value])

    def items(self, tree: Tree, decoration: Decoration) -> Iterable[Hashable]:
        def item(end: End) -> Hashable:
            if end.is_empty:
                return item_of(decoration.empties[end.at], tree)
            return tree.constituents[end.at]

        links = links_of(decoration).items()
        return ((item(end), item(antecedent)) for end, antecedent in links if end.is_empty)

    def agreement_items(
        self, tree: Tree, decoration: Decoration, places: Places
    ) -> Iterable[tuple[str, Hashable]]:
        """A link is the places of its ends. Their labels are counted in the other layers."""

        def place(end: End) -> Hashable:
            if end.is_empty:
                return places.gap(decoration.empties[end.at].token)
            return tuple(map(places.gap, tree.constituents[end.at].span))

        def kind(end: End) -> str:
            if not end.is_empty:
                return "gapping" if end.sign == AS_GAP else "co-indexing"
            holder = [*descendants(decoration.empties[end.at].node)][end.inner]
            words = [node.word for node in descendants(holder) if node.word]
            return with_trace_index(words[-1], None) if words else holder.label

        return (
            (kind(end), (place(end), place(head))) for end, head in links_of(decoration).items()
        )

    def confused(self, labels: Sequence[str]) -> None:
        return None


def short_name(tree: Tree, decoration: Decoration, end: End) -> str:
    """Name a node by its label and a few of its words, or an empty element by its text."""
    if end.is_empty:
        return pattern_of(decoration.empties[end.at].node)
    node = tree.constituents[end.at]
    label = node.label + functions_of(decoration.marks[end.at].suffix)
    return f"{label} “{few_words(tree.tokens[node.start : node.end])}”"


def _value(end: End | None) -> str:
    return f"{'empty' if end.is_empty else 'node'} {end.at}" if end else ""


def so_far(proposal: Proposal) -> Decoration:
    return replace(proposal.given, marks=tuple(proposal.marks), empties=tuple(proposal.empties))


def _likeliest_links(proposal: Proposal) -> dict[End, End]:
    """Return an antecedent for each open trace that has one, and note the confidence of each."""
    decoration, nodes, linker = (
        so_far(proposal),
        proposal.tree.constituents,
        proposal.decorator.links,
    )
    surroundings = Surroundings(nodes, decoration, proposal.context.table)
    given = antecedents_in(nodes, decoration)
    links: dict[End, End] = {}
    for trace, (empty, kind) in enumerate(zip(decoration.empties, surroundings.kinds, strict=True)):
        if trace in given:
            surroundings.link(trace, given[trace][0])
        if not (empty.link_open and kind and kind.word in linker.labels):
            continue
        end = trace_end(trace, empty.node, linker.is_indexed_on_label(kind, decoration.frame.style))
        if index_at(decoration, end) is not None:  # the annotator has linked something to it
            continue
        ranked = linker.ranked(surroundings, trace)
        antecedent, probability = ranked[0]
        antecedent = None if probability < LEAST else antecedent
        if proposal.steering:
            point = Point(Links.name, empty.host, empty.token, kind.pattern)
            antecedent = proposal.steering.decide(point, antecedent, ranked)
        if antecedent and _leads_to(trace, antecedent, links):
            antecedent = None
        proposal.empties[trace] = empty._replace(link_confidence=round(dict(ranked)[antecedent], 3))
        if antecedent:
            links[end] = antecedent
            surroundings.link(trace, antecedent)
    return links


def _leads_to(trace: int, end: End | None, links: dict[End, End]) -> bool:
    """Say whether a link to `end` would close a circle."""
    onward = {own.at: antecedent for own, antecedent in links.items()}
    while end and end.is_empty and end.at != trace:
        end = onward.get(end.at)
    return end == End(trace, True)


def indexed(decoration: Decoration, links: dict[End, End], before: Decoration) -> Decoration:
    """Write the links as indices. An antecedent keeps its old number, so nothing is renumbered."""
    groups = defaultdict(list)
    for end, head in links.items():
        while head in links:  # with indices on labels, a whole chain shares one
            head = links[head]
        groups[head].append(end)
    taken = {*ends_by_index(decoration)}
    taken |= {index for _, mark in decoration.orphans for index in indices_of(mark.suffix)}
    numbers = {head: index_at(decoration, head) for head in groups}
    unnumbered = [head for head in groups if numbers[head] is None]
    for head in unnumbered:
        if (old := _index_before(before, decoration, head)) is not None and old not in taken:
            numbers[head] = old
            taken.add(old)
    free = (number for number in count(1) if number not in taken)
    for head, ends in groups.items():
        number = next(free) if numbers[head] is None else numbers[head]
        for end in [head, *ends] if head in unnumbered else ends:
            decoration = with_index_at(decoration, end, number, proposed=True)
    return decoration


def _index_before(before: Decoration, now: Decoration, head: End) -> int | None:
    if not head.is_empty:
        return index_with_sign(before.marks[head.at].suffix, "-")
    own = now.empties[head.at]
    for old in before.empties:
        if (old.token, old.host) == (own.token, own.host) and kind_of(old.node) == kind_of(
            own.node
        ):
            return index_with_sign(old.node.suffix, "-")
    return None
