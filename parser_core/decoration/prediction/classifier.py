"""Choosing among what has been seen with a label: its function tags, or its empty children."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from parser_core.decoration.kinds import kind_named
from parser_core.decoration.prediction.loglinear import Classes, LogLinear, Site, checked_count
from parser_core.decoration.prediction.table import Table
from parser_core.decoration.suffixes import function_tags

NOTHING = ""
MOST_CLASSES = 300

Counts = Mapping[str, Mapping[str, int]]


class Menu(NamedTuple):
    """The classes of one label, `NOTHING` first."""

    names: list[str]
    doubts: list[float]
    classes: Classes


def parts_of_functions(label: str, functions: str) -> list[str]:
    return [f"{label} {functions}", *function_tags(functions)]


def parts_of_pattern(label: str, pattern: str) -> list[str]:
    if pattern == NOTHING:
        return [NOTHING]
    kind = kind_named(pattern)
    shared = (
        f"word {kind.word}",
        f"phrase {kind.label}{kind.functions}",
        f"{kind.label} {kind.word}",
    )
    return [pattern, "any", *shared, *function_tags(kind.functions)]


@lru_cache(maxsize=2000)
def _classes(
    split: Callable[[str, str], list[str]], label: str, names: Sequence[str], parts: Sequence[str]
) -> Classes:
    """Return a label's classes. They are kept, since a model's versions nearly all share them."""
    offsets = {part: offset for offset, part in enumerate(parts)}
    return Classes.of([[offsets[part] for part in split(label, name)] for name in names])


@dataclass(frozen=True, eq=False)
class Classifier:
    """A log-linear choice among the classes that have been seen with each label.

    `counts` has each label's classes, and `parts` the parts of all, in the order first seen.
    The probability p of a class seen n times becomes p ** (1 + doubt / n²), and the rest goes to
    `NOTHING`. So what was seen once is proposed only in a place very like the one where it was.
    Until the model has learnt `mature_at` decisions every class is rare, so its doubt is less.
    """

    split: Callable[[str, str], list[str]]
    doubt: float
    model: LogLinear
    counts: Counts
    parts: tuple[str, ...] = ()
    mature_at: int = 1

    @cached_property
    def menus(self) -> dict[str, Menu]:
        """The menu of each label that has a choice."""
        menus, doubt = {}, self.doubt * min(max((self.model.seen + 1) / self.mature_at, 0.1), 1)
        for label, counts in self.counts.items():
            names = [NOTHING, *(name for name in counts if name != NOTHING)]
            doubts = [1.0, *(1 + doubt / counts[name] ** 2 for name in names[1:])]
            menus[label] = Menu(names, doubts, _classes(self.split, label, (*names,), self.parts))
        return menus

    def probabilities(self, label: str, table: Table, site: Site) -> list[float]:
        """Return the probability of each class, in the order of the label's menu."""
        menu = self.menus[label]
        raw = self.model.probabilities(table, [site], menu.classes)
        found = [one**power for one, power in zip(raw, menu.doubts, strict=True)]
        found[0] = max(1 - sum(found[1:]), 0.0)
        return found

    def ranked(self, label: str, table: Table, site: Site) -> list[tuple[str, float]]:
        if label not in self.menus:
            return [(NOTHING, 1.0)]
        found = zip(self.menus[label].names, self.probabilities(label, table, site), strict=True)
        return sorted(found, key=lambda pair: -pair[1])

    def counting(self, seen: Iterable[tuple[str, str]]) -> Classifier:
        """Return a copy that has counted these pairs of a label and a class."""
        counts = {label: dict(own) for label, own in self.counts.items()}
        parts = dict.fromkeys(self.parts)
        for (label, name), count in Counter(seen).most_common():
            own = counts.setdefault(label, {})
            if name in own or len(own) < MOST_CLASSES:
                own[name] = own.get(name, 0) + count
                parts |= dict.fromkeys(self.split(label, NOTHING) + self.split(label, name))
        return replace(self, counts=counts, parts=tuple(parts))

    def to_json(self, base: Classifier) -> dict[str, Any]:
        return {"counts": self.counts, "parts": self.parts, **self.model.to_json(base.model)}

    def with_json(self, stored: Any) -> Classifier:
        return self.with_classes(stored, self.model.with_json(stored))

    def with_classes(self, stored: Any, model: LogLinear) -> Classifier:
        """Take the `counts` and the `parts` from a model file, after checking them."""
        counts = {
            label: {name: checked_count(count) for name, count in dict(own).items()}
            for label, own in dict(stored["counts"]).items()
        }
        new = replace(self, model=model, counts=counts, parts=tuple(stored["parts"]))
        if any(not 1 < len(menu.names) <= MOST_CLASSES + 1 for menu in new.menus.values()):
            raise ValueError
        return new


def likeliest(probabilities: Sequence[float], least: float) -> int:
    """Return the likeliest choice if it reaches `least`, or else 0, which stands for nothing."""
    best = max(probabilities)
    return probabilities.index(best) if best >= least else 0
