"""A written grammar's rules as the chart's automata: for each label, a trie of right-hand sides.

A rule's probability is on its last arc. A label with both words and other rules is both a tag and
a phrase, so it has two states wherever it is a child. The shape is worked out once, and weighed
anew at each step of an estimation.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from parser_core.pcfg.automata import (
    PHRASE_LAST,
    PHRASE_MORE,
    START,
    TAG_LAST,
    TAG_MORE,
    Automata,
    Floats,
    MaxPlus,
    Numbers,
    log,
    sweep_order,
    x_log_x,
)
from parser_core.pcfg.counts import ROOT
from parser_core.pcfg.written import PCFG, as_in_trees, productive

_Node = tuple[int, int, tuple[int, ...]]
"""A node is its kind, its symbol, and for a state its child's class and its place in the trie."""


class Trie:
    """The shape of a written grammar's automata, without weights.

    Rules are numbered in the order of `as_in_trees`. An arc that ends no rule has the number -1.
    """

    def __init__(self, grammar: PCFG) -> None:
        self.rules = rules = as_in_trees(grammar)
        self.rule_ids = {(rule.lhs, rule.rhs): at for at, rule in enumerate(rules)}
        self.undefined = [label for label, own in grammar.by_label.items() if not own]
        dead = set(grammar.symbols) - productive(grammar)
        live = [at for at, r in enumerate(rules) if r.probability and dead.isdisjoint(r.rhs)]
        phrasal = [at for at in live if rules[at].word is None]
        lexical = [at for at in live if rules[at].word is not None]
        self.labels = sorted({rules[at].lhs for at in phrasal} - {ROOT})
        self.tags = sorted({rules[at].lhs for at in lexical})
        self.symbols = [*self.labels, "(unknown)", ROOT]
        self._symbols = {label: at for at, label in enumerate(self.symbols)}
        self._tags = {tag: at for at, tag in enumerate(self.tags)}

        entries = defaultdict(list)
        for at in lexical:
            entries[rules[at].word or ""].append((self._tags[rules[at].lhs], at))
        self.entries: dict[str, Numbers] = {w: np.array(found).T for w, found in entries.items()}
        """For each word, its tags, and the rules that give it."""
        unaries = [
            (self._symbols[rule.lhs], self._symbols[rule.children[0]], at)
            for at in phrasal
            if (rule := rules[at]).is_unary and rule.lhs != ROOT and rule.rhs[0] in self._symbols
        ]
        self.unary_top, self.unary_bottom, self.unary_rule = np.array(unaries, int).reshape(-1, 3).T
        self._lay_out(self._arcs(phrasal))

    def _arcs(self, phrasal: list[int]) -> list[tuple[_Node, _Node, int]]:
        arcs: list[tuple[_Node, _Node, int]] = []
        places: dict[tuple[_Node, str], list[_Node]] = {}
        for at in phrasal:
            symbol = self._symbols[self.rules[at].lhs]
            *leading, last = self.rules[at].children
            rows: list[_Node] = [(START, symbol, ())]
            for child in leading:
                if (key := (rows[0], child)) not in places:
                    places[key] = self._states(symbol, child, len(places))
                    arcs += [(state, row, -1) for state in places[key] for row in rows]
                rows = places[key]
            arcs += [(state, row, at) for state in self._states(symbol, last, -1) for row in rows]
        return arcs

    def _states(self, symbol: int, child: str, place: int) -> list[_Node]:
        kinds = (PHRASE_LAST, TAG_LAST) if place < 0 else (PHRASE_MORE, TAG_MORE)
        classes = zip(kinds, (self._symbols, self._tags), strict=True)
        return [(kind, symbol, (ids[child], place)) for kind, ids in classes if child in ids]

    def _lay_out(self, arcs: list[tuple[_Node, _Node, int]]) -> None:
        symbols, tags = len(self.symbols), len(self.tags) + 1
        starts: list[_Node] = [(START, symbol, ()) for symbol in range(symbols)]
        self.nodes = sorted({*starts, *(state for state, _, _ in arcs)})
        number = {node: at for at, node in enumerate(self.nodes)}
        table = np.array([(number[to], number[row], rule) for to, row, rule in arcs], int)
        table = table.reshape(-1, 3)
        targets, sources, self.arc_rule = table[np.argsort(table[:, 0], kind="stable")].T
        kind, symbol, child = np.array([(k, s, (*key, 0)[0]) for k, s, key in self.nodes]).T
        wanted = np.arange(6)[:, None] * symbols + np.arange(symbols + 1)
        bounds = np.searchsorted(kind * symbols + symbol, wanted).astype(np.uint32)
        groups, rows = (child + 1) * (kind == TAG_MORE), bounds[TAG_LAST, 0]
        sweep_start, self.sweep = sweep_order(bounds, groups, tags, sources, targets)
        self.shape = Automata(
            bounds=bounds,
            child=child.astype(np.uint32),
            arc_start=np.searchsorted(targets, range(len(self.nodes) + 1)).astype(np.uint32),
            arc_source=sources.astype(np.uint32),
            arc_target=targets.astype(np.uint32),
            arc_weight=np.empty(0),
            sweep_start=sweep_start,
            sweep_source=sources[self.sweep].astype(np.uint32),
            sweep_target=targets[self.sweep].astype(np.uint32),
            sweep_weight=np.empty(0),
            hub=np.arange(rows, dtype=np.uint32),
            leak=np.zeros(rows),
            other_phrases=np.empty((symbols - 1, 0)),
            other_tags=np.empty((tags, 0)),
        )


class WeightedTrie:
    """The automata and the lexicon, given the probabilities of the grammar's own rules."""

    def __init__(self, trie: Trie, probabilities: Floats) -> None:
        self.nodes, self.tag_classes, self._entries = trie.nodes, len(trie.tags) + 1, trie.entries
        self.class_tag = np.arange(self.tag_classes)
        self.weights = np.ones(len(trie.rules) + 1)
        self.weights[: len(probabilities)] = probabilities
        arcs = self.weights[trie.arc_rule]
        self.sum_product = trie.shape._replace(arc_weight=arcs, sweep_weight=arcs[trie.sweep])
        logs = log(arcs)
        self.max_plus = MaxPlus(
            *trie.shape._replace(
                arc_weight=logs, sweep_weight=logs[trie.sweep], leak=log(trie.shape.leak)
            )
        )
        self.arc_x_log_x = x_log_x(arcs)

    def log_emissions(self, tokens: Sequence[str]) -> Floats:
        emissions = np.zeros((len(tokens), self.tag_classes))
        for row, token in zip(emissions, tokens, strict=True):
            if (entry := self._entries.get(token)) is not None:
                row[entry[0]] = self.weights[entry[1]]
        return log(emissions)
