"""Writing JSON Lines: one object for each tree, with all that is known of it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any

from parser_core.formats.bracket_writer import one_line, prepared
from parser_core.formats.dialects import HYPHEN
from parser_core.formats.entry import Entry, Node, descendants
from parser_core.formats.report import Report


def write_jsonl(entries: Iterable[Entry]) -> Iterator[str]:
    return (json.dumps(_record(entry), ensure_ascii=False) + "\n" for entry in entries)


def _record(entry: Entry) -> dict[str, Any]:
    """Return one line's object.

    `nodes` holds the whole tree. `tokens` and `tree` repeat parts of it for convenience.
    """
    root, style = prepared(entry, "ptb", Report())
    nodes = list(descendants(entry.root))
    number = {node: at for at, node in enumerate(nodes)}
    parents = {child: number[node] for node in nodes for child in node.children}
    tokens = {leaf: at for at, leaf in enumerate(n for n in entry.leaves() if not n.empty)}
    rows = []
    for node in nodes:
        row = {
            "label": node.label,
            "parent": parents.get(node),
            "suffix": node.suffix,
            "word": node.word,
            "token": tokens.get(node),
            "lemma": node.lemma,
            "comment": node.comment,
            "features": _features(node),
        }
        rows.append({key: value for key, value in row.items() if value not in (None, "", {})})
    record = {"tokens": entry.tokens(), "tree": one_line(root, HYPHEN in style), "nodes": rows}
    details = ({"id": entry.id} if entry.id else {}) | dict(entry.attributes)
    more = {"comment": entry.comment, "features": details}
    return record | {key: value for key, value in more.items() if value}


def _features(node: Node) -> dict[str, str]:
    """Return a node's id, attributes and secondary edges as one mapping."""
    links = "\t".join(part for edge in node.edges for part in edge)
    found = {"id": node.id} if node.id else {}
    return found | dict(node.attributes) | ({"links": links} if links else {})
