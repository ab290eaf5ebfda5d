"""Carrying out Tsurgeon's operations on a tree."""

from __future__ import annotations

from typing import NamedTuple

import regex

from parser_core.decoration import (
    LEMMAS,
    Mark,
    attribute,
    index_with_sign,
    indices_in,
    trace_index,
    with_index,
    with_trace_index,
)
from parser_core.formats import EMPTY_TAG, Entry, Node, copy_of, descendants, interpret
from parser_core.schemes import Scheme
from parser_core.search.descriptions import Deadline
from parser_core.search.layout import SECONDARY
from parser_core.search.relabelling import Target, relabel
from parser_core.search.scripts import Operation, Piece, Place, Template
from parser_core.search.tregex import has_hyphen
from parser_core.trees import InputError, check_label


class RefusedError(InputError):
    """The script cannot be carried out at one hit."""


class Match(NamedTuple):
    """One match of a pattern: its `top` node, the nodes and strings that the script uses, and all
    the names that it has `bound`."""

    top: Node
    named: dict[str, Target]
    captured: dict[str, str]
    bound: frozenset[str] = frozenset()


class Surgery:
    """The operations at one match. They change `entry` in place. An operation on an optional node
    that the match lacks does nothing."""

    def __init__(self, entry: Entry, match: Match, deadline: Deadline, scheme: Scheme) -> None:
        self._scheme = scheme
        self.entry, self._match, self._deadline = entry, match, deadline
        self.named = dict(match.named)  # it gains the names in the trees that the script builds
        self.left_out: list[str] = []

    def perform(self, step: Operation) -> None:
        if step.present - self._match.bound or step.absent & self._match.bound:
            return
        if step.place and step.place.name not in self.named:
            return
        targets = [self.named[name] for name in step.names if name in self.named]
        if len(targets) < len(step.names) and step.verb not in ("delete", "prune", "coindex"):
            return
        match step.verb:
            case "relabel":
                self._relabel(step, targets[0])
            case "set" | "unset":
                self._set(step, targets[0].node)
            case "coindex":
                self._coindex(targets)
            case "delete" | "prune":  # a word takes its tag with it
                for target in targets:
                    if target.node in descendants(self.entry.root):
                        self._remove(target.node, prune=step.verb == "prune")
            case _:
                if any(target.is_word for target in targets):
                    raise RefusedError(f"A word cannot take “{step.verb}”. Name its tag instead.")
                self._restructure(step, *(target.node for target in targets))

    def _restructure(self, step: Operation, *nodes: Node) -> None:
        if step.verb == "excise":
            self._excise(*nodes)
        elif step.verb == "createSubtree":
            self._wrap(step.trees[0], nodes[0], nodes[-1])
        elif step.verb == "replace":
            new = [self._built(tree)[0] for tree in step.trees] or [_copied(nodes[1])]
            self._put_in_place_of(nodes[0], *new)
            _pass_on_id(nodes[0], new[0])
        elif step.verb == "insert" and step.place:
            inserted = self._built(step.trees[0])[0] if step.trees else _copied(nodes[0])
            self._put(inserted, step.place)
        elif step.place:
            self._move(nodes[0], step.place, prune=step.verb == "moveprune")
        else:
            self._adjoin(step.verb, step.trees[0], nodes[0])

    def _relabel(self, step: Operation, target: Target) -> None:
        if not (expression := step.expression):
            relabel(self.entry, target, step.label[0].text, self._scheme)
            return
        with self._deadline.for_regex() as seconds:
            # As in a pattern, an expression with a hyphen can also match `word-lemma`.
            tries_lemma = target.is_word and has_hyphen(expression.pattern)
            if tries_lemma and not expression.search(target.text, timeout=seconds):
                target = target._replace(with_lemma=True)
        relabel(self.entry, target, self._rewritten(step, target.text), self._scheme)

    def _set(self, step: Operation, node: Node) -> None:
        """Change a node's lemma, one of its attributes, or the labels of its secondary edges."""
        if step.attribute == SECONDARY:
            edges = (edge._replace(label=self._rewritten(step, edge.label)) for edge in node.edges)
            node.edges = tuple(edge for edge in edges if edge.label)
            for edge in node.edges:
                check_label(edge.label)
            return
        layer = LEMMAS if step.attribute == LEMMAS.kind else attribute(step.attribute)
        if (value := self._rewritten(step, layer.of(node))) != layer.of(node):
            if layer is LEMMAS and (node.word is None or node.empty):
                raise RefusedError("Only a word has a lemma. Name the word or its tag.")
            layer.check(None, value)
            mark = layer.put(Mark.of(node), value)
            node.lemma, node.attributes = mark.lemma, mark.attributes

    def _rewritten(self, step: Operation, text: str) -> str:
        if not step.expression:
            return "".join(piece.text for piece in step.label)
        starts = set[int]()

        def replacement(found: regex.Match[str]) -> str:
            if found.start() in starts:  # Java would move on after a match of nothing
                raise RefusedError(
                    "The expression matches both nothing and something at one place."
                )
            starts.add(found.start())
            return "".join(self._value(piece, found) + piece.text for piece in step.label)

        with self._deadline.for_regex() as seconds:
            return step.expression.sub(replacement, text, timeout=seconds)

    def _value(self, piece: Piece, found: regex.Match[str]) -> str:
        if piece.group is not None:
            return found[piece.group] or ""
        if piece.name and piece.name in self.named:
            return self.named[piece.name].text
        return self._match.captured.get(piece.name, "")

    def _coindex(self, targets: list[Target]) -> None:
        """Give the nodes one index. If one of them has an index already, the others get that."""
        ends = [(one.node, one.is_word or one.node.label == EMPTY_TAG) for one in targets]
        if any(is_word and not node.empty for node, is_word in ends):
            raise RefusedError("Only a trace can have an index on its word. Name its phrase.")
        had = {
            trace_index(node.word or "") if is_word else index_with_sign(node.suffix, "-")
            for node, is_word in ends
        } - {None}
        if len(had) > 1:
            raise RefusedError("These nodes have different indices already.")
        index = had.pop() if had else max(indices_in(self.entry.root), default=0) + 1
        for node, is_word in ends:
            if is_word:
                node.word = with_trace_index(node.word or "", index)
            else:
                node.suffix = with_index(node.suffix, index)

    def _parent(self, node: Node) -> Node | None:
        if node is self.entry.root:
            return None
        for other in descendants(self.entry.root):
            if node in other.children:
                return other
        raise RefusedError(f"The script has removed the {node.label} that it goes on to use.")

    def _remove(self, node: Node, prune: bool) -> None:
        if not (parent := self._parent(node)):
            raise RefusedError("That would remove the whole tree.")
        parent.children.remove(node)
        if prune and not parent.children:
            self._remove(parent, prune)

    def _put_in_place_of(self, old: Node, *new: Node) -> None:
        if parent := self._parent(old):
            at = parent.children.index(old)
            parent.children[at : at + 1] = new
        elif len(new) == 1:
            self.entry.root = new[0]
        else:
            raise RefusedError("That would leave several trees with no root over them.")

    def _put(self, node: Node, place: Place) -> None:
        anchor, is_word, _ = self.named[place.name]
        parent = self._parent(anchor)
        if is_word or (place.sign == ">" and anchor.word is not None):
            raise RefusedError("A tag can have nothing under it but its word.")
        if place.sign == ">":
            if abs(place.number) > (places := len(anchor.children) + 1):
                raise RefusedError(f"The {anchor.label} has too few children for >{place.number}.")
            at = place.number - 1 if place.number > 0 else places + place.number
            anchor.children.insert(at, node)
        elif parent:
            parent.children.insert(parent.children.index(anchor) + (place.sign == "$-"), node)
        else:
            raise RefusedError("The root can have no sister.")

    def _move(self, node: Node, place: Place, prune: bool) -> None:
        parent = self._parent(node)
        if not parent or self.named[place.name].node in descendants(node):
            raise RefusedError("A node cannot be moved into itself.")
        parent.children.remove(node)
        self._put(node, place)
        if prune and not parent.children:
            self._remove(parent, prune)

    def _excise(self, top: Node, bottom: Node) -> None:
        if bottom not in descendants(top):
            raise RefusedError("To excise, the first node must be the second, or be above it.")
        if bottom.word is not None:
            raise RefusedError("That would leave a word with no tag.")
        self._put_in_place_of(top, *bottom.children)

    def _wrap(self, template: Template, first: Node, last: Node) -> None:
        if not (parent := self._parent(first)) or last not in parent.children:
            raise RefusedError("Only sisters can be put under a new node.")
        start, end = sorted(map(parent.children.index, (first, last)))
        top, foot = self._built(template)
        foot.children = parent.children[start : end + 1]
        parent.children[start : end + 1] = [top]

    def _adjoin(self, verb: str, template: Template, node: Node) -> None:
        if node.word is not None and verb != "adjoinF":
            raise RefusedError("A tag has no children to hand on. Use adjoinF.")
        top, foot = self._built(template)
        if verb == "adjoinF":
            self._put_in_place_of(node, top)
            self._put_in_place_of(foot, node)
            return
        foot.children = node.children
        if verb == "adjoinH":
            node.children = top.children
        else:
            self._put_in_place_of(node, top)
            _pass_on_id(node, top)

    def _built(self, template: Template) -> tuple[Node, Node]:
        """Build a script's tree, reading its leaves as those of the entry's file are read. Return
        its top and its foot, or the top twice if it has no foot."""
        feet: list[Node] = []

        def build(part: Template) -> Node:
            if part.label or not part.is_foot:
                check_label(part.label)
            node = Node(part.label)
            for child in part.children:
                if child.is_word:
                    node.word = child.label
                    self.named[child.name] = Target(node, True)
                else:
                    node.children.append(build(child))
            self.named[part.name] = Target(node)
            feet.extend([node] * part.is_foot)
            return node

        # An ID is recognised only under a wrapper.
        interpret(wrapper := Node(children=[build(template)]), self.entry.style)
        return wrapper.children[0], (feet or wrapper.children)[0]


def _copied(subtree: Node) -> Node:
    copy = copy_of(subtree)
    for node in descendants(copy):
        node.order, node.id, node.edges = -1, "", ()
    return copy


def _pass_on_id(old: Node, new: Node) -> None:
    if (old.word is None) == (new.word is None) and old.id:
        new.id, new.edges = old.id, old.edges or new.edges
