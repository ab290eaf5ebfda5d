"""A sentence of a CoNLL-U file. Its lines are kept as they are, so that nothing in them is lost."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from parser_core.formats import graphs
from parser_core.formats.entry import Entry, Node
from parser_core.formats.graphs import BrokenGraphError
from parser_core.trees import PLACEHOLDER, SPACE, in_same_places

NO_HEADS = "# heads = placeholders"
"""This comment marks a sentence whose heads say nothing, and are there only to make it valid."""

_COMMENT = re.compile(r"#\s*(\w+)\s*=\s?(.*)")
_PLAIN = dict(zip(["-LRB-", "-RRB-", "-LSB-", "-RSB-", "-LCB-", "-RCB-"], "()[]{}", strict=True))
_PLAIN |= dict.fromkeys(["``", "''", "“", "”"], '"')
_SPELLING = re.compile("|".join(_PLAIN))


def key_and_value(line: str) -> tuple[str, str]:
    """Read a comment of the form `# key = value`. Any other line gives two empty strings."""
    found = _COMMENT.fullmatch(line)
    return (found[1], found[2]) if found else ("", "")


class Word(NamedTuple):
    """The ten columns of a word's line."""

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
        """Read a line. Return None for a comment, a multiword token or an empty node."""
        if line.startswith("#"):
            return None
        fields = line.strip(SPACE).split("\t") if "\t" in line else line.split()
        if len(fields) != len(cls._fields) or not re.fullmatch(r"\d+([-.]\d+)?", fields[0]):
            raise BrokenGraphError("a CoNLL-U word has a number and nine more fields, with tabs.")
        return cls(*fields) if fields[0].isdecimal() else None

    @property
    def label(self) -> str | None:
        """The word's tag: the corpus's own, or else the universal one."""
        return None if (label := self.leaf().label) == PLACEHOLDER else label

    def leaf(self) -> Node:
        tag = next((one for one in (self.tag, self.universal) if one != "_"), PLACEHOLDER)
        node = graphs.leaf(tag, self.form, None if self.lemma == "_" else self.lemma)
        if self.features != "_":
            node.attributes = {"morph": self.features}
        return node


@dataclass(frozen=True)
class Conllu:
    """The lines of one sentence."""

    text: str

    @classmethod
    def of(cls, entry: Entry) -> Conllu | None:
        """Return an entry's lines, unless it has none or its tokens have been cut anew since."""
        found = cls(entry.conllu) if entry.conllu else None
        return found if found and found.fits(entry.tokens()) else None

    def fits(self, tokens: Sequence[str]) -> bool:
        return in_same_places(self.key, self.key_of(tokens))

    @cached_property
    def words(self) -> list[Word]:
        lines = self.text.split("\n")
        words = [*filter(None, map(Word.on, lines))]
        # A parser that has given the sentence real heads since may have kept the comment.
        if NO_HEADS in lines and {word.relation for word in words} <= {"root", "dep", "punct"}:
            return [word._replace(head="_", relation="_") for word in words]
        return words

    @property
    def comment(self) -> str:
        """The annotator's comment, from the lines `# comment = …`."""
        found = map(key_and_value, self.text.split("\n"))
        return "\n".join(value for key, value in found if key == "comment")

    @cached_property
    def tokens(self) -> list[str]:
        return [word.leaf().word or "" for word in self.words]

    @cached_property
    def key(self) -> tuple[str, ...]:
        return self.key_of(self.tokens)

    @staticmethod
    def key_of(tokens: Sequence[str]) -> tuple[str, ...]:
        """Return the tokens with one spelling for brackets, quotation marks and spaces."""
        plain = (_SPELLING.sub(lambda found: _PLAIN[found[0]], token) for token in tokens)
        return tuple(" ".join(token.split()) for token in plain)

    @property
    def has_heads(self) -> bool:
        return any(word.head != "_" for word in self.words)

    @property
    def fault(self) -> str:
        """The reason why the heads form no tree, or nothing. A word may lack a head."""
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

    def losses(self) -> dict[str, int]:
        """Count what these lines have that no other format holds."""
        lines, words = self.text.split("\n"), self.words
        comments = sum(line.startswith("#") for line in lines)
        return {
            "Comment lines left out": comments - len(self.comment.splitlines()),
            "Multiword tokens and empty nodes left out": len(lines) - comments - len(words),
            "Universal tags left out for the corpus's own": sum("_" not in w[3:5] for w in words),
            "Values of the MISC column left out": sum(word.misc != "_" for word in words),
            "Dependencies left out": sum(word.head != "_" for word in words),
        }
