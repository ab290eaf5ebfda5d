"""The concrete syntax of a tree in any format, in which every character has a place."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple


class Word(NamedTuple):
    """A label, a word, an attribute or a column, with the white space before it."""

    gap: str
    text: str


NO_WORD = Word("", "")


@dataclass(eq=False, slots=True)
class Element:
    """A pair of brackets, an XML element or a row. The whole text is an element with no `head`.

    `head` has the words that precede the children, keyed by their roles. `gap` is the white space
    before the element. `identity` is what the file calls it, and `name` is the part of a leaf that
    an edit is least likely to change.
    """

    kind: str = ""
    gap: str = ""
    head: dict[str, Word] = field(default_factory=dict)
    closing: Word = NO_WORD
    identity: str = ""
    name: str = ""
    start: int = 0  # where it begins in the text
    children: list[Element] = field(default_factory=list)
    parent: Element | None = None
    column: int = 0  # known only in an original text
    origin: Element | None = None  # in a merged tree, its counterpart in the original
    afresh: Element | None = None  # and its counterpart in the writer's text

    def add(self, child: Element) -> Element:
        child.parent = self
        self.children.append(child)
        return child

    @property
    def signature(self) -> tuple[str, ...]:
        return self.kind, *[word.text for word in self.head.values()]

    @property
    def is_flat(self) -> bool:
        return not any(child.children for child in self.children)


class Notation(NamedTuple):
    """How the text of a tree is cut into elements. `parse` gives None for text that it cannot cut.

    `space` parts two sisters on one line. `is_ordered` says whether the order of an element's
    children means anything. `respelt` writes a new word in the manner of an old one.
    """

    parse: Callable[[str], Element | None]
    space: str = " "
    is_ordered: Callable[[Element], bool] = lambda element: True
    respelt: Callable[[str, str], str] = lambda new, old: new


def in_preorder(top: Element) -> list[Element]:
    found, pending = [], [top]
    while pending:
        found.append(element := pending.pop())
        if element.children:
            pending += element.children[::-1]
    return found


def gaps_in(top: Element) -> Iterator[str]:
    for element in in_preorder(top):
        yield element.gap
        yield element.closing.gap
