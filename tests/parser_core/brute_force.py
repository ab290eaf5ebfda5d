"""Every tree over a short sentence, and the constraints stated as plainly as possible."""

from functools import cache
from itertools import product

from parser_core import Constituent, Lock, Tree
from parser_core.trees.tree import subtree_at


def all_trees(length, tags, chains_at):
    """`tags(token)` and `chains_at(span)` say what may stand where."""

    @cache
    def bodies(start, end):
        if end - start == 1:
            return [(Constituent(tag, start, end, True),) for tag in tags(start)]
        return [
            first + rest
            for split in range(start + 1, end)
            for first, rest in product(nodes(start, split), sisters(split, end))
        ]

    @cache
    def phrases(start, end):
        return [
            tuple(Constituent(label, start, end) for label in chain) + body
            for chain in chains_at((start, end))
            for body in bodies(start, end)
        ]

    def nodes(start, end):
        return phrases(start, end) + (bodies(start, end) if end - start == 1 else [])

    def sisters(start, end):
        return phrases(start, end) + bodies(start, end)

    return sisters(0, length)


def satisfies(nodes, prefix, pins):
    if nodes[: len(prefix)] != tuple(prefix):
        return False
    for pin in pins:
        if isinstance(pin, Lock):
            if all(subtree_at(nodes, at) != pin.constituents for at in range(len(nodes))):
                return False
            continue
        found = any(
            (node.start, node.end, node.is_tag) == (pin.start, pin.end, pin.is_tag)
            and pin.label in (None, node.label)
            for node in nodes
        )
        if found != pin.required:
            return False
    return True


def random_tree(random, length, labels, tags, longest_chain=2, words="abc"):
    def node(start, end, may_be_bare):
        depth = random.choice([0, 0, 1, longest_chain] if may_be_bare else [1, 1, longest_chain])
        chain = [Constituent(random.choice(labels), start, end) for _ in range(depth)]
        if end - start == 1:
            return [*chain, Constituent(random.choice(tags), start, end, True)]
        cuts = sorted(
            random.sample(range(start + 1, end), random.randint(1, min(3, end - start - 1)))
        )
        for left, right in zip([start, *cuts], [*cuts, end], strict=True):
            chain += node(left, right, right - left == 1)
        return chain

    tokens = tuple(random.choice(words) for _ in range(length))
    return Tree(tokens, tuple(node(0, length, random.random() < 0.3)))
