"""Carrying out CorpusSearch's revision commands on a tree."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from parser_core.formats import Node, descendants
from parser_core.search.relabelling import Target, relabel
from parser_core.search.scripts import Operation, Script, Template
from parser_core.search.surgery import Match, RefusedError, Surgery

Row = dict[str, Target]
"""The flagged nodes of one match."""

_INDEX = re.compile(r"(?<=[-=])\d+$")
_ON_WORDS_TOO = ("_label", "concat", "co_index", "delete_leaf", "leaf_before", "leaf_after")
_IN_EITHER_ORDER = ("add_internal_node", "move_up_nodes")


class _CannotError(RefusedError):
    """One command cannot be carried out. As in CorpusSearch, the others still are."""


def steps_at(
    script: Script, top: Node, rows: Sequence[Row], order: Mapping[Node, int]
) -> tuple[Script, Match]:
    """Write out a script for matches that share nodes. Each command is run at all of them before
    the next, and only once at any node."""
    named = {f"{flag}@{at}": one for at, row in enumerate(rows) for flag, one in row.items()}
    steps = []
    for step in script.operations:
        done = set[Target]()
        for at, row in enumerate(rows):
            if not row.keys() >= set(step.names):
                continue
            names = [f"{flag}@{at}" for flag in step.names]
            if step.verb in _IN_EITHER_ORDER:
                names.sort(key=lambda name: order[named[name].node])
            if named[names[0]] not in done:
                done.add(named[names[0]])
                steps.append(replace(step, names=tuple(names)))
    return script._replace(operations=tuple(steps)), Match(top, named, {})


class Commands(Surgery):
    """The commands at one hit. `left_out` says which could not be carried out, and why."""

    def perform(self, step: Operation) -> None:
        targets = [self.named[name] for name in step.names]
        try:
            present = set(descendants(self.entry.root))
            if any(target.node not in present for target in targets):
                raise _CannotError("an earlier command has removed its node")
            if targets[0].is_word and not step.verb.endswith(_ON_WORDS_TOO):
                raise _CannotError("it needs a tag or a phrase, and the flag is on a word")
            self._run(step, targets[0], targets[-1])
        except _CannotError as error:
            self.left_out.append(f"{step.verb} was not done at {targets[0].text}: {error}.")

    def _run(self, step: Operation, first: Target, second: Target) -> None:
        text = step.label[0].text if step.label else ""
        match step.verb:
            case "concat":
                self._rename(second, second.text + text + first.text)
            case "co_index":
                index = self._new_index()
                for target in (first, second):
                    self._rename(target, f"{target.text}-{index}")
                self._renumber()
            case "trace_before" | "trace_after":
                index = self._new_index()
                self._add(_indexed(step.trees[0], index), second.node, step.verb)
                self._rename(first, f"{first.text}-{index}")
            case "add_leaf_before" | "add_leaf_after":
                self._add(step.trees[0], first.node, step.verb)
            case "delete_node" | "delete_leaf" | "delete_subtree":
                self._delete(step.verb, first.node)
            case "add_internal_node":
                self._enclose(text, first.node, second.node)
            case "move_up_node" | "move_up_nodes":
                self._move_up(first.node, second.node)
            case "extend_span":
                self._extend(first.node, second.node)
            case "move_to":
                self._move_into(second.node, first.node)
            case "make_daughter":
                self._move_into(first.node, second.node)
            case _:
                self._rename(first, _new_label(step.verb, first.text, text))

    def _rename(self, target: Target, text: str) -> None:
        relabel(self.entry, target, text, self._scheme)

    def _sisters(self, node: Node) -> list[Node]:
        if not (parent := self._parent(node)):
            raise _CannotError("it is the whole tree")
        return parent.children

    def _ancestors(self, node: Node) -> list[Node]:
        """Return a node and all that are above it, from the bottom up."""
        found = [node]
        while parent := self._parent(found[-1]):
            found.append(parent)
        return found

    def _add(self, leaf: Template, beside: Node, verb: str) -> None:
        sisters = self._sisters(beside)
        sisters.insert(sisters.index(beside) + verb.endswith("after"), self._built(leaf)[0])

    def _delete(self, verb: str, node: Node) -> None:
        if (verb == "delete_leaf") == (node.word is None):
            raise _CannotError("it is a phrase" if node.word is None else "it is a leaf")
        if verb == "delete_node":
            self._put_in_place_of(node, *node.children)
        elif len(sisters := self._sisters(node)) == 1:
            raise _CannotError("it is an only child")
        else:
            sisters.remove(node)

    def _enclose(self, label: str, first: Node, last: Node) -> None:
        """Put a new phrase over `first` and its sisters, up to the one that ends with `last`."""
        sisters = self._sisters(first)
        end = next((node for node in self._ancestors(last) if node in sisters), None)
        if not end or _leaves(end)[-1] is not _leaves(last)[-1]:
            raise _CannotError("the new phrase would cross another")
        self._wrap(Template(label, is_foot=True), first, end)

    def _move_up(self, first: Node, last: Node) -> None:
        if last not in self._sisters(first):  # then the lowest phrase over both is moved
            above = self._ancestors(last)[1:]
            first = last = next(node for node in self._ancestors(first)[1:] if node in above)
        sisters, parent = self._sisters(first), self._parent(first) or first
        start, end = sorted(map(sisters.index, (first, last)))
        is_first, is_last = start == 0, end == len(sisters) - 1
        if is_first == is_last:
            raise _CannotError("only the first or the last of several sisters can move up")
        aunts = self._sisters(parent)
        at = aunts.index(parent) + is_last
        aunts[at:at] = sisters[start : end + 1]
        del sisters[start : end + 1]

    def _extend(self, phrase: Node, until: Node) -> None:
        sisters = self._sisters(phrase)
        if phrase.word is not None or until is phrase or until not in sisters:
            raise _CannotError("it needs a phrase and a sister of that phrase")
        own, other = sisters.index(phrase), sisters.index(until)
        phrase.children = [*sisters[other:own], *phrase.children, *sisters[own + 1 : other + 1]]
        sisters[min(own, other) : max(own, other) + 1] = [phrase]

    def _move_into(self, phrase: Node, node: Node) -> None:
        """Make a node a child of a phrase, if the words can stay in their order."""
        sisters, words = self._sisters(node), _leaves(self.entry.root)
        if phrase.word is not None or node in self._ancestors(phrase) or len(sisters) == 1:
            raise _CannotError("only a node with a sister can move, and only into another phrase")
        was = sisters.index(node)
        del sisters[was]
        for at in range(len(phrase.children) + 1):
            phrase.children.insert(at, node)
            if _leaves(self.entry.root) == words:
                return
            del phrase.children[at]
        sisters.insert(was, node)
        raise _CannotError("that would reorder the words")

    def _indexed_parts(self) -> Iterator[tuple[Target, str]]:
        for node in descendants(self.entry.root):
            is_trace = node.empty and (node.word or "").startswith("*")
            for target in (Target(node), *[Target(node, True)] * is_trace):
                if found := _INDEX.search(target.text):
                    yield target, found[0]

    def _new_index(self) -> int:
        return max((int(index) for _, index in self._indexed_parts()), default=0) + 1

    def _renumber(self) -> None:
        """Number the indices from 1, in the order of the labels that have them."""
        parts = list(self._indexed_parts())
        order = list(dict.fromkeys(i for _, i in sorted(parts, key=lambda part: part[0].is_word)))
        for target, index in parts:
            self._rename(target, _INDEX.sub(str(order.index(index) + 1), target.text))


def _new_label(verb: str, old: str, text: str) -> str:
    if "crop" not in verb:
        return {"append_label": old + text, "prepend_label": text + old}.get(verb, text)
    at = old.find(text)
    if at < 0 or not (new := old[:at] if verb == "post_crop_label" else old[at + 1 :]):
        raise _CannotError(f"it has no “{text}”, or nothing would be left")
    return new


def _indexed(leaf: Template, index: int) -> Template:
    if leaf.is_word:
        return leaf._replace(label=f"{leaf.label}-{index}")
    return leaf._replace(children=(*leaf.children[:-1], _indexed(leaf.children[-1], index)))


def _leaves(root: Node) -> list[Node]:
    return [node for node in descendants(root) if node.word is not None]
