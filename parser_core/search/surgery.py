"""Tsurgeon's operations, on a copy of a tree that is theirs to change."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple

import regex

from parser_core.decoration import (
    function_tags,
    index_with_sign,
    indices_in,
    trace_index,
    with_index,
    with_trace_index,
)
from parser_core.formats import BARE, EMPTY_TAG, Entry, Node, copy_of, descendants, interpret
from parser_core.search.descriptions import Deadline
from parser_core.search.scripts import PIECES, Operation, Place, Template
from parser_core.trees import InputError, category, check_label, check_tokens, escape, unescape

GRAPHS = ("export", "tiger")
_INDICES = re.compile(r"(?<=\w)(?:[-=]\d+)+$")
_ITS_OWN = ("id", "links")


class RefusedError(InputError):
    """The script cannot be carried out at one hit."""


class Target(NamedTuple):
    node: Node
    is_word: bool = False

    @property
    def text(self) -> str:
        return escape(self.node.word or "") if self.is_word else self.node.label + self.node.suffix


@dataclass
class Surgery:
    """`named` lacks an optional node that is not there, and operations on that do nothing."""

    entry: Entry
    named: dict[str, Target]
    captured: dict[str, str]
    deadline: Deadline

    def perform(self, step: Operation) -> None:
        if step.place and step.place.name not in self.named:
            return
        targets = [self.named[name] for name in step.names if name in self.named]
        if len(targets) < len(step.names) and step.verb not in ("delete", "prune", "coindex"):
            return
        match step.verb:
            case "relabel":
                self._relabel(targets[0], self._new_label(step, targets[0].text))
            case "coindex":
                self._coindex(targets)
            case "delete" | "prune":  # a word takes its tag with it
                for node, _ in targets:
                    if node in descendants(self.entry.root):
                        self._remove(node, prune=step.verb == "prune")
            case _:
                if any(target.is_word for target in targets):
                    raise RefusedError(f"A word cannot take “{step.verb}”. Name its tag instead.")
                self._restructure(step, *(target.node for target in targets))

    def _restructure(self, step: Operation, *nodes: Node) -> None:
        if step.verb == "excise":
            self._excise(*nodes)
        elif step.verb == "createSubtree":
            self._wrap(self._new_label(step, nodes[0].label), nodes[0], nodes[-1])
        elif step.verb == "replace":
            new = self._built(step.tree, {}) if step.tree else _copied(nodes[1])
            self._put_in_place_of(nodes[0], new)
            _pass_on_id(nodes[0], new)
        elif step.verb == "insert" and step.place:
            self._put(self._built(step.tree, {}) if step.tree else _copied(nodes[0]), step.place)
        elif step.place:
            self._move(nodes[0], step.place, prune=step.verb == "moveprune")
        elif step.tree:
            self._adjoin(step.verb, step.tree, nodes[0])

    def _new_label(self, step: Operation, old: str) -> str:
        def replacement(match: regex.Match[str]) -> str:
            def piece(found: re.Match[str]) -> str:
                escaped, group, name, variable = found.groups()
                if name:
                    return self.named[name].text if name in self.named else ""
                if variable:
                    return self.captured.get(f"%{variable[2:-1]}", "")
                return str(escaped or match[int(group)] or "")

            return PIECES.sub(piece, step.label)

        if not step.expression:
            return step.label
        with self.deadline.for_regex() as seconds:
            return step.expression.sub(replacement, old, timeout=seconds)

    def _relabel(self, target: Target, text: str) -> None:
        node = target.node
        if target.is_word:
            check_tokens([text])
            node.word = unescape(text)
            return
        check_label(text)
        # Where a label may have a hyphen of its own, the old one shows where the suffix starts.
        has_edges = self.entry.format in GRAPHS or (node.word and function_tags(node.suffix))
        if has_edges and node.label and f"{text}-".startswith(f"{node.label}-"):
            label = node.label
        elif has_edges and node.suffix and text[1:].endswith(node.suffix):
            label = text.removesuffix(node.suffix)
        elif has_edges or node.word is None or node.empty:
            label = category(text)
        else:
            label = _INDICES.sub("", text) if BARE in self.entry.style else text
        node.label, node.suffix = label, text[len(label) :]

    def _coindex(self, targets: list[Target]) -> None:
        """An index that one of them has is passed on, so that its link stays."""
        ends = [Target(n, is_word or n.label == EMPTY_TAG) for n, is_word in targets]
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
        anchor, is_word = self.named[place.name]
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

    def _wrap(self, label: str, first: Node, last: Node) -> None:
        if not (parent := self._parent(first)) or last not in parent.children:
            raise RefusedError("Only sisters can be put under a new node.")
        start, end = sorted(map(parent.children.index, (first, last)))
        new = Node(children=parent.children[start : end + 1])
        self._relabel(Target(new), label)
        parent.children[start : end + 1] = [new]

    def _adjoin(self, verb: str, template: Template, node: Node) -> None:
        if node.word is not None and verb != "adjoinF":
            raise RefusedError("A tag has no children to hand on. Use adjoinF.")
        feet: dict[str, Node] = {}
        top, foot = self._built(template, feet), feet["@"]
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

    def _built(self, template: Template, feet: dict[str, Node]) -> Node:
        """Its leaves are read as the tree's own file would have them read."""

        def build(part: Template) -> Node:
            check_label(part.label)
            node = Node(part.label)
            for child in part.children:
                if child.is_word:
                    node.word = child.label
                    self.named[child.name] = Target(node, True)
                else:
                    node.children.append(build(child))
            self.named[part.name] = Target(node)
            feet.update({"@": node} if part.is_foot else {})
            return node

        # Under a wrapper, so that an ID is known for one.
        interpret(wrapper := Node(children=[build(template)]), self.entry.style)
        return wrapper.children[0]


def _copied(subtree: Node) -> Node:
    copy = copy_of(subtree)
    for node in descendants(copy):
        node.order = -1
        node.extras = {k: v for k, v in (node.extras or {}).items() if k not in _ITS_OWN} or None
    return copy


def _pass_on_id(old: Node, new: Node) -> None:
    if (old.word is None) == (new.word is None) and old.extra("id"):
        new.extras = (new.extras or {}) | {k: old.extra(k) for k in _ITS_OWN if old.extra(k)}
