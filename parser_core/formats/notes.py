"""Notes: the IDs, codes and metadata that stand in a tree but are no part of its sentence."""

from __future__ import annotations

import re

from parser_core.formats.entry import Entry, Node, descendants
from parser_core.formats.report import Report

ANYWHERE = ("CODE", "COMMENT", "METADATA", "METAWORD")
BESIDE_THE_TREE = ("ID", "VERSION")
NOTE_LABELS = (*ANYWHERE, *BESIDE_THE_TREE, "META")

_COMMENT = "{COM:"
_WORD_FEATURES = ("LEMMA", "INDEX", "IDXTYPE", "ALT")
# `LB` marks a line break in some corpora, and is a verb's tag in others.
_LINE_BREAK = re.compile(r"[\W\d_]+|<.*>|\{.*\}")
_ANY_NOTE = re.compile("|".join([*NOTE_LABELS, "LB"]))


def has_id(root: Node) -> bool:
    return root.is_wrapper and any(child.label == "ID" and child.word for child in root.children)


def notes_in(root: Node) -> list[Node]:
    """Return the nodes of a tree that a reader takes for notes."""
    tops = root.children if root.is_wrapper else []
    found = [node for node in tops if node.label in BESIDE_THE_TREE]
    # A META phrase may be a heading, or the name of a speaker; beside a tree it describes it.
    if any(node.label not in NOTE_LABELS for node in tops):
        found += [node for node in tops if node.label == "META"]
    for node in descendants(root):
        if node.label in ANYWHERE:
            found.append(node)
        elif node.label == "META" and node not in found:
            if node.word or any(child.label in _WORD_FEATURES for child in node.children):
                found.append(node)
        elif node.label == "LB" and _LINE_BREAK.fullmatch(node.word or "") and has_id(root):
            found.append(node)
    return found


def mark_notes(root: Node) -> None:
    """Mark the leaves of a tree's notes as empty, so that they are no tokens."""
    for note in notes_in(root):
        for node in descendants(note):
            node.empty = node.word is not None


def report_notes(entry: Entry, name: str, report: Report) -> None:
    """Tell the user what was taken for a note, in case it was meant as a word."""
    if entry.text and not _ANY_NOTE.search(entry.text):
        return
    for note in notes_in(entry.root):
        if any(node.empty for node in descendants(note)):
            what = f"Nodes labelled {note.label}, kept as notes rather than words"
            report.count(what) if note.label == "ID" else report.count_at(what, name, entry.line)


def comment_code(comment: str) -> Node:
    """Return a comment as the Penn historical corpora write it."""
    return Node("CODE", f"{_COMMENT}{'_'.join(comment.split())}}}", empty=True)


def is_comment_code(node: Node) -> bool:
    return node.label == "CODE" and (node.word or "").startswith(_COMMENT)


def comment_in(code: Node) -> str:
    return (code.word or "")[len(_COMMENT) : -1]
