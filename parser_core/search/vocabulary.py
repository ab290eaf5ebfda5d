"""Finding the labels and words of a pattern that a corpus does not have.

A misspelt label matches nothing, and a search that finds nothing reads as a clean check.
"""

from __future__ import annotations

import re

import numpy as np

from parser_core.search.descriptions import Deadline
from parser_core.search.index import Index, Mask
from parser_core.search.layout import WRITTEN, Layout
from parser_core.search.patterns import Pattern


class UnseenTerms:
    """The terms of a pattern that no tree shown so far has. It is false once none is left.

    >>> from parser_core.formats import Entry, Node
    >>> from parser_core.search import parse_pattern
    >>> unseen = UnseenTerms(parse_pattern("NP !< /^DT/"))
    >>> unseen.look_in(Layout(Entry(Node("NP", children=[Node("D", "a")]))), Deadline(1))
    >>> unseen.warnings()
    ['No tree has a label or word that matches /^DT/.']
    """

    def __init__(self, pattern: Pattern) -> None:
        self._terms = dict(pattern.terms)

    def __bool__(self) -> bool:
        return bool(self._terms)

    def look_in(self, tree: Layout, deadline: Deadline) -> None:
        for written, term in list(self._terms.items()):
            if any(term.fits(symbol, deadline) for symbol in tree.symbols):
                del self._terms[written]

    def look_in_index(self, index: Index, sentences: Mask, deadline: Deadline) -> None:
        for written, term in list(self._terms.items()):
            nodes = index.fitting(term, deadline)
            if nodes.any() and nodes[np.repeat(sentences, np.diff(index.starts))].any():
                del self._terms[written]

    def warnings(self) -> list[str]:
        if any(test.key == WRITTEN for term in self._terms.values() for test in term.tests):
            return [_corpussearch_warning(list(self._terms))]
        return [_warning(written) for written in self._terms]


def _corpussearch_warning(terms: list[str]) -> str:
    """Name all the terms in one sentence, because a query may list dozens."""
    word = next((term for term in terms if term.isalpha() and term.islower()), "")
    cure = (
        f" A word is matched with its lemma if it has one, as in {word}-* or *-{word}, and a "
        "defined name needs its “define:” line."
    )
    return f"No tree has a label or word that matches {' or '.join(terms)}.{cure * bool(word)}"


def _warning(written: str) -> str:
    if written[0] == "{":
        return f"No tree has a node with {written}."
    if written[0] == "@" or written.endswith("/"):
        return f"No tree has a label or word that matches {written}."
    cure = ""
    if stem := re.fullmatch(r"(\w[\w-]*)\*", written):
        cure = f" A * is no wildcard here. For all that begin so, write /^{stem[1]}/."
    return f"No tree has the label or word {written}.{cure}"
