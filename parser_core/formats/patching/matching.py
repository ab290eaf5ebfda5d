"""Finding which elements of two texts of a sentence stand for the same node.

A poor match only makes the change to the text larger. It never makes it another tree.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from difflib import SequenceMatcher

from parser_core.formats.patching.elements import Element, in_preorder

_Key = Callable[[Element], Hashable]
_MOST_ALIGNED = 1000  # aligning takes quadratic time


def matched(old: Element, new: Element, trusts_identities: bool = True) -> dict[Element, Element]:
    """Map the elements of `new` to their counterparts in `old`, where they have any."""
    olds, news = in_preorder(old), in_preorder(new)
    if _outline(olds) == _outline(news):
        return dict(zip(news, olds, strict=True))
    pairs = _Pairs(old, new)
    if trusts_identities:
        pairs.join(_identified(olds), _identified(news), lambda one: one.identity)
    leaves = [one for one in olds if not one.children], [one for one in news if not one.children]
    pairs.align(*leaves, key=lambda leaf: leaf.signature)
    pairs.align(*leaves, key=lambda leaf: (leaf.kind, leaf.name) if leaf.name else leaf)
    pairs.join(*leaves, key=lambda leaf: leaf.signature)
    _match_phrases(olds, news, pairs)
    for element in news:
        if element.children and (other := pairs.old_of.get(element)):
            pairs.join(other.children, element.children, lambda one: (one.kind, not one.children))
    return pairs.old_of


def _outline(elements: list[Element]) -> list[tuple[str, str, int]]:
    return [(one.kind, one.identity, len(one.children)) for one in elements]


def _identified(elements: list[Element]) -> list[Element]:
    uses = Counter(one.identity for one in elements)
    return [one for one in elements if one.identity and uses[one.identity] == 1]


class _Pairs:
    """A matching that grows. An element that has a counterpart keeps it."""

    def __init__(self, old: Element, new: Element) -> None:
        self.old_of, self._taken = {new: old}, {old}

    def join(self, olds: Iterable[Element], news: Iterable[Element], key: _Key) -> None:
        """Pair the elements that have the same key, wherever they stand."""
        if not (news := [one for one in news if one not in self.old_of]):
            return
        waiting: dict[Hashable, list[Element]] = defaultdict(list)
        for old in reversed([one for one in olds if one not in self._taken]):
            waiting[key(old)].append(old)
        for new in news:
            if others := waiting.get(key(new)):
                self._add([others.pop()], [new])

    def align(self, olds: list[Element], news: list[Element], key: _Key) -> None:
        """Pair the elements that have the same key and come in the same order."""
        olds = [one for one in olds if one not in self._taken]
        news = [one for one in news if one not in self.old_of]
        first, second = [*map(key, olds)], [*map(key, news)]
        if first == second:
            self._add(olds, news)
        elif max(len(first), len(second)) <= _MOST_ALIGNED:
            for a, b, size in SequenceMatcher(None, first, second, False).get_matching_blocks():
                self._add(olds[a : a + size], news[b : b + size])

    def _add(self, olds: list[Element], news: list[Element]) -> None:
        self.old_of.update(zip(news, olds, strict=True))
        self._taken.update(olds)


def _match_phrases(olds: list[Element], news: list[Element], pairs: _Pairs) -> None:
    """Pair phrases that have the same leaves, or else the same label and one edge in common."""
    places = {old: at for at, old in enumerate(olds)}
    spans: dict[Element, tuple[int, int, int]] = {}
    for new, old in pairs.old_of.items():
        if not (new.children or old.children):
            spans[new] = spans[old] = places[old], places[old], 1
    phrases: list[list[Element]] = []
    for side in olds, news:
        inner = [one for one in side if one.children]
        for phrase in reversed(inner):
            if below := [spans[child] for child in phrase.children if child in spans]:
                firsts, lasts, sizes = zip(*below, strict=True)
                spans[phrase] = min(firsts), max(lasts), sum(sizes)
        phrases.append([one for one in inner if one in spans])
    keys: list[_Key] = [
        lambda one: (spans[one], one.signature),
        lambda one: (spans[one][0], one.signature),
        lambda one: (spans[one][1], one.signature),
        lambda one: (spans[one], one.kind),
    ]
    for key in keys:
        pairs.join(phrases[0], phrases[1], key)
