"""Writing Alpino XML. A sentence that nobody edited is written exactly as it was read."""

from __future__ import annotations

import html
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count

from parser_core.formats import graphs, node_ids
from parser_core.formats.alpino import words
from parser_core.formats.alpino.elements import (
    SEPARATOR,
    escaped,
    from_spelling,
    written_attributes,
)
from parser_core.formats.alpino.reader import MADE_UP, first_element, key_of
from parser_core.formats.decoding import DECLARATION, declaring
from parser_core.formats.entry import Entry, Node, SecondaryEdge, descendants
from parser_core.formats.graphs import NOTHING, STAND_IN
from parser_core.formats.report import Report
from parser_core.trees import PLACEHOLDER

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_IN_THE_DTD = {
    "rel": "hdf hd cmp sup su obj1 pobj1 obj2 se pc vc svp predc ld me predm obcomp mod body det "
    "app whd rhd cnj crd nucl sat tag dp top mwp dlink --",
    "cat": "smain np ppart ppres pp ssub inf cp du ap advp ti rel whrel whsub conj whq oti ahi "
    "detp sv1 svan mwu top cat part",
    "pt": " ".join(words.TAGS),
}
_ALLOWED = {name: frozenset(values.split()) for name, values in _IN_THE_DTD.items()}
_Span = tuple[int, int]


@dataclass(eq=False)
class _Element:
    """A `<node>` to be written. One with `content` is empty, and shares that one's index."""

    attributes: dict[str, str]
    inside: list[str]
    children: list[_Element] = field(default_factory=list)
    content: _Element | None = None
    span: _Span | None = None
    own_span: _Span | None = None  # without the words of shared nodes


def write_alpino(entries: Iterable[Entry], alone: bool, report: Report) -> Iterator[str]:
    """Write one `<alpino>` element. A whole collection that was read keeps its own instead."""
    own, last = "", None
    for entry in entries:
        if last is None:
            own = first_element(entry.before) if alone and entry.format == "alpino" else ""
            yield "" if own else f"{DECLARATION}<alpino>\n"
        text, last = alpino_tree(entry, report), entry
        yield declaring(entry.before) + text + entry.after if own else text + "\n"
    if last is None:
        yield f"{DECLARATION}<alpino>\n</alpino>\n"
    elif not own:
        yield "</alpino>\n"
    elif f"</{own}" not in last.after:
        yield f"\n</{own}>\n"


def alpino_file(entry: Entry, report: Report) -> str:
    """Return a sentence as a file of its own."""
    kept = entry.spelling if entry.format == "alpino" else {}
    header, text = declaring(kept.get("header", DECLARATION)), alpino_tree(entry, report)
    return text and header + text + kept.get("footer", "\n")


def alpino_tree(entry: Entry, report: Report) -> str:
    if entry.text and entry.format == "alpino":
        return entry.text
    kept, tokens = entry.spelling if entry.format == "alpino" else {}, entry.tokens()
    if not tokens:
        report.count("Trees with no words, left out")
        return ""
    same_words = kept.get("words") == " ".join(tokens)
    if "dependencies" in kept or any("dependencies" in w.spelling for w in entry.leaves()):
        fate = "is as it was before the edit" if same_words else "is left out, as the words changed"
        report.count(f"Edited sentences whose Universal Dependencies annotation {fate}")
    identifier = {"sentid": entry.identifier} if entry.identifier else {}
    said = " ".join(graphs.word_of(word) for word in entry.leaves() if not word.empty)
    said = kept.get("sentence", said) if same_words else said
    opening = written_attributes(from_spelling(kept, "sentence") | identifier)
    lines = [
        *_kept(kept, "before the tree"),
        *_lines(_top(entry, same_words, report), report),
        f"<sentence{opening}>{escaped(said)}</sentence>",
        *_comments(entry.comment, kept),
        *(_kept(kept, "dependencies") if same_words else ()),
        *_kept(kept, "after the tree"),
    ]
    version = {} if "words" in kept else {"version": "1.5" if identifier else "1.3"}
    opening = written_attributes(version | from_spelling(kept, "alpino_ds"))
    inside = "".join(f"  {line}\n" for line in lines)
    text, lost = _NOT_XML.subn("\ufffd", f"<alpino_ds{opening}>\n{inside}</alpino_ds>")
    report.count("Control characters replaced", lost)
    return text


def _kept(spelling: Mapping[str, str], key: str) -> list[str]:
    return spelling[key].split(SEPARATOR) if key in spelling else []


def _comments(comment: str, kept: Mapping[str, str]) -> list[str]:
    if comment == kept.get("comment"):
        return _kept(kept, "comments")
    lines = [f"  <comment>{escaped(line)}</comment>" for line in comment.split("\n") if line]
    return ["<comments>", *lines, "</comments>"] if lines else []


