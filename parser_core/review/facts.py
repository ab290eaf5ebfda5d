"""A tree as facts about named nodes, which is the form in which a three-way merge compares it.

A node has the name of its counterpart in the base tree. A new node is named by what it is and
where, so that two people who add the same node give it the same name.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any

from parser_core.decoration import Mark, indices_in, node_layers, with_trace_index
from parser_core.formats import Entry, Node, copy_of, descendants, walk

ROOT = "root"
PARENT, LABEL, WORD, PLACE = "parent", "label", "word", "place"

Facts = dict[str, dict[str, Any]]
"""For each node's name, its facts by aspect. An aspect is one of the above, or a layer's name."""
Place = tuple[int, int, int]
"""Where a leaf is: `(n, 1, 0)` for the base's leaf n, and `(n, 0, k)` for a new one before it."""


@dataclass
class Version:
    """One of the three trees. `nodes` are by name, and `entry` has a wrapper for its root."""

    entry: Entry
    nodes: dict[str, Node]
    places: dict[Node, Place]

    @classmethod
    def base(cls, entry: Entry) -> Version:
        nodes = {f"n{at}" if at else ROOT: node for at, node in enumerate(descendants(entry.root))}
        return cls(entry, nodes, {leaf: (at, 1, 0) for at, leaf in enumerate(entry.leaves())})

    def followed_by(self, entry: Entry) -> Version:
        """Name the nodes of a tree that was made from this one."""
        old = {node: name for name, node in self.nodes.items()}
        was, places = _align_leaves(self.entry.leaves(), entry.leaves())
        was |= _align_phrases(self.entry.root, entry.root, was)
        names = {node: old[before] for node, before in was.items()} | {entry.root: ROOT}
        used: Counter[str] = Counter()
        for node, entering in walk(entry.root):
            if not entering and node not in names:
                if node.word is None:
                    leaves = (names[one] for one in descendants(node) if one.word is not None)
                    what = f"{node.label} over {sorted(leaves)}"
                else:
                    what = f"{_spelling(node)} at {places[node][0]} {node.label * node.empty}"
                used[what] += 1
                names[node] = f"{what} #{used[what]}"
        return Version(entry, {names[node]: node for node in descendants(entry.root)}, places)

    def facts(self) -> Facts:
        """A secondary edge names its parent by that node's name, since ids may be renumbered."""
        names = {node: name for name, node in self.nodes.items()}
        by_id = {node.id: name for name, node in self.nodes.items() if node.id}
        parents = {child: name for node, name in names.items() for child in node.children}
        found, layers = {}, node_layers()
        for node, name in names.items():
            edges = (edge._replace(parent=by_id.get(edge.parent, "")) for edge in node.edges)
            mark = Mark.of(node)._replace(edges=tuple(edge for edge in edges if edge.parent))
            found[name] = {layer.name: layer.of(mark) for layer in layers} | {
                PARENT: parents.get(node),
                LABEL: node.label,
                WORD: node.word,
                PLACE: self.places.get(node),
            }
        return found


def wrapped(entry: Entry) -> Entry:
    """Return a copy of the entry whose root is a wrapper."""
    root = copy_of(entry.root)
    return replace(entry, root=root if root.is_wrapper else Node(children=[root]))


def mark_from(facts: dict[str, Any], start: Mark) -> Mark:
    for layer in node_layers():
        start = layer.put(start, facts[layer.name])
    return start


def own_indices(node: Node) -> list[int]:
    """Return the indices on a node's label, and on its word if that is a trace."""
    return indices_in(Node(node.label, node.word if node.empty else None, suffix=node.suffix))


def _spelling(leaf: Node) -> Hashable:
    return (with_trace_index(leaf.word or "", None), True) if leaf.empty else (leaf.word, False)


def _align_leaves(
    old: Sequence[Node], new: Sequence[Node]
) -> tuple[dict[Node, Node], dict[Node, Place]]:
    """Return the old counterpart of each new leaf that has one, and the place of every new leaf.

    Words are aligned first, and then the empty elements between each two aligned words.
    """
    words = [[at for at, leaf in enumerate(side) if not leaf.empty] for side in (old, new)]
    pairs = list(_aligned(old, new, *words))
    for (a, b), (a_end, b_end) in pairwise([(-1, -1), *pairs, (len(old), len(new))]):
        ours = [at for at in range(a + 1, a_end) if old[at].empty]
        theirs = [at for at in range(b + 1, b_end) if new[at].empty]
        pairs += _aligned(old, new, ours, theirs) if ours and theirs else ()
    counterparts = {b: a for a, b in pairs}
    places, gap, count = {}, 0, 0
    for at, leaf in enumerate(new):
        if at in counterparts:
            places[leaf], gap, count = (counterparts[at], 1, 0), counterparts[at] + 1, 0
        else:
            places[leaf], count = (gap, 0, count), count + 1
    return {new[b]: old[a] for a, b in pairs}, places


def _aligned(
    old: Sequence[Node], new: Sequence[Node], ours: list[int], theirs: list[int]
) -> Iterator[tuple[int, int]]:
    """Pair equal leaves, and also runs of the same length, whose words were spelt anew."""
    first, second = [_spelling(old[at]) for at in ours], [_spelling(new[at]) for at in theirs]
    if first == second:
        yield from zip(ours, theirs, strict=True)
        return
    for _, a, a_end, b, b_end in SequenceMatcher(None, first, second, False).get_opcodes():
        if a_end - a == b_end - b:
            yield from zip(ours[a:a_end], theirs[b:b_end], strict=True)


_Cover = tuple[Node, ...]
_LIKENESSES: tuple[Callable[[Node, _Cover], Hashable], ...] = (
    lambda node, cover: (node.label, node.suffix, cover),
    lambda node, cover: (node.label, cover),
    lambda node, cover: cover,
    lambda node, cover: (node.label, cover[0]),
    lambda node, cover: (node.label, cover[-1]),
)


def _align_phrases(old: Node, new: Node, was: dict[Node, Node]) -> dict[Node, Node]:
    """Pair phrases over the same words, and then those with the same label and one same edge."""
    before, after = _covers(old, {leaf: leaf for leaf in was.values()}), _covers(new, was)
    found = {}
    for likeness in _LIKENESSES:
        free: dict[Hashable, deque[Node]] = defaultdict(deque)
        for node, cover in before.items():
            free[likeness(node, cover)].append(node)
        for node, cover in list(after.items()):
            if candidates := free.get(likeness(node, cover)):
                found[node] = candidates.popleft()
                del before[found[node]], after[node]
    return found


def _covers(root: Node, was: dict[Node, Node]) -> dict[Node, _Cover]:
    """Return the base's words under each phrase, or its empty leaves if it has no such word.

    Lower phrases come first, so that a new parent with its child's label is seen as the new one.
    """
    leaves: dict[Node, list[Node]] = {}
    covers = {}
    for node, entering in walk(root):
        if entering:
            continue
        below = [leaf for child in node.children for leaf in leaves[child]]
        leaves[node] = [was[node]] if node in was else below
        if below and node is not root:
            covers[node] = tuple(leaf for leaf in below if not leaf.empty) or tuple(below)
    return covers
