"""The key of a violation, which stays the same until its node changes.

It has a digest of the node's subtree, and then says which of the sentence's runs of those words the
node is over. So no edit to the rest of the tree changes it. The digest leaves out what such edits,
or an export, may change: notes such as IDs, the root's label, the way in which empty elements are
spelt, and indices that lead out of the subtree.
"""

from __future__ import annotations

import hashlib
import json
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from parser_core.decoration import functions_of, indices_in, is_note, with_trace_index
from parser_core.formats import EMPTY_TAG, Node, descendants
from parser_core.rules.timing import Hit
from parser_core.search import Layout

_DIGITS = 16


class Keys:
    """The keys of the nodes of one tree."""

    def __init__(self, tree: Layout) -> None:
        self._tree = tree
        self._known: dict[int, tuple[str, str]] = {}

    def of(self, at: int, fault: str = "") -> str:
        """Return a node's key. A rule that can find several faults in one node names the fault."""
        at -= self._tree.is_word(at)
        if at not in self._known:
            self._known[at] = self._identity(at)
        content, which = self._known[at]
        digest = hashlib.sha256(f"{json.dumps(fault)}{content}".encode()).hexdigest()
        return f"{digest[:_DIGITS]}-{which}"

    def of_hits(self, hits: Iterable[Hit]) -> dict[str, Hit]:
        """Give each hit the key of the nodes that it flags. A word and its tag are one hit."""
        found: dict[str, Hit] = {}
        for hit in {one.at - self._tree.is_word(one.at): one for one in hits}.values():
            first, *others = hit.flagged
            fault = " ".join(map(self.of, others))
            while (key := self.of(first, fault)) in found:  # an outer hit flags the same nodes
                fault += "+"
            found[key] = hit
        return found

    def _identity(self, at: int) -> tuple[str, str]:
        tree, content, (start, end) = self._tree, self._content(at), self._spans[at]
        # An empty element has no words of its own, and is placed by the word that follows it.
        tokens = [word for _, word in self._tokens]
        words = tokens[start : max(end, start + 1)]
        earlier = sum(tokens[one : one + len(words)] == words for one in range(start))
        twins = start == end and sum(
            span == (start, end) and not tree.is_word(other) and self._content(other) == content
            for other, span in enumerate(self._spans[:at])
        )
        return content + json.dumps(words), f"{earlier + 1}" + (f".{twins + 1}" if twins else "")

    @cached_property
    def _spans(self) -> list[tuple[int, int]]:
        """Each node's first token, and the token after its last."""
        places, edges = [place for place, _ in self._tokens], (self._tree.first, self._tree.last)
        return [
            (bisect_left(places, a), bisect_right(places, b)) for a, b in zip(*edges, strict=True)
        ]

    @cached_property
    def _tokens(self) -> list[tuple[int, str]]:
        """The tokens in order, each with its place among all the leaves."""
        tree = self._tree
        words = (at for at in range(len(tree.nodes)) if tree.is_word(at))
        return sorted(
            (tree.first[at], tree.nodes[at].word or "") for at in words if not tree.nodes[at].empty
        )

    def _content(self, top: int) -> str:
        tree, rows, at = self._tree, list[object](), top
        uses = Counter(indices_in(tree.nodes[top]))
        numbers = {index: n for n, index in enumerate(i for i in uses if uses[i] > 1)}
        depths, places = {tree.parent[top]: 0}, []
        while at < tree.end[top]:
            node = tree.nodes[at]
            if at != top and _is_note(node):
                at = tree.end[at]
                continue
            depths[at] = depths[tree.parent[at]] + 1
            bare, step = _bare(node), 1 if node.word is None else 2
            if bare is not node:
                step = tree.end[at] - at
            trace = bare.word if bare.empty else None
            own = indices_in(Node(bare.label, trace, suffix=bare.suffix))
            inner = [numbers[index] for index in own if index in numbers]
            rows.append([depths[at], *_values(bare, is_root=not at), inner])
            places += [tree.first[at]] * (bare.word is not None)
            at += step
        return json.dumps([rows, sorted(range(len(places)), key=places.__getitem__)])


def _is_note(node: Node) -> bool:
    return all(one.empty or one.word is None for one in descendants(node)) and is_note(node)


def _bare(node: Node) -> Node:
    """Return `(NP (-NONE- *))` as `(NP *)`, and any other node as it is."""
    if len(node.children) == 1 and node.children[0].label == EMPTY_TAG and not node.is_wrapper:
        return Node(node.label, node.children[0].word, empty=True, suffix=node.suffix)
    return node


def _values(node: Node, is_root: bool) -> list[object]:
    if is_root and node.is_wrapper:
        return []
    word = with_trace_index(node.word or "", None) if node.empty else node.word
    edges = sorted(edge.label for edge in node.edges)
    label = node.label + functions_of(node.suffix)
    return [label, word, node.lemma or "", sorted(node.attributes.items()), edges]
