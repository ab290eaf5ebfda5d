"""Penn-style brackets, read and written with nothing interpreted and nothing dropped."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from parser_core.errors import FormatError
from parser_core.trees import MAX_LABEL_LENGTH, SPACE

MAX_DEPTH = 2000

_ITEM = re.compile(f"[()]|[^(){SPACE}]+")


@dataclass(eq=False, slots=True)
class Node:
    """One pair of brackets: a label, which may be empty, over other nodes or over a word."""

    label: str = ""
    children: list[Node] = field(default_factory=list)
    word: str | None = None
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        parts: list[str] = []
        for node, entering in walk(self):
            if not entering:
                parts.append(")")
            elif node.word is None:
                parts.append(f" ({node.label}")
            else:
                parts.append(f" ({node.label} {node.word}")
        return "".join(parts)[1:]


def walk(root: Node) -> Iterator[tuple[Node, bool]]:
    """Each node twice: `(node, True)` at its opening bracket, `(node, False)` at its closing."""
    pending = [(root, True)]
    while pending:
        node, entering = step = pending.pop()
        yield step
        if entering:
            pending.append((node, False))
            pending.extend([(child, True) for child in reversed(node.children)])


def read_brackets(lines: Iterable[str], name: str, first_line: int = 1) -> Iterator[Node]:
    """The trees in `lines`, however they are laid out."""
    stack: list[Node] = []
    for number, line in enumerate(lines, first_line):
        for match in _ITEM.finditer(line):
            item, column = match[0], match.start() + 1
            if item == "(":
                node = Node(line=number, column=column)
                if cause := _open(node, stack):
                    raise FormatError(cause, name, number, column)
            elif not stack:
                raise FormatError(_outside_a_tree(item), name, number, column)
            elif item == ")":
                node = stack.pop()
                if not stack:
                    yield node
            elif cause := _add_text(item, stack[-1]):
                raise FormatError(cause, name, number, column)
            # A tree that starts inside another shows the missing bracket long before the end.
            if item == "(" and len(stack) > 2 and not stack[-2].label:
                raise _unclosed(stack[0], name)
    if stack:
        raise _unclosed(stack[0], name)


def parse_brackets(text: str) -> Node:
    """The one tree in `text`."""
    (node,) = read_brackets([text], "the tree")
    return node


def _open(node: Node, stack: list[Node]) -> str | None:
    if stack and stack[-1].word is not None:
        return f"a bracket opens after the word {stack[-1].word[:40]!r}. Is a ')' missing?"
    if len(stack) >= MAX_DEPTH:
        return f"brackets nest more than {MAX_DEPTH} deep. Is a ')' missing above?"
    if stack:
        stack[-1].children.append(node)
    stack.append(node)
    return None


def _add_text(text: str, node: Node) -> str | None:
    if node.children or node.word is not None:
        return f"the word {text[:40]!r} has no tag of its own. Write it as (TAG word)."
    if node.label:
        node.word = text
    elif len(text) > MAX_LABEL_LENGTH or text.split() != [text] or min(text) < " ":
        return f"a label must have at most {MAX_LABEL_LENGTH} characters, and no kind of space."
    else:
        node.label = text
    return None


def _outside_a_tree(item: str) -> str:
    if item == ")":
        return "this ')' closes nothing. Remove it, or add the '(' that is missing above."
    return f"{item[:40]!r} stands outside any tree. Trees look like (S (NP (NN Time)) ...)."


def _unclosed(tree: Node, name: str) -> FormatError:
    cause = "the tree that opens here is never closed. Add the missing ')'."
    return FormatError(cause, name, tree.line, tree.column)
