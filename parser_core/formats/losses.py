"""Counting what a format cannot hold of a tree, from the format's record."""

from __future__ import annotations

import re
from collections.abc import Callable

from parser_core.formats.catalogue import FORMATS
from parser_core.formats.conllu import Conllu
from parser_core.formats.entry import Entry, Node, descendants
from parser_core.formats.graphs import NOTHING
from parser_core.formats.record import Format, LayerName
from parser_core.formats.report import Report
from parser_core.trees import PLACEHOLDER

_FUNCTION = re.compile(r"[^\d=-]")
_INDEX = re.compile(r"[-=]\d+(?![^-=;])")

# What each layer is called in a note, and how much of it a node has.
_ON_NODES: dict[LayerName, tuple[str, Callable[[Node], int]]] = {
    "function_tags": ("Function tags", lambda node: bool(_FUNCTION.search(node.suffix))),
    "links": ("Indices", lambda node: len(_INDEX.findall(node.suffix))),
    "empty_elements": ("Empty elements and codes", lambda node: node.empty),
    "lemmas": ("Lemmas", lambda node: node.lemma is not None),
    "secondary_edges": ("Secondary edges", lambda node: len(node.edges)),
    "comments": ("Comments", lambda node: bool(node.comment)),
}


def has_syntax_of(entry: Entry, format: Format) -> bool:
    """Say whether an entry came from a file that differs from this format in layout at most."""
    return FORMATS[entry.format or "ptb"].syntax == format.syntax


def count_losses(entry: Entry, format: Format, alone: bool, report: Report) -> None:
    """Add to the report whatever writing this entry leaves out, or keeps only by a workaround."""
    writer = format.writer
    assert writer
    is_native = has_syntax_of(entry, format)
    stays_in_place = is_native and (alone or format.joins)
    if not (stays_in_place and writer.keeps_text_between):
        between = sum(bool(text.strip()) for text in (entry.before, entry.after))
        report.count("Headers and comments between trees left out", between)
    if not format.needs_heads and (given := Conllu.of(entry)):
        report.counts.update({loss: count for loss, count in given.losses().items() if count})
    if entry.discontinuous and "crossings" not in format.holds:
        report.count(writer.workarounds.get("crossings", "Crossing branches left out"))
    if stays_in_place and (entry.text or not format.joins):
        return
    details = {key: f"'{key}'" for key in ["id"] * bool(entry.id) + [*entry.attributes]}
    for key, name in (details | ({"xml": "other XML"} if "xml" in entry.spelling else {})).items():
        report.count(f"Sentences whose {name} is left out", not writer.keeps_detail(entry, key))
    if entry.comment and not ("comments" in format.holds or writer.keeps_detail(entry, "comment")):
        report.count("Comments left out")
    _count_on_nodes(entry, format, report)


def _count_on_nodes(entry: Entry, format: Format, report: Report) -> None:
    writer = format.writer
    assert writer
    nodes = list(descendants(entry.root))
    if not format.has_trees:
        if writer.keeps_detail(entry, "id"):
            nodes = [node for node in nodes if not (node.empty and node.label == "ID")]
        labelled = [node for node in nodes if not (node.is_wrapper or node.label == PLACEHOLDER)]
        report.count("Phrases whose labels are left out", sum(n.word is None for n in labelled))
        if format.structure == "words":
            report.count("Tags left out", sum(not (n.children or n.empty) for n in labelled))
    for layer, (name, amount) in _ON_NODES.items():
        if layer not in format.holds:
            report.count(writer.workarounds.get(layer, f"{name} left out"), sum(map(amount, nodes)))
    holds_attributes = "attributes" in format.holds
    for node in nodes:
        if " " in node.spelling.get("word", "") and not writer.keeps_spaces(node):
            report.count("Words whose spaces became no-break spaces")
        for key, value in node.attributes.items():
            if value != NOTHING and not (holds_attributes and writer.keeps_attribute(node, key)):
                report.count(f"Values of '{key}' left out")
