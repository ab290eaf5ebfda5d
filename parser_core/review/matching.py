"""Finding which sentences of a text became which in its next version.

Sentences with the same words are paired first. Between those, the words themselves are aligned,
which finds corrected, split and joined sentences. IDs decide wherever they can be trusted, which
is where nothing suggests that the sentences were renumbered.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from parser_core.formats import Entry
from parser_core.review.sameness import content
from parser_core.review.sequences import Pair, aligned, in_order, unique_pairs

LEAST_LIKENESS = 0.25
"""Two texts that share less of their words than this are not versions of one text."""
_LEAST_SHARE = 0.4  # of the words of two sentences, for one to be a correction of the other
_LEAST_LETTERS = 0.7  # the same for the letters of two sentences that stand in one place
_MOST_LETTERS = 300
_MOST_CANDIDATES = 400


class Group(NamedTuple):
    """The positions of old sentences, and of the new ones that they became.

    An inserted sentence has no old position, a deleted one has no new one, and a split one has
    several new ones. `moved` says that the group has left its place among the others.
    """

    old: tuple[int, ...]
    new: tuple[int, ...]
    moved: bool = False


class Matching(NamedTuple):
    """Every sentence of two versions of a text, in groups that follow the new version's order.

    `likeness` is the share of the shorter version's words that were found in the other.
    """

    groups: list[Group]
    likeness: float

    @property
    def is_same_text(self) -> bool:
        return self.likeness >= LEAST_LIKENESS


class Text:
    """The words and IDs of a document's sentences, worked out once for several comparisons."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self.words = [tuple(entry.tokens()) for entry in entries]
        self.ids = [entry.identifier for entry in entries]

    def words_in(self, positions: Sequence[int]) -> list[str]:
        return [word for at in positions for word in self.words[at]]


def match_sentences(old: Sequence[Entry], new: Sequence[Entry]) -> Matching:
    """Find the inserted, deleted, moved, corrected, split, joined and renumbered sentences."""
    return match_texts(Text(old), Text(new))


def match_texts(old: Text, new: Text) -> Matching:
    matcher = _Matcher(old, new)
    groups = matcher.groups()
    found = sum(_shared(old.words_in(g.old), new.words_in(g.new)) for g in groups)
    shorter = min(sum(map(len, text.words)) for text in (old, new))
    return Matching(groups, found / shorter if shorter else 1.0)


def are_alike(old: Sequence[str], new: Sequence[str]) -> bool:
    """Say whether some words could be a correction of others."""
    return 2 * _shared(old, new) >= _LEAST_SHARE * (len(old) + len(new)) or _spelt_alike(old, new)


def _shared(old: Sequence[str], new: Sequence[str]) -> int:
    """Count the words in common. Where they are few, they are taken for chance."""
    if old == new:
        return len(old)
    found = (Counter(old) & Counter(new)).total() if old and new else 0
    return found if 2 * found >= _LEAST_SHARE * (len(old) + len(new)) else 0


def _spelt_alike(old: Sequence[str], new: Sequence[str]) -> bool:
    first, second = ("".join(words).lower()[:_MOST_LETTERS] for words in (old, new))
    letters = SequenceMatcher(None, first, second, autojunk=False)
    return letters.quick_ratio() >= _LEAST_LETTERS and letters.ratio() >= _LEAST_LETTERS


class _Gap(NamedTuple):
    """The unmatched sentences between two matched ones. `shifted` says that their IDs may be."""

    old: list[int]
    new: list[int]
    shifted: bool


_Key = Callable[[Text, int], Hashable]


