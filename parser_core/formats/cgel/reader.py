"""Reading `.cgel` files.

A function becomes a function tag, a variable an index, and a gap an empty element. Punctuation
becomes tokens, as it is in a new sentence, under the lowest phrase that has both its neighbours.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count

from parser_core.formats import graphs
from parser_core.formats.cgel.notation import (
    GAP,
    HEADER,
    ITEM,
    OMITTED,
    PUNCTUATION,
    STRING,
    UNKNOWN,
    index_of,
    quoted,
    unquoted,
)
from parser_core.formats.dialects import EMPTY_TAG, INDEXED_LABELS
from parser_core.formats.entry import MAX_DEPTH, MAX_NODES, Entry, Node, descendants
from parser_core.formats.graphs import BrokenGraphError
from parser_core.formats.record import Evidence, Sample
from parser_core.formats.report import Report
from parser_core.trees import PLACEHOLDER, FormatError

_QUOTED = re.compile(STRING)
_SIGN = re.compile(r'^\((?:\w+ / )?[^\s()]++\s++:[^\s"()]++\s*+["(]', re.MULTILINE)
_FIRST_UNUSUAL_INDEX = 100_000_000


def recognise_cgel(sample: Sample) -> Evidence:
    return Evidence.PROOF if ':t "' in sample.text and _SIGN.search(sample.text) else Evidence.NONE


@dataclass
class _Block:
    """A tree's lines, with the headers just above it and whatever else stood before those."""

    before: str
    headers: list[str]
    line: int
    lines: list[str] = field(default_factory=list)


def read_cgel(lines: Iterable[str], name: str, report: Report) -> Iterator[Entry]:
    last: Entry | None = None
    between = ""
    for block in _blocks(lines):
        between += block.before
        if not block.lines:
            break
        try:
            entry = _sentence(block, name)
        except FormatError as error:
            report.skip(error, block.line - len(block.headers), block.line + len(block.lines) - 1)
            continue
        if _has_other_words(entry):
            report.count_at("Trees whose words are not those of their `sent`", name, entry.line)
        if last:
            last.after += (blank := between[: len(between) - len(between.lstrip("\n"))])
            between = between[len(blank) :]
            yield last
        last, entry.before, between = entry, between, ""
    if last:
        last.after += between
        yield last


def _has_other_words(entry: Entry) -> bool:
    found = re.search(r"^# sent = (.*)", entry.spelling["headers"], re.MULTILINE)
    words = (w.word or "" for w in entry.leaves() if not w.empty and w.label != PUNCTUATION)
    said, held = (
        text.replace("--", "").split() for text in (found[1] if found else "", " ".join(words))
    )
    return bool(found) and said != held


def _blocks(lines: Iterable[str]) -> Iterator[_Block]:
    """Cut a file into trees. The last block has no lines, but only what follows the last tree."""
    block, depth = _Block("", [], 0), 0
    for number, line in enumerate(lines, 1):
        if block.lines and (line[0] in "#(" or (depth <= 0 and not line.strip())):
            yield block
            block, depth = _Block("", [], 0), 0
        if line[0] == "#":
            block.headers.append(line)
        elif line.strip() or block.lines:
            block.line = block.line or number
            block.lines.append(line)
            bare = _QUOTED.sub("", line)
            depth += bare.count("(") - bare.count(")")
        else:
            block.before, block.headers = "".join([block.before, *block.headers, line]), []
    if block.lines:
        yield block
    yield _Block("" if block.lines else "".join([block.before, *block.headers]), [], 0)


def _sentence(block: _Block, name: str) -> Entry:
    text, builder, at = "".join(block.lines), _Builder(), 0
    try:
        for item in ITEM.finditer(text):
            at = item.start()
            builder.add(item)
        at = 0
        entry = builder.entry()
    except BrokenGraphError as error:
        line, column = block.line + text.count("\n", 0, at), at - text.rfind("\n", 0, at)
        raise FormatError(str(error), name, line, column) from None
    headers = "".join(block.headers)
    entry.text, entry.after = headers + text.rstrip(), text[len(text.rstrip()) :]
    entry.line = block.line - len(block.headers)
    values = {found[1]: found[2].strip() for found in map(HEADER.match, block.headers) if found}
    entry.id, entry.comment = values.get("sent_id", ""), values.get("comment", "")
    entry.spelling = {**entry.spelling, "headers": headers, "words": " ".join(entry.tokens())}
    return entry


