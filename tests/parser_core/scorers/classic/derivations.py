"""Tiny treebanks, and every derivation that their backbones give a sentence."""

from collections import Counter
from functools import cache
from random import Random
from typing import NamedTuple

import numpy as np

from parser_core.model import count_trees
from parser_core.pcfg import Grammar, Settings
from parser_core.scorers.forest.backbone import TAG, binarised
from parser_core.scorers.forest.pruning import PlainPosteriors, Pruner
from tests.parser_core.brute_force import random_tree


class Node(NamedTuple):
    symbol: int
    start: int
    end: int
    rule: int = -1
    children: tuple = ()

    def walk(self):
        yield self
        for child in self.children:
            yield from child.walk()


def quiet(text):
    pass


class Tiny:
    """The sentence has some thousands of derivations, and nothing is pruned."""

    def __init__(self, seed):
        random = Random(seed)
        sizes = [4, *(random.randint(1, 5) for _ in range(9))]
        self.trees = [random_tree(random, size, "AB", "xy", words="ab,") for size in sizes] * 2
        self.treebank = binarised(self.trees)
        self.backbone, self.tokens = self.treebank.backbone, ("a", ",", "b", "new")[seed > 3 :]
        self.grammar = grammar = Grammar(count_trees(self.trees, Settings()), Settings())
        plain = PlainPosteriors.of(grammar, self.tokens)
        plain = plain._replace(chains=np.ones(plain.chains.shape), tags=np.ones(plain.tags.shape))
        self.forest = Pruner(self.backbone, grammar).forest(plain, edge_floor=0)
        self._emissions = np.exp(plain.emissions)

    def emission(self, leaf):
        tag = self.backbone.symbols[leaf.symbol][1]
        return self._emissions[leaf.start, self.grammar.tag_id(tag)]

    def derivations(self):
        @cache
        def of(symbol, start, end):
            if self.backbone.symbols[symbol][0] == TAG:
                return [Node(symbol, start, end)] if end == start + 1 else []
            return [
                Node(symbol, start, end, rule, children)
                for rule, (parent, left, right, _, _) in enumerate(self.backbone.rules.tolist())
                if parent == symbol
                for children in expansions(left, right, start, end)
            ]

        def expansions(left, right, start, end):
            if right < 0:
                return [(one,) for one in of(left, start, end)]
            splits = range(start + 1, end)
            return [(a, b) for k in splits for a in of(left, start, k) for b in of(right, k, end)]

        return of(0, 0, len(self.tokens))

    def gold(self):
        """The treebank's own, over its tokens end to end."""
        forest = self.treebank.forest
        nodes = [Node(*row) for row in forest.nodes.tolist()]
        for parent, left, right, rule in forest.edges.tolist():
            children = (nodes[left],) if right < 0 else (nodes[left], nodes[right])
            nodes[parent] = nodes[parent]._replace(rule=rule, children=children)
        return [nodes[root] for root in forest.roots]

    def sums(self, score):
        """The log of the total, and the posterior of each of the forest's edges."""
        total, by_edge, nodes = 0.0, Counter(), self.forest.nodes.tolist()
        for derivation in self.derivations():
            total += (value := score(derivation))
            for node in derivation.walk():
                if node.children:
                    by_edge[node.rule, node.start, node.children[0].end, node.end] += value
        keys = [
            (rule, nodes[parent][1], nodes[left][2], nodes[parent][2])
            for parent, left, _, rule in self.forest.edges.tolist()
        ]
        assert len(set(keys)) == len(keys)
        assert set(keys) == set(by_edge)
        return np.log(total), np.array([by_edge[key] for key in keys]) / total


tiny = cache(Tiny)
SEEDS = (2, 3, 4, 5)
