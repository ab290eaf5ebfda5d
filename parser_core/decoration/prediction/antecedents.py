"""Finding each trace's antecedent, or that it has none, by ranking the phrases near its path."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from parser_core.decoration.gaps import parents_of
from parser_core.decoration.indices import ON_LABEL, End, antecedent_among, ends_by_index
from parser_core.decoration.kinds import Kind, kind_of
from parser_core.decoration.marks import Decoration
from parser_core.decoration.prediction.loglinear import Classes, LogLinear, Site
from parser_core.decoration.prediction.table import COLUMNS, FULL, Table, code, mixed
from parser_core.formats import INDEXED_LABELS
from parser_core.trees import Constituent

ONE_CLASS = Classes.of([[0]])
MOST_CANDIDATES = 24
_DOUBT = 30
"""How far a kind of trace that has had few links is distrusted. See `Classifier`."""
_DEEPEST = 3
"""How far below one of the trace's ancestors an antecedent may be."""
_PLACES = "on the label", "on the word"
_START, _WORD = COLUMNS["start"], COLUMNS["word"]


class _Item(NamedTuple):
    """A node or an empty element; `place` orders it among its sisters."""

    place: tuple[int, int]
    end: End
    label: str


class Surroundings:
    """A tree whose function tags and empty elements are decided, and the links made so far."""

    def __init__(self, nodes: Sequence[Constituent], decoration: Decoration, table: Table) -> None:
        self.kinds = [kind_of(empty.node) for empty in decoration.empties]
        self.table, self._nodes, self._empties = table, nodes, decoration.empties
        self._used: dict[End, int] = {}

    def link(self, trace: int, antecedent: End) -> None:
        kind = self.kinds[trace]
        self._used[antecedent] = code(kind.word) if kind else 0

    def sites(self, trace: int, kind: Kind, labels: set[str]) -> dict[End | None, Site]:
        """Describe no antecedent, and then each candidate with one of `labels`, nearest first."""
        token, host = self._empties[trace][1:3]
        sisters = [item.end.at for item in self._children[host] if not item.end.is_empty]
        left = max((at for at in sisters if self._nodes[at].end <= token), default=-1)
        right = min((at for at in sisters if self._nodes[at].start >= token), default=-1)
        common = code(kind.pattern), code(kind.word), host, left, right
        sites: dict[End | None, Site] = {None: (*common, -1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0)}
        ranks: Counter[tuple[int, bool]] = Counter()
        below, place, meets, path, last, height = End(trace, True), (token, trace), host, 0, 0, 0
        while len(sites) <= MOST_CANDIDATES:
            if meets >= 0 and code(self._nodes[meets].label) != last:
                last = code(self._nodes[meets].label)
                path, height = mixed(path, last) if height < 6 else path, height + 1
            for item, depth, is_later in self._around(meets, below, place):
                if item.label in labels and len(sites) <= MOST_CANDIDATES:
                    row, full, word = self._describe(item.end)
                    label, side = code(item.label), 2 * depth + is_later + 1
                    keys = (label, is_later), (full + 1, is_later)
                    rank, peers = min(ranks[keys[0]], 4), min(ranks[keys[1]], 3)
                    ranks.update(keys if depth == 1 else ())
                    route = side, meets, path, min(height, 8), rank, peers
                    used = self._used.get(item.end, 0)
                    sites[item.end] = (*common, row, label, full, word, *route, used)
            if meets < 0:
                break
            below, place = End(meets), (self._nodes[meets].start, len(self._empties))
            meets = self._parents[meets]
        return sites

    def _around(
        self, meets: int, below: End, place: tuple[int, int]
    ) -> list[tuple[_Item, int, bool]]:
        """Return what is under an ancestor but off the trace's path, and the ancestor itself."""
        sisters = [item for item in self._children[meets] if item.end != below]
        level = [(item, 1, False) for item in reversed(sisters) if item.place < place]
        level += [(item, 1, True) for item in sisters if item.place > place]
        found = list(level)
        for depth in range(2, _DEEPEST + 1):
            level = [
                (child, depth, is_later)
                for item, _, is_later in level
                if not item.end.is_empty and (is_later or depth < _DEEPEST)
                for child in self._children.get(item.end.at, ())
            ]
            found += level
        if meets >= 0:
            found.append((_Item(place, End(meets), self._nodes[meets].label), 0, False))
        return found

    def _describe(self, end: End) -> tuple[int, int, int]:
        if end.is_empty and (kind := self.kinds[end.at]):
            return -1, code(kind.label + kind.functions), code(kind.word)
        word = self.table[self.table[end.at, _START], _WORD]
        return end.at, int(self.table[end.at, FULL]), int(word)

    @cached_property
    def _parents(self) -> list[int]:
        return parents_of(self._nodes)

    @cached_property
    def _children(self) -> dict[int, list[_Item]]:
        children: dict[int, list[_Item]] = defaultdict(list)
        for at, (node, parent) in enumerate(zip(self._nodes, self._parents, strict=True)):
            children[parent].append(_Item((node.start, len(self._empties)), End(at), node.label))
        for at, (empty, kind) in enumerate(zip(self._empties, self.kinds, strict=True)):
            if kind:
                children[empty.host].append(_Item((empty.token, at), End(at, True), kind.label))
                children[empty.host].sort()
        return children


