"""`Format`, the record that says all that the rest of the program knows about a file format."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal, NamedTuple, get_args

from parser_core.formats.entry import BLANK, Entry, Node
from parser_core.formats.patching.elements import Notation
from parser_core.formats.report import Report
from parser_core.formats.text import TextOptions
from parser_core.trees import HeadRules

LayerName = Literal[
    "function_tags",
    "links",
    "empty_elements",
    "lemmas",
    "attributes",
    "crossings",
    "secondary_edges",
    "comments",
]
ALL_LAYERS: frozenset[LayerName] = frozenset(get_args(LayerName))


@dataclass(frozen=True)
class Options:
    """How to read a file.

    `format` overrides detection, and `fallback` is the format of a file that shows no sign of any
    other. `style` gives the habits of a bracketed file, which are otherwise inferred from it.
    With `lists_notes`, the report counts the IDs and codes that are kept out of the sentences.
    With `exact`, the entries remember all that `write_as_read` needs to give the same bytes back.
    """

    format: str | None = None
    encoding: str | None = None
    continuous: bool = False
    fallback: str = "brackets"
    text: TextOptions = field(default_factory=TextOptions)
    style: frozenset[str] | None = None
    lists_notes: bool = False
    exact: bool = False


class Input(NamedTuple):
    """What a reader is given."""

    lines: Iterable[str]
    name: str
    report: Report
    options: Options


class Output(NamedTuple):
    """What a writer is given.

    `alone` says that the entries are all those of one file, and `as_read` that they go back to it.
    """

    entries: Iterable[Entry]
    report: Report
    alone: bool
    heads: HeadRules | None
    definitions: Mapping[str, Mapping[str, str]] = BLANK
    as_read: bool = False


class Sample(NamedTuple):
    """The start of a file. `text` is its lines without the blank ones."""

    lines: list[str]
    text: str
    fallback: str


class Evidence(IntEnum):
    """How strongly a sample suggests a format."""

    NONE = 0
    WEAK = 1  # markup such as LaTeX or JSON can look the same
    STRONG = 2  # only another treebank format can look the same
    PROOF = 3


class Reader(NamedTuple):
    """How a format is read and recognised.

    `recognise` is None for a format that is used only when it is asked for by name.
    """

    read: Callable[[Input], Iterator[Entry]]
    recognise: Callable[[Sample], Evidence] | None


class Patcher(NamedTuple):
    """What is needed to write an edited tree as a small change to its original text.

    `tree_text` lays one tree out afresh for the file that it came from. With `has_one_layout`, the
    format prescribes that layout, so a text that had it can simply be written again.
    """

    notation: Notation
    tree_text: Callable[[Entry, Report], str]
    has_one_layout: bool = False


@dataclass(frozen=True)
class Writer:
    """A function that writes a format, and the details that it keeps besides whole layers.

    `adapt` makes the choices that depend on the whole file, before any tree is written or checked.
    `workarounds` names the layers that the format lacks but the writer keeps in some other form,
    each with the note that says so. `keeps_detail` is asked about what a sentence has besides its
    tree: "id", "comment", "xml" or the name of one of its attributes. A format whose tools expect a
    file for each sentence has `sentence_file`, which writes one. `floats` says that a leaf's
    place among the words is written but its parent is not. With `implies_lemmas`, a word that is
    written with no lemma is read back as its own lemma.
    """

    write: Callable[[Output], Iterator[str]]
    adapt: Callable[[Iterable[Entry], Report], Iterable[Entry]] = lambda entries, report: entries
    workarounds: Mapping[LayerName, str] = field(default_factory=dict)
    keeps_attribute: Callable[[Node, str], bool] = lambda node, name: True
    keeps_detail: Callable[[Entry, str], bool] = lambda entry, key: False
    keeps_spaces: Callable[[Node], bool] = lambda word: False
    keeps_text_between: bool = False
    sentence_file: Callable[[Entry, Report], str] | None = None
    floats: Callable[[Node], bool] = lambda leaf: False
    implies_lemmas: bool = False
    patcher: Patcher | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Format:
    """A file format: how it is recognised, read and written, and what it can hold.

    `structure` says whether a file has whole trees, only tagged words, or only words. Formats
    with the same `syntax` differ only in layout. With `joins`, files can be put end to end.
    With `needs_heads`, a file has dependencies, which are derived from trees by head rules.
    """

    name: str
    title: str
    extension: str
    structure: Literal["trees", "tags", "words"]
    holds: frozenset[LayerName]
    reader: Reader | None
    writer: Writer | None
    described_as: str = ""  # in a sentence, where the title would not do
    media_type: str = "text/plain"
    aliases: tuple[str, ...] = ()
    syntax: str = ""
    joins: bool = True
    needs_heads: bool = False
    ends_lines: bool = False  # the line end after a tree is neither in its text nor in `after`

    def __post_init__(self) -> None:
        if not (self.reader or self.writer):
            raise ValueError(f"The format {self.name} needs a reader or a writer.")
        workarounds = set(self.writer.workarounds if self.writer else ())
        if not self.holds <= ALL_LAYERS or not workarounds <= ALL_LAYERS - self.holds:
            raise ValueError(f"The format {self.name} names a layer wrongly.")
        object.__setattr__(self, "syntax", self.syntax or self.name)

    @property
    def has_trees(self) -> bool:
        return self.structure == "trees"

    @property
    def is_xml(self) -> bool:
        return self.media_type.endswith("xml")

    @property
    def why_no_trees(self) -> str:
        """The cause to give when a file of this format is offered as a treebank."""
        return f"this is {self.described_as or self.title}, which has words but no trees."
