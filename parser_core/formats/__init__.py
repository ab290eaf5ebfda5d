"""Reading and writing treebank files and running text."""

from parser_core.formats.archives import BoundedZip, inflate
from parser_core.formats.bracket_writer import indented, one_line
from parser_core.formats.brackets import read_brackets
from parser_core.formats.conllu import LINES, Conllu
from parser_core.formats.continuity import make_continuous
from parser_core.formats.decoding import (
    LEGACY,
    ZIP_MARKS,
    check_is_text,
    decode_lines,
    encoding_of,
    is_decomposed,
)
from parser_core.formats.dialects import (
    BARE,
    EMPTY_TAG,
    HYPHEN,
    INDEXED_LABELS,
    THIRD_ITEM,
    infer_style,
    interpret,
    interpreted,
    is_empty,
)
from parser_core.formats.drawings import is_right_to_left, marked_svg
from parser_core.formats.durability import flush_to_disk
from parser_core.formats.entry import (
    Entry,
    Node,
    copy_of,
    descendants,
    node_from_json,
    node_to_json,
    walk,
)
from parser_core.formats.files import Source, expand, safe_name, source_of, sources, unpack
from parser_core.formats.graphs import NOTHING
from parser_core.formats.head_rules import (
    head_rules_in,
    head_rules_text,
    penn_head_rules,
    read_head_rules,
)
from parser_core.formats.heads import (
    HEAD_SAMPLE,
    head_rules_for,
    heads_of,
    is_punctuation,
    marks_head,
    rules_for_phrases,
)
from parser_core.formats.node_ids import merged_extras
from parser_core.formats.reading import (
    DECOMPOSED,
    READABLE,
    TREEBANKS,
    Options,
    flat_entry,
    read,
    read_dependencies,
    why_no_trees,
)
from parser_core.formats.report import Report
from parser_core.formats.running_text.languages import LANGUAGES, check_language
from parser_core.formats.spelling import read_features, read_word
from parser_core.formats.tagged import read_conllu
from parser_core.formats.text import TextOptions, read_text, read_tokenised
from parser_core.formats.writing import ALIASES, FORMATS, write

__all__ = [
    "ALIASES",
    "BARE",
    "DECOMPOSED",
    "EMPTY_TAG",
    "FORMATS",
    "HEAD_SAMPLE",
    "HYPHEN",
    "INDEXED_LABELS",
    "LANGUAGES",
    "LEGACY",
    "LINES",
    "NOTHING",
    "READABLE",
    "THIRD_ITEM",
    "TREEBANKS",
    "ZIP_MARKS",
    "BoundedZip",
    "Conllu",
    "Entry",
    "Node",
    "Options",
    "Report",
    "Source",
    "TextOptions",
    "check_is_text",
    "check_language",
    "copy_of",
    "decode_lines",
    "descendants",
    "encoding_of",
    "expand",
    "flat_entry",
    "flush_to_disk",
    "head_rules_for",
    "head_rules_in",
    "head_rules_text",
    "heads_of",
    "indented",
    "infer_style",
    "inflate",
    "interpret",
    "interpreted",
    "is_decomposed",
    "is_empty",
    "is_punctuation",
    "is_right_to_left",
    "make_continuous",
    "marked_svg",
    "marks_head",
    "merged_extras",
    "node_from_json",
    "node_to_json",
    "one_line",
    "penn_head_rules",
    "read",
    "read_brackets",
    "read_conllu",
    "read_dependencies",
    "read_features",
    "read_head_rules",
    "read_text",
    "read_tokenised",
    "read_word",
    "rules_for_phrases",
    "safe_name",
    "source_of",
    "sources",
    "unpack",
    "walk",
    "why_no_trees",
    "write",
]
