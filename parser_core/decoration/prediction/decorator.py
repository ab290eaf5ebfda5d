"""All that a model knows about decoration, and how it learns more."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from parser_core.decoration.crossings import restore
from parser_core.decoration.gaps import Gap, parents_of
from parser_core.decoration.kinds import kind_of
from parser_core.decoration.layers import ATTRIBUTES, LAYERS, LEMMAS
from parser_core.decoration.marks import Decoration, decoration_of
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
from parser_core.decoration.prediction.licensers import Licensers
from parser_core.decoration.prediction.loglinear import UNIT, Examples, LogLinear, Site
from parser_core.decoration.prediction.older_tagger import FunctionTagger
from parser_core.decoration.prediction.table import Table, code, table_of
from parser_core.decoration.prediction.templates import MOST_FEATURES
from parser_core.decoration.separation import join
from parser_core.decoration.suffixes import are_functions, functions_of
from parser_core.formats import SPELLING
from parser_core.schemes import PLAIN, Scheme, Survey
from parser_core.trees import Constituent, Tree

_FAITH_IN_OLDER = 6.0
_AS_IF_SEEN = 10_000


def _blank_models() -> dict[str, Any]:
    return {layer.name: model for layer in LAYERS if (model := layer.blank_model())}


def _gaps_after_words(nodes: Sequence[Constituent]) -> set[tuple[int, int]]:
    """Return the token and the host of each gap that follows a word."""
    pairs = zip(nodes, parents_of(nodes), strict=True)
    return {(node.end, parent) for node, parent in pairs if node.is_tag}


@dataclass(frozen=True, eq=False)
class Decorator:
    """The part of a model that proposes decoration. It is immutable, so threads can share it.

    With no arguments, it proposes nothing. Function tags, empty elements and links inform each
    other, so they are learnt together. `models` has the `LayerModel` of each other layer, by name.
    `style` is how its treebank spells decoration. `older` is the function tagger of a model file
    from before there were decorators, whose choice is one of the features. `survey` counts
    what its trees held, and `given` is a project's scheme, which outranks that.
    """

    functions: Classifier = field(
        default_factory=lambda: Classifier(
            parts_of_functions, 25, LogLinear.blank(features.FUNCTIONS, 21), {}
        )
    )
    empties: Classifier = field(
        default_factory=lambda: Classifier(
            parts_of_pattern, 100, LogLinear.blank(features.EMPTIES, 21), {}, mature_at=50_000
        )
    )
    links: Linker = field(default_factory=lambda: Linker(LogLinear.blank(features.LINKS, 18), {}))
    models: Mapping[str, Any] = field(default_factory=_blank_models)
    licensers: Licensers = field(default_factory=Licensers)
    style: frozenset[str] = frozenset()
    older: FunctionTagger | None = None
    survey: Survey = field(default_factory=Survey)
    given: Scheme | None = None

    @classmethod
    def following(cls, older: FunctionTagger) -> Decorator:
        """Return a decorator that proposes what the older tagger does, until it learns better."""
        from parser_core.decoration.prediction.kernels import hash_features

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

    @property
    def attributes(self) -> list[str]:
        """The names of the word attributes that it proposes."""
        model = self.models.get(ATTRIBUTES.name)
        names = model.classifiers if model else ()
        return [name for name in names if not self.given or name in self.given.attributes]

    @cached_property
    def scheme(self) -> Scheme:
        """The scheme that it was given, or else that of its trees.

        A decorator from an older file has no survey, and shows only which layers it has learnt.
        """
        has_lemmas = bool(self.models[LEMMAS.name].counts)
        learnt = {"layers": {LEMMAS.name: has_lemmas}}
        return self.given or self.survey.scheme(PLAIN.changed(learnt))

    def held_to(self, scheme: Scheme) -> Decorator:
        """Return a decorator that follows this scheme, and proposes no layer outside it."""
        blank = _blank()
        return replace(
            self,
            functions=(self if scheme.uses("function_tags") else blank).functions,
            empties=(self if scheme.uses("empty_elements") else blank).empties,
            links=(self if scheme.uses("links") else blank).links,
            models={
                name: (self if scheme.uses(name.partition(" ")[0]) else blank).models[name]
                for name in self.models
            },
            given=scheme,
        )

    def context(self, tree: Tree) -> Context:
        older = self.older.propose(tree) if self.older else ()
        return Context(tree, self.links.fillers, self.links.binders, older)

    def empties_at(self, label: str, table: Table, site: Site, word: str) -> list[float]:
        """Return the probability of each kind in the label's menu, at a gap after `word`."""
        found = self.empties.probabilities(label, table, site)
        names = self.empties.menus[label].names
        return self.licensers.corrected(word, names, found) if word else found

    def learning(self, trees: Sequence[Tree], replayed: Sequence[Tree] = ()) -> Decorator:
        """Return a copy that has learnt these trees too, and rehearsed the `replayed` ones.

        A tree with no decoration shows that none is wanted, unless it was built as a bare skeleton.
        """
        new = [tree for tree in trees if tree.functions or tree.decoration]
        known = [tree for tree in replayed if tree.decoration]
        models = {name: model.learning(new, known) for name, model in self.models.items() if new}
        counted = replace(self._counting(new), models=models)
        if not (new and (counted.functions.counts or counted.empties.counts)):
            return counted if new else self
        tables: list[Table] = []
        functions, empties, links = Examples(), Examples(), Examples()
        for number, tree in enumerate([*new, *known]):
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
        """Yield the decisions that lead to this decoration, each with its site and its class.

        A gap has one for each of its empty elements, and a last one for `NOTHING` more.
        """
        standing = defaultdict(list)
        for empty in decoration.empties:
            if kind := kind_of(empty.node):
                standing[empty.token, empty.host].append(kind)
        for step in context.steps():
            if isinstance(step, int):
                functions = functions_of(decoration.marks[step].suffix)
                yield step, context.node_site(step), functions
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
        styles: Counter[frozenset[str]] = Counter()
        survey = Survey()
        survey.update(self.survey)
        for tree in trees:
            nodes, decoration = tree.constituents, decoration_of(tree)
            for node, mark in zip(nodes, decoration.marks, strict=True):
                if mark.suffix and (name := functions_of(mark.suffix)) and are_functions(name):
                    functions.append((node.label, name))
            after_words = _gaps_after_words(nodes) if decoration.empties else set()
            for empty in decoration.empties:
                if empty.host >= 0 and (kind := kind_of(empty.node)):
                    empties.append((nodes[empty.host].label, kind.pattern))
                    if (empty.token, empty.host) in after_words:
                        licensed.append((kind.pattern, tree.tokens[empty.token - 1].casefold()))
            if tree.decoration:
                links.update(tallies(nodes, decoration))
                survey.add(restore(join(tree, decoration)))
            if decoration.empties or decoration.lemmas:
                styles[decoration.frame.style & SPELLING] += 1
        return replace(
            self,
            functions=self.functions.counting(functions),
            empties=self.empties.counting(empties),
            links=self.links.counting(links),
            licensers=self.licensers.counting(licensed),
            survey=survey,
            style=styles.most_common(1)[0][0] if styles else self.style,
        )


@cache
def _blank() -> Decorator:
    return Decorator()
