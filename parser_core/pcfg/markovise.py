"""The rules of one symbol as a deterministic automaton over its children.

An *event* is a child's category together with whether it is the last child. A state remembers
the latest `horizontal` children, so a path through the automaton is a right-factored
binarisation of an n-ary rule (Klein and Manning 2003), and each rule has exactly one path.

Every state leaks a little probability to a *hub*, which offers all the events that the symbol
has seen, and leads to catch-all states for those it has not. So any rule has a probability.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from parser_core.pcfg.counts import Settings

BEGIN = -1
"""This stands in a history for the place before the first child."""

Event = tuple[int, bool]
History = tuple[int, ...]


@dataclass(frozen=True)
class Source:
    """A state that a child can follow: P(event) = `seen[event]` + `leak` × the hub's weight."""

    seen: dict[Event, float]
    leak: float
    hub: History


@dataclass(frozen=True)
class Automaton:
    """One symbol's automaton over its children.

    `sources[BEGIN,]` is the start, and `sources[()]` follows a child that the symbol never had.
    `events` are the hub's weights. The remaining probability, `novelty`, is shared among all events
    in proportion to their frequency in the whole treebank.
    """

    sources: dict[History, Source]
    events: dict[Event, float]
    novelty: float

    def follow(self, hub: History, category: int) -> History:
        """Return the state after a child that is not the last, which is the longest seen
        history."""
        history = (*hub, category)
        while history not in self.sources:
            history = history[1:]
        return history


def markovise(
    steps: Iterable[tuple[History, Event, float]], prior: Mapping[Event, float], settings: Settings
) -> Automaton:
    """Estimate an automaton from the count of each event after each longest history."""
    order = settings.horizontal
    unigrams: dict[Event, float] = defaultdict(float)
    after: dict[History, dict[Event, float]] = defaultdict(lambda: defaultdict(float))
    after.update({(BEGIN,): defaultdict(float), (): {}})
    not_first: dict[Event, float] = defaultdict(float)
    for history, event, count in steps:
        unigrams[event] += count
        if order == 0 and history != (BEGIN,):
            after[history] = not_first
            not_first[event] += count
            continue
        for forgotten in range(len(history)):
            after[history[forgotten:]][event] += count

    sources = {}
    for history, counts in after.items():
        total, spare = sum(counts.values()), settings.back_off * len(counts)
        sources[history] = Source(
            seen={event: count / (total + spare) for event, count in counts.items()},
            leak=spare / (total + spare) if counts else 1.0,
            hub=history[1 - order :] if order > 1 else (),
        )
    total, spare = sum(unigrams.values()), len(unigrams) or 1
    events = {e: (count + spare * prior[e]) / (total + spare) for e, count in unigrams.items()}
    return Automaton(sources, events, spare / (total + spare))
