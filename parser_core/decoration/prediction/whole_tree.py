"""A skeleton with all the decoration that a model proposes for it."""

from __future__ import annotations

from dataclasses import replace

from parser_core.decoration.marks import Decoration, Mark, decoration_of
from parser_core.decoration.prediction.decorator import Decorator
from parser_core.decoration.prediction.proposal import proposed
from parser_core.decoration.separation import join, skeleton
from parser_core.formats import HYPHEN, Entry, Node, one_line
from parser_core.trees import InputError, Tree, check_prefix, next_start


class WholeTree(Tree):
    """A tree that is written with its decoration. It equals any tree with the same skeleton."""

    def __str__(self) -> str:
        entry = join(self, decoration_of(self))
        return one_line(entry.root, HYPHEN in entry.style)

    def __eq__(self, other: object) -> bool:
        own = self.tokens, self.constituents
        return isinstance(other, Tree) and own == (other.tokens, other.constituents)

    __hash__ = Tree.__hash__


def whole_tree(decorator: Decorator, tree: Tree) -> WholeTree:
    check_prefix(tree.constituents, len(tree.tokens))
    if not tree.tokens or next_start(tree.constituents) != len(tree.tokens):
        raise InputError("That tree does not cover its sentence. Give a whole one.")
    blank = Decoration((Mark(),) * len(tree.constituents), Entry(Node("ROOT")))
    held = decorator.held_to(decorator.given) if decorator.given else decorator
    decoration = proposed(held, tree, replace(blank, open_to_proposals=True))
    found = skeleton(join(tree, decoration))
    return WholeTree(tree.tokens, tree.constituents, found.functions, found.decoration)
