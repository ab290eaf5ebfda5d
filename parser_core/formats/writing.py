"""Writing trees in any format, with an account of what the file will not give back."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import chain, islice
from unicodedata import normalize

from parser_core.formats.catalogue import WRITABLE
from parser_core.formats.decoding import DECOMPOSED
from parser_core.formats.dialects import BARE, HYPHEN, STYLE_SAMPLE, THIRD_ITEM
from parser_core.formats.entry import BLANK, OWN_FILE, Entry, Node, descendants
from parser_core.formats.exact import encoded
from parser_core.formats.files import safe_name
from parser_core.formats.losses import count_losses, has_syntax_of
from parser_core.formats.proofreading import Fault, differences, misreadings, read_back
from parser_core.formats.record import Format, Output
from parser_core.formats.report import Report
from parser_core.formats.rewriting import following_originals
from parser_core.formats.sentence_files import free_name
from parser_core.trees import HeadRules

# These depend on a node's own label and word alone, so one look at each kind of node is enough.
_LOCAL = (Fault.CATEGORY, Fault.EDGE_IN_TAG, Fault.LEMMA_LOST)
_MOST_KINDS = 100_000
_LETTERS = re.compile(r"[^\W_]+")
_MEANINGFUL = re.compile(r"[*#={]|B-|^0$")


def write(
    entries: Iterable[Entry],
    target: str,
    report: Report | None = None,
    alone: bool = True,
    heads: HeadRules | None = None,
    definitions: Mapping[str, Mapping[str, str]] = BLANK,
) -> Iterator[str]:
    """Yield a file of the `target` format, piece by piece.

    A `report` is told what the file leaves out or will not give back, which takes time. `alone`
    says that the entries are all those of one file. Without `heads`, dependencies follow the
    rules that suit the first entries. A header that is written anew has the label `definitions`.
    """
    file = Output(entries, report or Report(), alone, heads, definitions)
    return _written(file, WRITABLE[target], is_reported=bool(report))


def write_as_read(
    entries: Iterable[Entry],
    target: str,
    report: Report | None = None,
    alone: bool = True,
    heads: HeadRules | None = None,
    definitions: Mapping[str, Mapping[str, str]] = BLANK,
) -> Iterator[bytes]:
    """Do as `write` does, but yield bytes, in the encoding and the line ends of the entries' file.

    Entries that were read with `Options.exact`, and have not been changed, give that very file.
    """
    entries = iter(entries)
    first = list(islice(entries, 1))
    file = Output(chain(first, entries), report or Report(), alone, heads, definitions, True)
    pieces = _written(file, WRITABLE[target], is_reported=bool(report))
    yield from _as_read(pieces, first[0] if first else Entry(Node()), target, file.report)


def _written(file: Output, format: Format, is_reported: bool) -> Iterator[str]:
    assert format.writer
    entries = format.writer.adapt(file.entries, file.report)
    if is_reported:
        entries = _accounted_for(entries, format, file.alone, file.report)
    if file.alone or format.joins or format.writer.sentence_file:  # or else it writes no `text`
        entries = following_originals(entries, format.name, file.report)
    return format.writer.write(file._replace(entries=entries))


def _as_read(pieces: Iterable[str], first: Entry, target: str, report: Report) -> Iterator[bytes]:
    if DECOMPOSED in first.style:
        pieces = (normalize("NFD", piece) for piece in pieces)
    return encoded(pieces, first.file_form, WRITABLE[target], report)


def write_sentence_files(
    entries: Iterable[Entry],
    target: str,
    report: Report | None = None,
    decompose: bool = False,
    folder: str = "",
) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of a file for each sentence, in a format that has such files.

    A sentence that came from no file of its own gets a numbered one in `folder`. With
    `decompose`, a sentence whose accents were decomposed has them so again.
    """
    for name, text, entry in _sentence_files(entries, target, report, folder):
        yield name, normalize("NFD", text) if decompose and DECOMPOSED in entry.style else text


