"""Two trees of one sentence, between which someone chooses difference by difference."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ippann.web.rest import ConflictError
from parser_core import Constituent, InputError
from parser_core.editing import State, comparable, dangling_indices
from parser_core.formats import Entry
from parser_core.review import Comparison


class Case(NamedTuple):
    """Two trees that someone must choose between.

    `names` say whose each side is. `stamp` changes whenever a side or the sentence does.
    """

    names: list[str]
    comparison: Comparison
    stamp: str

    def chosen(self, stamp: str, choices: Sequence[int]) -> tuple[Entry, list[Constituent]]:
        """Return the tree with these sides, and the constituents on which both sides agree.

        `stamp` is that of the case as it was shown, so that nobody decides on trees unseen.
        """
        if stamp != self.stamp:
            raise ConflictError("This sentence has changed since you opened it. Look at it again.")
        if len(choices) != (count := len(self.comparison.differences)):
            raise InputError(f"Choose a side for each of the {count} differences.")
        return self.comparison.merge(choices)

    def nearest_to(self, tree: Entry) -> Entry:
        """Return the mixture of the two sides that differs least from another tree."""

        def distance(choices: list[int]) -> int:
            return len(compare(self.comparison.merge(choices)[0], tree).differences)

        best = [0] * len(self.comparison.differences)
        for at in range(len(best)):
            best = min(best, [*best[:at], 1, *best[at + 1 :]], key=distance)
        return self.comparison.merge(best)[0]


def compare(first: Entry, second: Entry) -> Comparison:
    return Comparison(*comparable(State.of(first), State.of(second)))


def unfit_to_confirm(state: State) -> str:
    """Say why a mixture of two trees must be edited before it is confirmed, if it must."""
    if not (dangling := dangling_indices(state)):
        return ""
    return (
        f"Not confirmed yet: with these sides, the index {', '.join(map(str, dangling))} links to "
        "nothing. Link it or remove it, and confirm."
    )
