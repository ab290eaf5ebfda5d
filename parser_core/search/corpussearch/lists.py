"""CorpusSearch's lists of labels, such as `NP-OB*|[Pp]ro`, as descriptions of nodes."""

from __future__ import annotations

import re

from parser_core.search.corpussearch.query_file import QueryFile, alternatives, refusal
from parser_core.search.descriptions import Deadline, Description, Test, compile_regex
from parser_core.search.layout import PLACE, WRITTEN
from parser_core.search.patterns import AnyOf, Condition, Link, NodePattern, Not
from parser_core.search.relations import SIGNS

ANY = NodePattern(Description(), is_hidden=True)
ROOT = Description((Test(PLACE, "$ROOT"),))
IS_WORD = Not(Link(SIGNS["<"], ANY))
_PLACES = ("$ROOT", "$METAROOT")
_NUMBER = re.compile(r"^\[\d+\](?=.)")
_WILDCARD_OR_ESCAPE = re.compile(r"\*|\\(.)")
_PIECE = re.compile(r"\[[^\]]+\][*+?]?|\.[*+?]?|\*+|\\?.", re.DOTALL)


def hidden(description: Description, condition: Condition | None = None) -> NodePattern:
    return NodePattern(description, condition, is_hidden=True)


def other_than(description: Description) -> Description:
    return Description(description.tests, negated=True)


def matching(source: str, key: str = WRITTEN) -> Description:
    return Description((Test(key, expression=compile_regex(source, source)),))


class LabelLists:
    """The lists of one query file, each compiled once, and the nodes that the file ignores.

    `terms` are the parts of the query that some tree ought to have, by how they were written.
    """

    def __init__(self, file: QueryFile) -> None:
        self._file, self._known = file, dict[str, Description]()
        self.terms: dict[str, Description] = {}
        self.cautions = file.cautions
        self._ignored = listed = self.described(file.ignored)
        over_word = Link(SIGNS["<"], hidden(listed, IS_WORD))
        self.visible = hidden(other_than(listed), Not(over_word))
        """A node that is not ignored. A tag is ignored if its word is."""
        self.ignored = hidden(
            ANY.description, AnyOf((Link(SIGNS["=="], hidden(listed)), over_word))
        )
        self.is_visible = Link(SIGNS["=="], self.visible)
        if "." in alternatives(file.ignored):
            self.cautions.append(
                "The “.” among the ignored nodes stands for any label or word of one character, "
                "such as P or 0. For a full stop, write “\\.”."
            )

    def described(self, labels: str) -> Description:
        if labels not in self._known:
            parts = alternatives(labels)
            either = "|".join(self.source(one) for one in parts if one not in _PLACES)
            tests = matching(f"^(?:{either})$").tests if either else ()
            tests += tuple(Test(PLACE, one) for one in parts if one in _PLACES)
            self._known[labels] = Description(tests or (Test(PLACE, "none"),))
        return self._known[labels]

    def note(self, written: str) -> None:
        """Keep the terms of an argument. A definition is one term, since it often lists labels
        for several corpora."""
        for one in alternatives(written):
            if one not in _PLACES:
                self.terms[one] = self.described(self._file.expanded(one).removeprefix("!"))
            example = _WILDCARD_OR_ESCAPE.sub(lambda found: found[1] or "xx", one)
            if self._ignored.fits(((WRITTEN, example),), Deadline(1)):
                self.cautions.append(
                    f"{one} is among the ignored nodes, so it is never found. To find it, add "
                    "“ignore_nodes: null”."
                )

    def source(self, label: str, anything: str = ".") -> str:
        """Translate one label with wildcards into a regular expression. CorpusSearch drops a
        number such as `[2]` from any label of a list, though only that of the first counts."""
        pieces, found = _PIECE.findall(_NUMBER.sub("", label)), []
        for at, piece in enumerate(pieces, 1):
            if piece in ("[", "\\"):
                raise refusal(f"the “{piece}” in {label} is not complete. Write “\\{piece}”.")
            if piece[0] == "[":
                found.append(self._class(piece))
            elif piece[0] == "*":  # a label has at least one character
                found.append(anything + ("*" if pieces[1:] else "+"))
            elif piece[0] == ".":  # CorpusSearch wants a character for a final .* too
                found.append(anything + ("+" if piece == ".*" and at == len(pieces) else piece[1:]))
            else:
                found.append(r"(?:\d+|\#)" if piece == "#" else _literal(piece[-1]))
        return "".join(found)

    def _class(self, piece: str) -> str:
        inside, _, times = piece[1:].partition("]")
        if re.search(r"\w-\w", inside):
            self.cautions.append(
                f"CorpusSearch has no ranges, so [{inside}] is only the characters that it shows."
            )
        sign = "^" if inside[0] == "^" and inside[1:] else ""
        return f"[{sign}{''.join(map(_literal, inside[len(sign) :]))}]{times}"


def _literal(character: str) -> str:
    return character if re.match(r"\w", character) else f"\\{character}"
