"""A pattern and a script, applied to one tree.

As in Tsurgeon, the pattern is matched afresh after each change. But a hit is taken only once, and
never one that names a node which the script has made, so every revision comes to an end.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import NamedTuple

from parser_core.formats import Entry, Node, copy_of, descendants, penn_head_rules
from parser_core.search.descriptions import Deadline, TooSlowError
from parser_core.search.excerpts import Excerpt, excerpts, restore, snapshot
from parser_core.search.layout import Layout, first_words
from parser_core.search.patterns import Pattern
from parser_core.search.scripts import Script, parse_script
from parser_core.search.surgery import GRAPHS, RefusedError, Surgery, Target
from parser_core.search.tregex import Heads, parse_pattern
from parser_core.trees import InputError

SECONDS_A_TREE = 10
_MOST_GROWTH = 10_000
_SHOWN = 8


class Hit(NamedTuple):
    """`key` tells it from the tree's other hits. `refusal` says why it was left alone, and
    `wording` what it does, or would do, to the words."""

    key: str
    refusal: str = ""
    wording: str = ""
    excerpts: tuple[Excerpt, Excerpt] | None = None


class Revised(NamedTuple):
    """`entry` is None if the tree stays as it was."""

    entry: Entry | None
    hits: list[Hit]


@dataclass(frozen=True)
class Rule:
    pattern: Pattern
    script: Script
    may_change_words: bool = False

    @classmethod
    def parse(
        cls,
        pattern: str,
        script: str,
        may_change_words: bool = False,
        heads: Heads = penn_head_rules,
    ) -> Rule:
        parsed = parse_pattern(pattern, heads=heads)
        return cls(parsed, parse_script(script, parsed.names), may_change_words)

    def apply(self, entry: Entry, skipped: Container[str] = (), explain: bool = False) -> Revised:
        """`entry` is not changed. A match at which the script changes nothing is no hit."""
        deadline, hits, taken = Deadline(SECONDS_A_TREE), [], set[str]()
        draft, tree = Draft(entry, self.may_change_words, explain), None
        numbers = {node: at for at, node in enumerate(descendants(draft.entry.root))}
        while tree is None:
            tree = Layout(draft.entry)
            for top, bound in self.pattern.matches(tree, deadline):
                used = {name: bound[name] for name in self.script.uses if name in bound}
                captured = {name: text for name, text in used.items() if isinstance(text, str)}
                named = {
                    name: Target(tree.nodes[at], tree.is_word(at))
                    for name, at in used.items()
                    if isinstance(at, int)
                }
                if any(target.node not in numbers for target in named.values()):
                    continue
                key = "_".join(f"{name}.{numbers[one.node]}" for name, one in named.items())
                if key in taken or key in skipped:
                    continue
                taken.add(key)
                surgery = Surgery(draft.entry, named, captured, deadline)
                if hit := draft.attempt(key, self.script, surgery, tree.nodes[top]):
                    hits.append(hit)
                    if not hit.refusal:
                        tree = None
                        break
        return Revised(draft.finished(), hits)


class Draft:
    """A copy of a tree, in which each hit is carried out whole or not at all."""

    def __init__(self, entry: Entry, may_change_words: bool = False, explain: bool = False):
        self._may_change_words, self._explain = may_change_words, explain
        self._original = entry
        self.entry = replace(entry, root=copy_of(entry.root), text="", extras=dict(entry.extras))
        self._limit = sum(1 for _ in descendants(entry.root)) + _MOST_GROWTH
        self._is_changed = False
        # Where branches may cross, words keep their places whatever is moved above them.
        self._may_cross = entry.discontinuous or entry.format in GRAPHS

    def attempt(self, key: str, script: Script, surgery: Surgery, top: Node) -> Hit | None:
        entry, root, crossed = self.entry, self.entry.root, self.entry.discontinuous
        before, leaves, words = snapshot(root), entry.leaves(), entry.tokens()
        wording = refusal = ""
        marked = {top, *(target.node for target in surgery.named.values())}
        try:
            for operation in script.operations:
                surgery.perform(operation)
                if sum(1 for _ in descendants(entry.root)) > self._limit:
                    raise RefusedError(f"That would add more than {_MOST_GROWTH:,} nodes.")
            self._check_shape()
            if self._may_cross:
                self._order_words(leaves)
            if (after := snapshot(entry.root)) == before:
                return None
            wording = _wording(words, entry.tokens())
        except TooSlowError:
            raise
        except InputError as error:
            refusal, after = str(error), before
        if wording and not self._may_change_words:
            refusal = wording
        shown = excerpts(before, after, marked) if self._explain else None
        if refusal:
            restore(before)
            entry.root, entry.discontinuous = root, crossed
        self._is_changed |= not refusal
        return Hit(key, refusal, wording, shown)

    def finished(self) -> Entry | None:
        if not self._is_changed or self.entry.to_json()["root"] == self._original.to_json()["root"]:
            return None
        return self.entry

    def _check_shape(self) -> None:
        for node in descendants(self.entry.root):
            if node.word is None and not node.children:
                raise RefusedError(
                    f"That would leave nothing in the {node.label or 'tree'}. Use prune."
                )
        if not self.entry.tokens() and self._original.tokens():
            raise RefusedError("That would leave the sentence with no words.")

    def _order_words(self, old: list[Node]) -> None:
        """A new leaf comes just after the old one that it is written after."""
        entry, places = self.entry, {leaf: (at, 0) for at, leaf in enumerate(old)}
        written = [node for node in descendants(entry.root) if node.word is not None]
        place = (-1, 0)
        for leaf in written:
            place = places.setdefault(leaf, (place[0], place[1] + 1))
        ordered = sorted(written, key=places.__getitem__)
        for at, leaf in enumerate(ordered):
            leaf.order = at
        starts = first_words(entry.root)
        for node in starts:
            node.children.sort(key=starts.__getitem__)
        entry.discontinuous = False
        entry.discontinuous = entry.leaves() != ordered
        for leaf in () if entry.discontinuous else ordered:
            leaf.order = -1


def _wording(old: list[str], new: list[str]) -> str:
    if old == new:
        return ""
    if sorted(old) == sorted(new):
        moved = [at for at, (a, b) in enumerate(zip(old, new, strict=True)) if a != b]
        was, now = (_quoted(words[moved[0] : moved[-1] + 1]) for words in (old, new))
        return f"It reorders the words {was} to {now}."
    deeds = []
    for kind, a, b, c, d in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        was, now = _quoted(old[a:b]), _quoted(new[c:d])
        said = {"delete": f"removes {was}", "insert": f"adds {now}", "equal": ""}
        deeds.append(said.get(kind, f"changes {was} to {now}"))
    return f"It {' and '.join(filter(None, deeds))}."


def _quoted(words: list[str]) -> str:
    half = _SHOWN // 2
    return f"“{' '.join(words if len(words) <= _SHOWN else [*words[:half], '…', *words[-half:]])}”"
