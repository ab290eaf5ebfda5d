"""Reading a Tsurgeon script."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import regex

from parser_core.search.scanner import BETWEEN_SLASHES, Scanner
from parser_core.trees import InputError

MAX_LENGTH = 2000
MAX_NESTING = 30

_NAME = r"[^\W\d]\w*|\d+"
_LABEL = r"[^\s;\[\]()/][^\s;\[\]()]*"
_SHAPES = {
    # The arguments of each verb. N is a named node, + any more of them and ? perhaps one more.
    # T is a tree with a foot, E either a node or a tree, P a place, L a label, and A the
    # name of an attribute.
    "relabel": "NL",
    "delete": "N+",
    "prune": "N+",
    "excise": "NN",
    "insert": "EP",
    "move": "NP",
    "moveprune": "NP",
    "replace": "NE",
    "coindex": "N+",
    "createSubtree": "TN?",
    "adjoin": "TN",
    "adjoinH": "TN",
    "adjoinF": "TN",
    "set": "NAL",
    "unset": "NA",
}
_PIECE = re.compile(r"\$(\d+)|\$\{([^}]*)\}?|=\{(\w+)\}|%\{(\w+)\}|\\?(.)")


class Piece(NamedTuple):
    """A part of a new label. It may begin with a `group` of the regular expression, or with the
    node or captured string that has the `name`, and it ends with plain `text`."""

    text: str = ""
    group: int | None = None
    name: str = ""


class Template(NamedTuple):
    """A tree that is written in a script. Its foot is where existing nodes are put."""

    label: str
    name: str = ""
    children: tuple[Template, ...] = ()
    is_foot: bool = False
    is_word: bool = False

    def parts(self) -> Iterable[Template]:
        return [self, *(part for child in self.children for part in child.parts())]


class Place(NamedTuple):
    """Where a node is put: beside the named node, or as its child with that `number`."""

    name: str
    sign: str
    number: int = 0


@dataclass(frozen=True)
class Operation:
    """One step of a script.

    The `label` replaces each match of the `expression`, or the whole label if there is none. The
    step is taken only if the match has the nodes in `present`, and none of those in `absent`.
    """

    verb: str
    names: tuple[str, ...] = ()
    label: tuple[Piece, ...] = ()
    expression: regex.Pattern[str] | None = None
    trees: tuple[Template, ...] = ()
    place: Place | None = None
    present: frozenset[str] = frozenset()
    absent: frozenset[str] = frozenset()
    attribute: str = ""


class Script(NamedTuple):
    """A parsed script. `uses` are the pattern's names that it operates on, and `tests` those that
    it only asks about with `if exists`. Matches that agree in these are one hit.

    A CorpusSearch query's commands are run `at_once`: at all the matches that the tree had before
    any change.
    """

    operations: tuple[Operation, ...]
    uses: tuple[str, ...] = ()
    tests: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    at_once: bool = False


def parse_script(text: str, names: Iterable[str]) -> Script:
    """Read a script that may refer to the `names` which its pattern gives."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"The limit for a script is {MAX_LENGTH:,} characters.")
    return _Parser(unicodedata.normalize("NFC", text), set(names)).script()


