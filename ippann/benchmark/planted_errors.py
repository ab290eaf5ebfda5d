"""`ippann benchmark errors`: plant errors in good trees, and see which the work queue finds."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from time import process_time

from parser_core import InputError, Tree, read_trees
from parser_core.decoration import skeleton
from parser_core.search import Fix, plain_entry, suspects, variations

_KINDS = ("phrase label", "attachment", "tag", "attachment")
_MOVES = ("raise", "into left", "into right")
_FIRST = 100


def benchmark(treebank: Path, errors: int, seed: int) -> None:
    good = [Tree(tree.tokens, tree.constituents) for tree in read_trees(treebank, continuous=True)]
    planted = plant(good, errors, Random(seed))
    trees = [planted[key][1] if key in planted else tree for key, tree in enumerate(good)]
    began = process_time()
    queue = suspects(
        range(len(trees)),
        lambda keys, _: ((key, trees[key]) for key in keys),
        variations(enumerate(trees)),
    )
    seconds, found, mended = process_time() - began, set(), set()
    for _, key, fix, _ in queue[:_FIRST]:
        if key in planted and (after := _after(fix, trees[key])):
            wrong = set(trees[key].constituents) - set(good[key].constituents)
            found |= {key} if wrong - set(after.constituents) else set()
            mended |= {key} if after.constituents == good[key].constituents else set()
    figures = {
        "trees": len(trees),
        "planted": Counter(kind for kind, _ in planted.values()),
        "suggestions": len(queue[:_FIRST]),
        "at_a_planted_node": len(found),
        "mended_exactly": len(mended),
        "by_kind": Counter(planted[key][0] for key in found),
        "processor_seconds": round(seconds, 1),
    }
    print(json.dumps(figures))


def plant(trees: Sequence[Tree], errors: int, random: Random) -> dict[int, tuple[str, Tree]]:
    """Put one error into each of `errors` trees, and return the kinds and the damaged trees.

    A wrong label is drawn by its frequency. A wrong attachment moves a node one level up or down.
    """
    labels = {
        is_tag: [n.label for tree in trees for n in tree.constituents if n.is_tag == is_tag]
        for is_tag in (False, True)
    }

    def mistakes(tree: Tree, kind: str) -> Iterator[Fix]:
        for node in random.sample(tree.constituents, len(tree.constituents)):
            if kind == "attachment":
                yield Fix(random.choice(_MOVES), node)
            elif node.is_tag == (kind == "tag"):
                yield Fix("relabel", node, random.choice(labels[node.is_tag]))

    planted: dict[int, tuple[str, Tree]] = {}
    for key in random.sample(range(len(trees)), len(trees)):
        kind, tree = _KINDS[len(planted) % len(_KINDS)], trees[key]
        spoilt = filter(None, (_after(fix, tree) for fix in mistakes(tree, kind)))
        if wrong := next((t for t in spoilt if set(t.constituents) - set(tree.constituents)), None):
            planted[key] = kind, wrong
        if len(planted) == errors:
            return planted
    raise InputError(f"There are too few trees for {errors:,} errors, one to a tree.")


def _after(fix: Fix, tree: Tree) -> Tree | None:
    entry = fix.apply(plain_entry(tree)).entry
    return skeleton(entry) if entry else None
