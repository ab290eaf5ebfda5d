"""Predicting gapping, in which a phrase borrows what it leaves unsaid from an earlier one.

One model says whether a phrase is gapped, and another which earlier phrase it repeats. So most
phrases cost one decision, and those whose label has never been gapped cost none.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from parser_core.decoration.gaps import parents_of
from parser_core.decoration.indices import AS_GAP, links_of
from parser_core.decoration.marks import Decoration, decoration_of
from parser_core.decoration.prediction.antecedents import ONE_CLASS
from parser_core.decoration.prediction.classifier import Classifier
from parser_core.decoration.prediction.loglinear import Examples, LogLinear, Site
from parser_core.decoration.prediction.parents import ROOT, Neighbourhood
from parser_core.decoration.prediction.table import code, decorated_table, mixed
from parser_core.decoration.prediction.templates import compiled
from parser_core.trees import Tree

_MOST_UP, _MOST_CANDIDATES = 5, 20

# `words` stands for the first letters of the tags directly under the node, and `phrases` for the
# labels of the phrases there. `empties` counts its empty children, and `follows` says whether its
# left sister is gapped.
_IS_GAPPED = compiled(
    ("node", "words", "phrases", "empties", "follows"),
    """
    node.label | node.full | node.full node.parent.label | node.label node.shape
    node.label words | node.full words | node.label words empties | node.label words node.left.label
    node.label words node.parent.label | node.label phrases | node.label words phrases
    node.label node.size | node.label empties | follows | follows node.parent.label
    node.label node.left.label | node.full node.left.full | node.label node.before.word
    node.label node.first.word | node.label node.first.label words | node.label node.head.label
    node.label node.parent.shape | node.parent.label node.parent.left.label node.parent.shape
    node.first>right: it.label node.label | node.first>right: it.full node.label words
    node.first>right: it.opening node.label | node.first>right: it.label it.right.label
    """,
)
# `rank` counts the candidates that are nearer, `shared` the labels that both have as children,
# and `use` says whether the candidate is gapped itself, or is already an antecedent.
_ANTECEDENT = compiled(
    ("node", "to", "route", "path", "rank", "alike", "shared", "use"),
    """
    route | path | rank | alike | shared | use | route alike | rank alike | rank use | route use
    route node.full to.full | node.full to.full | to.parent.label node.parent.label | to.size
    to.first>right: it.opening
    """,
)


def gapping_in(decoration: Decoration) -> dict[int, int]:
    """Map each gapped phrase to its antecedent, where that is an earlier phrase."""
    if not any(AS_GAP in mark.suffix for mark in decoration.marks):
        return {}
    links = links_of(decoration).items()
    overt = ((end, head) for end, head in links if not (end.is_empty or head.is_empty))
    return {end.at: head.at for end, head in overt if end.sign == AS_GAP and head.at < end.at}


def _blank_gapped() -> Classifier:
    return Classifier(lambda _, sign: [sign], 5, LogLinear.blank(_IS_GAPPED, 17), {})


@dataclass(frozen=True, eq=False)
class GappingModel:
    """The two models. `links` in their methods maps the phrases gapped so far to antecedents."""

    gapped: Classifier = field(default_factory=_blank_gapped)
    antecedents: LogLinear = field(default_factory=lambda: LogLinear.blank(_ANTECEDENT, 15))

    def ranked(
        self, near: Neighbourhood, decoration: Decoration, at: int, links: Mapping[int, int]
    ) -> list[tuple[int | None, float]]:
        """Return a phrase's antecedents, likeliest first. None stands for its not being gapped."""
        label = near.nodes[at].label
        if near.nodes[at].is_tag or label not in self.gapped.menus:
            return []
        if not (sites := _antecedent_sites(near, at, links)):
            return []
        site = _node_site(near, decoration, at, links)
        whole, gapped = self.gapped.probabilities(label, near.table, site)
        shares = self.antecedents.probabilities(near.table, [*sites.values()], ONE_CLASS)
        found = [(None, whole), *zip(sites, (gapped * share for share in shares), strict=True)]
        return sorted(found, key=lambda pair: -pair[1])

    def learning(self, trees: Sequence[Tree], replayed: Sequence[Tree] = ()) -> Self:
        signs = [
            (tree.constituents[at].label, AS_GAP)
            for tree in trees
            for at in gapping_in(decoration_of(tree))
        ]
        if not (signs or self.gapped.counts):
            return self
        gapped = self.gapped.counting(signs)
        whether, which, tables = Examples(), Examples(), []
        for number, tree in enumerate(one for one in (*trees, *replayed) if one.decoration):
            decoration, nodes = decoration_of(tree), tree.constituents
            tables.append(decorated_table(tree, decoration.marks))
            near = Neighbourhood(tree, decoration.marks, tables[-1], parents_of(nodes))
            right, links = gapping_in(decoration), dict[int, int]()
            for at, node in enumerate(nodes):
                menu = None if node.is_tag else gapped.menus.get(node.label)
                if menu and (sites := _antecedent_sites(near, at, links)):
                    site = _node_site(near, decoration, at, links)
                    whether.add(number, [site], menu.classes, at in right)
                    if at in right and right[at] in sites:
                        which.add(number, [*sites.values()], ONE_CLASS, [*sites].index(right[at]))
                if at in right:
                    links[at] = right[at]
        return replace(
            self,
            gapped=replace(gapped, model=self.gapped.model.learning(tables, whether)),
            antecedents=self.antecedents.learning(tables, which),
        )

    def to_json(self, base: GappingModel) -> dict[str, Any]:
        if not self.gapped.counts:
            return {}
        antecedents = self.antecedents.to_json(base.antecedents)
        return {"gapped": self.gapped.to_json(base.gapped), "antecedents": antecedents}

    def with_json(self, stored: Any) -> GappingModel:
        if not stored:
            return self
        gapped = self.gapped.with_json(stored["gapped"])
        if any(menu.names != ["", AS_GAP] for menu in gapped.menus.values()):
            raise ValueError
        return GappingModel(gapped, self.antecedents.with_json(stored["antecedents"]))


