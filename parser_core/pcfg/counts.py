"""The statistics of a treebank: all that a grammar is estimated from, and all a model stores."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from parser_core.pcfg.quotes import respelt
from parser_core.trees import InputError, Tree, chains_by_span, check_prefix

ROOT = ""
"""The wrapper's label inside the grammar, which no real label can equal."""

MAX_ORDER = 1000

_Key = TypeVar("_Key")

Lineage = tuple[str, ...]
Child = tuple[str, bool]
"""A label, and whether it is a tag."""
Word = tuple[str, str, str]
"""A word, its tag, and the label of the tag's parent."""


class Rule(NamedTuple):
    """An n-ary rule. `lineage` is the node's label, then its parent's, and so on upwards."""

    lineage: Lineage
    children: tuple[Child, ...]


@dataclass(frozen=True)
class Settings:
    """How counts become a grammar.

    `horizontal` is how many earlier sisters a child depends on, and `vertical` how many labels
    up the tree (1 is its parent alone). A lineage seen fewer than `min_context` times is
    shortened. `back_off` scales the Witten-Bell weight of unseen events; at 0 the rules have
    exactly their relative frequencies and some sentences have no tree. `one_spelling` makes the
    spellings of a quote or a dash one word; models from before it was there lack it.
    """

    horizontal: int = 1
    vertical: int = 2
    min_context: int = 20
    back_off: float = 0.3
    one_spelling: bool = True

    def __post_init__(self) -> None:
        if not 0 <= self.horizontal <= MAX_ORDER:
            raise InputError(f"The horizontal order must be from 0 to {MAX_ORDER}.")
        if not 1 <= self.vertical <= MAX_ORDER:
            raise InputError(f"The vertical order must be from 1 to {MAX_ORDER}.")
        if not 0 <= self.back_off <= 1000:
            raise InputError("The back-off weight must be from 0 to 1000.")

    def spelt(self, tokens: Sequence[str]) -> Sequence[str]:
        return respelt(tokens) if self.one_spelling else tokens


@dataclass
class Counts:
    """How often each rule, each word and each unary chain was seen."""

    rules: dict[Rule, float] = field(default_factory=lambda: defaultdict(int))
    words: dict[Word, float] = field(default_factory=lambda: defaultdict(int))
    chains: dict[tuple[str, ...], float] = field(default_factory=lambda: defaultdict(int))

    def add(self, tree: Tree, vertical: int) -> None:
        nodes = tree.constituents
        lineages: dict[int, tuple[str, ...]] = {-1: (ROOT,)}
        children: dict[int, list[tuple[str, bool]]] = {-1: []}
        for position, parent in enumerate(check_prefix(nodes, len(tree.tokens))):
            node = nodes[position]
            children[parent].append((node.label, node.is_tag))
            if node.is_tag:
                self.words[tree.tokens[node.start], node.label, lineages[parent][0]] += 1
            else:
                lineages[position] = (node.label, *lineages[parent])[:vertical]
                children[position] = []
        for position, lineage in lineages.items():
            self.rules[Rule(lineage, tuple(children[position]))] += 1
        for chain in chains_by_span(nodes).values():
            self.chains[chain] += 1

    def beyond(self, other: Counts, least: float = 0.01) -> Counts:
        """Return by how much each count exceeds the other's, where that is at least `least`."""

        def excess(own: Mapping[Any, float], theirs: Mapping[Any, float]) -> dict[Any, float]:
            gains = ((key, count - theirs.get(key, 0)) for key, count in own.items())
            return {key: gain for key, gain in gains if gain >= least}

        return Counts(
            excess(self.rules, other.rules),
            excess(self.words, other.words),
            excess(self.chains, other.chains),
        )

    @property
    def trees(self) -> float:
        return sum(count for rule, count in self.rules.items() if rule.lineage[0] == ROOT)

    def to_json(self) -> dict[str, list[Any]]:
        return {
            "rules": sorted((*rule, count) for rule, count in self.rules.items()),
            "words": sorted((*word, count) for word, count in self.words.items()),
            "chains": sorted(self.chains.items()),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Counts:
        return cls(
            {
                Rule(tuple(lineage), tuple((label, bool(tag)) for label, tag in children)): count
                for lineage, children, count in data["rules"]
            },
            {(word, tag, parent): count for word, tag, parent, count in data["words"]},
            {tuple(chain): count for chain, count in data["chains"]},
        )

    def plus(self, other: Counts, weight: float = 1, scale: float = 1) -> Counts:
        """Return `scale` × (these + `weight` × `other`), without the keys that come to nothing."""
        return Counts(
            _sum(self.rules, other.rules, weight, scale),
            _sum(self.words, other.words, weight, scale),
            _sum(self.chains, other.chains, weight, scale),
        )


def _sum(
    ours: dict[_Key, float], theirs: dict[_Key, float], weight: float, scale: float
) -> dict[_Key, float]:
    total = dict(ours)
    for key, count in theirs.items():
        total[key] = total.get(key, 0) + weight * count
        if abs(total[key]) <= 1e-9 * abs(weight * count):
            del total[key]
    return total if scale == 1 else {key: count * scale for key, count in total.items()}
