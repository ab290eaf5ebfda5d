"""Settling the conflicts between a document and a file that updated it."""

from __future__ import annotations

from collections.abc import Sequence

from ippann.accounts.models import User
from ippann.annotation.violations import why_unfinished
from ippann.review.cases import Case, compare
from ippann.updates import conflicts
from ippann.updates.conflicts import Sides
from ippann.updates.models import Conflict, Update
from parser_core import InputError
from parser_core.editing import State, dangling_indices
from parser_core.formats import Entry, rewritten

NAMES = ["The project", "The file"]


def case_of(conflict: Conflict, sides: Sides) -> Case | None:
    """Return the two trees to choose between part by part, or None if a side is taken whole."""
    is_one_tree = len(sides.ours) == len(sides.theirs) == 1 and not conflict.is_words
    if not is_one_tree or conflict.kind == Conflict.Kind.ADDED:
        return None
    ours, theirs = sides.ours[0], sides.theirs[0]
    if not (ours.tokens() and theirs.tokens()):
        return None
    comparison = compare(ours, theirs)
    return Case(NAMES, comparison, sides.stamp) if comparison.differences else None


def settle(conflict: Conflict, user: User, stamp: str, choices: Sequence[int]) -> Update:
    """Take the project's side (0) or the file's (1) in each difference, or once for the whole."""

    def choose(sides: Sides) -> Sequence[Entry]:
        if case := case_of(conflict, sides):
            mixture = case.chosen(stamp, choices)[0]
            if len(set(choices)) > 1:
                _check_links(mixture, sides)
                _check_rules(mixture, sides, user)
                return [rewritten(sides.ours[0], mixture)]
        elif len(choices) != 1:
            raise InputError("Choose one side for the whole conflict.")
        return sides.theirs if choices[0] else sides.ours

    return conflicts.settle(conflict, user, stamp, choose)


def _check_links(mixture: Entry, sides: Sides) -> None:
    own, *others = (dangling_indices(State.of(e)) for e in (mixture, *sides.ours, *sides.theirs))
    if len(own) > sum(map(len, others)):
        raise InputError(
            f"With these sides, the index {', '.join(map(str, own))} would link to nothing. "
            "Take the same side for a trace and its antecedent."
        )


def _check_rules(mixture: Entry, sides: Sides, user: User) -> None:
    """Refuse a mixture that breaks an error rule, unless a whole side does so too."""
    trees = mixture, *sides.ours, *sides.theirs
    own, *others = (why_unfinished(sides.sentences[0], user, State.of(tree)) for tree in trees)
    if own and not any(others):
        raise InputError(f"{own} To do either, take one side throughout, and then edit the tree.")
