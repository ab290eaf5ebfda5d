"""A sentence of a CoNLL-U file. Its lines are kept as they are, so that nothing in them is lost."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from parser_core.formats import graphs
from parser_core.formats.entry import Entry, Node
from parser_core.formats.graphs import BrokenGraphError
from parser_core.trees import PLACEHOLDER, SPACE, in_same_places

LINES = ".conllu"
"""Where an entry's extras hold them."""


_PLAIN = dict(zip(["-LRB-", "-RRB-", "-LSB-", "-RSB-", "-LCB-", "-RCB-"], "()[]{}", strict=True))
_PLAIN |= dict.fromkeys(["``", "''", "“", "”"], '"')
_SPELLING = re.compile("|".join(_PLAIN))


class Word(NamedTuple):
    number: str
    form: str
    lemma: str
    universal: str
    tag: str
    features: str
    head: str
    relation: str
    enhanced: str
    misc: str

    @classmethod
    def on(cls, line: str) -> Word | None:
        """None for a comment, a multiword token or an empty node."""
        if line.startswith("#"):
            return None
        fields = line.strip(SPACE).split("\t") if "\t" in line else line.split()
        if len(fields) != len(cls._fields) or not re.fullmatch(r"\d+([-.]\d+)?", fields[0]):
            raise BrokenGraphError("a CoNLL-U word has a number and nine more fields, with tabs.")
        return cls(*fields) if fields[0].isdecimal() else None

    @property
    def label(self) -> str | None:
        """The corpus's own tag, or else the universal one."""
        return None if (label := self.leaf().label) == PLACEHOLDER else label

    def leaf(self) -> Node:
        tag = next((one for one in (self.tag, self.universal) if one != "_"), PLACEHOLDER)
        node = graphs.leaf(tag, self.form, None if self.lemma == "_" else self.lemma)
        node.extras = (node.extras or {}) | (
            {} if self.features == "_" else {"morph": self.features}
        )
        return node


@dataclass(frozen=True)
class Conllu:
    text: str

    @classmethod
    def of(cls, entry: Entry) -> Conllu | None:
        """None if the entry came from no such file, or if its tokens have been cut anew since."""
        found = cls(text) if (text := entry.extras.get(LINES)) else None
        return found if found and found.fits(entry.tokens()) else None

    def fits(self, tokens: Sequence[str]) -> bool:
        return in_same_places(self.key, self.key_of(tokens))

    @cached_property
    def words(self) -> list[Word]:
        return [*filter(None, map(Word.on, self.text.split("\n")))]

    @cached_property
    def tokens(self) -> list[str]:
        return [word.leaf().word or "" for word in self.words]

    @cached_property
    def key(self) -> tuple[str, ...]:
        return self.key_of(self.tokens)

    @staticmethod
    def key_of(tokens: Sequence[str]) -> tuple[str, ...]:
        """The same however brackets, quotation marks and spaces in a word are spelt."""
        plain = (_SPELLING.sub(lambda found: _PLAIN[found[0]], token) for token in tokens)
        return tuple(" ".join(token.split()) for token in plain)

    @property
    def has_heads(self) -> bool:
        return any(word.head != "_" for word in self.words)

    @property
    def fault(self) -> str:
        """Why its heads are no tree, or nothing. A word may lack a head."""
        heads, sound = {word.number: word.head for word in self.words}, {"0", "_"}
        for number, head in heads.items():
            if head not in heads and head not in sound:
                return f"word {number} has the head {head[:20]}, which is no word of its sentence"
        for number in heads:
            passed = set()
            while number not in sound:
                if number in passed:
                    return f"the heads of word {number} lead back to it"
                passed.add(number)
                number = heads[number]
            sound |= passed
        return ""

    def with_leaves(self, leaves: list[Node], arcs: Mapping[Node, tuple[Node, str]]) -> str:
        """Its lines, with any words, tags and lemmas that have been corrected. `arcs`, if any,
        give the head and the relation of each leaf but the root."""
        lines, rest = [], iter(leaves)
        numbers = {leaf: word.number for leaf, word in zip(leaves, self.words, strict=True)}
        for line in self.text.split("\n"):
            if word := Word.on(line):
                leaf, given = next(rest), word.leaf()
                if self.key_of([leaf.word or ""]) != self.key_of([given.word or ""]):
                    word = word._replace(form=" ".join(graphs.word_of(leaf).split()) or "_")
                if leaf.label not in (given.label, PLACEHOLDER):
                    word = word._replace(tag=graphs.label_of(leaf))
                if leaf.lemma and leaf.lemma != given.lemma:
                    word = word._replace(lemma=leaf.lemma)
                if arcs:
                    head, relation = arcs.get(leaf, (None, "root"))
                    word = word._replace(head=numbers[head] if head else "0", relation=relation)
            lines.append("\t".join(word) if word else line)
        return "\n".join(lines)

    def losses(self) -> dict[str, int]:
        """What no other format holds."""
        lines, words = self.text.split("\n"), self.words
        comments = sum(line.startswith("#") for line in lines)
        return {
            "Comment lines left out": comments,
            "Multiword tokens and empty nodes left out": len(lines) - comments - len(words),
            "Universal tags left out for the corpus's own": sum("_" not in w[3:5] for w in words),
            "Values of the MISC column left out": sum(word.misc != "_" for word in words),
            "Dependencies left out": sum(word.head != "_" for word in words),
        }
