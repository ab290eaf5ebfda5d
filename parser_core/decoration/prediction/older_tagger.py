"""The function tagger that model files of versions 1 and 2 hold. It learns nothing more.

Each phrase's whole set of tags is one class, among those that its category has had. The best by a
sum over hashed features of its surroundings is chosen, in reading order. Those files' weights
belong to exactly these features.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from parser_core.trees import Tree, check_prefix

SLOTS = 2**20
STEP = 1 / 16
"""What the weights are rounded to."""

_Weights = NDArray[np.float32]


class FunctionTagger:
    """The function tagger of a model file from before there were decorators.

    `classes` lists each category's sets of function tags, such as `-SBJ`, as first seen.
    """

    def __init__(self, classes: dict[str, list[str]], weights: _Weights) -> None:
        self.classes, self.weights = classes, weights

    def propose(self, tree: Tree) -> list[str]:
        """Return the function tags of each constituent."""
        chosen = [
            "" if node.is_tag else self.classes.get(node.label, [""])[0]
            for node in tree.constituents
        ]
        for at, ids in self._contexts(tree, chosen):
            choices = self.classes[tree.constituents[at].label]
            slots = (np.array(ids)[:, None] + np.arange(len(choices))) % SLOTS
            chosen[at] = choices[self.weights[slots].sum(axis=0).argmax()]
        return chosen

    def _contexts(self, tree: Tree, chosen: Sequence[str]) -> Iterator[tuple[int, list[int]]]:
        """Yield the features of each phrase that has a choice.

        `chosen` is read as it is filled in.
        """
        nodes = tree.constituents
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
            if is_tag or len(self.classes.get(label, ())) < 2:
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
