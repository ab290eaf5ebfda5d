"""The labels that the header of a NEGRA export or TIGER-XML file defines, with their meanings."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Mapping
from xml.sax.saxutils import escape, quoteattr

from parser_core.formats.entry import Entry
from parser_core.formats.graphs import NOTHING, BrokenGraphError, as_label
from parser_core.trees import unescape

_SECONDARY = "secondary edge"
_OF_ATTRIBUTE = "attribute "
_TABLES = {
    "WORDTAG": "tag",
    "MORPHTAG": f"{_OF_ATTRIBUTE}morph",
    "NODETAG": "phrase",
    "EDGETAG": "function",
    "SECEDGETAG": _SECONDARY,
}
_FEATURES = {"pos": "tag", "cat": "phrase"}
_ELEMENTS = {"edgelabel": "function", "secedgelabel": _SECONDARY}
_LABELS = ("tag", "phrase", "function")
_NO_LABELS = (NOTHING, "UNKNOWN")  # NEGRA's tables begin with these placeholders
_OPENING = re.compile(r"<(feature|edgelabel|secedgelabel|value)\b([^<>]*)>([^<]*)")
_NAME = re.compile(r"""\bname=(["'])(.*?)\1""")
_NOT_TEXT = re.compile(r"[\s\x00-\x1f\ufffe\uffff]+")


class Definitions(dict[str, dict[str, str]]):
    """The descriptions of labels, by their kind and then by their name.

    A kind is "tag", "phrase", "function", "secondary edge", or "attribute" and that one's name.
    """

    def add(self, entry: Entry) -> None:
        """Take in the header that stands before a file's first sentence."""
        if entry.format == "export" and "#BOT" in entry.before:
            rows = _in_negra(entry.before)
        elif entry.format == "tiger" and "<value" in entry.before:
            rows = _in_tiger(entry.before)
        else:
            return
        for kind, name, text in rows:
            try:
                label = as_label(name) if kind in _LABELS else name
            except BrokenGraphError:
                continue
            if name not in _NO_LABELS and not _NOT_TEXT.search(name):
                self.setdefault(kind, {}).setdefault(label, _plain(text))


def negra_tables(definitions: Mapping[str, Mapping[str, str]]) -> str:
    """Write the tables of a NEGRA header. A tag's flag says whether its words are in phrases."""
    lines = []
    for table, kind in _TABLES.items():
        if rows := list(_rows(definitions, kind)):
            lines.append(f"#BOT {table}")
            for number, (name, text) in enumerate(rows, 1):
                flag = ["N" if name.startswith("$") else "Y"] if kind == "tag" else []
                lines.append("\t".join([str(number), name, *flag, text]).rstrip())
            lines.append(f"#EOT {table}")
    return "".join(f"{line}\n" for line in lines)


def tiger_annotation(definitions: Mapping[str, Mapping[str, str]]) -> str:
    """Write what stands in the `<annotation>` element of a TIGER-XML header."""

    def element(tag: str, attributes: str, kind: str) -> str:
        values = "".join(
            f"      <value name={quoteattr(name)}>{escape(text)}</value>\n"
            for name, text in _rows(definitions, kind)
        )
        return f"    <{tag}{attributes}" + (f">\n{values}    </{tag}>\n" if values else "/>\n")

    own = [kind.removeprefix(_OF_ATTRIBUTE) for kind in definitions if _OF_ATTRIBUTE in kind]
    features = (
        element(
            "feature",
            f' name={quoteattr(name)} domain="{"NT" if name == "cat" else "T"}"',
            _FEATURES.get(name, _OF_ATTRIBUTE + name),
        )
        for name in dict.fromkeys(["word", "lemma", "pos", "morph", *own, "cat"])
    )
    edges = (element(tag, "", kind) for tag, kind in _ELEMENTS.items() if definitions.get(kind))
    return "".join([*features, *edges])


def _rows(definitions: Mapping[str, Mapping[str, str]], kind: str) -> Iterator[tuple[str, str]]:
    for name, text in definitions.get(kind, {}).items():
        yield name if name in ("-LRB-", "-RRB-") else unescape(name), _plain(text)


def _plain(text: str) -> str:
    return _NOT_TEXT.sub(" ", text).strip()


def _in_negra(header: str) -> Iterator[tuple[str, str, str]]:
    kind = ""
    for line in header.split("\n"):
        first, *rest = line.partition("%%")[0].split() or [""]
        if first in ("#BOT", "#EOT"):
            kind = _TABLES.get("".join(rest[:1]), "") if first == "#BOT" else ""
        elif kind and rest and first.removeprefix("-").isdecimal():
            has_flag = kind == "tag" and rest[1:2] in (["Y"], ["N"])
            yield kind, rest[0], " ".join(rest[1 + has_flag :])


def _in_tiger(header: str) -> Iterator[tuple[str, str, str]]:
    kind = ""
    for tag, attributes, text in _OPENING.findall(header):
        name = html.unescape(found[2]) if (found := _NAME.search(attributes)) else ""
        if tag != "value":
            kind = _ELEMENTS.get(tag) or _FEATURES.get(name, _OF_ATTRIBUTE + name)
        elif kind and name:
            yield kind, name, "" if attributes.endswith("/") else html.unescape(text)