def antecedents_in(
    nodes: Sequence[Constituent], decoration: Decoration
) -> dict[int, tuple[End, bool]]:
    """Map each trace's number to its antecedent, and to whether its index is on its label.

    Where a whole chain shares an index, the antecedent is the nearest link above the trace.
    """
    found, empties = {}, decoration.empties
    for ends in ends_by_index(decoration).values():
        head = antecedent_among(ends)
        for place, end in enumerate(ends):
            if end.is_empty and end != head and head.sign == ON_LABEL and not head.inner:
                own = empties[end.at]
                above = [
                    other
                    for other in ends[:place]
                    if other == End(other.at, True) != End(end.at, True)
                    and 0 <= empties[other.at].host <= own.host
                    and nodes[own.host].start < nodes[empties[other.at].host].end
                ]
                if (antecedent := [head, *above][-1]) != End(end.at, True):
                    found[end.at] = antecedent, end.sign == ON_LABEL
    return found


@dataclass(frozen=True, eq=False)
class Linker:
    """The model that ranks a trace's antecedents. Its `counts` are of what `tallies` gives."""

    model: LogLinear
    counts: Mapping[tuple[str, str, str], int]

    @cached_property
    def labels(self) -> dict[str, set[str]]:
        """For each trace's word, the labels that its antecedents have had."""
        labels = defaultdict(set)
        for what, word, label in self.counts:
            if what == "link":
                labels[word].add(label)
        return dict(labels)

    @cached_property
    def fillers(self) -> set[str]:
        """The labels that have a trace more often than not."""
        bound: Counter[str] = Counter()
        for word, labels in self.labels.items():
            bound.update({label: self.counts["link", word, label] for label in labels})
        return {one for one, n in bound.items() if 2 * n > self.counts.get(("label", "", one), 0)}

    @cached_property
    def binders(self) -> set[str]:
        """The words of the traces whose antecedents are mostly `fillers`."""
        return {
            word
            for word, labels in self.labels.items()
            if 2 * self._links(word, labels & self.fillers) > self._links(word, labels)
        }

    def is_indexed_on_label(self, kind: Kind, style: frozenset[str]) -> bool:
        on_label, on_word = (self.counts.get((key, kind.word, ""), 0) for key in _PLACES)
        return INDEXED_LABELS in style or on_label > on_word

    def ranked(self, surroundings: Surroundings, trace: int) -> list[tuple[End | None, float]]:
        kind = surroundings.kinds[trace]
        if not kind or kind.word not in self.labels:
            return [(None, 1.0)]
        sites = surroundings.sites(trace, kind, self.labels[kind.word])
        raw = self.model.probabilities(surroundings.table, [*sites.values()], ONE_CLASS)
        seen = self._links(kind.word, self.labels[kind.word])
        found = [probability ** (1 + _DOUBT / seen**2) for probability in raw]
        found[0] = max(1 - sum(found[1:]), 0.0)
        return sorted(zip(sites, found, strict=True), key=lambda pair: -pair[1])

    def usual_trace(self, label: str) -> str | None:
        """Return the word of the traces most often linked to this label, or else to any."""
        return max(
            self.labels,
            key=lambda word: (
                self.counts.get(("link", word, label), 0),
                self._links(word, self.labels[word]),
            ),
            default=None,
        )

    def counting(self, more: Counter[tuple[str, str, str]]) -> Linker:
        return replace(self, counts=Counter(self.counts) + more)

    def _links(self, word: str, labels: Iterable[str]) -> int:
        return sum(self.counts["link", word, label] for label in labels)


def tallies(nodes: Sequence[Constituent], decoration: Decoration) -> list[tuple[str, str, str]]:
    """List what a `Linker` counts: labels, each link's ends, and where its index is written.

    A file that has every index on a label says nothing about which traces are exceptions.
    """
    empties = decoration.empties
    found = [("label", "", node.label) for node in nodes]
    found += [("label", "", empty.node.label) for empty in empties]
    for trace, (end, on_label) in antecedents_in(nodes, decoration).items():
        if (kind := kind_of(empties[trace].node)) and kind.is_trace:
            label = empties[end.at].node.label if end.is_empty else nodes[end.at].label
            found.append(("link", kind.word, label))
            if INDEXED_LABELS not in decoration.frame.style:
                found.append((_PLACES[not on_label], kind.word, ""))
    return found
