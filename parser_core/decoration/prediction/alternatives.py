"""What else could stand at one place, given the decoration that is written before it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from parser_core.decoration.gaps import Gap
from parser_core.decoration.indices import End
from parser_core.decoration.kinds import can_be_spelt, kind_named, kind_of, spelt
from parser_core.decoration.layers.protocol import ProposedLayer
from parser_core.decoration.marks import Decoration, Empty
from parser_core.decoration.prediction.antecedents import Surroundings, antecedents_in
from parser_core.decoration.prediction.decorator import Decorator
from parser_core.trees import Tree

Ranked = list[tuple[str, float]]
_UNLIKELY_LINK = 0.01


class Alternatives:
    """The choices at each place in a decorated tree.

    Each answer is a distribution with the likeliest first, in which "" or None means nothing.
    """

    def __init__(self, decorator: Decorator, tree: Tree, decoration: Decoration) -> None:
        self.decorator, self.tree, self.decoration = decorator, tree, decoration
        self._context = context = decorator.context(tree)
        self.table, context.marks = context.table, decoration.marks
        self._sites: dict[tuple[int, int], list[tuple[int, ...]]] = {}
        self._words: dict[tuple[int, int], str] = {}
        for step, site, _ in decorator.decisions(tree, decoration, context):
            if isinstance(step, Gap):
                self._sites.setdefault(step.place, []).append(tuple(site))
                self._words[step.place] = context.word_before(step)

    def values(self, layer: ProposedLayer, at: int) -> Sequence[tuple[str, float]]:
        return layer.ranked(self.decorator, self._context, at)

    def patterns(self, token: int, host: int, before: int) -> Ranked:
        """Rank the kinds for a gap, after its empty elements with numbers under `before`."""
        if (token, host) not in self._sites:
            return [("", 1.0)]
        earlier = self.decoration.empties[:before]
        count = sum(one[1:3] == (token, host) and bool(kind_of(one.node)) for one in earlier)
        label, site = self.tree.constituents[host].label, self._sites[token, host][count]
        style = self.decoration.frame.style
        if not (menu := self.decorator.empties.menus.get(label)):
            return [("", 1.0)]
        shares = self.decorator.empties_at(label, self.table, site, self._words[token, host])
        ranked = sorted(zip(menu.names, shares, strict=True), key=lambda pair: -pair[1])
        return [(one, share) for one, share in ranked if not one or can_be_spelt(one, style)]

    def antecedents(self, trace: int) -> list[tuple[End | None, float]]:
        return self._antecedents(self.decoration, trace)

    def with_empty(self, token: int, host: int, at: int, pattern: str) -> Decoration:
        new = Empty(spelt(pattern, self.decoration.frame.style), token, host)
        empties = self.decoration.empties
        return replace(self.decoration, empties=(*empties[:at], new, *empties[at:]))

    def traces_of(self, antecedent: End, token: int, host: int, at: int) -> Ranked:
        """Rank kinds of trace for a gap, by the probability of the kind times that of this link."""
        empties, nodes = self.decoration.empties, self.tree.constituents
        label = (empties[antecedent.at].node if antecedent.is_empty else nodes[antecedent.at]).label
        if antecedent.is_empty and antecedent.at >= at:
            antecedent = antecedent._replace(at=antecedent.at + 1)
        found = []
        for pattern, share in self.patterns(token, host, at):
            if pattern and label in self.decorator.links.labels.get(kind_named(pattern).word, ()):
                links = dict(self._antecedents(self.with_empty(token, host, at, pattern), at))
                alike = _UNLIKELY_LINK * (1 if kind_named(pattern).label == label else 0.1)
                found.append((pattern, share * links.get(antecedent, alike)))
        return sorted(found, key=lambda pair: -pair[1])

    def _antecedents(self, decoration: Decoration, trace: int) -> list[tuple[End | None, float]]:
        nodes = self.tree.constituents
        surroundings = Surroundings(nodes, decoration, self.table)
        for other, (antecedent, _) in sorted(antecedents_in(nodes, decoration).items()):
            if other < trace:
                surroundings.link(other, antecedent)
        return self.decorator.links.ranked(surroundings, trace)