def _top(entry: Entry, same_words: bool, report: Report) -> _Element:
    """Build the elements of a tree, with their spans, ids and indices."""
    root = entry.root if entry.root.is_wrapper else Node(children=[entry.root])
    leaves = [leaf for leaf in entry.leaves() if not leaf.empty]
    is_pos, nodes = words.tags_are_pos(leaves), list(descendants(root))
    elements = {node: _element(node, is_pos, same_words, report) for node in nodes}
    elements[root].attributes |= {"cat": "top", "rel": "top"}
    places = entry.spelling.get("places", "").split() if same_words else []
    for at, leaf in enumerate(leaves):
        begin, end = map(int, places[at].split("-")) if places else (at, at + 1)
        elements[leaf].span = begin, end
    for node in nodes:
        elements[node].children = [elements[child] for child in node.children]
        if entry.format == "alpino" and node.empty and STAND_IN not in node.spelling:
            report.count("Empty elements and codes left out")
    _find_spans([*elements.values()])
    for element in elements.values():
        element.own_span = element.span
    links = list(graphs.links_of(entry, report))
    for node in {node for node in nodes if "shared" in node.spelling} - {one[0] for one in links}:
        elements[node].attributes.pop("index", None)
    for node, label, parent in links:
        key = key_of(SecondaryEdge(label, parent.id))
        given = from_spelling(node.spelling, key) | {"rel": label or NOTHING}
        inside = _kept(node.spelling, f"{key} inside")
        elements[parent].children.append(_Element(given, inside, content=elements[node]))
    _find_spans([*elements.values()])
    as_read = node_ids.as_read(entry) if entry.format == "alpino" else set()
    as_read |= {
        value for node in nodes for key, value in node.spelling.items() if key[-3:] == "@id"
    }
    for element in elements.values():
        _put_in_order(element, as_read)
    written = [element for element, entering in _walk(elements[root]) if entering]
    _give_ids(written, as_read)
    _give_indices(written)
    return elements[root]


def _element(node: Node, is_pos: bool, same_words: bool, report: Report) -> _Element:
    if node.word is not None:
        given = words.attributes_of(node, is_pos)
    else:
        given = from_spelling(node.spelling)
        if node.label != PLACEHOLDER:
            given["cat"] = graphs.label_of(node)
        if node.label != "mwu":
            given = {name: value for name, value in given.items() if not name.startswith("mwu_")}
    given |= {"id": node.id, "rel": graphs.edge_of(node)}
    for name, value in node.attributes.items():
        is_kept = value == NOTHING or (name == "morph" and node.word is not None)
        report.count(f"Values of '{name}' left out", not is_kept)
    inside = _kept(node.spelling, "inside") + _kept(node.spelling, "dependencies") * same_words
    if node.comment:  # the DTD has no place for it
        comment = html.escape(node.comment, False).replace("--", "&#45;&#45;")
        inside.insert(0, f"<!-- comment: {comment} -->")
    return _Element(given, inside)


def _find_spans(in_preorder: list[_Element]) -> None:
    """Let each phrase span its children, shared ones too. One with no words below gets no span."""
    changed = True
    while changed:
        changed = False
        for element in reversed(in_preorder):
            for child in element.children:
                child.span = (child.content or child).span
            if spans := [child.span for child in element.children if child.span]:
                span = min(spans)[0], max(end for _, end in spans)
                changed, element.span = changed or span != element.span, span


def _put_in_order(parent: _Element, as_read: set[str]) -> None:
    """Order children by their words, or as the file did if it had them all."""
    children = [child for child in parent.children if child.span]
    children.sort(key=lambda child: child.own_span or child.span or ())
    ids = [child.attributes.get("id", "") for child in children]
    if all(old in as_read and old.isdecimal() for old in ids):
        children.sort(key=lambda child: (len(child.attributes["id"]), child.attributes["id"]))
    parent.children = children


def _walk(top: _Element) -> Iterator[tuple[_Element, bool]]:
    pending = [(top, True)]
    while pending:
        element, entering = step = pending.pop()
        yield step
        if entering:
            pending += [(element, False), *((child, True) for child in reversed(element.children))]


def _give_ids(elements: list[_Element], as_read: set[str]) -> None:
    """Keep the ids that the file gave, and give other nodes numbers that it never used."""
    free = {old for old in as_read if not old.startswith(MADE_UP)}
    fresh = (name for name in map(str, count()) if name not in as_read)
    for element in elements:
        old = element.attributes.get("id", "")
        element.attributes["id"] = old if old in free else next(fresh)
        free.discard(old)


def _give_indices(elements: list[_Element]) -> None:
    """Keep each index that is still one node's alone, and number newly shared nodes."""
    owners: dict[str, list[_Element]] = defaultdict(list)
    for element in elements:
        if index := element.attributes.pop("index", ""):
            owners[index].append(element)
    for index, (first, *_) in owners.items():
        first.attributes["index"] = index
    fresh = (name for name in map(str, count(1)) if name not in owners)
    for element in elements:
        if content := element.content:
            index = content.attributes.get("index") or next(fresh)
            element.attributes["index"] = content.attributes["index"] = index


def _lines(top: _Element, report: Report) -> Iterator[str]:
    depth = 0
    for element, entering in _walk(top):
        has_content = bool(element.children or element.inside)
        if not entering:
            depth -= 1
            yield from ["  " * depth + "</node>"] * has_content
            continue
        assert element.span
        given = element.attributes | {"begin": str(element.span[0]), "end": str(element.span[1])}
        unknown = sum(given.get(name, "top") not in _ALLOWED[name] for name in ("rel", "cat"))
        unknown += given.get("pt", "na") not in _ALLOWED["pt"]
        report.count("Labels that Alpino's DTD does not list", unknown)
        yield f"{'  ' * depth}<node{written_attributes(given)}{'>' if has_content else '/>'}"
        depth += 1
        yield from ("  " * depth + line for line in element.inside)
