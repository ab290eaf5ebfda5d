"""Reading a Tsurgeon script."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import regex

from parser_core.search.scanner import BETWEEN_SLASHES, Scanner
from parser_core.trees import InputError

MAX_LENGTH = 2000
MAX_NESTING = 30

_NAME = r"[^\W\d]\w*|\d+"
_SHAPES = {
    # What follows each verb: a named Node, a Tree, Either of those, a Place, or a Label.
    "relabel": "NL",
    "delete": "N+",
    "prune": "N+",
    "excise": "NN",
    "insert": "EP",
    "move": "NP",
    "moveprune": "NP",
    "replace": "NE",
    "coindex": "N+",
    "createSubtree": "LN?",
    "adjoin": "TN",
    "adjoinH": "TN",
    "adjoinF": "TN",
}
PIECES = re.compile(r"\\(.)|\$(\d)|=\{(\w+)\}|(%\{\w+\})")
"""In a new label: an escaped character, a group, a named node's label, or a captured string."""


class Template(NamedTuple):
    """A tree in a script. The `foot` takes the children of the node that it is adjoined to."""

    label: str
    name: str = ""
    children: tuple[Template, ...] = ()
    is_foot: bool = False
    is_word: bool = False

    def parts(self) -> Iterable[Template]:
        return [self, *(part for child in self.children for part in child.parts())]


class Place(NamedTuple):
    """Beside the named node, or its child of that `number`."""

    name: str
    sign: str
    number: int = 0


@dataclass(frozen=True)
class Operation:
    """With an `expression`, the `label` replaces its matches."""

    verb: str
    names: tuple[str, ...] = ()
    label: str = ""
    expression: regex.Pattern[str] | None = None
    tree: Template | None = None
    place: Place | None = None


class Script(NamedTuple):
    """`uses` are the pattern's names that it mentions. Matches that agree in those are one hit."""

    operations: tuple[Operation, ...]
    uses: tuple[str, ...]


def parse_script(text: str, names: Iterable[str]) -> Script:
    """`names` are those that the pattern gives."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"The limit for a script is {MAX_LENGTH:,} characters.")
    return _Parser(unicodedata.normalize("NFC", text), set(names)).script()


class _Parser(Scanner):
    def __init__(self, text: str, names: set[str]) -> None:
        super().__init__(text, "script", r"[^\S\n]*(?:%(?!\{).*)?")
        self._given, self._made, self._used = names, set[str](), set[str]()

    def script(self) -> Script:
        operations: list[Operation] = []
        while True:
            while self.take(r"[\n;\[\]]"):
                pass
            if operations and self.take(r"\Z"):
                return Script(tuple(operations), tuple(sorted(self._used)))
            operations.append(self._operation())
            if not self.peek(r"[\n;\[\]]|\Z"):
                raise self.lacks("the end of the line")

    def _operation(self) -> Operation:
        verbs = "|".join(_SHAPES)
        verb = self.need(rf"(?:{verbs})\b", f"an operation ({', '.join(_SHAPES)})")[0]
        names, label, expression, tree, place = list[str](), "", None, None, None
        for part in _SHAPES[verb]:
            if part == "T" or (part == "E" and self.peek(r"\(")):
                tree = self._tree(verb)
            elif part in "NE" or (part == "?" and self.peek(_NAME)):
                names.append(self._name())
            elif part == "+":
                while self.peek(_NAME):
                    names.append(self._name())
            elif part == "P":
                place = self._place()
            elif part == "L":
                label, expression = self._label()
        self._made |= {one.name for one in tree.parts()} if tree else set()
        return Operation(verb, tuple(names), label, expression, tree, place)

    def _name(self) -> str:
        return self._use(self.need(_NAME, "the name of a node")[0])

    def _use(self, name: str) -> str:
        if name not in self._given | self._made:
            cure = f"/(\\d+)/#1{name}" if name[0] == "%" else f"NP={name}"
            raise self.error(f"the pattern names nothing {name}. Give the name there, like {cure}.")
        self._used |= {name} - self._made
        return name

    def _place(self) -> Place:
        found = self.need(r"\$[-+]|>(-?\d{1,6})", "a place ($+, $-, >1 or >-1, and a name)")
        # Tsurgeon counts from 1, but takes >0 for the first child as well.
        return Place(self._name(), found[0] if not found[1] else ">", int(found[1] or 0) or 1)

    def _label(self) -> tuple[str, regex.Pattern[str] | None]:
        if found := self.take(f"/{BETWEEN_SLASHES}/{BETWEEN_SLASHES}/"):
            expression = self.regex(found[1])
            for _, group, node, variable in PIECES.findall(found[2]):
                if group and int(group) > expression.groups:
                    raise self.error(f"/{found[1]}/ has no group ${group}.")
                if node or variable:
                    self._use(node or f"%{variable[2:-1]}")
            return found[2], expression
        if found := self.take(rf"/{BETWEEN_SLASHES}/|\|([^|\s]+)\|"):
            return re.sub(r"\\(.)", r"\1", found[1] or found[2] or ""), None
        return self.need(r"[^\s;\[\]()/][^\s;\[\]()]*", "a label, or /old/new/")[0], None

    def _tree(self, verb: str) -> Template:
        self.need(r"\(", "a tree, like (NP (-NONE- *))")
        tree = self._brackets(1)
        feet = sum(part.is_foot for part in tree.parts())
        if feet != verb.startswith("adjoin"):
            raise self.error("only a tree to adjoin has a foot, and just one, like (VP VP@).")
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

    def _item(self) -> Template:
        if not (found := self.take(r"\s*((?:\\.|[^\s()\\])+)", adjacent=True)):
            raise self.lacks("a label, a word or a “)”")
        parts = re.fullmatch(r"((?:\\.|.)+?)(@?)(?:=([^\W\d]\w*))?(@?)", found[1])
        assert parts
        label = re.sub(r"\\(.)", r"\1", parts[1])
        return Template(
            label, parts[3] or "", is_foot=bool(parts[2] or parts[4]) or parts[1] == "@"
        )
