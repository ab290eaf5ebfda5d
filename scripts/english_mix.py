"""The trees that the bundled models for everyday English learn from."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from parser_core.decoration import skeleton, tree_entries
from parser_core.formats import Entry, Node, Options, Report, descendants
from parser_core.pcfg import opening_quotes
from parser_core.trees import PLACEHOLDER, Tree

LAYOUT_LABELS = {"CAPTION", "TITLE", "HEADING", "CIT", "CODE"}
"""These labels say where text stood on a page, which a sentence alone does not show."""

_SLIPS = {PLACEHOLDER, "NNS-4"}

CRAFT_TREES = 1500
HELD_OUT = 250


class Mix(NamedTuple):
    """The training trees, and two sets that are not among them.

    `held_out` is a part of MASC, for setting weights and confidences.
    `other_craft` is what the mix leaves of CRAFT, in random order.
    """

    trees: list[Tree]
    held_out: list[Tree]
    other_craft: list[Tree]


def english_mix(treebanks: Path) -> Mix:
    """Mix the trees from `masc/train`, `gum/train` and `craft/train` in the folder `treebanks`."""
    masc, gum, craft = (_shuffled(treebanks / name / "train") for name in ("masc", "gum", "craft"))
    held_out = [at for at, tree in enumerate(masc) if len(tree.tokens) <= 50][:HELD_OUT]
    kept = [tree for at, tree in enumerate(masc) if at not in held_out]
    return Mix(kept + gum + craft[:CRAFT_TREES], [masc[at] for at in held_out], craft[CRAFT_TREES:])


def _shuffled(folder: Path) -> list[Tree]:
    entries = tree_entries([folder], Options(), Report())
    trees = [
        tree
        for tree in (skeleton(_cleaned(entry)) for entry in entries)
        if tree.tokens and not any(node.label in _SLIPS for node in tree.constituents)
    ]
    return [trees[at] for at in np.random.default_rng(0).permutation(len(trees))]


def _cleaned(entry: Entry) -> Entry:
    entry.text = ""
    if entry.root.word is None and entry.root.label in LAYOUT_LABELS:
        entry.root = Node(children=entry.root.children)
    for node in descendants(entry.root):
        node.children = list(_without_layout(node.children))
    _mend_quote_tags([node for node in descendants(entry.root) if node.word and not node.empty])
    return entry


def _without_layout(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        if node.word is None and node.label in LAYOUT_LABELS:
            yield from _without_layout(node.children)
        else:
            yield node


def _mend_quote_tags(leaves: list[Node]) -> None:
    """Correct the tags of opening straight quotes, most of which MASC tags as closing ones."""
    opening = opening_quotes([leaf.word or "" for leaf in leaves])
    for leaf, opens in zip(leaves, opening, strict=True):
        if opens and leaf.word == '"' and leaf.label == "''":
            leaf.label = "``"
