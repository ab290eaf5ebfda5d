"""Every format that can be written, and an account of what each cannot hold."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from parser_core.formats import graphs, spelling
from parser_core.formats.bracket_writer import (
    BRACKETED,
    one_line,
    prepared,
    write_laid_out,
    write_ptb,
)
from parser_core.formats.conllu import Conllu
from parser_core.formats.conllu_writer import write_conllu
from parser_core.formats.dialects import HYPHEN, THIRD_ITEM
from parser_core.formats.drawings import write_forest, write_svg
from parser_core.formats.entry import Entry, Node, descendants
from parser_core.formats.negra import write_negra
from parser_core.formats.report import Report
from parser_core.formats.tiger_writer import write_tiger
from parser_core.trees import PLACEHOLDER, HeadRules, category, escape


class Format(NamedTuple):
    title: str
    extension: str
    media_type: str = "text/plain"


FORMATS = {
    "ptb": Format("Penn brackets, one tree a line", ".mrg"),
    "mrg": Format("Penn brackets, laid out", ".mrg"),
    "psd": Format("CorpusSearch", ".psd"),
    "export": Format("NEGRA export", ".export"),
    "tiger": Format("TIGER-XML", ".xml", "application/xml"),
    "conllu": Format("CoNLL-U dependencies", ".conllu"),
    "jsonl": Format("JSON Lines", ".jsonl", "application/jsonl"),
    "tokens": Format("Tokens, one sentence a line", ".txt"),
    "svg": Format("SVG picture", ".svg", "image/svg+xml"),
    "forest": Format("LaTeX forest", ".tex"),
}
ALIASES = {"negra": "export", "tigerxml": "tiger", "tiger-xml": "tiger", "latex": "forest"}

_WORDS_ONLY = ("tokens", "svg", "forest")


def write(
    entries: Iterable[Entry],
    target: str,
    report: Report,
    alone: bool = True,
    heads: HeadRules | None = None,
) -> Iterator[str]:
    """The file, piece by piece. `alone` says that the entries all come from one file.

    Without `heads`, dependencies follow the rules that suit the first entries.
    """
    entries = _counting_losses(entries, target, alone, report)
    match target:
        case "ptb":
            return write_ptb(entries, report)
        case "mrg" | "psd":
            return write_laid_out(entries, target, report)
        case "export":
            return write_negra(entries, alone, report)
        case "tiger":
            return write_tiger(entries, alone, report)
        case "conllu":
            return write_conllu(entries, heads, report)
        case "svg":
            return write_svg(entries, report)
        case "forest":
            return write_forest(entries, report)
        case "jsonl":
            return (json.dumps(_record(e), ensure_ascii=False) + "\n" for e in entries)
        case _:
            return (" ".join(map(escape, tokens)) + "\n" for e in entries if (tokens := e.tokens()))


def _counting_losses(
    entries: Iterable[Entry], target: str, alone: bool, report: Report
) -> Iterator[Entry]:
    first: Entry | None = None
    for entry in entries:
        own, first = alone and entry.format == target != "ptb", first or entry
        if target in BRACKETED and {HYPHEN, THIRD_ITEM} & (entry.style ^ first.style):
            report.count("Trees that differ from the first on word-lemma, so may be misread")
        bracketed = entry.format in BRACKETED
        if not (own or (bracketed and target in ("mrg", "psd"))):
            asides = (entry.before, entry.after)
            report.count(
                "Headers and comments between trees left out",
                sum(bool(aside.strip()) for aside in asides),
            )
        if target != "conllu" and (given := Conllu.of(entry)):
            for loss, count in given.losses().items():
                report.count(loss, count)
        if not (own or target == "jsonl"):
            for key in entry.extras:
                held = key == "origin" and target == "export"
                held |= key == "id" and target == "conllu"
                held |= entry.format == target if key == "id" else target == "tiger"
                report.count(f"Sentences whose '{key}' is left out", key[0] != "." and not held)
            lost = ".xml" in entry.extras and target != "tiger"
            report.count("Sentences whose other XML is left out", lost)
            if not (bracketed and entry.text and target in ("ptb", "mrg", "psd")):
                report.count("Comments left out", bool(entry.comment) and target in _WORDS_ONLY)
                for node in descendants(entry.root):
                    for loss in _losses(node, target):
                        report.count(loss)
                    if target in BRACKETED and not bracketed and (change := _misreading(node)):
                        report.count(change)
        yield entry


def _misreading(node: Node) -> str:
    """Brackets join a label and its edge with a hyphen, which does not show where they met."""
    if node.word is None and category(node.label) != node.label:
        return "Categories that will be read back only up to a '-', '=', ';' or ':'"
    if node.word is not None and not node.empty and node.suffix:
        return "Edge labels of words that will be read back as part of the tag"
    return ""


def _losses(node: Node, target: str) -> Iterator[str]:
    is_graph = target in ("export", "tiger")
    held = ["id", "morph"] if target in ("export", "conllu") else ["id"]
    if target in BRACKETED:
        held += spelling.features_inside(node)
        held += ["morph"] if node.extra(spelling.FEATURES_ON_LABEL) else []
    if node.empty and is_graph:
        yield "Empty elements, IDs and codes written as words"
    if target == "tokens" and node.label not in (PLACEHOLDER, "ROOT"):
        yield (
            "Empty elements, IDs and codes left out" if node.empty else "Phrases and tags left out"
        )
    if target == "conllu" and node.empty and node.label != "ID":
        yield "Empty elements and codes left out"
    if target == "conllu" and node.word is None and not node.is_wrapper:
        yield "Phrases whose labels are left out"
    if target in _WORDS_ONLY and node.lemma is not None:
        yield "Lemmas left out"
    if target in (*_WORDS_ONLY, "conllu") and node.comment:
        yield "Comments left out"
    for key, value in (node.extras or {}).items():
        if key == "links":
            yield from ["Secondary edges left out"] * (
                0 if is_graph else value.count("\t") // 2 + 1
            )
        elif key == ".word" and " " in value and target not in ("tiger", "conllu"):
            if not (target in BRACKETED and spelling.keeps_spaces(node)):
                yield "Words whose spaces became no-break spaces"
        elif key[0] != "." and key not in held and target != "tiger" and value != graphs.NOTHING:
            yield f"Values of '{key}' left out"


def _record(entry: Entry) -> dict[str, Any]:
    """`nodes` holds everything; the other keys are for convenience."""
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
            "features": _public(node.extras or {}),
        }
        rows.append({key: value for key, value in row.items() if value not in (None, "", {})})
    record = {"tokens": entry.tokens(), "tree": one_line(root, HYPHEN in style), "nodes": rows}
    more = {"comment": entry.comment, "features": _public(entry.extras)}
    return record | {key: value for key, value in more.items() if value}


def _public(extras: dict[str, str]) -> dict[str, str]:
    return {key: value for key, value in extras.items() if key[0] != "."}
