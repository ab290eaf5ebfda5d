"""Finding the line of its file on which a node is written."""

from __future__ import annotations

import re

from parser_core.formats.entry import IMPLIED, Entry, Node, descendants

_OPENING = re.compile(r"(?<!\\)\(\s*(?:\w+ / )?([^\s()]*)")
_COMMENT = re.compile(r'^[ \t]*(?:#|//).*|/\*.*?\*/|:\w+ "(?:\\.|[^\\"])*"', re.MULTILINE)


def line_of(entry: Entry, node: Node) -> int:
    """Return the line on which a node begins, or that of its tree if the file does not show it."""
    if entry.format in ("tiger", "alpino"):
        found = re.search(rf"""\sid=["']{re.escape(node.id)}["']""", entry.text)
        offset = entry.text.rfind("<", 0, found.start()) if found and node.id else 0
    elif entry.text.startswith("#BOS"):
        offset = _in_export(entry, node)
    else:
        offset = _in_brackets(entry, node)
    return entry.line + entry.text.count("\n", 0, offset)


def _in_export(entry: Entry, node: Node) -> int:
    if node.word is None:
        found = re.search(rf"^#{re.escape(node.id)}\s", entry.text, re.MULTILINE)
        return found.start() if found else 0
    words = list(re.finditer(r"^(?!#[BE]OS|#\d{3,}\s|%%)\S", entry.text, re.MULTILINE))
    leaves = entry.leaves()
    return words[leaves.index(node)].start() if len(words) == len(leaves) else 0


def _in_brackets(entry: Entry, wanted: Node) -> int:
    """Pair the nodes with the opening brackets, passing over those that hold a lemma or a note.

    A node with no bracket of its own, such as punctuation in CGEL, goes with the node before it.
    """
    text = _COMMENT.sub(lambda found: " " * len(found[0]), entry.text)
    openings, passed = list(_OPENING.finditer(text)), 0
    for node in descendants(entry.root):
        is_implied = IMPLIED in node.spelling or (entry.format == "cgel" and node.is_wrapper)
        rest = range(passed, 0 if is_implied else len(openings))
        passed = next((at + 1 for at in rest if openings[at][1].startswith(node.label)), passed)
        if node is wanted:
            break
    return openings[passed - 1].start() if passed else 0
