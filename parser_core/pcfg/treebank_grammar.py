"""A markovised PCFG, estimated from counts by relative frequency.

A *symbol* is a phrase label with some of its ancestors' labels, or the label in any context.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from copy import copy

import numpy as np

from parser_core.pcfg.automata import Layout, log
from parser_core.pcfg.base import Chain, ChartGrammar, Moves
from parser_core.pcfg.counts import ROOT, Child, Counts, Lineage, Settings, Word
from parser_core.pcfg.index import Index
from parser_core.pcfg.lexicon import Lexicon
from parser_core.pcfg.markovise import BEGIN, Automaton, Event, History, markovise
from parser_core.trees import category


class Grammar(ChartGrammar):
    lexicon: Lexicon
    layout: Layout
    source: object = None
    """Whatever it was estimated from, if that should stay in memory for as long as it does."""

    def __init__(self, counts: Counts, settings: Settings, index: Index | None = None) -> None:
        """Estimate the grammar. The `index` of one with much the same counts saves time."""
        self.settings = settings
        self.index = (index or Index.empty(settings)).covering(counts)
        self.lexicon = Lexicon(self.index.words.values(counts.words), self.index.words, settings)
        labels = sorted({rule.lineage[0] for rule in counts.rules} - {ROOT})
        super().__init__(labels, self.lexicon.tags)
        self.log_tag_prior = np.append(np.log(self.lexicon.totals), 0.0)
        self.layout = self._estimate(counts, settings)

        # Any stretch of a seen chain, so that a prefix may stop anywhere inside one.
        stretches = {
            chain[top:bottom]
            for chain in counts.chains
            for top in range(len(chain))
            for bottom in range(top + 1, len(chain) + 1)
        }
        self._list_chains(sorted(stretches, key=lambda chain: (len(chain), chain)))
        self._chains_after: dict[Chain, list[Chain]] = defaultdict(list)
        for chain in self.chains:
            for depth in range(len(chain)):
                self._chains_after[chain[: depth + 1]].append(chain)
        self.unaries = self.unary_table(self.chains, 0)

    def with_words(self, added: Mapping[Word, float]) -> Grammar | None:
        """Return a grammar with these counts of words added, which shares this one's rules.

        That cannot be done, and the answer is None, if it changes which parents a tag has had.
        """
        grammar = copy(self)
        grammar.lexicon = self.lexicon.plus(added)
        if grammar.lexicon.pairs != self.lexicon.pairs:
            return None
        grammar.log_tag_prior = np.append(np.log(grammar.lexicon.totals), 0.0)
        return grammar

    def label_id(self, label: str) -> int:
        """Return a label's number.

        An unseen `NP-SBJ` behaves as an `NP`; any other unseen label as the unknown one.
        """
        known = self._label_ids.get(label)
        return super().label_id(category(label)) if known is None else known

    def chains_after(self, above: Chain) -> list[Chain]:
        lowest = self.chains_from[self.label_id(above[-1])]
        return self._chains_after.get(above) or [above + chain[1:] for chain in lowest]

    def _moves(self, row: int) -> Moves:
        layout, labels = self.layout, self.label_count
        _, symbol, key = layout.nodes[row]
        automaton = layout.automata[symbol]
        source = automaton.sources[key]
        weight = layout.prior * automaton.novelty * source.leak
        target = np.zeros(weight.shape, np.uint32)
        child = np.array([[*range(labels), *range(self.tag_count)]] * 2, np.uint32)
        for last in (False, True):
            # The unknown label and tag are never seen, so they find the catch-all states.
            target[+last, :labels] = layout.target(symbol, (), (labels - 1, last))
            target[+last, labels:] = layout.target(symbol, (), (weight.shape[1] - 1, last))
        for event, hub_weight in automaton.events.items():
            at = +event[1], event[0]
            weight[at] = source.seen.get(event, 0.0) + source.leak * hub_weight
            target[at] = layout.target(symbol, source.hub, event)
            child[at] = layout.child[target[at]]
        return Moves(target, log(weight), child)

    def _estimate(self, counts: Counts, settings: Settings) -> Layout:
        ids: dict[Child | None, int] = {None: BEGIN}
        ids |= {(label, False): at for at, label in enumerate(self.labels)}
        ids |= {(tag, True): at for at, tag in enumerate(self.tags, self.label_count)}
        steps: dict[Lineage, list[tuple[History, Event, float]]] = defaultdict(list)
        seen: dict[Lineage, float] = defaultdict(float)
        prior = np.ones((2, self.label_count + self.tag_count))
        for (lineage, before, child, last), count in self.index.rules.steps(counts.rules):
            steps[lineage].append((tuple(map(ids.__getitem__, before)), (ids[child], last), count))
            seen[lineage] += count * last
            if len(lineage) == 1:
                prior[+last, ids[child]] += count
        prior /= prior.sum()
        event_prior = {(c, bool(last)): float(p) for (last, c), p in np.ndenumerate(prior)}
        common = {one for one, n in seen.items() if len(one) == 1 or n >= settings.min_context}

        lineages: list[Lineage] = [*((label,) for label in self.labels), (), (ROOT,)]
        symbols = {lineage: at for at, lineage in enumerate(lineages)}
        child_classes: dict[tuple[int, int], int] = {}
        automata: list[Automaton] = []
        for symbol, lineage in enumerate(lineages):  # grows as contexts are reached
            automata.append(markovise(steps[lineage], event_prior, settings))
            for label in sorted({c for c, _ in automata[-1].events if c < self.label_count}):
                below = (self.labels[label], *lineage)[: settings.vertical]
                while below not in common:
                    below = below[:-1]
                if below not in symbols:
                    symbols[below] = len(lineages)
                    lineages.append(below)
                child_classes[symbol, label] = symbols[below]
            for tag in {
                c - self.label_count for c, _ in automata[-1].events if c >= self.label_count
            }:
                child_classes[symbol, self.label_count + tag] = self.lexicon.tag_class(
                    tag, lineage[0]
                )

        for symbol in range(self.root + 1, len(lineages)):
            self._symbols_of[self.label_id(lineages[symbol][0])].append(symbol)
        return Layout(automata, prior, self.label_count, len(self.lexicon.class_tag), child_classes)
