"""Every symbol's automaton laid out in flat arrays, as the kernels read them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.pcfg.markovise import BEGIN, Automaton, Event, History

Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]
Numbers = NDArray[np.int64]

# Nodes are numbered by kind, then by symbol. The first four kinds are *rows*: something can
# follow them. A state is named for the child that leads into it, and MORE means "not the last".
PHRASE_MORE, TAG_MORE, START, HUB, TAG_LAST, PHRASE_LAST = range(6)


class Automata(NamedTuple):
    """The finite-state automata over each symbol's children, in the arrays that kernels call `fsa`.

    Weights are probabilities here, and their logarithms in `MaxPlus`.

    A child *class* is a symbol or a tag class or, after those, catch-all `2 * symbol + last`.
    """

    bounds: Indices  # [kind, symbol + 1]: where each symbol's nodes of a kind begin
    child: Indices  # [node]: the class of the child that leads into a state
    arc_start: Indices  # [node + 1]: where the arcs into each state begin
    arc_source: Indices  # [arc]: the row it leaves
    arc_target: Indices  # [arc]
    arc_weight: Floats  # [arc]
    # The arcs into phrase states again, for passes over all symbols; see `sweep_order`.
    sweep_start: Indices  # [last, group + 1]
    sweep_source: Indices
    sweep_target: Indices
    sweep_weight: Floats
    hub: Indices  # [row]
    leak: Floats  # [row]: the weight of going on through the hub
    other_phrases: Floats  # [label, catch-all]: zero where the symbol has a state for the label
    other_tags: Floats  # [tag, catch-all]


class MaxPlus(Automata):
    """The automata with log weights, for Viterbi. As a separate type, it gets separate kernels."""


class Layout:
    """Numbers the nodes of every symbol's automaton, and builds the arrays over those numbers."""

    def __init__(
        self,
        automata: Sequence[Automaton],
        prior: Floats,
        labels: int,
        tag_classes: int,
        child_classes: Mapping[tuple[int, int], int],
    ) -> None:
        """`prior` is shaped [last, category]; categories are `labels` phrases, then the tags.

        `child_classes` gives the class of each category that a symbol has had as a child.
        """
        self.automata, self.prior, self.labels = automata, prior, labels
        self.tag_classes = tag_classes
        self.nodes: list[tuple[int, int, History]] = []
        bounds = np.zeros((6, len(automata) + 1), np.uint32)
        for kind in range(6):
            for symbol, automaton in enumerate(automata):
                bounds[kind, symbol] = len(self.nodes)
                self.nodes += [(kind, symbol, key) for key in self._keys(kind, automaton)]
            bounds[kind, -1] = len(self.nodes)
        self._number = {node: at for at, node in enumerate(self.nodes)}
        self.child = [self._child_class(*node, child_classes) for node in self.nodes]
        self._build(bounds)

    def target(self, symbol: int, hub: History, event: Event) -> int:
        """Return the state that `event` leads to from any state that leaks to `hub`."""
        automaton, (category, last) = self.automata[symbol], event
        if event not in automaton.events:
            key: History = ()
        else:
            key = (category,) if last else automaton.follow(hub, category)
        kinds = (PHRASE_MORE, PHRASE_LAST) if category < self.labels else (TAG_MORE, TAG_LAST)
        return self._number[kinds[last], symbol, key]

    def _keys(self, kind: int, automaton: Automaton) -> list[History]:
        if kind == START:
            return [(BEGIN,)]
        if kind == HUB:
            return sorted({source.hub for source in automaton.sources.values()})
        if kind in (PHRASE_MORE, TAG_MORE):
            keys = [key for key in automaton.sources if key and key[-1] != BEGIN]
        else:
            keys = [(category,) for category, last in automaton.events if last]
        phrases = kind in (PHRASE_MORE, PHRASE_LAST)
        return [*sorted(key for key in keys if (key[-1] < self.labels) == phrases), ()]

    def _child_class(
        self, kind: int, symbol: int, key: History, classes: Mapping[tuple[int, int], int]
    ) -> int:
        if kind in (START, HUB):
            return 0
        if key:
            return classes[symbol, key[-1]]
        first = self.tag_classes if kind in (TAG_MORE, TAG_LAST) else len(self.automata)
        return first + 2 * symbol + (kind in (TAG_LAST, PHRASE_LAST))

    def _hub_arcs(self, symbol: int, hub: History) -> dict[int, float]:
        automaton = self.automata[symbol]
        kinds = (PHRASE_MORE, TAG_MORE, TAG_LAST, PHRASE_LAST)
        arcs = {self._number[kind, symbol, ()]: automaton.novelty for kind in kinds}
        return arcs | {self.target(symbol, hub, e): w for e, w in automaton.events.items()}

    def _build(self, bounds: Indices) -> None:
        rows = int(bounds[TAG_LAST, 0])
        hubs, leak = np.zeros(rows, np.uint32), np.zeros(rows)
        arcs: list[tuple[int, int, float, float]] = []  # target, source, own weight, via the hub
        for row, (kind, symbol, key) in enumerate(self.nodes[:rows]):
            if kind == HUB:
                arcs += [(to, row, w, 0.0) for to, w in self._hub_arcs(symbol, key).items()]
                continue
            automaton = self.automata[symbol]
            source = automaton.sources[key]
            seen = {self.target(symbol, source.hub, e): e for e in source.seen}
            if kind == START:
                # Spelt out, because a start is read before its cell's hubs are complete.
                for to, weight in self._hub_arcs(symbol, source.hub).items():
                    own = source.seen[seen[to]] if to in seen else 0.0
                    arcs.append((to, row, own + source.leak * weight, 0.0))
                continue
            hubs[row], leak[row] = self._number[HUB, symbol, source.hub], source.leak
            for to, event in seen.items():
                arcs.append((to, row, source.seen[event], source.leak * automaton.events[event]))
        table = np.array(sorted(arc for arc in arcs if arc[2] > 0))
        own_weight, via_hub = table[:, 2].copy(), table[:, 3]

        others = np.tile(self.prior.T, len(self.automata))
        for symbol, automaton in enumerate(self.automata):
            for category, last in automaton.events:
                others[category, 2 * symbol + last] = 0.0

        after = [
            key[-1] - self.labels + 1 if kind == TAG_MORE and key else 0
            for kind, _, key in self.nodes
        ]
        sources, targets = table[:, 1].astype(int), table[:, 0].astype(int)
        tags = self.prior.shape[1] - self.labels
        sweep_start, sweep = sweep_order(bounds, np.array(after), tags, sources, targets)
        self.sum_product = Automata(
            bounds=bounds,
            child=np.array(self.child, np.uint32),
            arc_start=np.searchsorted(table[:, 0], range(len(self.nodes) + 1)).astype(np.uint32),
            arc_source=table[:, 1].astype(np.uint32),
            arc_target=table[:, 0].astype(np.uint32),
            arc_weight=own_weight,
            sweep_start=sweep_start,
            sweep_source=table[sweep, 1].astype(np.uint32),
            sweep_target=table[sweep, 0].astype(np.uint32),
            sweep_weight=own_weight[sweep],
            hub=hubs,
            leak=leak,
            other_phrases=np.ascontiguousarray(others[: self.labels]),
            other_tags=np.ascontiguousarray(others[self.labels :]),
        )
        # A seen event can be reached by its arc or through the hub. Sums add the two; a maximum
        # takes one, so there the arc carries both. Entropy needs the same care.
        self.max_plus = MaxPlus(
            *self.sum_product._replace(
                arc_weight=log(own_weight + via_hub),
                sweep_weight=log(own_weight + via_hub)[sweep],
                leak=log(leak),
                other_phrases=log(self.sum_product.other_phrases),
                other_tags=log(self.sum_product.other_tags),
            )
        )
        self.arc_x_log_x = x_log_x(own_weight + via_hub) - x_log_x(via_hub)