def write_sentence_files_as_read(
    entries: Iterable[Entry], target: str, report: Report | None = None, folder: str = ""
) -> Iterator[tuple[str, bytes]]:
    """Do as `write_sentence_files` does, but give each file's bytes as `write_as_read` would."""
    for name, text, entry in _sentence_files(entries, target, report, folder):
        yield name, b"".join(_as_read([text], entry, target, report or Report()))


def _sentence_files(
    entries: Iterable[Entry], target: str, report: Report | None, folder: str
) -> Iterator[tuple[str, str, Entry]]:
    format = WRITABLE[target]
    assert format.writer
    assert format.writer.sentence_file
    entries = format.writer.adapt(entries, report or Report())
    if report:
        entries = _accounted_for(entries, format, True, report)
    entries = following_originals(entries, target, report or Report())
    taken: set[str] = set()
    for number, entry in enumerate(entries, 1):
        name = safe_name(entry.spelling.get(OWN_FILE, ""))
        name = name or safe_name(f"{folder}/{number}{format.extension}")
        if text := format.writer.sentence_file(entry, report or Report()):
            yield free_name(name, taken), text, entry


def _accounted_for(
    entries: Iterable[Entry], format: Format, alone: bool, report: Report
) -> Iterator[Entry]:
    if format.reader and format.has_trees:
        entries = _proofread(iter(entries), format, report)
    for entry in entries:
        count_losses(entry, format, alone, report)
        yield entry


def _proofread(entries: Iterator[Entry], format: Format, report: Report) -> Iterator[Entry]:
    """Count what will be read back wrongly.

    The first trees are read back together, because a reader infers the file's habits from them.
    A later tree is read back only if it has a kind of node that has not been seen.
    """
    first = list(islice(entries, STYLE_SAMPLE))
    # A CorpusSearch file may be recognised by its name alone, which another format changes.
    unchanged = all(
        e.text and has_syntax_of(e, format) and (BARE not in e.style or e.format == format.name)
        for e in first
    )
    copies = first if unchanged else read_back(first, format)
    style = copies[0].style if copies else frozenset()
    known: dict[Hashable, Fault | None] = {}
    for at, entry in enumerate(chain(first, entries)):
        is_verbatim = entry.text and has_syntax_of(entry, format)
        if is_verbatim and not (entry.style ^ style) & {BARE, HYPHEN, THIRD_ITEM}:
            yield entry
            continue
        kinds = _kinds(entry)
        if at >= len(first) and all(map(known.__contains__, kinds.values())):
            faults = [known[kind] for kind in kinds.values()]
        else:
            is_paired = at < len(copies) == len(first)
            found = (
                differences(entry, copies[at], format)
                if is_paired
                else misreadings(entry, format, style)
            )
            by_node = {one.node: one.fault for one in found}
            faults = [*by_node.values()]
            if len(known) < _MOST_KINDS and all(fault in _LOCAL for fault in faults):
                known.update((kind, by_node.get(node)) for node, kind in kinds.items())
        for fault in faults:
            if fault and fault != Fault.LEMMA_LOST:  # writers count the lemmas that they leave out
                report.count(fault.value)
        yield entry


def _kinds(entry: Entry) -> dict[Node, Hashable]:
    """Describe each node by all that may decide how it is read."""
    kinds: dict[Node, Hashable] = {}
    overt: set[Node] = set()
    for node in reversed([*descendants(entry.root)]):
        word, lemma = node.word, node.lemma
        if word is None:
            if not overt.isdisjoint(node.children):
                overt.add(node)
            kinds[node] = node.label, node.suffix, node in overt, node.comment
            continue
        if not node.empty:
            overt.add(node)
        shapes = _shape(word), lemma and _shape(lemma)
        kinds[node] = node.label, node.suffix, node.empty, shapes, node.comment
    tops = tuple(child.label for child in entry.root.children if entry.root.is_wrapper)
    kinds[entry.root] = kinds[entry.root], tops, entry.discontinuous, entry.format, entry.style
    return kinds


def _shape(word: str) -> str:
    """Make all letters and digits alike, unless the word resembles a trace or other notation."""
    if word.isalpha():
        return "a"
    return word if _MEANINGFUL.search(word) else _LETTERS.sub("a", word)