def _node_site(
    near: Neighbourhood, decoration: Decoration, at: int, links: Mapping[int, int]
) -> Site:
    children = [near.nodes[child] for child in near.children[at]]
    words = sorted({child.label[:1] for child in children if child.is_tag})
    phrases = sorted({child.label for child in children if not child.is_tag})
    empties = sum(empty.host == at for empty in decoration.empties)
    follows = any(near.parents[other] == near.parents[at] for other in links if other < at)
    return at, code("".join(words)), code(" ".join(phrases)), empties, follows


def _antecedent_sites(near: Neighbourhood, at: int, links: Mapping[int, int]) -> dict[int, Site]:
    """Describe the earlier phrases nearby that have the node's label."""
    label = near.nodes[at].label
    if not any(node.label == label for node in near.nodes[:at]):
        return {}
    ways = sorted(way for way in _ways(near, at) if way[3] < at)
    earlier = {node: to for node, to in links.items() if node < at}
    own, sites = _children(near, at), dict[int, Site]()
    for up, down, _, to, path in ways:
        if near.nodes[to].label == label and len(sites) < _MOST_CANDIDATES:
            route, shared = 10 * up + min(down, 4), (own & _children(near, to)).total()
            alike, use = near.roles[to] == near.roles[at], (to in earlier, to in earlier.values())
            facts = min(len(sites), 3), alike, min(shared, 3), 2 * use[0] + use[1]
            sites[to] = at, to, route, mixed(path, route), *facts
    return sites


def _ways(near: Neighbourhood, at: int) -> Iterator[tuple[int, int, int, int, int]]:
    """Yield the steps up and down to each phrase nearby, its distance, itself and its path."""
    for to, _, _, up, down, path in near.around(at, _MOST_UP):
        yield up, down, at - to, to, path
    above = near.parents[at]
    for up in range(1, _MOST_UP + 1):
        if above != ROOT:
            yield up, 0, at - above, above, code(near.nodes[near.parents[at]].label)
            above = near.parents[above]


def _children(near: Neighbourhood, at: int) -> Counter[str]:
    return Counter(near.nodes[child].label + near.roles[child] for child in near.children[at])
