"""`Step`, which says what an update makes of the sentences at one place in a document."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ippann.projects.models import Sentence
from ippann.updates.models import Conflict
from parser_core.formats import Entry, flat_entry, rewritten
from parser_core.review import same_content


@dataclass(frozen=True)
class Step:
    """Some sentences, their trees as they are, and the trees that are to replace them.

    `new` is None if they stay as they are. With `is_words`, the new entries are words or tagged
    words for sentences that have no tree. `theirs` is what the file has here.
    """

    old: Sequence[Sentence]
    was: Sequence[Entry]
    new: Sequence[Entry] | None = None
    theirs: Sequence[Entry] = ()
    is_words: bool = False
    conflict: Conflict | None = None

    @property
    def is_in_place(self) -> bool:
        """Whether one sentence gets one new tree, and so keeps its row."""
        return self.new is not None and len(self.old) == len(self.new) == 1

    @cached_property
    def keeps_tree(self) -> bool:
        """Whether it changes at most the ID and the layout of one tree."""
        new = self.new or ()
        return self.is_in_place and not self.is_words and same_content(self.was[0], new[0])

    @property
    def is_only_layout(self) -> bool:
        new = self.new or ()
        return self.is_in_place and self.was[0].identifier == new[0].identifier and self.keeps_tree


class Counts(NamedTuple):
    """Numbers of sentences. One that is split in two counts as one changed and one added."""

    changed: int
    added: int
    removed: int

    @classmethod
    def of(cls, steps: Iterable[Step]) -> Counts:
        sizes = [
            (len(step.old), len(step.new))
            for step in steps
            if not (step.new is None or step.conflict or step.is_only_layout)
        ]
        kept = sum(map(min, sizes))
        return cls(kept, sum(new for _, new in sizes) - kept, sum(old for old, _ in sizes) - kept)


def moved_in(steps: Iterable[Step]) -> int:
    """Count the fewest sentences that must be moved to give the order of the steps."""
    positions = [one.position for step in steps if step.new != () for one in step.old]
    ends: list[int] = []  # of the rising sequences of each length
    for position in positions:
        at = bisect_left(ends, position)
        ends[at : at + 1] = [position]
    return len(positions) - len(ends)


def entry_of(sentence: Sentence) -> Entry:
    """Return a sentence's tree, laid out as an export would have it, or else its bare words."""
    if not sentence.document.format:
        finished = sentence.finished
        return Entry.from_json(finished) if finished else flat_entry(sentence.tokens)
    entry = Entry.from_json(sentence.tree)
    if entry.text:
        return entry
    has_own = entry.originals or not sentence.source
    return rewritten(entry if has_own else Entry.from_json(sentence.source), entry)


def are_written_alike(first: Sequence[Entry], second: Sequence[Entry]) -> bool:
    """Say whether two runs of entries are the same in every respect, their layout included."""
    return len(first) == len(second) and all(
        a is b or (a.text == b.text and a.to_json() == b.to_json())
        for a, b in zip(first, second, strict=True)
    )


def has_tree(sentence: Sentence) -> bool:
    return bool(sentence.document.format or sentence.finished)
