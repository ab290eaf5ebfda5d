"""One sentence that a search has found, and how its matches are shown."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ippann.projects.models import Sentence
from ippann.web.figures import marked_figure
from parser_core.formats import EMPTY_TAG, Entry, Node, descendants

_MOST_MARKED = 4
"""The words of a matched phrase are highlighted only if there are no more than this."""


class Match(NamedTuple):
    """The tokens that a hit covers, and the label of its node."""

    start: int
    end: int
    label: str = ""


class Hit(NamedTuple):
    """A sentence with its matches.

    `nodes` are those that a pattern's first node has matched. `marks` has every node that takes
    part in a match, with its name in the pattern. A search for words has neither, and no `entry`.
    For a concordance, `cells` has the query's own columns for each match.
    """

    sentence: Sentence
    matches: list[Match]
    entry: Entry | None = None
    nodes: Sequence[Node] = ()
    marks: Mapping[Node, str] = {}
    cells: Sequence[Sequence[str]] = ()

    @property
    def at(self) -> str:
        """The place at which the editor should open."""
        return "-".join(map(str, self.matches[0]))

    @property
    def pieces(self) -> list[tuple[str, str]]:
        """The sentence as one line, in which each matched phrase has labelled brackets.

        Each piece is a text with its kind: "word", "marked", "label" or "bracket".
        """
        if self.entry:
            return list(_bracketed(self.entry, self.marks))
        marked = {at for match in self.matches for at in range(match.start, match.end)}
        kinds = ("marked" if at in marked else "word" for at in range(len(self.sentence.tokens)))
        return list(zip(self.sentence.tokens, kinds, strict=True))

    @property
    def drawing(self) -> str:
        return marked_figure(self.entry, self.marks) if self.entry else ""


def hit_at(
    sentence: Sentence, entry: Entry, nodes: Sequence[Node], marks: Mapping[Node, str]
) -> Hit:
    before, count, matches = dict[Node, int](), 0, []
    for leaf in entry.leaves():
        before[leaf], count = count, count + (not leaf.empty)
    for node in nodes:
        leaves = [leaf for leaf in descendants(node) if leaf in before]
        start = min(before[leaf] for leaf in leaves)
        end = max(before[leaf] + (not leaf.empty) for leaf in leaves)
        matches.append(Match(start, end, node.label))
    return Hit(sentence, matches, entry, nodes, marks)


def _bracketed(entry: Entry, marks: Mapping[Node, str]) -> Iterator[tuple[str, str]]:
    """Yield the pieces of a line. An empty element is shown only if it is part of a match."""
    places = {leaf: at for at, leaf in enumerate(entry.leaves())}
    opening, closing, marked = defaultdict[int, list[str]](list), list[int](), set[Node]()
    for node in (node for node in descendants(entry.root) if node in marks):
        below = list(descendants(node))
        own = [places[leaf] for leaf in below if leaf in places]
        if len(own) <= _MOST_MARKED and not any(other in marks for other in below[1:]):
            marked.update(below)
        if node.children or (node.empty and node.label != EMPTY_TAG):
            opening[min(own)].append(node.label + node.suffix)
            closing.append(max(own))
    for leaf, at in places.items():
        yield from ((f"[{label}", "label") for label in opening[at])
        if leaf in marked or not leaf.empty:
            yield leaf.word or "", "marked" if leaf in marked else "word"
        if at in closing:
            yield "]" * closing.count(at), "bracket"
