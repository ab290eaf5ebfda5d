"""A copy of a tree in which a script's hits are carried out, each whole or not at all."""

from __future__ import annotations

from dataclasses import replace
from difflib import SequenceMatcher
from functools import cached_property
from typing import NamedTuple

from parser_core.formats import (
    NOTE_LABELS,
    Entry,
    Fault,
    Node,
    copy_of,
    descendants,
    explanation,
    home_format,
    misreadings,
    values_lost,
)
from parser_core.schemes import Scheme, usual_scheme
from parser_core.search.corpussearch.surgery import Commands
from parser_core.search.descriptions import Deadline, TooSlowError
from parser_core.search.excerpts import (
    Excerpt,
    Fields,
    Snapshot,
    excerpts,
    parents_in,
    restore,
    snapshot,
)
from parser_core.search.layout import first_words
from parser_core.search.relabelling import without_indices
from parser_core.search.scripts import Script
from parser_core.search.surgery import Match, RefusedError, Surgery
from parser_core.trees import InputError

DEPENDENT = "Without a hit that was unticked, it would not do what the preview showed."
_MOST_GROWTH = 10_000
_SHOWN = 8
_OF_WORDS = (Fault.WORD_LOST, Fault.WORD_GAINED, Fault.SPELLING, Fault.LEMMA_GAINED)

Effects = frozenset[tuple[object, ...]]
"""What a hit does, in terms that are the same in every copy of the tree."""


class Hit(NamedTuple):
    """One place at which a script changes a tree.

    `key` distinguishes it from the tree's other hits. `refusal` says why it was left alone, and
    `wording` what it does, or would do, to the words. `left_out` names the CorpusSearch commands
    that could not be carried out there, while others were.
    """

    key: str
    refusal: str = ""
    wording: str = ""
    excerpts: tuple[Excerpt, Excerpt] | None = None
    effects: Effects = frozenset()
    left_out: str = ""

    @property
    def remark(self) -> str:
        """What the user should know of a hit that is carried out."""
        return f"{self.wording} {self.left_out}".strip()


class Revised(NamedTuple):
    """A revised tree and its hits. `entry` is None if the tree stays as it was."""

    entry: Entry | None
    hits: list[Hit]