class _Matcher:
    def __init__(self, old: Text, new: Text) -> None:
        self.old, self.new = old, new
        self.found: list[Group] = []
        self.free = set(range(len(old.words))), set(range(len(new.words)))

    def groups(self) -> list[Group]:
        pending, gaps = [_Gap(sorted(self.free[0]), sorted(self.free[1]), False)], []
        while pending:
            gap = pending.pop()
            if same := self._with_same_words(gap):
                pending += self._take(gap, [Group((a,), (b,)) for a, b in same])
            else:
                gaps.append(gap)
        rest = [part for gap in gaps for part in self._take(gap, self._with_shared_words(gap))]
        self._find_moved()
        for gap in rest:
            self._take(gap, [Group((a,), (b,)) for a, b in self._in_one_place(gap)])
        return self._ordered()

    def _take(self, gap: _Gap, groups: list[Group]) -> list[_Gap]:
        """Record some groups of a gap, and return the gaps that are left between them."""
        for group in groups:
            self.free[0].difference_update(group.old)
            self.free[1].difference_update(group.new)
        self.found += groups
        anchors = in_order(sorted((group.old[0], group.new[0]) for group in groups))
        parts = [_Gap([], [], False) for _ in range(len(anchors) + 1)]
        for side in (0, 1):
            edges = [anchor[side] for anchor in anchors]
            for at in (gap.old, gap.new)[side]:
                if at in self.free[side]:
                    part = parts[bisect_left(edges, at)]
                    (part.old, part.new)[side].append(at)
        shifts = [gap.shifted, *(self.old.ids[a] != self.new.ids[b] for a, b in anchors)]
        borders = zip(parts, pairwise([*shifts, gap.shifted]), strict=True)
        return [part._replace(shifted=any(ends)) for part, ends in borders if part.old and part.new]

    def _unique(self, gap: _Gap, key: _Key) -> list[Pair]:
        old, new = ((at, key(self.old, at)) for at in gap.old), gap.new
        return unique_pairs(old, ((at, key(self.new, at)) for at in new))

    def _with_same_id(self, gap: _Gap) -> list[Pair]:
        return self._unique(gap, lambda text, at: text.ids[at] or None)

    def _with_same_words(self, gap: _Gap) -> list[Pair]:
        """Pair sentences with the same words. Repeated ones go by ID, tree, or else order."""
        old, new = [self.old.words[at] for at in gap.old], [self.new.words[at] for at in gap.new]
        before, after = set(old), set(new)
        if before.isdisjoint(after):
            return []
        if not gap.shifted:
            by_id = [
                (a, b, self.old.words[a], self.new.words[b]) for a, b in self._with_same_id(gap)
            ]
            is_renumbered = any(x != y and (x in after or y in before) for _, _, x, y in by_id)
            if not is_renumbered and (same := [(a, b) for a, b, x, y in by_id if x == y]):
                return same
        if old == new:
            return list(zip(gap.old, gap.new, strict=True))
        unique = self._unique(gap, lambda text, at: text.words[at])
        if unique or before != after:  # corrected neighbours may yet show which repeat is which
            return unique
        by_tree = self._unique(gap, lambda text, at: content(text.entries[at]))
        return by_tree or [(gap.old[a], gap.new[b]) for a, b in aligned(old, new)]

    def _with_shared_words(self, gap: _Gap) -> list[Group]:
        """Align the words of a gap, and group the sentences that hold the same stretch of them."""
        old, new = self.old, self.new
        owners = (
            [at for at in gap.old for _ in old.words[at]],
            [at for at in gap.new for _ in new.words[at]],
        )
        pairs = aligned(old.words_in(gap.old), new.words_in(gap.new))
        shared = Counter((owners[0][a], owners[1][b]) for a, b in pairs)
        sure = {
            (a, b)
            for (a, b), words in shared.items()
            if 2 * words >= min(len(old.words[a]), len(new.words[b])) + (words == 1)
        }
        links = set(sure)
        for (a, b), (next_a, next_b) in pairwise(pairs):
            # Words that run on over one side's boundary show that the boundary has moved.
            here, there = (owners[0][a], owners[1][b]), (owners[0][next_a], owners[1][next_b])
            runs_on = (next_a, next_b) == (a + 1, b + 1)
            if runs_on and (here[0] == there[0]) != (here[1] == there[1]) and {here, there} & sure:
                links |= {here, there}
        return [
            group
            for group in _connected(sorted(links))
            if _shared(old.words_in(group.old), new.words_in(group.new))
        ]

    def _find_moved(self) -> None:
        """Pair what is left anywhere by ID, by the same words, or by most of their bigrams."""
        old, new = self.old, self.new

        def rest() -> _Gap:
            return _Gap(sorted(self.free[0]), sorted(self.free[1]), False)

        def take(pairs: Iterable[Pair]) -> None:
            for a, b in pairs:
                if a in self.free[0] and b in self.free[1] and _shared(old.words[a], new.words[b]):
                    self.found.append(Group((a,), (b,)))
                    self.free[0].remove(a)
                    self.free[1].remove(b)

        take(self._with_same_id(rest()))
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for at in rest().old:
            waiting[old.words[at]].append(at)
        take((same.popleft(), b) for b in rest().new if (same := waiting.get(new.words[b])))
        votes = Counter(unique_pairs(_bigrams(old, rest().old), _bigrams(new, rest().new)))
        take(
            (a, b)
            for (a, b), shared in votes.most_common()
            if 2 * shared >= max(len(old.words[a]), len(new.words[b])) - 1
        )

    def _in_one_place(self, gap: _Gap) -> Iterator[Pair]:
        """Pair sentences that share few whole words, by their IDs or their letters."""
        old, new = sorted(self.free[0] & {*gap.old}), sorted(self.free[1] & {*gap.new})
        by_id = [] if gap.shifted else self._with_same_id(_Gap(old, new, False))
        yield from by_id
        old, new = sorted({*old} - {a for a, _ in by_id}), sorted({*new} - {b for _, b in by_id})
        if len(old) * len(new) > _MOST_CANDIDATES:
            return
        for a in old:
            for at, b in enumerate(new):
                if _spelt_alike(self.old.words[a], self.new.words[b]):
                    yield a, b
                    new = new[at + 1 :]
                    break

    def _ordered(self) -> list[Group]:
        """Put the groups in the new order, with each deleted sentence after its predecessor."""
        staying = in_order(sorted((group.old[0], group.new[0]) for group in self.found))
        starts, unmoved = [a for a, _ in staying], {a for a, _ in staying}
        placed = [((g.new[0], -1), g._replace(moved=g.old[0] not in unmoved)) for g in self.found]
        placed += [((at, -1), Group((), (at,))) for at in self.free[1]]
        for at in self.free[0]:
            before = bisect_left(starts, at)
            placed.append(((staying[before - 1][1] if before else -1, at), Group((at,), ())))
        return [group for _, group in sorted(placed)]


def _bigrams(text: Text, positions: list[int]) -> Iterator[tuple[int, Hashable]]:
    for at in positions:
        yield from ((at, pair) for pair in pairwise(text.words[at]))


def _connected(links: list[Pair]) -> list[Group]:
    """Group links that share a sentence. They rise on both sides, so such links are adjacent."""
    groups: list[Group] = []
    for a, b in links:
        if groups and (groups[-1].old[-1] == a or groups[-1].new[-1] == b):
            old, new, _ = groups.pop()
            groups.append(Group(old + (a,) * (old[-1] != a), new + (b,) * (new[-1] != b)))
        else:
            groups.append(Group((a,), (b,)))
    return groups
