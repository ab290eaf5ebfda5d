"""The list of file formats. The command line, the forms and the API take their choices from it.

To add a format, write one module with its reader, its writer and its test of a sample, and add a
record here. Detection tries the records in this order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

from parser_core.formats import detection, spelling
from parser_core.formats.alpino.reader import read_alpino, recognise_alpino
from parser_core.formats.alpino.writer import alpino_file, alpino_tree, write_alpino
from parser_core.formats.bracket_writer import (
    bracketed_tree,
    in_one_style,
    write_laid_out,
    write_ptb,
)
from parser_core.formats.cgel.notation import is_punctuation
from parser_core.formats.cgel.reader import read_cgel, recognise_cgel
from parser_core.formats.cgel.writer import cgel_tree, write_cgel
from parser_core.formats.conll2012 import read_conll2012
from parser_core.formats.conllu_writer import write_conllu
from parser_core.formats.dialects import read_penn
from parser_core.formats.drawings import write_forest, write_svg
from parser_core.formats.edge_labels import with_edges_apart
from parser_core.formats.entry import Entry
from parser_core.formats.jsonl import write_jsonl
from parser_core.formats.negra import negra_tree, read_negra, write_negra
from parser_core.formats.patching import notations
from parser_core.formats.record import ALL_LAYERS, Format, Input, Output, Patcher, Reader, Writer
from parser_core.formats.report import Report
from parser_core.formats.square import read_square
from parser_core.formats.tagged import read_conllu, read_tagged, write_tagged
from parser_core.formats.text import flat_entry, read_text, read_tokenised, write_tokens
from parser_core.formats.tiger import read_tiger
from parser_core.formats.tiger_writer import tiger_tree, write_tiger
from parser_core.trees import InputError


def _without_options(
    read: Callable[[Iterable[str], str, Report], Iterator[Entry]],
) -> Callable[[Input], Iterator[Entry]]:
    return lambda file: read(file.lines, file.name, file.report)


def _read_brackets(file: Input) -> Iterator[Entry]:
    return read_penn(file.lines, file.name, file.report, file.options.style)


def _read_text(file: Input) -> Iterator[Entry]:
    return map(flat_entry, read_text(file.lines, file.options.text, file.report))


_BRACKETS = Format(
    name="brackets",
    title="Round brackets of any dialect",
    extension=".mrg",
    structure="trees",
    holds=ALL_LAYERS - {"crossings", "secondary_edges"},
    ends_lines=True,
    reader=Reader(_read_brackets, detection.round_brackets),
    writer=None,
)


def _layout_of_brackets(
    name: str, title: str, extension: str, write: Callable[[Output], Iterator[str]]
) -> Format:
    writer = Writer(
        write,
        lambda entries, report: in_one_style(entries, name, report),
        {"crossings": "Discontinuous trees, written with each word's number"},
        keeps_attribute=spelling.keeps_attribute,
        keeps_spaces=spelling.keeps_spaces,
        keeps_text_between=name != "ptb",
        patcher=Patcher(notations.BRACKETS, bracketed_tree),
    )
    reader = Reader(_read_brackets, None)
    return replace(
        _BRACKETS, name=name, title=title, extension=extension, reader=reader, writer=writer
    )


_AS_WORDS = "Empty elements, IDs and codes written as words"

_RECORDS = (
    _layout_of_brackets(
        "ptb",
        "Penn brackets, one tree a line",
        ".mrg",
        lambda file: write_ptb(file.entries, file.report),
    ),
    _layout_of_brackets(
        "mrg",
        "Penn brackets, laid out",
        ".mrg",
        lambda file: write_laid_out(file.entries, "mrg", file.report, file.as_read),
    ),
    _layout_of_brackets(
        "psd",
        "CorpusSearch",
        ".psd",
        lambda file: write_laid_out(file.entries, "psd", file.report, file.as_read),
    ),
    Format(
        name="export",
        aliases=("negra",),
        title="NEGRA export",
        extension=".export",
        structure="trees",
        holds=ALL_LAYERS - {"empty_elements"},
        joins=False,
        ends_lines=True,
        reader=Reader(_without_options(read_negra), detection.negra),
        writer=Writer(
            lambda file: write_negra(file.entries, file.alone, file.report, file.definitions),
            lambda entries, report: with_edges_apart(entries),
            {"empty_elements": _AS_WORDS},
            keeps_attribute=lambda node, name: name == "morph",
            keeps_detail=lambda entry, key: (
                key == "origin" or (key == "id" and entry.format == "export")
            ),
            keeps_text_between=True,
            patcher=Patcher(notations.ROWS, negra_tree),
        ),
    ),
    Format(
        name="alpino",
        aliases=("lassy",),
        title="Alpino XML",
        extension=".xml",
        media_type="application/xml",
        structure="trees",
        holds=ALL_LAYERS - {"empty_elements"},
        joins=False,
        reader=Reader(_without_options(read_alpino), recognise_alpino),
        writer=Writer(
            lambda file: write_alpino(file.entries, file.alone, file.report),
            lambda entries, report: with_edges_apart(entries),
            keeps_detail=lambda entry, key: key == "id",
            keeps_spaces=lambda word: True,
            keeps_text_between=True,
            sentence_file=alpino_file,
            patcher=Patcher(notations.XML, alpino_tree),
        ),
    ),
    Format(
        name="tiger",
        aliases=("tigerxml", "tiger-xml"),
        title="TIGER-XML",
        extension=".xml",
        media_type="application/xml",
        structure="trees",
        holds=ALL_LAYERS - {"empty_elements"},
        joins=False,
        reader=Reader(_without_options(read_tiger), detection.tiger),
        writer=Writer(
            lambda file: write_tiger(file.entries, file.alone, file.report, file.definitions),
            lambda entries, report: with_edges_apart(entries),
            {"empty_elements": _AS_WORDS},
            keeps_detail=lambda entry, key: key != "id" or entry.format == "tiger",
            keeps_spaces=lambda word: True,
            patcher=Patcher(notations.XML, tiger_tree),
            keeps_text_between=True,
        ),
    ),
    Format(
        name="cgel",
        title="CGELBank",
        extension=".cgel",
        structure="trees",
        holds=ALL_LAYERS - {"crossings", "secondary_edges"},
        reader=Reader(_without_options(read_cgel), recognise_cgel),
        writer=Writer(
            lambda file: write_cgel(file.entries, file.alone, file.report),
            workarounds={"crossings": "Discontinuous trees, made continuous"},
            keeps_attribute=lambda node, name: name == "xpos" and node.word is not None,
            keeps_detail=lambda entry, key: key == "id",
            keeps_spaces=lambda word: True,
            keeps_text_between=True,
            floats=is_punctuation,
            implies_lemmas=True,
            patcher=Patcher(notations.CGEL, cgel_tree, has_one_layout=True),
        ),
    ),
    Format(
        name="conll2012",
        title="CoNLL-2012",
        extension=".conll",
        structure="trees",
        holds=frozenset({"function_tags"}),
        reader=Reader(_without_options(read_conll2012), detection.conll2012),
        writer=None,
    ),
    Format(
        name="conllu",
        title="CoNLL-U dependencies",
        described_as="CoNLL-U or CoNLL-X",
        needs_heads=True,
        extension=".conllu",
        structure="tags",
        holds=frozenset({"lemmas", "attributes", "crossings"}),
        reader=Reader(_without_options(read_conllu), detection.conllu),
        writer=Writer(
            lambda file: write_conllu(file.entries, file.heads, file.alone, file.report),
            workarounds={
                "function_tags": "Function tags, which only the relation of a dependent keeps"
            },
            keeps_attribute=lambda node, name: name == "morph" and node.word is not None,
            keeps_detail=lambda entry, key: key in ("id", "comment"),
            keeps_spaces=lambda word: True,
        ),
    ),
    _BRACKETS,
    Format(
        name="square",
        title="Square brackets",
        extension=".txt",
        structure="trees",
        holds=frozenset({"function_tags", "links", "empty_elements"}),
        reader=Reader(_without_options(read_square), detection.square_brackets),
        writer=None,
    ),
    Format(
        name="tagged",
        title="Tagged text",
        described_as="tagged text",
        extension=".txt",
        structure="tags",
        holds=frozenset(),
        reader=Reader(_without_options(read_tagged), detection.tagged),
        writer=Writer(lambda file: write_tagged(file.entries, file.report)),
    ),
    Format(
        name="jsonl",
        title="JSON Lines",
        extension=".jsonl",
        media_type="application/jsonl",
        structure="trees",
        holds=ALL_LAYERS,
        reader=None,
        writer=Writer(
            lambda file: write_jsonl(file.entries),
            keeps_detail=lambda entry, key: key != "xml",
            keeps_spaces=lambda word: True,
        ),
    ),
    Format(
        name="tokens",
        title="Tokens, one sentence a line",
        described_as="plain text",
        extension=".txt",
        structure="words",
        holds=frozenset(),
        reader=Reader(
            lambda file: map(flat_entry, read_tokenised(file.lines)), detection.marked_sentences
        ),
        writer=Writer(lambda file: write_tokens(file.entries)),
    ),
    Format(
        name="text",
        title="Running text",
        described_as="plain text",
        extension=".txt",
        structure="words",
        holds=frozenset(),
        reader=Reader(_read_text, None),
        writer=None,
    ),
    Format(
        name="svg",
        title="SVG picture",
        extension=".svg",
        media_type="image/svg+xml",
        structure="trees",
        holds=frozenset({"function_tags", "links", "empty_elements", "crossings"}),
        joins=False,
        reader=None,
        writer=Writer(lambda file: write_svg(file.entries)),
    ),
    Format(
        name="forest",
        aliases=("latex",),
        title="LaTeX forest",
        extension=".tex",
        structure="trees",
        holds=frozenset({"function_tags", "links", "empty_elements"}),
        reader=None,
        writer=Writer(
            lambda file: write_forest(file.entries),
            workarounds={"crossings": "Discontinuous trees drawn with their words out of order"},
        ),
    ),
)

FORMATS = {format.name: format for format in _RECORDS}
READABLE = {format.name: format for format in _RECORDS if format.reader}
WRITABLE = {format.name: format for format in _RECORDS if format.writer}


def format_named(name: str, choices: Mapping[str, Format]) -> Format:
    """Find the format that a user named, by its name or an alias, in any case."""
    for format in choices.values():
        if name.lower() in (format.name, *format.aliases):
            return format
    raise InputError(f"{name!r} is not a format for that. Choose from {', '.join(choices)}.")


def home_format(name: str) -> Format:
    """Return the format in which a tree goes back to its owner, given its `Entry.format`.

    A tree that came from no treebank file goes back in Penn brackets.
    """
    return treebank_format(name) or FORMATS["ptb"]


def treebank_format(name: str) -> Format | None:
    """Return the format of the treebank file that a tree came from, given its `Entry.format`."""
    format = WRITABLE.get(name)
    return format if format and format.has_trees else None