class _Builder:
    """A tree that grows item by item."""

    def __init__(self) -> None:
        self._root = Node()
        self._open: list[tuple[Node, list[tuple[str, str]]]] = []
        self._size = 0
        self._marks: dict[Node, tuple[list[Node], list[Node]]] = {}
        self._unusual: dict[str, int] = {}
        self._numbers = count(_FIRST_UNUSUAL_INDEX)

    def add(self, item: re.Match[str]) -> None:
        if self._root.children and not self._open:
            raise BrokenGraphError("the tree has ended before this. Remove a ')' above.")
        if item["category"]:
            self._begin(item["function"] or UNKNOWN, item["variable"], item["category"])
        elif item["name"] and self._open:
            self._open[-1][1].append((item["name"], unquoted(item["value"])))
        elif item["end"] and self._open:
            self._end(*self._open.pop())
        else:
            raise BrokenGraphError('write a node as :Head (N :t "word"), and a header after a #.')

    def entry(self) -> Entry:
        if self._open:
            raise BrokenGraphError("the tree that opens here is never closed. Add a ')'.")
        root = self._root
        if root.children[0].is_wrapper:
            root, root.label = root.children[0], ""
        self._place_punctuation(root)
        names = {f"variable {index}": name for name, index in self._unusual.items()}
        return Entry(root, "cgel", frozenset({INDEXED_LABELS}), spelling=names)

    def _begin(self, function: str, variable: str | None, category: str) -> None:
        self._size += 1
        if len(self._open) >= MAX_DEPTH or self._size > MAX_NODES:
            cause = f"this passes the limit of {MAX_DEPTH:,} levels of nesting, or "
            raise BrokenGraphError(f"{cause}{MAX_NODES:,} nodes a tree.")
        node = Node(PLACEHOLDER if category == UNKNOWN else graphs.as_label(category))
        node.suffix = "" if function == UNKNOWN else graphs.as_suffix(function)
        if variable:
            index = index_of(variable) or self._unusual.setdefault(variable, next(self._numbers))
            node.suffix += f"-{index}"
        (self._open[-1][0] if self._open else self._root).children.append(node)
        self._open.append((node, []))

    def _end(self, node: Node, properties: list[tuple[str, str]]) -> None:
        names = [name for name, _ in properties]

        def take(name: str) -> str | None:
            if name not in names:
                return None
            del names[at := names.index(name)]
            return properties.pop(at)[1]

        node.comment = take("note") or ""
        if "t" in names:
            if node.children:
                raise BrokenGraphError(f"this {node.label} has both a word and children.")
            leading = names[: names.index("t")].count("p")
            marks = [_mark(take("p") or "", at < leading) for at in range(names.count("p"))]
            self._marks[node] = marks[:leading], marks[leading:]
            word = graphs.leaf(PLACEHOLDER, take("t") or "", None)
            node.word, node.spelling = word.word, word.spelling
            _describe_word(node, take("correct"), take("l"), take("xpos"))
        elif not node.children:
            correct = take("correct") if node.label != GAP else None
            if node.label != GAP and correct is None:
                raise BrokenGraphError(f"this {node.label} has no word and no children.")
            text = "*" if correct is None else OMITTED + graphs.as_word(correct)
            node.children.append(Node(EMPTY_TAG, text, empty=True))
        for key, is_part in ("subtokens", True), ("properties", False):
            kept = (one for one in properties if (one[0] in ("subt", "subp")) == is_part)
            if written := "".join(f" :{name} {quoted(value)}" for name, value in kept):
                node.keep_spelling(f"{key} of {node.word}" if is_part else key, written)

    def _place_punctuation(self, root: Node) -> None:
        """Put each mark beside the highest node that its word begins or ends, below the top."""
        if not any(before or after for before, after in self._marks.values()):
            return
        edges: dict[Node, tuple[list[Node], list[Node]]] = dict(self._marks)
        tops = (root, *root.children) if len(root.children) == 1 else (root,)
        for node in reversed([*descendants(root)]):
            if not (overt := [child for child in node.children if child in edges]):
                continue
            edges[node] = [], []
            if node not in tops:
                first, last = edges[overt[0]][0], edges[overt[-1]][1]
                edges[node] = first[:], last[:]
                first.clear()
                last.clear()
            children, node.children = node.children, []
            for child in children:
                left, right = edges.get(child, ([], []))
                node.children += [*left, child, *right]


def _mark(text: str, is_leading: bool) -> Node:
    mark = graphs.leaf(PUNCTUATION, text, None)
    mark.keep_spelling("side", "before" if is_leading else "after")
    return mark


def _describe_word(word: Node, correct: str | None, lemma: str | None, xpos: str | None) -> None:
    """Give a word its values. Without `:l`, its lemma is its correction, or else itself."""
    word.lemma = graphs.as_word(lemma or (word.word or "" if correct is None else correct)) or None
    if xpos:
        word.attributes = {"xpos": xpos}
    for name, value in (":correct", correct), (":l", lemma):
        if value is not None:
            word.keep_spelling(name, value)
