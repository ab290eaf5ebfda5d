"""Proposing function tags for the phrases of a tree, in reading order.

Each phrase's whole set of tags is one class, among those that its category has had. A softmax over
hashed features of its surroundings chooses; the tags already chosen for its parent and its earlier
sisters are among the features (after Blaheta and Charniak 2000). No feature names a label.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import inlined, kernel
from parser_core.trees import Tree, check_prefix

SLOTS = 2**20
EPOCHS = 4
RATE = 0.2
STEP = 1 / 16
"""A trained model rounds its weights to this, so that its file is small and gives them exactly."""
_MOST_CLASSES = 500

_Ids = NDArray[np.uint32]
_Weights = NDArray[np.float32]


class FunctionTagger:
    """`classes` lists each category's sets of function tags, such as `-SBJ`, as first seen."""

    def __init__(
        self, classes: dict[str, list[str]] | None = None, weights: _Weights | None = None
    ) -> None:
        self.classes = classes or {}
        self.weights = np.zeros(SLOTS, np.float32) if weights is None else weights
        self._squares: _Weights | None = None

    @property
    def knows_any(self) -> bool:
        return any(any(choices) for choices in self.classes.values())

    def rounded(self) -> FunctionTagger:
        return FunctionTagger(self.classes, np.round(self.weights / STEP) * np.float32(STEP))

    def learn(self, trees: Sequence[Tree]) -> None:
        """Go on from what is known, so that one tree at a time will do."""
        for tree in trees:
            for node, functions in zip(tree.constituents, tree.functions, strict=False):
                choices = [] if node.is_tag else self.classes.setdefault(node.label, [])
                if functions not in choices and len(choices) < _MOST_CLASSES:
                    choices.append(functions)
        features: list[int] = []
        examples = []  # where its features begin and end, the number of classes, the right one
        for tree in trees:
            for at, ids in self._contexts(tree, tree.functions) if tree.functions else ():
                choices = self.classes[tree.constituents[at].label]
                if tree.functions[at] in choices:
                    right = choices.index(tree.functions[at])
                    examples.append((len(features), len(features) + len(ids), len(choices), right))
                    features += ids
        if not examples:
            return
        if self._squares is None:
            self._squares = np.full(SLOTS, 0.1, np.float32)
        table, random = np.array(examples), np.random.default_rng(0)
        flat, scores = np.array(features, np.uint32), np.empty(_MOST_CLASSES)
        for _ in range(EPOCHS):
            _adagrad(self.weights, self._squares, flat, random.permutation(table), scores)

    def propose(self, tree: Tree, given: Mapping[int, str] | None = None) -> list[str]:
        """For each constituent; `given` has the tags already decided, by position."""
        given = given or {}
        chosen = [
            given.get(at, "" if node.is_tag else self.classes.get(node.label, [""])[0])
            for at, node in enumerate(tree.constituents)
        ]
        for at, ids in self._contexts(tree, chosen, skip=given):
            choices = self.classes[tree.constituents[at].label]
            scores = np.empty(len(choices))
            _score(self.weights, np.array(ids, np.uint32), scores)
            chosen[at] = choices[scores.argmax()]
        return chosen

    def _contexts(
        self, tree: Tree, chosen: Sequence[str], skip: Iterable[int] = ()
    ) -> Iterator[tuple[int, list[int]]]:
        """The features of each phrase that has a choice. `chosen` is read as it is filled in."""
        nodes, skipped = tree.constituents, set(skip)
        if all(len(self.classes.get(n.label, ())) < 2 for n in nodes if not n.is_tag):
            return
        parents = [*check_prefix(nodes, len(tree.tokens)), -1]
        children: list[list[int]] = [[] for _ in parents]
        for at, parent in enumerate(parents[:-1]):
            children[parent].append(at)
        labels = [*(node.label for node in nodes), ""]
        words = [*(token.casefold() for token in tree.tokens), ""]
        tags = [*(node.label for node in nodes if node.is_tag), ""]
        # The words that a phrase holds directly, or else those of its first child, stand for it.
        core: list[list[int]] = [[] for _ in parents]
        for at in reversed(range(len(nodes))):
            own = [nodes[child].start for child in children[at] if nodes[child].is_tag]
            core[at] = [nodes[at].start] if nodes[at].is_tag else own or core[children[at][0]]

        for at, (label, start, end, is_tag) in enumerate(nodes):
            if is_tag or at in skipped or len(self.classes.get(label, ())) < 2:
                continue
            parent = parents[at]
            sisters, above = children[parent], labels[parent]
            place = sisters.index(at)
            left, right = [-1, -1, *sisters[:place]], [*sisters[place + 1 :], -1, -1]
            before, after = labels[left[-1]], labels[right[0]]
            full = above + (chosen[parent] if parent >= 0 else "")
            first, last = core[at][0], core[at][-1]
            inner = core[children[at][-1]][-1]
            earlier = {labels[s] + chosen[s] for s in sisters[:place][-12:]}
            features = [
                "",
                f"p {above}",
                f"P {full}",
                f"g {above} {labels[parents[parent]]} {before}",
                f"l {above} {before}",
                f"r {above} {after}",
                f"lr {above} {before} {after}",
                f"ll {labels[left[-2]]} {before}",
                f"rr {after} {labels[right[1]]}",
                f"c {' '.join(labels[child] for child in children[at][:5])}",
                f"w {words[start]}",
                f"wp {words[start]} {above}",
                f"ww {words[start]} {words[min(start + 1, end - 1)]}",
                f"e {words[end - 1]}",
                f"t {tags[start]} {above}",
                f"T {tags[last]} {above}",
                f"Tl {tags[last]} {before}",
                f"Tr {tags[last]} {after}",
                f"h {words[last]}",
                f"H {words[last][-3:]}",
                f"i {words[inner]}",
                f"it {words[first]} {tags[inner]}",
                f"iw {words[first]} {words[inner]}",
                f"b {words[start - 1]}",
                f"bt {tags[start - 1]} {above}",
                f"a {words[end]}",
                f"at {tags[end]}",
                f"n {min(end - start, 6)} {above}",
                f"s {words[0]} {words[-2]}",
                f"S {tags[0]}",
                *(f"k {labels[child]}" for child in children[at][:12]),
                *(f"kw {words[token]}" for token in core[at][:6]),
                *(f"kk {words[core[child][-1]]}" for child in children[at][:6]),
                *(f"v {words[token]}" for token in core[parent][:4]),
                *(f"vw {words[token]} {words[first]}" for token in core[parent][:2]),
                *(f"vt {tags[token]} {tags[last]}" for token in core[parent][:4]),
                *(f"E {sister}" for sister in sorted(earlier)),
                *(f"L {labels[s]} {tags[core[s][-1]]}" for s in right[:6] if s >= 0),
            ]
            if parent < 0:  # whether it is speech, say, or a question, may show anywhere
                features += [f"x {word}" for word in sorted(set(words[start:end][:40]))]
                features += [f"X {tag}" for tag in sorted(set(tags[start:end]))]
            seed = crc32(label.encode())
            yield at, [crc32(feature.encode("utf-8", "replace"), seed) for feature in features]


@inlined
def _slot(feature: int, choice: int) -> int:
    return (feature + choice) & (SLOTS - 1)


@kernel
def _score(weights: _Weights, features: _Ids, scores: NDArray[np.float64]) -> None:
    for choice in range(len(scores)):
        scores[choice] = 0.0
        for feature in features:
            scores[choice] += weights[_slot(feature, choice)]


@kernel
def _adagrad(
    weights: _Weights,
    squares: _Weights,
    features: _Ids,
    examples: NDArray[np.int64],
    space: NDArray[np.float64],
) -> None:
    for example in examples:
        own, scores = features[example[0] : example[1]], space[: example[2]]
        _score(weights, own, scores)
        peak, total = -np.inf, 0.0
        for score in scores:
            peak = max(peak, score)
        for score in scores:
            total += np.exp(score - peak)
        for choice in range(len(scores)):
            gradient = (choice == example[3]) - np.exp(scores[choice] - peak) / total
            if abs(gradient) > 0.01:  # the rest would only fill the table with noise
                for feature in own:
                    slot = _slot(feature, choice)
                    squares[slot] += gradient * gradient
                    weights[slot] += RATE * gradient / np.sqrt(squares[slot])