class Draft:
    """The copy that is being revised. `numbers` has the places in pre-order of its original nodes.

    With `explain`, hits come with excerpts, and with `note_effects`, with their effects.
    """

    def __init__(
        self,
        entry: Entry,
        deadline: Deadline,
        may_change_words: bool = False,
        explain: bool = False,
        note_effects: bool = False,
        scheme: Scheme | None = None,
    ) -> None:
        self._original, self._deadline, self._may_change_words = entry, deadline, may_change_words
        self._explain, self._note_effects, self._is_changed = explain, note_effects, False
        self.entry = replace(entry.edited_from(entry), root=copy_of(entry.root))
        self.numbers = {node: at for at, node in enumerate(descendants(self.entry.root))}
        self._scheme = scheme or usual_scheme(entry.format)
        # Where branches may cross, words keep their places whatever is moved above them.
        self._may_cross = entry.discontinuous or self._scheme.may_cross

    def attempt(
        self, key: str, script: Script, match: Match, allowed: Effects | None = None
    ) -> Hit | None:
        """Run the script at one match, and take it back if it is refused or has an effect that is
        not `allowed`. Return None if it changes nothing."""
        entry, root, crossed = self.entry, self.entry.root, self.entry.discontinuous
        before, leaves, words = snapshot(root), entry.leaves(), entry.tokens()
        wording, refusal, effects, misread = "", "", Effects(), list[str]()
        left_out = ""
        try:
            left_out = self._perform(script, match)
            if self._may_cross:
                self._order_words(leaves)
            if (after := snapshot(entry.root)) == before:
                if left_out:
                    raise RefusedError(left_out)
                return None
            if any(step.attribute for step in script.operations):
                self._check_values_are_kept()
            wording = _wording(words, entry.tokens())
            if _touches_words(before, after):
                misread = _misread_words(entry)
            if new := [one for one in misread if one not in self._misread]:
                wording = f"{wording} In a file, {new[0]}".strip()
            effects = self._effects(before, after, leaves) if self._note_effects else effects
        except TooSlowError:
            raise
        except InputError as error:
            refusal, after = str(error), before
        if wording and not self._may_change_words:
            refusal = wording
        elif allowed is not None and not effects <= allowed:
            refusal = DEPENDENT
        marked = {match.top, *(target.node for target in match.named.values())}
        shown = excerpts(before, after, marked) if self._explain else None
        if refusal:
            restore(before)
            entry.root, entry.discontinuous = root, crossed
        else:
            self._is_changed = True
            if misread:
                self._misread.update(misread)
        return Hit(key, refusal, wording, shown, effects, "" if refusal else left_out)

    def repeat(self, hit: Hit, script: Script, match: Match, other: Draft) -> Hit:
        """Carry out a hit that was found in an `other` draft of the same tree, but only if it does
        nothing here that it did not do there."""
        own = dict(zip(other.numbers, self.numbers, strict=True))
        named = {name: one._replace(node=own[one.node]) for name, one in match.named.items()}
        match = match._replace(top=own.get(match.top, self.entry.root), named=named)
        again = self.attempt(hit.key, script, match, hit.effects)
        return again if again and not again.refusal else Hit(hit.key, DEPENDENT)

    def finished(self) -> Entry | None:
        """Return the revised tree, or None if it is as it was."""
        if not self._is_changed or self.entry.to_json()["root"] == self._original.to_json()["root"]:
            return None
        return self.entry

    @cached_property
    def _misread(self) -> set[str]:
        """The misreadings that no further hit is to blame for."""
        return set(_misread_words(self._original))

    def _check_values_are_kept(self) -> None:
        format = home_format(self.entry.format)
        if self.entry.format != format.name:
            return
        new, old = (values_lost(one, format, one.style) for one in (self.entry, self._original))
        for name in new - old:
            raise RefusedError(f"This tree's file has no place for {name}.")

    def _perform(self, script: Script, match: Match) -> str:
        """Run the script, and say which of its commands were left out."""
        kind = Commands if script.at_once else Surgery
        surgery = kind(self.entry, match, self._deadline, self._scheme)
        for operation in script.operations:
            surgery.perform(operation)
            if sum(1 for _ in descendants(self.entry.root)) > len(self.numbers) + _MOST_GROWTH:
                raise RefusedError(f"That would add more than {_MOST_GROWTH:,} nodes.")
        for node in descendants(self.entry.root):
            if node.word is None and not node.children:
                raise RefusedError(
                    f"That would leave nothing in the {node.label or 'tree'}. Use prune."
                )
        if not self.entry.tokens() and self._original.tokens():
            raise RefusedError("That would leave the sentence with no words.")
        return " ".join(dict.fromkeys(surgery.left_out))

    def _effects(self, before: Snapshot, after: Snapshot, old_leaves: list[Node]) -> Effects:
        """List what has been removed, added, relabelled and moved. Indices are left out, since
        the number that `coindex` picks depends on the hits before it."""
        number, old, new = self.numbers.get, parents_in(before), parents_in(after)
        found: set[tuple[object, ...]] = {("removed", number(n)) for n in before if n not in after}
        for node in after:
            if node not in before or _text(before[node]) != _text(after[node]):
                found.add(("labelled", number(node), *_text(after[node])))
            if node in before and old.get(node) is not new.get(node):
                leaves = (leaf for leaf in descendants(node) if leaf.word is not None)
                found |= {("moved", number(leaf)) for leaf in leaves}
        words = [leaf for leaf in self.entry.leaves() if leaf in before and not leaf.empty]
        if words != [leaf for leaf in old_leaves if leaf in after and not leaf.empty]:
            found.add(("reordered",))
        return frozenset(found)

    def _order_words(self, old: list[Node]) -> None:
        """Keep the old leaves in their order, and put each new one just after the leaf that it is
        written after. Then note whether any branches cross."""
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


def _touches_words(before: Snapshot, after: Snapshot) -> bool:
    """Tell whether a change could affect how words are read. Most changes to phrases cannot, which
    spares writing the tree and reading it again."""
    changed = (node for node in after if before.get(node) != after[node])
    for node in changed:
        old, new = before.get(node, after[node]), after[node]
        labels = {old.label, new.label, *(n.label for n in {*old.children} ^ {*new.children})}
        if new.word is not None or not labels.isdisjoint(NOTE_LABELS):
            return True
    return False


def _misread_words(entry: Entry) -> list[str]:
    """Describe each word that would be lost, gained or changed by writing the tree and reading it
    again, such as one under a phrase that has been relabelled CODE."""
    found = misreadings(entry, home_format(entry.format), entry.style)
    return [explanation(one, entry.style) for one in found if one.fault in _OF_WORDS]


def _text(fields: Fields) -> tuple[object, ...]:
    word = without_indices(fields.word or "") if fields.empty else fields.word or ""
    return (
        fields.label,
        without_indices(fields.suffix),
        word,
        fields.lemma,
        *fields.attributes.items(),
        *fields.edges,
    )


def _wording(old: list[str], new: list[str]) -> str:
    """Say in a sentence how the words have changed, or return "" if they have not."""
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
