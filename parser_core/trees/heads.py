"""Finding the head child of a phrase, by a table of rules that can be induced from trees."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

_MOST_CANDIDATES = 25
_PHRASE_HANDICAP = 0.25


class HeadSearch(NamedTuple):
    """One search for a head. It tries each label in turn or, `by_place`, takes the first of any.

    With no labels, it takes the first child that it meets.
    """

    from_right: bool
    labels: tuple[str, ...]
    by_place: bool = False


@dataclass(frozen=True, eq=False)
class HeadRules:
    """The searches for each phrase label's head. `origin` tells a user where they came from."""

    searches: Mapping[str, Sequence[HeadSearch]]
    origin: str = ""

    def head(self, label: str, children: Sequence[str]) -> int:
        """Return the head's place. If no search finds one, take the child where the first began."""
        searches, places = self.searches.get(label, ()), range(len(children))
        for from_right, labels, by_place in searches:
            order = places[::-1] if from_right else places
            for wanted in [labels] if by_place or not labels else [(one,) for one in labels]:
                for place in order:
                    if not wanted or children[place] in wanted:
                        return place
        return places[-1] if searches and searches[0].from_right else 0


def induce_heads(phrases: Iterable[tuple[str, Sequence[str]]], origin: str) -> HeadRules:
    """Induce head rules for any language, from each phrase's label and its children's labels.

    A head is a child that its phrase seldom lacks, that is seldom found elsewhere, and that is more
    often a word than a phrase. The label that fits this best comes first, then the best in the
    phrases that lack it, and so on.
    """
    expansions: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    anywhere = Counter[str]()
    for label, children in phrases:
        expansions[label][tuple(children)] += 1
        anywhere.update(set(children))
    phrasal = {label for label, own in expansions.items() if 2 * own.total() > anywhere[label]}
    searches = {one: _searches(expansions[one], anywhere, phrasal) for one in sorted(expansions)}
    return HeadRules(searches, origin)


def _searches(
    expansions: Counter[tuple[str, ...]], anywhere: Counter[str], phrasal: set[str]
) -> list[HeadSearch]:
    here, searches = _having(expansions), list[HeadSearch]()
    for _ in range(_MOST_CANDIDATES):
        if not (left := _having(expansions)):
            break
        fit = {one: count * here[one] / anywhere[one] for one, count in left.items()}
        fit |= {one: _PHRASE_HANDICAP * fit[one] for one in phrasal & fit.keys()}
        label = max(sorted(fit), key=fit.__getitem__)
        lean = sum(
            count * (2 * place + 1 - len(children)) / len(children)
            for children, count in expansions.items()
            for place, child in enumerate(children)
            if child == label
        )
        before = searches.pop().labels if searches and searches[-1].from_right == (lean > 0) else ()
        searches.append(HeadSearch(lean > 0, (*before, label)))
        expansions = Counter({one: n for one, n in expansions.items() if label not in one})
    return searches


def _having(expansions: Counter[tuple[str, ...]]) -> Counter[str]:
    found = Counter[str]()
    for children, count in expansions.items():
        found.update(dict.fromkeys(children, count))
    return found
