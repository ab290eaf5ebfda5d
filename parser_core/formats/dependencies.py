"""Trees as dependencies: in each phrase, the head word of every other child depends on its own."""

from __future__ import annotations

import re
from typing import NamedTuple

from parser_core.formats.entry import Entry, Node
from parser_core.formats.heads import heads_of, is_punctuation
from parser_core.trees import HeadRules


class Arc(NamedTuple):
    """A word's head, and the function tags of the highest phrase that the word heads."""

    head: Node
    relation: str
    functions: str

    @property
    def is_abridged(self) -> bool:
        """Whether the relation says less than the function tags do."""
        return bool(self.functions) and self.relation != f"dep:{self.functions.lower()}"


def arcs_of(entry: Entry, rules: HeadRules) -> dict[Node, Arc]:
    """Return the arc of each leaf but the one that heads the sentence."""
    head_word, arcs = dict[Node, Node](), {}
    for phrase, head in reversed(heads_of(entry, rules).items()):
        head_word[phrase] = head_word.get(head, head)
        for child in phrase.children:
            if child is not head:
                word = head_word.get(child, child)
                functions = "-".join(re.findall(r"[^\W\d_]\w*", child.suffix))
                arcs[word] = Arc(head_word[phrase], _relation(word, functions), functions)
    return arcs


def _relation(word: Node, functions: str) -> str:
    """Name a dependent's relation.

    A relation may have one subtype, and only of the letters a to z.
    """
    if is_punctuation(word.word or ""):
        return "punct"
    subtype = re.sub("[^a-z]", "", functions.partition("-")[0].lower())
    return f"dep:{subtype}" if subtype else "dep"
