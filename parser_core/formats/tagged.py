"""Words with tags but no phrases: CoNLL-U, and tagged text. Each sentence is a flat tree."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, groupby, islice, starmap

from parser_core.formats import graphs
from parser_core.formats.conllu import Conllu, Word
from parser_core.formats.entry import Entry, Node
from parser_core.formats.graphs import BrokenGraphError
from parser_core.formats.report import Report
from parser_core.formats.text import SENTENCE_MARK
from parser_core.trees import SPACE, FormatError, unescape

_TOKEN = re.compile(f"[^{SPACE}]+")
_BOUNDARY = re.compile(r"\s*(?:</?\w[^\t>]*>|={10,})\s*")
_Lines = list[tuple[int, str]]
_Leaves = Callable[[str], Iterable[Node]]


def read_conllu(lines: Iterable[str], name: str, report: Report) -> Iterator[Entry]:
    def leaves(line: str) -> list[Node]:
        return [word.leaf()] if (word := Word.on(line)) else []

    waiting: list[str] = []  # comments that a blank line parts from their sentence
    for rows in _blocks(lines):
        own = [line.rstrip("\r\n") for _, line in rows]
        if all(line.startswith("#") for line in own):
            waiting += own
            continue
        for entry in _entries([rows], leaves, name, "conllu", report):
            given = Conllu("\n".join(waiting + own))
            entry.conllu, entry.comment = given.text, given.comment
            if given.fault:
                report.count_at("Sentences whose heads form no tree", name, entry.line)
            yield entry
        waiting = []
    report.count("Comment lines left out", len(waiting))


def read_tagged(lines: Iterable[str], name: str, report: Report) -> Iterator[Entry]:
    """Read `word/TAG` or `word_TAG`, a sentence a line; or word, tag and lemma in columns.

    In columns, and where `[ chunks/NNS ]` are marked, a blank line or `</s>` ends a sentence.
    """
    lines = iter(lines)
    head = list(islice(lines, 200))
    mark = separator(head) or ("\t" if "\t" in "".join(head) else "/")

    def in_columns(line: str) -> Iterator[Node]:
        word, *rest = _columns(line)
        if len(rest) not in (1, 2):
            raise BrokenGraphError("this line needs a word, a tab and a tag, and perhaps a lemma.")
        is_chunk = bool(rest[1:] and re.fullmatch(r"O|[BI]-[A-Z]+", rest[1]))
        report.count("Chunk labels left out", is_chunk)
        yield graphs.leaf(rest[0], unescape(word), rest[1] if rest[1:] and not is_chunk else None)

    def inline(line: str) -> Iterator[Node]:
        tokens = _tagged_tokens(line)
        report.count("Chunk brackets left out", len(_TOKEN.findall(line)) - len(tokens))
        for token in tokens:
            word, _, tag = token.rpartition(mark)
            if not (word and tag):
                raise BrokenGraphError(f"{token[:40]!r} has no tag. Write it as word{mark}TAG.")
            yield graphs.leaf(tag, unescape(word), None)

    def without_markup(number: int, line: str) -> str:
        if not _BOUNDARY.fullmatch(line):
            return _unmarked(line)
        if line.strip().strip("=") not in ("", "<s>", "</s>"):
            report.count_at("Lines of markup left out", name, number)
        return ""

    in_blocks = mark == "\t" or any(line.startswith("[ ") for line in head)
    lines = starmap(without_markup, enumerate(chain(head, lines), 1))
    sentences = _blocks(lines) if in_blocks else ([row] for row in enumerate(lines, 1))
    return _entries(sentences, in_columns if mark == "\t" else inline, name, "tagged", report)


def write_tagged(entries: Iterable[Entry], report: Report) -> Iterator[str]:
    """Write `word/TAG`, one sentence a line."""
    for entry in entries:
        if words := [leaf for leaf in entry.leaves() if not leaf.empty]:
            # The last slash of a token is the one that parts the word from its tag.
            report.count("Tags whose '/' is written as '|'", sum("/" in w.label for w in words))
            yield " ".join(f"{w.word}/{w.label.replace('/', '|')}" for w in words) + "\n"


def separator(lines: list[str]) -> str | None:
    """Return what joins each word to its tag, or None if these lines are not tagged text."""
    filled = [_unmarked(line) for line in lines if line.strip() and not _BOUNDARY.fullmatch(line)]
    tokens = _tagged_tokens("\n".join(filled))
    for mark in "/_":
        if sum(mark in token[1:-1] for token in tokens) > max(0.8 * len(tokens), 1):
            return mark
    rows = [_columns(line) for line in filled]
    tags = [row[1] for row in rows if len(row) in (2, 3) and " " not in row[1]]
    capitals = sum(map(str.isupper, tags)) > len(tags) / 2 and not "".join(tokens).isupper()
    regular = all("\t" in line for line in filled) and len({len(row) for row in rows}) == 1
    in_columns = capitals or (regular and len(filled) < len(lines))
    return "\t" if len(tags) > max(0.9 * len(rows), 1) and in_columns else None


def _unmarked(line: str) -> str:
    """Remove `<s>` and `</s>` from a line that they enclose."""
    is_enclosed = SENTENCE_MARK.match(line.lstrip()) and line.rstrip().lower().endswith("</s>")
    return SENTENCE_MARK.sub("", line) if is_enclosed else line


def _columns(line: str) -> list[str]:
    fields = line.strip(SPACE).split("\t") if "\t" in line else _TOKEN.findall(line)
    return [field.strip(SPACE) for field in fields]


def _tagged_tokens(text: str) -> list[str]:
    return [token for token in _TOKEN.findall(text) if token not in ("[", "]")]


def _blocks(lines: Iterable[str]) -> Iterator[_Lines]:
    groups = groupby(enumerate(lines, 1), lambda row: bool(row[1].strip()))
    return (list(rows) for filled, rows in groups if filled)


def _entries(
    sentences: Iterable[_Lines], leaves: _Leaves, name: str, format: str, report: Report
) -> Iterator[Entry]:
    for rows in sentences:
        root = Node("ROOT")
        for number, line in rows:
            try:
                root.children += leaves(line)
            except BrokenGraphError as error:
                report.skip(FormatError(str(error), name, number, 1), rows[0][0], rows[-1][0])
                break
        else:
            if root.children:
                yield Entry(root, format, line=rows[0][0])