class _Parser(Scanner):
    def __init__(self, text: str, names: set[str]) -> None:
        super().__init__(text, "script", r"[^\S\n]*(?:%(?!\{).*)?")
        self._given, self._made, self._used = names, set[str](), set[str]()

    def script(self) -> Script:
        operations = self._sequence(r"\Z", 0)
        tested = {name for step in operations for name in step.present | step.absent} - self._used
        uses, tests = tuple(sorted(self._used)), tuple(sorted(tested))
        return Script(tuple(operations), uses, tests, tuple(self.cautions))

    def _sequence(self, end: str, depth: int) -> list[Operation]:
        operations: list[Operation] = []
        while True:
            while self.take(r"[\n;]"):
                pass
            if operations and self.take(end):
                return operations
            if operations and self.peek(r"\Z"):
                raise self.lacks("a “]”")
            is_bracketed = self.peek(r"\[")
            operations += self._statement(depth)
            if not is_bracketed and not self.peek(r"[\n;\[\]]|\Z"):
                raise self.lacks("the end of the line")

    def _statement(self, depth: int) -> list[Operation]:
        """Read an operation, a row of them in square brackets, or either after a condition."""
        if depth > MAX_NESTING:
            raise self.error(f"the limit is {MAX_NESTING} levels of brackets and conditions.")
        if found := self.take(r"if\b(\s+not\b)?"):
            self.need(r"exists\b", "“exists”")
            name = self._known(self.need(_NAME, "the name of a node")[0], self._given)
            steps = self._statement(depth + 1)
            if found[1]:
                return [replace(step, absent=step.absent | {name}) for step in steps]
            return [replace(step, present=step.present | {name}) for step in steps]
        operations: list[Operation] = []
        while self.take(r"\["):
            operations += self._sequence(r"\]", depth + 1)
        return operations or [self._operation()]

    def _operation(self) -> Operation:
        verbs = "|".join(_SHAPES)
        verb = self.need(rf"(?:{verbs})\b", f"an operation ({', '.join(_SHAPES)})")[0]
        names, trees, step = list[str](), list[Template](), Operation(verb)
        for part in _SHAPES[verb]:
            if part == "T" or (part == "E" and self.peek(r"\(")):
                trees.append(self._tree(verb))
                while verb == "replace" and self.peek(r"\("):
                    trees.append(self._tree(verb))
            elif part in "NE" or (part == "?" and self.peek(_NAME)):
                names.append(self._name())
            elif part == "+":
                while self.peek(_NAME):
                    names.append(self._name())
            elif part == "P":
                step = replace(step, place=self._place())
            elif part == "A":
                name = self.need(r"\w[\w.-]*", "an attribute, such as lemma or morph")[0]
                step = replace(step, attribute=name)
            elif part == "L":
                step = self._with_label(step)
        self._made |= {one.name for tree in trees for one in tree.parts()}
        return replace(step, names=tuple(names), trees=tuple(trees))

    def _name(self) -> str:
        return self._use(self.need(_NAME, "the name of a node")[0])

    def _use(self, name: str) -> str:
        self._used |= {self._known(name, self._given | self._made)} - self._made
        return name

    def _known(self, name: str, names: set[str]) -> str:
        if name not in names:
            cure = f"/(\\d+)/#1{name}" if name[0] == "%" else f"NP={name}"
            raise self.error(f"the pattern names nothing {name}. Give the name there, like {cure}.")
        return name

    def _place(self) -> Place:
        found = self.need(r"\$[-+]|>(?!-0)(-?\d{1,6})", "a place ($+, $-, >1 or >-1, and a name)")
        # Tsurgeon counts from 1, but takes >0 for the first child as well.
        return Place(self._name(), found[0] if not found[1] else ">", int(found[1] or 0) or 1)

    def _with_label(self, step: Operation) -> Operation:
        if found := self.take(f"/{BETWEEN_SLASHES}/{BETWEEN_SLASHES}/"):
            expression = self.regex(found[1])
            pieces = (self._piece(one, expression, found[1]) for one in _PIECE.finditer(found[2]))
            return replace(step, label=tuple(pieces), expression=expression)
        label = self._quoted() or self.need(_LABEL, "a label, or /old/new/")[0]
        return replace(step, label=(Piece(label),))

    def _quoted(self) -> str:
        found = self.take(r"/((?:\\.|[^\\/\n])+)/|\|([^|\s]+)\|")
        return re.sub(r"\\(.)", r"\1", found[1] or found[2]) if found else ""

    def _piece(self, found: re.Match[str], expression: regex.Pattern[str], written: str) -> Piece:
        digits, group_name, node, variable, character = found.groups()
        if node or variable:
            return Piece(name=self._use(node or f"%{variable}"))
        if group_name in expression.groupindex:
            return Piece(group=expression.groupindex[group_name])
        # As in Java, $12 is group 12 if there is one, and otherwise group 1 followed by a 2.
        for length in range(len(digits or ""), 0, -1):
            if int(digits[:length]) <= expression.groups:
                return Piece(digits[length:], int(digits[:length]))
        if character is None:
            raise self.error(f"/{written}/ has no group {found[0]}.")
        return Piece(character)

    def _tree(self, verb: str) -> Template:
        if verb == "createSubtree" and not self.peek(r"\("):
            label = self._quoted()
            tree = (Template(label) if label else self._item(_LABEL))._replace(is_foot=True)
        else:
            self.need(r"\(", "a tree, like (NP (-NONE- *))")
            tree = self._brackets(1)
        feet = [part for part in tree.parts() if part.is_foot]
        if len(feet) != _SHAPES[verb].count("T"):
            raise self.error(
                "a tree for adjoin or createSubtree has just one foot, like (VP VP@), "
                "and other trees have none."
            )
        if feet and not feet[0].label and verb != "adjoinF":
            raise self.error(f"{verb} makes a node of the foot, so give it a label, like NP@.")
        return tree

    def _brackets(self, depth: int) -> Template:
        if depth > MAX_NESTING:
            raise self.error(f"the limit is {MAX_NESTING} levels of brackets.")
        node, children = self._item(), []
        while not self.take(r"\s*\)"):
            if self.take(r"\s*\("):
                children.append(self._brackets(depth + 1))
            else:
                item = self._item()
                children.append(item._replace(is_word=not item.is_foot))
        if bool(children) == node.is_foot or (children[1:] and any(c.is_word for c in children)):
            raise self.error(f"({node.label} …) must hold one word, or else other brackets.")
        return node._replace(children=tuple(children))

    def _item(self, piece: str = r"\s*(?:\\.|[^\s()\\])+") -> Template:
        """Read a label or a word, which may be followed by `=name` and by the foot's `@`."""
        written = self.need(piece, "a label, a word or a “)”")[0].strip()
        if written == "@":
            return Template("", is_foot=True)
        parts = re.fullmatch(r"((?:\\.|.)+?)(@?)(?:=([^=@\\]+))?(@?)", written)
        assert parts
        if parts[3] and not re.fullmatch(r"[^\W\d]\w*", parts[3]):
            raise self.error(
                f"Tsurgeon reads the = in {written} as giving a name. "
                f"To keep it in the label, write {parts[1]}\\={parts[3]}."
            )
        label = re.sub(r"\\(.)", r"\1", parts[1])
        return Template(label, parts[3] or "", is_foot=bool(parts[2] or parts[4]))
