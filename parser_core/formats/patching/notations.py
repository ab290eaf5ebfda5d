"""Cutting the text of a tree into elements, for brackets, CGEL, XML and NEGRA's rows."""

from __future__ import annotations

import re
from collections import Counter

from parser_core.formats.bracket_syntax import CLOSE, LEAF, OPEN, READINGS
from parser_core.formats.cgel.notation import HEADER, ITEM
from parser_core.formats.negra import PHRASE, fields_of, uncomment
from parser_core.formats.patching.elements import Element, Notation, Word

_BRACKET = Word("", "(")
_COMMENT_LINES = re.compile(r"^[ \t]*(?://.*|/\*(?s:.*?)\*/.*|/~\*(?s:.*?)\*~/.*)", re.MULTILINE)
_CGEL_ITEM = re.compile(rf"^\ufeff?(?P<header>#[^\r\n]*)|{ITEM.pattern}", re.MULTILINE)
_XML_ITEM = re.compile(
    r"(?P<other><!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>)|(?P<end></[^>]*+>)"
    r"""|<(?P<tag>[^\s/>]++)(?P<attributes>(?:\s++[^\s=/>]++\s*+=\s*+(?:"[^"]*+"|'[^']*+'))*+)"""
    r"(?P<gap>\s*+)(?P<last>/?>)|[^<\s](?:[^<]*[^<\s])?",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""(\s++)(([^\s=]++)\s*+=\s*+(?:"[^"]*+"|'[^']*+'))""")
_VALUE = re.compile(r"""[^\s=]++(\s*=\s*)(["'])(.*)\2""", re.DOTALL)
_ROW = re.compile(r"\S(?:.*\S)?")


def _parse_brackets(text: str) -> Element | None:
    # A comment between the lines of a tree counts as white space.
    bare = _COMMENT_LINES.sub(lambda found: " " * len(found[0]), text) if "/" in text else text
    cuts = (_cut_brackets(text, bare, one.items) for one in READINGS if not one.numbered)
    return next(filter(None, cuts), None)


def _cut_brackets(text: str, bare: str, items: re.Pattern[str]) -> Element | None:
    whole = current = Element("text")
    passed = 0
    for item in items.finditer(bare):
        start, end = item.span()
        gap, passed, kind = text[passed:start], end, item.lastindex
        if kind == LEAF:
            word = Word(text[item.end(1) : item.start(2)], item[2])
            head = {"(": _BRACKET, "label": Word("", item[1]), "2": word}
            current.add(Element("", gap, head, Word("", ")"), "", item[2], start))
        elif kind == OPEN:
            head = {"(": _BRACKET, "label": Word("", item[3])}
            current = current.add(Element("", gap, head, start=start))
        elif not current.parent or (kind != CLOSE and current.children):
            return None
        elif kind == CLOSE:
            current.closing, current = Word(gap, ")"), current.parent
        elif current.head["label"].text:
            current.head[str(len(current.head))] = Word(gap, item[0])
            current.name = current.name or item[0]
        else:
            current.head["label"] = Word(gap, item[0])
    whole.closing = Word(text[passed:], "")
    return whole if current is whole and len(whole.children) == 1 else None


def _parse_cgel(text: str) -> Element | None:
    whole = current = Element("text")
    passed = 0
    seen: Counter[str] = Counter()
    for item in _CGEL_ITEM.finditer(text):
        start = item.start("header" if item["header"] else 0)
        gap, passed = text[passed:start], item.end()
        if header := item["header"]:
            kind = f"# {found[1]}" if (found := HEADER.match(header)) else "#"
            whole.add(Element(kind, gap, {"header": Word("", header)}, start=start))
        elif item["category"]:
            label = item.start("variable" if item["variable"] else "category")
            bracket = text.rindex("(", start, label)
            head = {
                "function": Word("", text[start:bracket]),
                "(": _BRACKET,
                "label": Word(text[bracket + 1 : label], text[label:passed]),
            }
            current, seen = current.add(Element("", gap, head, start=start)), Counter()
        elif not current.parent or not (item["end"] or item["name"]):
            return None
        elif item["end"]:
            current.closing, current = Word(gap, ")"), current.parent
        elif current.children:
            current.add(Element(item["name"], gap, {"property": Word("", item[0])}, start=start))
        else:
            # A mark that precedes its word is another thing than one that follows it.
            role = f":{item['name']}" + " after" * (item["name"] == "p" and ":t" in seen)
            seen[role] += 1
            current.head[f"{role} {seen[role]}"] = Word(gap, item[0])
            current.name = item["value"] if role == ":t" else current.name
    whole.closing = Word(text[passed:], "")
    return whole if current is whole else None


def _parse_xml(text: str) -> Element | None:
    whole = current = Element("text")
    passed = 0
    for item in _XML_ITEM.finditer(text):
        start, end = item.span()
        gap, passed = text[passed:start], end
        if tag := item["tag"]:
            head = {"<": Word("", f"<{tag}")}
            for space, written, name in _ATTRIBUTE.findall(item["attributes"]):
                head[name] = Word(space, written)
            head[">"] = Word(item["gap"], item["last"])
            named = _value(head.get("idref" if tag == "edge" else "id"))
            identity, word = named and f"{tag} {named}", _value(head.get("word"))
            element = current.add(
                Element(tag, gap, head, identity=identity, name=word, start=start)
            )
            current = element if item["last"] == ">" else current
        elif not item["end"]:
            kind = "<!" if item["other"] else "characters"
            current.add(Element(kind, gap, {"text": Word("", item[0])}, start=start))
        elif current.parent:
            current.closing, current = Word(gap, item[0]), current.parent
        else:
            return None
    whole.closing = Word(text[passed:], "")
    return whole if current is whole else None


def _value(attribute: Word | None) -> str:
    return attribute.text[:-1].partition("=")[2].lstrip()[1:] if attribute else ""


def _with_quotes_of(new: str, old: str) -> str:
    """Write an attribute with the quotation marks of another, and with its spaces around `=`."""
    given, model = _VALUE.fullmatch(new), _VALUE.fullmatch(old)
    if not (given and model) or model[2] in given[3]:
        return new
    return new[: given.start(1)] + model[1] + model[2] + given[3] + model[2]


def _parse_rows(text: str) -> Element:
    whole, passed = Element("text"), 0
    for line in _ROW.finditer(text):
        row = whole.add(Element("word", text[passed : line.start()], start=line.start()))
        data, at, passed = uncomment(line[0])[0], 0, line.end()
        for number, column in enumerate(fields_of(data)):
            start = data.index(column, at)
            row.head[str(number)], at = Word(data[at:start], column), start + len(column)
        if comment := line[0][at:].lstrip():
            row.head["comment"] = Word(line[0][at : -len(comment)], comment)
        row.name = row.head["0"].text if "0" in row.head else ""
        if PHRASE.fullmatch(row.name):
            row.kind, row.identity = "phrase", row.name
        elif row.name in ("", "#BOS", "#EOS"):
            row.kind = row.name or "comment"
    whole.closing = Word(text[passed:], "")
    return whole


BRACKETS = Notation(_parse_brackets)
CGEL = Notation(_parse_cgel)
# Alpino numbers its words, and TIGER lists them in <terminals>.
XML = Notation(_parse_xml, "", lambda element: element.kind == "terminals", _with_quotes_of)
ROWS = Notation(_parse_rows)
