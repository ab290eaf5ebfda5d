"""Nodes that are likely to be wrong, each with the one edit that would mend it.

The trees are dealt into folds. The local trees of the other folds shortlist the edits that make a
tree likelier, and a parser made from those folds then scores the tree with each edit and without.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import NamedTuple
from zlib import crc32

from parser_core.chart import MAX_TOKENS, Analysis
from parser_core.decoration import Decoration, Mark, join, skeleton
from parser_core.formats import Entry, Node
from parser_core.model import Model, estimate
from parser_core.pcfg import Settings
from parser_core.search.consistency import Variant, Variation
from parser_core.search.fixes import Fix, fixes_towards
from parser_core.search.local_trees import Edit, Local, LocalTrees, families, local_trees
from parser_core.trees import Constituent, Tree

FOLDS = 5
KEPT = 500
_SHORTLIST = 3 * KEPT
_MOST_TRAINING_TREES = 10_000

Read = Callable[[Sequence[int], str], Iterable[tuple[int, Tree]]]
"""A function that yields the trees with some keys. The text names the step, to show progress."""


class Suspect(NamedTuple):
    """A likely error in the tree with this `key`, and its fix.

    `gain` is how much the fix adds to the tree's log-probability. If the fix copies the way that
    the same words between the same neighbours are mostly analysed, `usual` is that analysis.
    """

    gain: float
    key: int
    fix: Fix
    usual: Variant | None = None


class _Candidate(NamedTuple):
    key: int
    edit: Edit
    usual: Variant | None = None


def suspects(
    keys: Sequence[int],
    read: Read,
    varying: Iterable[Variation] = (),
    dismissed: Container[tuple[int, Constituent]] = (),
) -> list[Suspect]:
    """Find likely errors, the likeliest first. Of fixes that touch one node, keep the best."""
    counts = [Counter[Local]() for _ in range(FOLDS)]
    samples: list[list[Tree]] = [[] for _ in range(FOLDS)]
    folds: list[list[int]] = [[] for _ in range(FOLDS)]
    every = math.ceil(len(keys) / _MOST_TRAINING_TREES)
    for number, (key, tree) in enumerate(read(keys, "Counting")):
        # The words choose the fold, so that no parser has seen a copy of a tree that it judges.
        fold = crc32(" ".join(tree.tokens).encode("utf-8", "replace")) % FOLDS
        counts[fold].update(local_trees(tree, families(tree)))
        folds[fold] += [key] * (len(tree.tokens) <= MAX_TOKENS)
        samples[fold] += [] if number % every else [Tree(tree.tokens, tree.constituents)]
    unusual, total, found = _unusual(varying), sum(counts, Counter[Local]()), list[Suspect]()
    for fold, own in enumerate(folds):
        judge, shortlist, varied = LocalTrees(total - counts[fold]), list[_Candidate](), []
        for key, tree in read(own, "Looking for unlikely nodes"):
            edits = (edit for edit in judge.edits(tree) if (key, edit.fix.node) not in dismissed)
            shortlist += [_Candidate(key, edit) for edit in edits]
            if len(shortlist) > 10 * _SHORTLIST:
                shortlist = _best(shortlist)
            alike = _like_the_rest(key, tree, unusual.get(key, ()))
            varied += [one for one in alike if (key, one.edit.fix.node) not in dismissed]
        others = [tree for at, trees in enumerate(samples) if at != fold for tree in trees]
        found += _judged([*varied, *_best(shortlist)], estimate(others, Settings()), judge, read)
    found.sort(key=lambda one: -one.gain)
    return [one for rank, one in enumerate(found) if rank < KEPT or one.usual]


def plain_entry(tree: Tree) -> Entry:
    return join(tree, Decoration((Mark(),) * len(tree.constituents), Entry(Node("ROOT"))))


def _best(candidates: list[_Candidate]) -> list[_Candidate]:
    return heapq.nlargest(_SHORTLIST // FOLDS, candidates, key=lambda one: one.edit.gain)


def _unusual(varying: Iterable[Variation]) -> dict[int, list[tuple[int, int, Variant]]]:
    """Map each tree to its spans whose words more often have another analysis, with that one."""
    found = defaultdict(list)
    for _, words, _, (usual, *others) in varying:
        for key, start in (e for one in others if one.times < usual.times for e in one.examples):
            found[key].append((start, start + len(words), usual))
    return found


def _like_the_rest(
    key: int, tree: Tree, spans: Iterable[tuple[int, int, Variant]]
) -> Iterator[_Candidate]:
    for start, end, usual in spans:
        wanted = [Constituent(label, start, end) for label in usual.labels.split()]
        if end - start == 1:
            wanted[-1] = wanted[-1]._replace(is_tag=True)
        own = [node for node in tree.constituents if node.span == (start, end)]
        inside = [node for node in tree.constituents if start <= node.start and node.end <= end]
        for fix in fixes_towards(own, wanted):
            yield _Candidate(key, Edit(0.0, fix, frozenset([fix.node, *inside])), usual)


def _judged(
    candidates: list[_Candidate], parser: Model, judge: LocalTrees, read: Read
) -> Iterator[Suspect]:
    by_tree: dict[int, list[_Candidate]] = defaultdict(list)
    for candidate in candidates:
        by_tree[candidate.key].append(candidate)
    for key, tree in read(list(by_tree), ""):
        analysis = parser.analyse(tree.tokens, guides=tree.guides)
        entry, scored = plain_entry(tree), []
        as_it_is = _score(tree, analysis, judge)
        for _, edit, usual in by_tree[key]:
            if mended := edit.fix.apply(entry).entry:
                gain = _score(skeleton(mended), analysis, judge) - as_it_is
                gain += math.log(usual.times) if usual else 0
                scored.append((Suspect(gain, key, edit.fix, usual), edit.touched))
        touched = set[Constituent]()
        for suspect, nodes in sorted(scored, key=lambda pair: (-pair[0].gain, not pair[0].usual)):
            if (suspect.gain > 0 or suspect.usual) and not nodes & touched:
                touched |= nodes
                yield suspect


def _score(tree: Tree, analysis: Analysis, judge: LocalTrees) -> float:
    return (analysis.score(tree) + judge.log_probability(tree)) / 2
