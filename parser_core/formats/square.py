"""Square brackets as linguists type them: `[S [NP the ship] [VP [V sank]]]`.

A label over one word is its tag. Any other word has no tag, and gets the placeholder.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from parser_core.formats import dialects, graphs
from parser_core.formats.entry import MAX_DEPTH, MAX_NODES, Entry, Node, descendants
from parser_core.formats.graphs import BrokenGraphError
from parser_core.formats.report import Report
from parser_core.trees import PLACEHOLDER, FormatError, escape

_ITEM = re.compile(r"[\[\]]|[^\s\[\]]+")
_Lines = list[tuple[int, str]]


def read_square(lines: Iterable[str], name: str, report: Report) -> Iterator[Entry]:
    for rows in _balanced(lines):
        try:
            entries = list(_trees(rows, name, report))
        except FormatError as error:
            report.skip(error, rows[0][0], rows[-1][0])
            continue
        report.count("Trees in square brackets, which are exported in round ones", len(entries))
        for entry in entries:
            dialects.interpret(entry.root, frozenset())
            untagged = sum(leaf.label == PLACEHOLDER for leaf in entry.leaves())
            report.count_at("Words with no tag, shown as '?'", name, entry.line, untagged)
            yield entry


def _balanced(lines: Iterable[str]) -> Iterator[_Lines]:
    """Yield runs of lines that end where the brackets balance, or at a blank line before '['."""
    rows: _Lines = []
    depth = 0
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        if rows and line.startswith("[") and rows[-1][0] < number - 1:
            yield rows
            rows, depth = [], 0
        rows.append((number, line))
        if (depth := depth + line.count("[") - line.count("]")) <= 0:
            yield rows
            rows, depth = [], 0
    if rows:
        yield rows


def _trees(rows: _Lines, name: str, report: Report) -> Iterator[Entry]:
    stack: list[Node] = []
    opened, size, previous = (0, 0), 0, ""
    for number, line in rows:
        for match in _ITEM.finditer(line):
            item, place = match[0], (number, match.start() + 1)
            try:
                if item == "[":
                    opened, size = (opened, size) if stack else (place, 0)
                    stack.append(Node())
                elif not stack and item == "]":
                    raise BrokenGraphError("this ']' closes nothing. Remove it, or add a '['.")
                elif not stack:
                    report.count_at("Words outside any tree left out", name, number)
                elif item == "]":
                    node = _closed(stack.pop())
                    if stack:
                        stack[-1].children.append(node)
                    else:
                        yield Entry(_tagged(node), "ptb", line=opened[0])
                elif previous == "[":
                    stack[-1].label = item
                else:
                    stack[-1].children.append(Node(word=escape(item)))
                if len(stack) > MAX_DEPTH or (size := size + 1) > MAX_NODES:
                    limits = f"{MAX_DEPTH:,} levels of nesting or {MAX_NODES:,} items"
                    raise BrokenGraphError(f"this tree passes the limit of {limits}.")
            except BrokenGraphError as error:
                raise FormatError(str(error), name, *place) from None
            previous = item
    if stack:
        cause = "the tree that opens here is never closed. Add the missing ']'."
        raise FormatError(cause, name, *opened)


def _closed(node: Node) -> Node:
    if not node.children:  # a word may have brackets of its own
        if not node.label:
            raise BrokenGraphError("these brackets hold nothing. Remove them.")
        return Node(word=escape(node.label))
    if node.label:  # other tools want `.NP`, `_NP` or, for a triangle, `^NP`
        node.label = graphs.as_label(re.sub(r"^[._^](?=\w)", "", node.label))
        first = node.children[0]
        if len(node.children) == 1 and first.word and not first.label:
            return Node(node.label, first.word)
    return node


def _tagged(root: Node) -> Node:
    for node in descendants(root):
        if node.word or node is not root:
            node.label = node.label or PLACEHOLDER
    return root
