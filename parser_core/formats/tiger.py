"""Reading TIGER-XML. Entities are never expanded, and nothing outside the file is ever opened."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from parser_core.formats import graphs, node_ids
from parser_core.formats.entry import IMPLIED, MAX_NODES, Entry, Node, SecondaryEdge
from parser_core.formats.graphs import NOTHING, BrokenGraphError
from parser_core.formats.report import Report
from parser_core.trees import PLACEHOLDER, FormatError

_MAX_ELEMENT_DEPTH = 100
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\s#;&]+;")
_NO_ENTITIES = "XML entities are not expanded. Write the characters themselves."
_UNKNOWN = "Elements in a <graph> that are not TIGER-XML's, left out"
DETAILS_IN_COMMENTS = ("origin", "comment")
"""TIGER-XML allows no such attributes on `<s>`, so each is written as an XML comment inside it."""
_DETAIL = re.compile(rf" ({'|'.join(DETAILS_IN_COMMENTS)}): (.*) ", re.DOTALL)
WHOLE_HEADER = "header"
"""This spelling says that `before` begins with the file itself. Earlier releases cut that short."""
_NAMED = ("id", "word", "lemma", "pos", "cat", "comment")


def read_tiger(lines: Iterable[str], name: str, report: Report) -> Iterator[Entry]:
    reader = _Reader(name, report)
    for number, line in enumerate(lines, 1):
        reader.feed(number, line)
        yield from reader.entries[:-1]
        del reader.entries[:-1]
    reader.feed(0, "")
    for entry in reader.entries:
        entry.after = reader.rest()
        yield entry


class _Reader:
    """A parser that builds one `<s>` at a time, and keeps the exact text of each and between."""

    def __init__(self, name: str, report: Report) -> None:
        self.name, self.report = name, report
        self.entries: list[Entry] = []
        self._between: list[str] = []
        self._unread = bytearray()  # what has been fed, but is not yet in any entry
        self._taken = 0
        self._is_first = True
        self._open: list[tuple[str, int, int]] = []
        self._builder: TreeBuilder | None = None
        self._sentence_depth = self._size = 0
        self._sentence = Element("s")
        self._has_doctype = False
        self._parser = parser = expat.ParserCreate("utf-8")  # the lines are decoded already
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.CommentHandler = self._text, self._comment
        parser.StartDoctypeDeclHandler = self._doctype
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._entity

    def feed(self, number: int, line: str) -> None:
        """Parse one more line. The number 0 says that the file has ended."""
        # Under a DOCTYPE, expat drops an unknown entity in an attribute silently.
        if (self._has_doctype or "<!DOCTYPE" in line) and (entity := _ENTITY.search(line)):
            raise FormatError(_NO_ENTITIES, self.name, number, entity.start() + 1)
        self._unread += line.encode()
        try:
            self._parser.Parse(line, not number)
        except expat.ExpatError as error:
            problem = expat.ErrorString(error.code)
            if self._open and problem in ("no element found", "mismatched tag"):
                tag, *place = self._open[-1]
                cause = f"the <{tag}> that opens here is never closed. Add </{tag}>."
                raise FormatError(cause, self.name, *place) from None
            cause = f"this is not well-formed XML ({problem})."
            raise FormatError(cause, self.name, error.lineno, error.offset + 1) from None

    def rest(self) -> str:
        return "".join(self._between) + self._unread.decode()

    def _take(self, end: int) -> str:
        """Return the text up to a byte of the file, from where the last call left off."""
        text = self._unread[: end - self._taken].decode()
        del self._unread[: end - self._taken]
        self._taken = end
        return text

    @property
    def _place(self) -> tuple[int, int]:
        return self._parser.CurrentLineNumber, self._parser.CurrentColumnNumber + 1

    def _doctype(self, *_: object) -> None:
        self._has_doctype = True

    def _entity(self, *_: object) -> None:
        raise FormatError(_NO_ENTITIES, self.name, *self._place)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append((tag, *self._place))
        if not self._builder and tag == "s":
            self._builder, self._sentence_depth, self._size = TreeBuilder(), len(self._open), 0
            self._between.append(self._take(self._parser.CurrentByteIndex))
        self._size += bool(self._builder)
        if len(self._open) > _MAX_ELEMENT_DEPTH or self._size > MAX_NODES:
            cause = f"this passes the limit of {_MAX_ELEMENT_DEPTH} levels of nesting, or "
            raise FormatError(f"{cause}{MAX_NODES:,} elements a sentence.", self.name, *self._place)
        if self._builder:
            element = self._builder.start(tag, attributes)
            self._sentence = element if self._size == 1 else self._sentence
        elif tag == "t":
            self.report.count_at("Words outside any <s>, not read", self.name, self._place[0])

    def _end(self, tag: str) -> None:
        _, *place = self._open.pop()
        if not self._builder:
            return
        element = self._builder.end(tag)
        if len(self._open) < self._sentence_depth:
            self._builder = None
            at = self._parser.CurrentByteIndex  # that of the end tag, or else just past `<s/>`
            if self._unread.startswith(b"</s", at - self._taken) and len(element):
                at = self._taken + self._unread.index(b">", at - self._taken) + 1
            text = self._take(at)
            try:
                entry = _sentence(element)
            except BrokenGraphError as error:
                self.report.skip(
                    FormatError(str(error), self.name, *place), place[0], self._place[0]
                )
                return
            self.report.count_at(_UNKNOWN, self.name, place[0], _unknown_elements(element))
            entry.before, entry.text, entry.line = "".join(self._between), text, place[0]
            if self._is_first:
                entry.keep_spelling(WHOLE_HEADER, "yes")
            self._between, self._is_first = [], False
            self.entries.append(entry)

    def _text(self, text: str) -> None:
        if self._builder:
            self._builder.data(text)

    def _comment(self, text: str) -> None:
        if self._builder and (detail := _DETAIL.fullmatch(text)):
            self._sentence.set(detail[1], html.unescape(detail[2]))
            return
        if "<t " in text:
            for number, line in enumerate(text.split("\n"), self._place[0]):
                self.report.count_at(
                    "Words in comments, not read", self.name, number, line.count("<t ")
                )


def _sentence(sentence: Element) -> Entry:
    graph = sentence.find("graph")
    if graph is None or sentence.findall("graph")[1:]:
        raise BrokenGraphError("a sentence needs exactly one <graph>.")
    terminals, nonterminals = graph.findall("terminals/t"), graph.findall("nonterminals/nt")
    nodes = {element.get("id", ""): _node(element) for element in (*terminals, *nonterminals)}
    if len(nodes) < len(terminals) + len(nonterminals):
        raise BrokenGraphError("two nodes of this sentence have the same id.")
    loose = dict(nodes)
    for element in nonterminals:
        for edge in element.findall("edge"):
            if (target := edge.get("idref", "")) not in loose:
                fault = "has two parents" if target in nodes else "is not in this sentence"
                raise BrokenGraphError(f"the node {target[:40]!r} {fault}.")
            graphs.set_edge(child := loose.pop(target), edge.get("label", NOTHING))
            nodes[element.get("id", "")].children.append(child)

    everything, tops = list(nodes.values()), list(loose.values())
    virtual = next((top for top in tops if top.label == "VROOT" and top.word is None), None)
    root = virtual or Node(spelling={IMPLIED: "yes"})
    root.label = ""
    root.children += [top for top in tops if top is not virtual]
    entry = graphs.assemble(
        root, everything[: len(terminals)], everything[len(terminals) :], "tiger"
    )
    attributes = dict(sentence.attrib)
    entry.id, entry.comment = attributes.pop("id", ""), attributes.pop("comment", "")
    entry.attributes = attributes
    entry.spelling = {f"graph {key}": value for key, value in graph.attrib.items()}
    if others := "".join(tostring(e, "unicode").strip() for e in sentence if e is not graph):
        entry.keep_spelling("xml", others)
    node_ids.remember(entry)
    return entry


def _unknown_elements(sentence: Element) -> int:
    paths = ["terminals", "terminals/t", "terminals/t/secedge", "nonterminals", "nonterminals/nt"]
    paths += ["nonterminals/nt/edge", "nonterminals/nt/secedge"]
    known = sum(len(sentence.findall(f"graph/{path}")) for path in paths)
    return len(sentence.findall("graph//*")) - known


def _node(element: Element) -> Node:
    get = element.attrib.get
    if element.tag == "t":
        lemma = None if get("lemma") == NOTHING else get("lemma")
        node = graphs.leaf(get("pos") or PLACEHOLDER, get("word", ""), lemma)
    else:
        node = Node(graphs.as_label(get("cat") or PLACEHOLDER))
    node.id, node.comment = get("id", ""), get("comment", "")
    node.attributes = {key: value for key, value in element.attrib.items() if key not in _NAMED}
    if get("lemma") not in (None, node.lemma):
        node.keep_spelling("lemma", get("lemma", ""))
    node.edges = tuple(
        SecondaryEdge(edge.get("label", NOTHING), edge.get("idref", ""))
        for edge in element.findall("secedge")
    )
    return node


def xml_attributes(attributes: Mapping[str, str]) -> str:
    return "".join(f" {name}={quoteattr(value)}" for name, value in attributes.items())
