"""Pins, locks and span scores, turned into what is allowed on each span and at what score."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from parser_core.chart.cells import CLOSED, CROSSED, REQUIRED, cell_of, cell_spans
from parser_core.chart.learnt import LearntScores
from parser_core.pcfg import Chain, ChartGrammar, Floats
from parser_core.trees import PLACEHOLDER, Constituent, Constraint, Lock, Pin, Span

SPANS_A_TOKEN = 6
"""Pruning keeps about this many spans a token at most, which matters only in long sentences."""


@dataclass
class _Demand:
    """What the pins ask of the unary chain on one span, or of the tag on one token."""

    required: bool = False
    wanted: list[str] = field(default_factory=list)
    banned: set[str] = field(default_factory=set)
    ending: Chain = ()
    exact: bool = False

    def add(self, pin: Pin) -> None:
        self.required |= pin.required
        if pin.label is not None and not pin.required:
            self.banned.add(pin.label)
        elif pin.label is not None and pin.label not in self.wanted:
            self.wanted.append(pin.label)

    def admits(self, chain: Chain) -> bool:
        if self.exact:
            return chain == self.ending
        return (
            chain[max(len(chain) - len(self.ending), 0) :] == self.ending
            and self.banned.isdisjoint(chain)
            and all(label in chain for label in self.wanted)
        )

    def shortest(self, above: Chain) -> Chain:
        """Return the shortest chain that begins with `above` and holds all that is asked for."""
        missing = tuple(label for label in self.wanted if label not in above + self.ending)
        for overlap in range(len(self.ending), 0, -1):
            chain = above + self.ending[overlap:]
            if not missing and above[-overlap:] == self.ending[:overlap] and self.admits(chain):
                return chain
        return above + missing + self.ending

    def placeholder(self) -> str:
        label = PLACEHOLDER
        while label in self.banned:
            label += PLACEHOLDER
        return label


class Mask:
    """The chains and tags that each span of a sentence may hold, with their scores.

    A span may hold any unary chain seen in training, or the shortest one that its pins call for.
    """

    def __init__(
        self,
        grammar: ChartGrammar,
        emissions: Floats,
        pins: Sequence[Constraint],
        span_scores: Mapping[Constituent, float],
        tag_beam: float,
        learnt: LearntScores | None,
        span_floor: float = -math.inf,
        needed: Iterable[Span] = (),
    ) -> None:
        """`emissions` is log P(word | tag class), shaped [token, class].

        No chain is proposed where its learnt score is `span_floor` or less. The spans
        that are `needed` can be parsed all the same, for a prefix may have made them phrases.
        """
        self.grammar, self.length, self._learnt = grammar, len(emissions), learnt
        self.status = np.zeros(self.length * (self.length + 1) // 2, np.uint8)
        self._demands: dict[Span, _Demand] = defaultdict(_Demand)
        self._tag_demands: dict[int, _Demand] = defaultdict(_Demand)
        self._scores: dict[Span, dict[str, float]] = defaultdict(dict)
        for pin in pins:
            self._add(pin)
        for node, score in span_scores.items():
            if not node.is_tag:
                self._scores[node.span][node.label] = score
        for span in learnt.unpruned if learnt else ():
            self._scores.setdefault(span, {})
        self._close_crossing_spans()
        self._filled_from = np.zeros(self.length + 1, np.intp)
        if learnt and span_floor > -math.inf:
            self._prune(learnt, span_floor, needed)
        self._weigh_chains(span_floor)
        self._weigh_tags(emissions, span_scores, tag_beam)

    def covers(self, start: int, end: int) -> bool:
        """Say whether pruning has left the chart able to parse this span."""
        return bool(start >= self._filled_from[end])

    def tag_name(self, token: int, tag: int) -> str:
        known = self.grammar.tags
        return known[tag] if tag < len(known) else self._new_tags[token]

    def scores(self, span: Span, chains: Sequence[Chain], above: Chain = ()) -> list[float]:
        """Score each chain on a span.

        A label counts only once, or a good score would make the parser repeat it.
        """
        learnt = self._learnt
        totals = learnt.of_chains(self.grammar, span, chains) if learnt else [0.0] * len(chains)
        for label, score in self._scores.get(span, {}).items():
            for at, chain in enumerate(chains):
                if label in chain and label not in above:
                    totals[at] += score
        return totals

    def chains_from(self, span: Span, label: int) -> list[Chain]:
        """List the chains allowed on an open span whose top has this label id."""
        known = self.grammar.chains_from[label]
        if (demand := self._demands.get(span)) is None:
            return self._likely(span, known)
        allowed = [chain for chain in known if demand.admits(chain)]
        if (extra := self._extras.get(span)) and self.grammar.label_id(extra[0]) == label:
            allowed.append(extra)
        return allowed

    def chains_below(self, span: Span, above: Chain) -> list[Chain]:
        """List the chains allowed on a span whose topmost labels, `above`, are validated."""
        chains = self.grammar.chains_after(above)
        if (demand := self._demands.get(span)) is None:
            return chains if above in chains else [*chains, above]
        return [*dict.fromkeys([*filter(demand.admits, chains), demand.shortest(above)])]

    def _likely(self, span: Span, chains: list[Chain]) -> list[Chain]:
        weights = self.span_weight[self.span_row[cell_of(self.length, *span)]]
        ids = self.grammar.chain_ids
        return [chain for chain in chains if weights.item(ids[chain]) > -math.inf]

    def _add(self, pin: Constraint) -> None:
        if isinstance(pin, Lock):
            self._add_lock(pin)
        elif pin.is_tag:
            self._tag_demands[pin.start].add(pin)
        elif pin.label is None and not pin.required:
            self.status[cell_of(self.length, *pin.span)] |= CLOSED
        else:
            self._demands[pin.span].add(pin)

    def _add_lock(self, lock: Lock) -> None:
        for pin in lock.pins:
            self._add(pin)
        for span, chain in lock.chains.items():
            demand = self._demands[span]
            demand.ending = max(demand.ending, chain, key=len)
            demand.exact |= span != lock.span
        starts, ends = cell_spans(self.length)
        inside = (starts >= lock.span[0]) & (ends <= lock.span[1])
        inside[[cell_of(self.length, *span) for span in (lock.span, *lock.chains)]] = False
        self.status[inside] |= CLOSED

    def _close_crossing_spans(self) -> None:
        required = [span for span, demand in self._demands.items() if demand.required]
        if not required:
            return
        starts, ends = cell_spans(self.length)
        for start, end in required:
            self.status[cell_of(self.length, start, end)] |= REQUIRED
            from_left = (starts < start) & (start < ends) & (ends < end)
            from_right = (start < starts) & (starts < end) & (end < ends)
            self.status[from_left | from_right] |= CROSSED | CLOSED

    def _prune(self, learnt: LearntScores, floor: float, needed: Iterable[Span]) -> None:
        """Close the unlikely spans, and skip the cells that no open span needs.

        A run of sisters ends where its parent does, so each column is filled only back to its
        longest open span.
        """
        starts, ends = cell_spans(self.length)
        best, most = learnt.chains.max(axis=1, initial=floor), SPANS_A_TOKEN * self.length
        likely = best > floor
        if likely.sum() > most:  # spans that nothing has scored, or has scored well, all stay
            likely &= best >= min(np.partition(best, -most)[-most], 0.0)
        likely[[cell_of(self.length, *span) for span in (*self._demands, *self._scores)]] = True
        self._filled_from[1:-1] = np.arange(self.length - 1)
        np.minimum.at(self._filled_from, ends[likely], starts[likely])
        for start, end in needed:
            self._filled_from[end] = min(self._filled_from[end], start)
        self.status[~likely] |= CLOSED
        self.status[starts < self._filled_from[ends]] |= CROSSED

    def _weigh_chains(self, floor: float) -> None:
        grammar = self.grammar
        self._extras: dict[Span, Chain] = {}
        for span, demand in self._demands.items():
            if shortest := demand.shortest(()):
                if shortest not in grammar.chains:
                    self._extras[span] = shortest
            elif demand.required and not any(map(demand.admits, grammar.chains)):
                self._extras[span] = (demand.placeholder(),)
        extras = sorted(set(self._extras.values()))
        self.chains = grammar.chains + extras
        self.unaries = grammar.unaries
        if extras:
            more = grammar.unary_table(extras, len(grammar.chains))
            self.unaries = np.concatenate([self.unaries, more])

        special = sorted({*self._demands, *self._scores})
        # Row 0 serves the closed spans, and all of them if there is no scorer.
        scored = np.flatnonzero(self.status & CLOSED == 0) if self._learnt else np.arange(0)
        plain = len(scored) + 1
        self.span_row = np.zeros(len(self.status), np.uint32)
        self.span_row[scored] = np.arange(1, plain)
        self.span_weight = np.zeros((plain + len(special), len(self.chains)))
        if self._learnt:
            known = self.span_weight[1:plain, : len(grammar.chains)]
            known[:] = self._learnt.chains[scored]
            known[known <= floor] = -np.inf
        self.span_weight[:, len(grammar.chains) :] = -np.inf
        for row, span in enumerate(special, plain):
            self.span_row[cell_of(self.length, *span)] = row
            demand = self._demands.get(span, _Demand())
            scores = self.scores(span, self.chains)
            for at, chain in enumerate(self.chains):
                offered = at < len(grammar.chains) or chain == self._extras.get(span)
                allowed = offered and demand.admits(chain)
                self.span_weight[row, at] = scores[at] if allowed else -np.inf

    def _weigh_tags(
        self, emissions: Floats, span_scores: Mapping[Constituent, float], tag_beam: float
    ) -> None:
        grammar, unknown = self.grammar, len(self.grammar.tags)
        scores = np.zeros((self.length, unknown + 1))
        for node, score in span_scores.items():
            if node.is_tag and (tag := grammar.tag_id(node.label)) != unknown:
                scores[node.start, tag] += score
        allowed = np.ones(scores.shape, bool)
        self._new_tags = [PLACEHOLDER] * self.length
        for token, demand in self._tag_demands.items():
            allowed[token, [grammar.tag_id(tag) for tag in demand.banned]] = False
            self._new_tags[token] = demand.wanted[0] if demand.wanted else demand.placeholder()
            if demand.wanted:
                allowed[token] = np.arange(unknown + 1) == grammar.tag_id(demand.wanted[0])
        allowed[:, unknown] = ~allowed[:, :unknown].any(axis=1)
        scores[~allowed] = -np.inf
        posterior = scores + emissions[:, : unknown + 1] + grammar.log_tag_prior
        scores[posterior < posterior.max(axis=1, keepdims=True) - tag_beam] = -np.inf
        scores = scores[:, grammar.lexicon.class_tag] + emissions
        # Every tree has one tag per token, so shifting a token's scores changes no ranking.
        self.shift = np.nan_to_num(scores.max(axis=1), neginf=0.0)
        self.tag_scores = scores - self.shift[:, None]
