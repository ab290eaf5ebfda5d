"""A treebank's rules, made binary from the head outwards.

A head takes its right sisters one by one, and then its left ones. What lies between the head and
the whole phrase is a *run*. The rule that ends a phrase also names the unary chain above it, so
every span has at most one node, besides a tag and the root.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from parser_core.formats import HEAD_SAMPLE, is_punctuation, marks_head, rules_for_phrases
from parser_core.pcfg import ROOT, Chain, Floats, respelt
from parser_core.scorers.forest.packed import LEFT, NONE, PARENT, RIGHT, RULE, Ints, PackedForest
from parser_core.trees import HeadRules, InputError, Tree, category, check_prefix

TAG, PHRASE, RIGHTWARD, LEFTWARD = range(4)
"""These are the kinds of symbol. The last two are runs, by the side on which they last grew."""

CHAIN, HEAD = 3, 4
"""These columns of a rule follow PARENT, LEFT and RIGHT. The head is its child 0 or 1."""

UNKNOWN = -1
MOST_SYMBOLS = 4000

Symbol = tuple[int, str]


@dataclass(frozen=True, eq=False)
class Backbone:
    symbols: tuple[Symbol, ...]  # the root's first
    chains: tuple[Chain, ...]
    words: tuple[str, ...]
    rules: Ints  # [rule, (PARENT, LEFT, RIGHT, CHAIN, HEAD)], in the order of their children
    counts: Ints  # [rule]

    @cached_property
    def log_probabilities(self) -> Floats:
        parents = self.rules[:, PARENT]
        return np.asarray(np.log(self.counts / np.bincount(parents, self.counts)[parents]))

    @cached_property
    def kinds(self) -> Ints:
        return np.array([kind for kind, _ in self.symbols], np.int32)

    @cached_property
    def first_rule(self) -> Ints:
        """The first rule over each two children, at [left × (symbols + 1) + right + 1]."""
        width = len(self.symbols) + 1
        pairs = self.rules[:, LEFT] * width + self.rules[:, RIGHT] + 1
        return pairs.searchsorted(np.arange(width * width)).astype(np.int32)

    @cached_property
    def _word_ids(self) -> dict[str, int]:
        return {word: at for at, word in enumerate(self.words)}

    def word_ids(self, tokens: Sequence[str]) -> Ints:
        return np.array([self._word_ids.get(one.casefold(), UNKNOWN) for one in tokens], np.int32)

    def to_json(self) -> dict[str, Any]:
        tables = {"rules": self.rules.tolist(), "counts": self.counts.tolist()}
        return {"symbols": self.symbols, "chains": self.chains, "words": self.words} | tables

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Backbone:
        """Read a stored backbone, and check every index in it, since the kernels do not."""
        symbols = tuple((int(kind), str(label)) for kind, label in data["symbols"])
        chains = tuple(tuple(map(str, chain)) for chain in data["chains"])
        rules, counts = (np.array(data[key], np.int32) for key in ("rules", "counts"))
        found = cls(symbols, chains, tuple(map(str, data["words"])), rules, counts)
        bounds = [len(symbols)] * 3 + [len(chains), 2]
        if not (
            symbols[0] == (PHRASE, ROOT)
            and len(symbols) < MOST_SYMBOLS
            and all(chains)
            and rules.shape == (len(counts), 5)
            and ((rules >= [0, 1, NONE, NONE, 0]) & (rules < bounds)).all()
            and (counts > 0).all()
            and (np.diff(rules[:, LEFT] * MOST_SYMBOLS + rules[:, RIGHT]) >= 0).all()
            and (found.kinds[rules[:, PARENT]] != TAG).all()
            and not rules[rules[:, RIGHT] == NONE, HEAD].any()
        ):
            raise ValueError
        return found


class Treebank(NamedTuple):
    """Training trees with their backbone, and as one forest whose leaves are in token order."""

    trees: Sequence[Tree]
    backbone: Backbone
    forest: PackedForest

    def heads(self) -> Ints:
        """Return, for each node, the leaf that is its head."""
        heads, edges = list(range(len(self.forest.nodes))), self.forest.edges
        sides = self.backbone.rules[edges[:, RULE], HEAD].tolist()
        for edge, side in zip(edges.tolist(), sides, strict=True):
            heads[edge[PARENT]] = heads[edge[LEFT + side]]
        return np.array(heads, np.int32)

    def tree(self, at: int) -> PackedForest:
        """Return the forest of the tree at `at` alone."""
        tokens, nodes, edges, roots, emissions = self.forest
        (_, start, end), stop = nodes[roots[at]].tolist(), int(roots[at]) + 1
        first = int(roots[at - 1]) + 1 if at else len(tokens)
        own = edges[first - len(tokens) : stop - len(tokens)].copy()
        named = own[:, :RULE]
        named -= np.where(named >= first, first - (end - start), start) * (named != NONE)
        nodes = np.concatenate([nodes[start:end], nodes[first:stop]]) - np.array(
            [0, start, start], np.int32
        )
        return PackedForest(tokens[start:end], nodes, own, own[-1:, PARENT], emissions[start:end])


def binarised(trees: Sequence[Tree], heads: HeadRules | None = None) -> Treebank:
    """Binarise trees from their heads outwards.

    A child marked `HD` is the head. Other heads are found by `heads`, or else by rules that are
    chosen to suit the trees.
    """
    builder = _Builder(sum(len(tree.tokens) for tree in trees))
    heads = heads or _head_rules(trees[:HEAD_SAMPLE])
    roots = np.array([builder.add(tree, heads) for tree in trees], np.int32)
    if len(builder.symbols) >= MOST_SYMBOLS:
        raise InputError("These trees have too many labels for a classic grammar. Use 'features'.")
    counts = Counter(rule for *_, rule in builder.edges)
    rules = sorted(counts, key=lambda rule: (rule[LEFT], rule[RIGHT], rule))
    ids = {rule: at for at, rule in enumerate(rules)}
    backbone = Backbone(
        tuple(builder.symbols),
        tuple(builder.chains),
        tuple(sorted({token.casefold() for token in builder.tokens})),
        np.array(rules, np.int32),
        np.array([counts[rule] for rule in rules], np.int32),
    )
    edges = np.array([(*nodes, ids[rule]) for *nodes, rule in builder.edges], np.int32)
    tokens, nodes = tuple(builder.tokens), np.array(builder.nodes, np.int32)
    forest = PackedForest(tokens, nodes, edges, roots, np.zeros(len(tokens)))
    return Treebank(trees, backbone, forest)


class _Family(NamedTuple):
    """A tree with the children of each of its phrases, by position. The root is −1."""

    tree: Tree
    children: dict[int, list[int]]

    @classmethod
    def of(cls, tree: Tree) -> _Family:
        children: dict[int, list[int]] = {}
        for at, parent in enumerate(check_prefix(tree.constituents, len(tree.tokens))):
            children.setdefault(parent, []).append(at)
        return cls(tree, children)

    def category(self, at: int) -> str:
        return category(self.tree.constituents[at].label) if at >= 0 else "ROOT"

    def candidates(self, at: int) -> list[int]:
        """List the children that may be the head. Punctuation may only if there is no word."""
        tokens, nodes, all_ = self.tree.tokens, self.tree.constituents, self.children[at]
        spelt = [(one, tokens[nodes[one].start : nodes[one].end]) for one in all_]
        return [one for one, words in spelt if not all(map(is_punctuation, words))] or all_

    def head(self, at: int, rules: HeadRules) -> int:
        tree, candidates = self.tree, self.candidates(at)
        suffixes = tree.decoration.suffixes if tree.decoration else tree.functions
        for one in candidates:
            if marks_head(tree.constituents[one].label + (suffixes[one] if suffixes else "")):
                return one
        return candidates[rules.head(self.category(at), [*map(self.category, candidates)])]


def _head_rules(trees: Sequence[Tree]) -> HeadRules:
    phrases = [
        (family.category(at), [*map(family.category, family.candidates(at))])
        for family in map(_Family.of, trees)
        for at in family.children
    ]
    return rules_for_phrases(phrases, len(trees))


class _Builder:
    def __init__(self, leaves: int) -> None:
        self.tokens: list[str] = []
        self.symbols: dict[Symbol, int] = {(PHRASE, ROOT): 0}
        self.chains: dict[Chain, int] = {}
        self.nodes = [(0, 0, 0)] * leaves
        self.edges: list[tuple[int, int, int, tuple[int, ...]]] = []

    def add(self, tree: Tree, heads: HeadRules) -> int:
        family, nodes, offset = _Family.of(tree), tree.constituents, len(self.tokens)
        self.tokens += respelt(tree.tokens)
        only_children = {own[0]: at for at, own in family.children.items() if len(own) == 1}
        made: dict[int, int] = {}
        for at in range(len(nodes) - 1, -2, -1):
            if at not in family.children:
                made[at] = leaf = offset + nodes[at].start
                self.nodes[leaf] = self._symbol(TAG, nodes[at].label), leaf, leaf + 1
                continue
            children = family.children[at]
            if at >= 0 and len(children) == 1 and not nodes[children[0]].is_tag:
                made[at] = made[children[0]]
                continue
            top = at
            while only_children.get(top, -1) >= 0:
                top = only_children[top]
            chain = tuple(node.label for node in nodes[top : at + 1]) if at >= 0 else ()
            head = children.index(family.head(at, heads))
            made[at] = self._phrase(chain, [made[child] for child in children], head)
        return made[-1]

    def _phrase(self, chain: Chain, children: list[int], head: int) -> int:
        top, bottom = (chain[0], chain[-1]) if chain else (ROOT, ROOT)
        steps = [(RIGHTWARD, child) for child in children[head + 1 :]]
        steps += [(LEFTWARD, child) for child in reversed(children[:head])]
        *runs, last = steps or [(RIGHTWARD, NONE)]
        core = children[head]
        for side, sister in runs:
            core = self._join(self._symbol(side, bottom), NONE, core, side, sister)
        named = self.chains.setdefault(chain, len(self.chains)) if chain else NONE
        return self._join(self._symbol(PHRASE, top), named, core, *last)

    def _join(self, symbol: int, chain: int, core: int, side: int, sister: int) -> int:
        left, right = (core, sister) if side == RIGHTWARD else (sister, core)
        first, start, end = self.nodes[left]
        second, _, end = self.nodes[right] if right != NONE else (NONE, start, end)
        rule = symbol, first, second, chain, int(side == LEFTWARD)
        self.edges.append((len(self.nodes), left, right, rule))
        self.nodes.append((symbol, start, end))
        return len(self.nodes) - 1

    def _symbol(self, kind: int, label: str) -> int:
        return self.symbols.setdefault((kind, label), len(self.symbols))