def sweep_order(
    bounds: Indices, group_of: Numbers, tags: int, sources: Numbers, targets: Numbers
) -> tuple[Indices, Numbers]:
    """Group the arcs into phrase states. Return where each group starts, and the arcs' order.

    Group `1 + tag` leaves the states that follow that tag, and is skipped where the token
    before cannot have it; group 0 is the rest. Within a group, neighbours leave different rows,
    so that no step waits for the one before it.
    """
    last, groups = targets >= bounds[PHRASE_LAST, 0], tags + 1
    arcs = np.flatnonzero(last | (targets < bounds[TAG_MORE, 0]))
    arcs = arcs[np.argsort(sources[arcs], kind="stable")]
    turn = np.arange(len(arcs)) - np.searchsorted(sources[arcs], sources[arcs])
    group = last[arcs] * groups + group_of[sources[arcs]]
    order = np.lexsort((turn, group))
    starts = np.searchsorted(group[order], range(2 * groups + 1)).astype(np.uint32)
    return np.stack([starts[: groups + 1], starts[groups:]]), arcs[order]


def log(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)


def x_log_x(values: Floats) -> Floats:
    return values * np.log(np.where(values > 0, values, 1.0))


def sums_by(ids: NDArray[np.intp], values: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(ids, values, size)[:size], float)
