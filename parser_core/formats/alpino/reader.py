"""Reading Alpino XML.

A shared node stands where its content is, with a secondary edge for each empty node that has its
index. Whatever a tree has no place for goes into the `spelling` of the node or of the entry.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from parser_core.formats import graphs, node_ids
from parser_core.formats.alpino.elements import (
    COMMENT,
    SEPARATOR,
    Element,
    as_spelling,
    parse,
    pieces,
)
from parser_core.formats.alpino.words import morphology_in
from parser_core.formats.dialects import EMPTY_TAG
from parser_core.formats.entry import OWN_FILE, Entry, Node, SecondaryEdge, descendants
from parser_core.formats.graphs import NOTHING, STAND_IN, BrokenGraphError
from parser_core.formats.record import Evidence, Sample
from parser_core.formats.report import Report
from parser_core.trees import PLACEHOLDER, FormatError

MADE_UP = "unnamed"
"""This begins the id of a node that had none of its own in the file."""
_SIGN = re.compile(r"\A\s*<(?s:.*?)(?<=<)alpino_ds\b")
_ELEMENT = re.compile(r"<!--.*?(?:-->|\Z)|<(\w[^\s>/]*)", re.DOTALL)
_NODE = re.compile(r"""(<!--.*?-->)|<node\s(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""", re.DOTALL)
_NODE_COMMENT = re.compile(r" comment: (.*) ", re.DOTALL)
_DERIVED = ("begin", "end", "rel", "cat", "id")


def recognise_alpino(sample: Sample) -> Evidence:
    return Evidence.PROOF if _SIGN.match(sample.text) else Evidence.NONE


def first_element(xml: str) -> str:
    """Return the name of the first element that opens in some XML, or an empty string."""
    return next(filter(None, _ELEMENT.findall(xml)), "")


def read_alpino(lines: Iterable[str], name: str, report: Report) -> Iterator[Entry]:
    """Read a file of one sentence, or a collection of sentences inside any other element."""
    last: Entry | None = None
    between, is_collection, line = "", False, 1
    for piece in pieces(lines):
        _report_unread_words(piece.before, line, name, report)
        line = piece.line + piece.text.count("\n")
        between += piece.before
        is_collection = is_collection or bool(first_element(piece.before))
        if not piece.text:
            break
        try:
            try:
                entry = _sentence(parse(piece, name))
            except BrokenGraphError as error:
                raise FormatError(str(error), name, piece.line, 1) from None
        except FormatError as error:
            report.skip(error, piece.line, piece.line + piece.text.rstrip().count("\n"))
            between = between if is_collection else ""
            continue
        entry.text, entry.line = piece.text, piece.line
        if piece.text.count("word=") > len(entry.tokens()):
            _report_unread_words(_without_nodes(piece.text), piece.line, name, report)
        if is_collection:
            entry.before = between
        else:
            entry.spelling = {
                **entry.spelling,
                OWN_FILE: PurePath(name).name,
                "header": between.lstrip() if last or "<?xml" in between else between,
            }
        if "places" in entry.spelling or _has_other_words(entry):
            what = "Sentences whose tree does not have each word once, kept as they are"
            report.count_at(what, name, piece.line)
        yield from filter(None, [last])
        last, between = entry, ""
    if last:
        if is_collection:
            last.after = between
        elif between != "\n":
            last.keep_spelling("footer", between)
        yield last


def _report_unread_words(text: str, line: int, name: str, report: Report) -> None:
    """Point out each `word=` in a text that begins at `line`."""
    for number, row in enumerate(text.split("\n"), line):
        what = "Words in comments, or outside a sentence's nodes, not read"
        report.count_at(what, name, number, row.count("word="))


def _without_nodes(text: str) -> str:
    """Take the opening tags of nodes out of a sentence, and keep its lines and its comments."""
    return _NODE.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)


def _has_other_words(entry: Entry) -> bool:
    words = entry.spelling["words"]
    return entry.spelling.get("sentence", words).split() != words.split()


def _sentence(sentence: Element) -> Entry:
    tops = [child for child in sentence.children if child.tag == "node"]
    if len(tops) != 1:
        raise BrokenGraphError("a sentence needs exactly one <node> at its top.")
    top = tops[0]
    if top.attributes.get("cat", "top") != "top" or "word" in top.attributes:
        top.attributes.pop("rel", None)
        top = Element("node", {"cat": "top"}, [top])
    root, spans = _tree(top)
    root.label = root.suffix = ""
    words = sorted(spans, key=spans.__getitem__)
    phrases = [node for node in descendants(root) if node.word is None]
    entry = graphs.assemble(root, _with_stand_ins(root, words), phrases, "alpino")
    node_ids.remember(entry)
    _keep_the_rest(entry, sentence, tops[0])
    entry.keep_spelling("words", " ".join(entry.tokens()))
    if any(spans[word] != (at, at + 1) for at, word in enumerate(words)):
        entry.keep_spelling("places", " ".join("{}-{}".format(*spans[word]) for word in words))
    return entry


def _tree(top: Element) -> tuple[Node, dict[Node, tuple[int, int]]]:
    """Return the tree, and where each of its words begins and ends."""
    holder, ids = Node(), {""}
    spans: dict[Node, tuple[int, int]] = {}
    shared: dict[str, Node] = {}
    references: list[tuple[Element, Node]] = []
    pending = [(top, holder)]
    while pending:
        element, parent = pending.pop()
        below = [child for child in element.children if child.tag == "node"]
        if not (below or "word" in element.attributes):
            if element is top:
                raise BrokenGraphError("this sentence has no words.")
            references.append((element, parent))
            continue
        parent.children.append(node := _node(element, bool(below)))
        # Edges name a phrase by its id, so each needs one of its own.
        node.id = f"{MADE_UP}{len(ids)}" if node.id in ids else node.id
        ids.add(node.id)
        index = element.attributes.get("index")
        if index and shared.setdefault(index, node) is not node:
            raise BrokenGraphError(f"two nodes with content have the index {index[:40]!r}.")
        if not below:
            spans[node] = _span(element)
        pending += [(child, node) for child in reversed(below)]
    for element, parent in references:
        _add_edge(element, parent, shared)
    if len({begin for begin, _ in spans.values()}) < len(spans):
        raise BrokenGraphError("two words of this sentence have the same `begin`.")
    return holder.children[0], spans


def _node(element: Element, is_phrase: bool) -> Node:
    given = element.attributes
    if is_phrase:
        node = Node(graphs.as_label(given.get("cat") or PLACEHOLDER))
    else:
        postag = given.get("postag", "")
        tag = given.get("pt") or given.get("pos") or postag.partition("(")[0].lower()
        node = graphs.leaf(tag or PLACEHOLDER, given["word"], given.get("lemma"))
        if morphology := morphology_in(postag):
            node.attributes = {"morph": morphology}
    node.id, node.suffix = given.get("id", ""), graphs.as_suffix(given.get("rel", NOTHING))
    derived = _DERIVED if is_phrase else tuple(name for name in _DERIVED if name != "cat")
    kept = as_spelling({name: value for name, value in given.items() if name not in derived})
    for child in element.children:
        if child.tag == COMMENT and (found := _NODE_COMMENT.fullmatch(child.text)):
            node.comment = html.unescape(found[1])
        elif child.tag != "node":
            _append(kept, "dependencies" if child.tag == "ud" else "inside", child)
    if kept:
        node.spelling = {**node.spelling, **kept}
    return node


def _span(word: Element) -> tuple[int, int]:
    begin, end = word.attributes.get("begin", ""), word.attributes.get("end", "")
    if not re.fullmatch(r"[0-9]{1,9}", begin):
        raise BrokenGraphError(
            f"the word {word.attributes['word'][:40]!r} needs a number as `begin`."
        )
    return int(begin), int(end) if re.fullmatch(r"[0-9]{1,9}", end) else int(begin) + 1


def _add_edge(reference: Element, parent: Node, shared: dict[str, Node]) -> None:
    given = dict(reference.attributes)
    if not (index := given.pop("index", "")):
        raise BrokenGraphError("a <node> has no word, no children and no index. Remove it.")
    if index not in shared:
        raise BrokenGraphError(f"no node with a word or children has the index {index[:40]!r}.")
    node, edge = shared[index], SecondaryEdge(given.pop("rel", NOTHING), parent.id)
    node.edges += (edge,)
    kept = as_spelling({k: v for k, v in given.items() if k not in ("begin", "end")}, key_of(edge))
    for child in reference.children:
        _append(kept, f"{key_of(edge)} inside", child)
    node.spelling = {**node.spelling, **kept, "shared": "yes"}


def key_of(edge: SecondaryEdge) -> str:
    """Name the empty node that an edge stands for, in the `spelling` of the shared node."""
    return f"{edge.label} in {edge.parent}"


def _with_stand_ins(root: Node, words: list[Node]) -> list[Node]:
    """Give an empty element to each phrase that has only shared children, and return all leaves.

    It stands just before the words of the nearest phrase above that has any.
    """
    nodes = list(descendants(root))
    if not words or all(node.children or node.word for node in nodes):
        return words
    first = {word: at for at, word in enumerate(words)}
    for node in reversed(nodes):
        if below := [first[child] for child in node.children if child in first]:
            first[node] = min(below)
    places = {word: (first[word], len(nodes)) for word in words}
    hosts = {root: (first[root], 0)}
    for at, node in enumerate(nodes):
        for child in node.children:
            hosts[child] = (first[child], at + 1) if child in first else hosts[node]
        if not (node.children or node.word):
            node.children.append(Node(EMPTY_TAG, "*", empty=True, spelling={STAND_IN: "yes"}))
            places[node.children[0]] = hosts[node]
    return sorted(places, key=places.__getitem__)


def _keep_the_rest(entry: Entry, sentence: Element, top: Element) -> None:
    kept, side = as_spelling(sentence.attributes, "alpino_ds"), "before the tree"
    for child in sentence.children:
        if child is top:
            side = "after the tree"
        elif child.tag == "sentence" and "sentence" not in kept:
            entry.id = child.attributes.pop("sentid", "")
            kept |= {"sentence": child.text, **as_spelling(child.attributes, "sentence")}
        elif child.tag == "comments" and "comments" not in kept:
            texts = (one.text.strip() for one in child.children if one.tag == "comment")
            entry.comment = "\n".join(filter(None, texts))
            kept |= {"comments": child.source, "comment": entry.comment}
        else:
            _append(kept, "dependencies" if child.tag in ("root", "conllu") else side, child)
    entry.spelling = {**entry.spelling, **kept}


def _append(kept: dict[str, str], key: str, element: Element) -> None:
    kept[key] = f"{kept[key]}{SEPARATOR}{element.source}" if key in kept else element.source
