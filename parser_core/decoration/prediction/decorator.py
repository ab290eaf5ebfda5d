"""All that a model knows about decoration, and how it learns more."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from parser_core.decoration.gaps import Gap, parents_of
from parser_core.decoration.kinds import kind_of
from parser_core.decoration.layers import Decoration, decoration_of
from parser_core.decoration.prediction import features
from parser_core.decoration.prediction.antecedents import (
    ONE_CLASS,
    Linker,
    Surroundings,
    antecedents_in,
    tallies,
)
from parser_core.decoration.prediction.classifier import (
    NOTHING,
    Classifier,
    parts_of_functions,
    parts_of_pattern,
)
from parser_core.decoration.prediction.context import Context
from parser_core.decoration.prediction.lemmas import Lemmatiser
from parser_core.decoration.prediction.licensers import Licensers
from parser_core.decoration.prediction.loglinear import UNIT, Examples, LogLinear, Site
from parser_core.decoration.prediction.older_tagger import FunctionTagger
from parser_core.decoration.prediction.table import Table, code, table_of
from parser_core.decoration.prediction.templates import MOST_FEATURES, Numbers, hash_features
from parser_core.decoration.suffixes import are_functions, functions_of
from parser_core.formats import BARE, HYPHEN, INDEXED_LABELS, THIRD_ITEM
from parser_core.trees import Constituent, Tree

SPELLING = frozenset({BARE, INDEXED_LABELS, HYPHEN, THIRD_ITEM})
"""The habits of a file that decide how its decoration is written."""
_FAITH_IN_OLDER = 6.0
_AS_IF_SEEN = 10_000


def _blank(templates: Numbers, bits: int) -> LogLinear:
    return LogLinear(templates, _zeros(bits))


@cache
def _zeros(bits: int) -> np.ndarray:
    return np.zeros(2**bits, np.int16)


def _gaps_after_words(nodes: Sequence[Constituent]) -> set[tuple[int, int]]:
    """Each as a token and a host."""
    pairs = zip(nodes, parents_of(nodes), strict=True)
    return {(node.end, parent) for node, parent in pairs if node.is_tag}


@dataclass(frozen=True, eq=False)
class Decorator:
    """It never changes, so threads can share it. With no arguments, it proposes nothing.

    `style` is how its treebank spells decoration. `older` is the function tagger of a model file
    from before there were decorators, whose choice is one of the features.
    """

    functions: Classifier = field(
        default_factory=lambda: Classifier(
            parts_of_functions, 25, _blank(features.FUNCTIONS, 21), {}
        )
    )
    empties: Classifier = field(
        default_factory=lambda: Classifier(parts_of_pattern, 100, _blank(features.EMPTIES, 21), {})
    )
    links: Linker = field(default_factory=lambda: Linker(_blank(features.LINKS, 18), {}))
    lemmas: Lemmatiser = field(default_factory=Lemmatiser)
    licensers: Licensers = field(default_factory=Licensers)
    style: frozenset[str] = frozenset()
    older: FunctionTagger | None = None

    @classmethod
    def following(cls, older: FunctionTagger) -> Decorator:
        """One that proposes what the older tagger does, until it learns better."""
        seen = [(label, name) for label, names in older.classes.items() for name in names if name]
        if not seen:
            return cls()
        functions = cls().functions.counting(seen * 100)
        weights, hashed = functions.model.weights.copy(), np.empty(MOST_FEATURES, np.int32)
        table = table_of(["a"], [Constituent("A", 0, 1, True)])
        for label, menu in functions.menus.items():
            for name, member in zip(menu.names, menu.classes.members, strict=True):
                site = np.array([code(label + name)], np.int32)
                hash_features(features.FUNCTIONS[:1], table, site, hashed)
                slot = (int(hashed[1]) + int(menu.classes.parts[member[0]])) % len(weights)
                weights[slot] = _FAITH_IN_OLDER / UNIT
        model = replace(functions.model, weights=weights, seen=_AS_IF_SEEN)
        return cls(replace(functions, model=model), older=older)

    def context(self, tree: Tree) -> Context:
        return Context(tree, self.links.fillers, self.links.binders)

    def older_tags(self, tree: Tree) -> Sequence[str | None]:
        return self.older.propose(tree) if self.older else [None] * len(tree.constituents)

    def empties_at(self, label: str, table: Table, site: Site, word: str) -> list[float]:
        """In the order of the label's menu. `word` is the gap's `Context.word_before`."""
        found = self.empties.probabilities(label, table, site)
        names = self.empties.menus[label].names
        return self.licensers.corrected(word, names, found) if word else found

    def learning(self, trees: Sequence[Tree], replayed: Sequence[Tree] = ()) -> Decorator:
        """A copy that knows these trees too. Those `replayed` are known, and keep it steady.

        A tree that has none shows that nothing is wanted there, unless it is a mere skeleton.
        """
        new = [tree for tree in trees if tree.functions or tree.decoration]
        counted = self._counting(new)
        if not (new and (counted.functions.counts or counted.empties.counts)):
            return counted if new else self
        tables: list[Table] = []
        functions, empties, links = Examples(), Examples(), Examples()
        for number, tree in enumerate([*new, *(one for one in replayed if one.decoration)]):
            decoration, context = decoration_of(tree), counted.context(tree)
            tables.append(context.table)
            for step, site, name in counted.decisions(tree, decoration, context):
                is_node = isinstance(step, int)
                label = tree.constituents[step if isinstance(step, int) else step.host].label
                menu = (counted.functions if is_node else counted.empties).menus.get(label)
                if menu and name in menu.names and (is_node or tree.decoration):
                    examples = functions if is_node else empties
                    examples.add(number, [site], menu.classes, menu.names.index(name))
            for sites, right in counted._link_decisions(tree, decoration, context.table):
                links.add(number, sites, ONE_CLASS, right)
        return replace(
            counted,
            functions=replace(
                counted.functions, model=self.functions.model.learning(tables, functions)
            ),
            empties=replace(counted.empties, model=self.empties.model.learning(tables, empties)),
            links=replace(counted.links, model=self.links.model.learning(tables, links)),
        )

    def decisions(
        self, tree: Tree, decoration: Decoration, context: Context
    ) -> Iterator[tuple[int | Gap, Site, str]]:
        """Those that lead to this decoration, in written order, each with its site and its class.

        A gap has one for each of its empty elements, and a last one for `NOTHING` more.
        """
        older, standing = self.older_tags(tree), defaultdict(list)
        for empty in decoration.empties:
            if kind := kind_of(empty.node):
                standing[empty.token, empty.host].append(kind)
        for step in context.steps():
            if isinstance(step, int):
                functions = functions_of(decoration.marks[step].suffix)
                yield step, context.node_site(step, older[step]), functions
                context.enter(step, functions)
                continue
            for kind in standing.get(step.place, ()):
                yield step, context.gap_site(step), kind.pattern
                context.add(step, kind)
            yield step, context.gap_site(step), NOTHING

    def _link_decisions(
        self, tree: Tree, decoration: Decoration, table: Table
    ) -> Iterator[tuple[list[Site], int]]:
        surroundings = Surroundings(tree.constituents, decoration, table)
        antecedents = antecedents_in(tree.constituents, decoration)
        for trace, kind in enumerate(surroundings.kinds):
            if kind and kind.word in self.links.labels:
                sites = surroundings.sites(trace, kind, self.links.labels[kind.word])
                antecedent = antecedents[trace][0] if trace in antecedents else None
                if antecedent in sites:
                    yield [*sites.values()], [*sites].index(antecedent)
                if antecedent:
                    surroundings.link(trace, antecedent)

    def _counting(self, trees: Sequence[Tree]) -> Decorator:
        functions: list[tuple[str, str]] = []
        empties: list[tuple[str, str]] = []
        licensed: list[tuple[str, str]] = []
        links: Counter[tuple[str, str, str]] = Counter()
        lemmas: list[tuple[str, str, str]] = []
        styles: Counter[frozenset[str]] = Counter()
        for tree in trees:
            nodes, decoration = tree.constituents, decoration_of(tree)
            has_lemmas = bool(tree.decoration and tree.decoration.lemmas)
            for node, mark in zip(nodes, decoration.marks, strict=True):
                if mark.suffix and (name := functions_of(mark.suffix)) and are_functions(name):
                    functions.append((node.label, name))
                if has_lemmas and node.is_tag:
                    lemmas.append((tree.tokens[node.start], node.label, mark.lemma or ""))
            after_words = _gaps_after_words(nodes) if decoration.empties else set()
            for empty in decoration.empties:
                if empty.host >= 0 and (kind := kind_of(empty.node)):
                    empties.append((nodes[empty.host].label, kind.pattern))
                    if (empty.token, empty.host) in after_words:
                        licensed.append((kind.pattern, tree.tokens[empty.token - 1].casefold()))
            if tree.decoration:
                links.update(tallies(nodes, decoration))
            if decoration.empties or has_lemmas:
                styles[decoration.frame.style & SPELLING] += 1
        return replace(
            self,
            functions=self.functions.counting(functions),
            empties=self.empties.counting(empties),
            links=self.links.counting(links),
            lemmas=self.lemmas.learning(lemmas),
            licensers=self.licensers.counting(licensed),
            style=styles.most_common(1)[0][0] if styles else self.style,
        )
