"""A tree as Tregex sees it: numbered in pre-order, with each word a node under its tag."""

from __future__ import annotations

import re
from functools import lru_cache

from parser_core.decoration import function_tags, pattern_of
from parser_core.formats import EMPTY_TAG, NOTE_LABELS, Entry, Node, heads_of
from parser_core.trees import HeadRules, category, escape

Symbol = tuple[tuple[str, str], ...]
"""Everything that a pattern can ask about one node, as keys and values. `TEXT` comes first."""

# These keys cannot be typed, so no feature of a file can be taken for one.
TEXT, CATEGORY, WITH_LEMMA = " text", " category", " word-lemma"
WRITTEN = " written"
"""The key of a label or word as a CorpusSearch file has it: a word is joined to its lemma."""
PLACE = " place"
"""The key that tells a tree's outermost node, `$METAROOT`, and its top phrase, `$ROOT`."""
SECONDARY = "secondary"
"""The name by which patterns and scripts refer to the labels of a node's secondary edges."""
_COMMENT_CODE = "{COM:"
_BASIC_CATEGORY = re.compile(r"(?:([-=|#^~_[])[^-=|#^~_[]+\1|.)?[^-=|#^~_[]*")


class Layout:
    """One tree as parallel lists, indexed by the nodes' numbers.

    `end` is the number after a node's last descendant. `first` and `last` are the positions of its
    outermost words, counting empty elements. A word and its tag share one `Node` in `nodes`.
    """

    def __init__(self, entry: Entry) -> None:
        self.nodes: list[Node] = []
        self.symbols: list[Symbol] = []
        self.parent: list[int] = []
        self.children: list[list[int]] = []
        self._entry, self._heads = entry, dict[HeadRules, dict[Node, Node]]()
        self._number(entry)
        size = len(self.nodes)
        self.end, self.first, self.last = [*range(1, size + 1)], [size] * size, [-1] * size
        words = [at for at in range(size) if not self.children[at]]
        if entry.discontinuous:
            words.sort(key=lambda at: self.nodes[at].order)
        for place, at in enumerate(words):
            self.first[at] = self.last[at] = place
        end, first, last = self.end, self.first, self.last
        for at in range(size - 1, 0, -1):
            above = self.parent[at]
            if end[at] > end[above]:
                end[above] = end[at]
            if first[at] < first[above]:
                first[above] = first[at]
            if last[at] > last[above]:
                last[above] = last[at]

    def is_word(self, at: int) -> bool:
        return at > 0 and self.nodes[at - 1] is self.nodes[at]

    def text(self, at: int) -> str:
        return self.symbols[at][0][1]

    def head(self, at: int, rules: HeadRules) -> int | None:
        """Return the child that is the head of a node. The head of a tag is its word."""
        if rules not in self._heads:
            self._heads[rules] = heads_of(self._entry, rules)
        wanted = self._heads[rules].get(self.nodes[at], self.nodes[at])
        return next((child for child in self.children[at] if self.nodes[child] is wanted), None)

    def _number(self, entry: Entry) -> None:
        nodes, symbols, parents, children = self.nodes, self.symbols, self.parent, self.children
        starts = first_words(entry.root) if entry.discontinuous else {}
        pending = [(entry.root, -1)]
        while pending:
            node, above = pending.pop()
            at = len(nodes)
            nodes.append(node)
            symbols.append(_of_node(node, nodes[above] if at else None))
            parents.append(above)
            if at:
                children[above].append(at)
            if node.word is None:
                children.append([])
                below = sorted(node.children, key=starts.__getitem__) if starts else node.children
                pending += [(child, at) for child in reversed(below)]
            else:
                nodes.append(node)
                symbols.append(_of_word(node.word, node.lemma))
                parents.append(at)
                children += [at + 1], []
        about = {"comment": entry.comment, "id": entry.id}
        symbols[0] += tuple((key, _one_line(value)) for key, value in about.items() if value)
        symbols[0] += ((PLACE, "$METAROOT"),)
        symbols[self._top_phrase()] += ((PLACE, "$ROOT"),)

    def _top_phrase(self) -> int:
        """Return the first phrase under the wrapper that is no note, or else the first word."""
        nodes = self.nodes
        tops = self.children[0] if nodes[0].is_wrapper else []
        tops = [at for at in tops if nodes[at].label not in NOTE_LABELS] or tops
        return next((at for at in tops if nodes[at].word is None), tops[0] if tops else 0)


def basic_category(text: str) -> str:
    """Return what Tregex's `@` compares: the text before its first `-`, `=`, `|`, `#`, `^`, `~`,
    `_` or `[`. The first character always stays, and so does its partner in a label like `-LRB-`.

    >>> [basic_category(label) for label in ("NP-SBJ", "ADVP|PRT", "N^N^SG", "-NONE-", "#")]
    ['NP', 'ADVP', 'N', '-NONE-', '#']
    """
    found = _BASIC_CATEGORY.match(text)
    return found[0] if found else text


def first_words(root: Node) -> dict[Node, int]:
    """Map each node of a discontinuous tree to the `order` of its first word."""
    nodes, found = [root], dict[Node, int]()
    for node in nodes:
        nodes += node.children
    for node in reversed(nodes):
        found[node] = min((found[child] for child in node.children), default=node.order)
    return found


def _of_node(node: Node, parent: Node | None) -> Symbol:
    if node.word is None:
        kinds: tuple[str, ...] = ("phrase",) if parent or not node.is_wrapper else ()
    else:  # a bare empty element, like (NP *pro*) or (C 0), may be either
        kinds = ("phrase", "tag") if node.empty else ("tag",)
    symbol = _of_label(node.label, node.suffix, kinds)
    if node.empty or (len(node.children) == 1 and node.children[0].label == EMPTY_TAG):
        symbol += _of_empty(node, parent)
    if node.comment:
        symbol += (("comment", _one_line(node.comment)),)
    if node.edges:
        symbol += tuple((SECONDARY, edge.label) for edge in node.edges)
    if node.attributes:
        symbol += tuple((key, _one_line(value)) for key, value in node.attributes.items())
    return symbol


def _of_empty(node: Node, parent: Node | None) -> Symbol:
    word = node.word or "*"
    if word.startswith(_COMMENT_CODE):
        return (("comment", _one_line(word[len(_COMMENT_CODE) : -1].replace("_", " "))),)
    is_part = node.label == EMPTY_TAG and parent and len(parent.children) == 1
    if is_part or node.label in ("ID", "CODE") or not word.startswith(("*", "0")):
        return ()
    return (("empty", _one_line(pattern_of(node))),)


@lru_cache(maxsize=10_000)
def _of_label(label: str, suffix: str, kinds: tuple[str, ...]) -> Symbol:
    return (
        (TEXT, label + suffix),
        (CATEGORY, basic_category(category(label))),
        (WRITTEN, label + suffix),
        *((kind, label) for kind in kinds),
        *(("function", tag) for tag in function_tags(suffix)),
    )


@lru_cache(maxsize=20_000)
def _of_word(word: str, lemma: str | None) -> Symbol:
    text = _one_line(escape(word))
    symbol = (TEXT, text), (CATEGORY, basic_category(text))
    if lemma is None:
        return *symbol, (WRITTEN, text)
    lemma = _one_line(escape(lemma))
    joined = f"{text}-{lemma}"
    return *symbol, ("lemma", lemma), (WITH_LEMMA, joined), (WRITTEN, joined)


def _one_line(text: str) -> str:
    return text.replace("\n", " ")
