"""Reading and writing treebank files and running text."""

from parser_core.formats.archives import BoundedZip, inflate
from parser_core.formats.bracket_writer import indented, one_line
from parser_core.formats.brackets import read_brackets
from parser_core.formats.catalogue import (
    FORMATS,
    READABLE,
    WRITABLE,
    format_named,
    home_format,
    treebank_format,
)
from parser_core.formats.conflict_markers import CONFLICT_MARKERS, without_conflicts
from parser_core.formats.conllu import Conllu
from parser_core.formats.continuity import HEAD_EDGES, make_continuous, raise_crossing_nodes
from parser_core.formats.decoding import (
    DECOMPOSED,
    LEGACY,
    ZIP_MARKS,
    check_is_text,
    decode_lines,
    encoding_of,
    exact_codec,
    is_decomposed,
)
from parser_core.formats.definitions import Definitions
from parser_core.formats.dialects import (
    BARE,
    EMPTY_TAG,
    HYPHEN,
    INDENTED,
    INDEXED_LABELS,
    NO_BLANK_LINES,
    SPELLING,
    THIRD_ITEM,
    infer_style,
    interpret,
    interpreted,
    is_empty,
)
from parser_core.formats.drawings import is_right_to_left
from parser_core.formats.durability import flush_to_disk, write_atomically
from parser_core.formats.entry import (
    BLANK,
    OWN_FILE,
    Entry,
    Node,
    SecondaryEdge,
    copy_of,
    descendants,
    node_from_json,
    node_to_json,
    values_from_json,
    walk,
)
from parser_core.formats.files import (
    Source,
    documents_in,
    expand,
    safe_name,
    source_of,
    sources,
    unpack,
)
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
from parser_core.formats.node_ids import merged_spelling
from parser_core.formats.node_lines import line_of
from parser_core.formats.notes import NOTE_LABELS
from parser_core.formats.proofreading import (
    Fault,
    Misreading,
    explanation,
    misreadings,
    read_string,
    values_lost,
)
from parser_core.formats.reading import read, read_dependencies
from parser_core.formats.record import Format, LayerName, Options
from parser_core.formats.report import Report
from parser_core.formats.rewriting import LAID_OUT_AFRESH, rewritten
from parser_core.formats.running_text.languages import LANGUAGES, check_language
from parser_core.formats.sentence_files import gathered
from parser_core.formats.spans import LINE_BREAK, replacement, tree_spans
from parser_core.formats.spelling import read_braces, read_features, read_word
from parser_core.formats.tagged import read_conllu
from parser_core.formats.text import TextOptions, flat_entry, read_text, read_tokenised
from parser_core.formats.word_numbers import read_word_numbers
from parser_core.formats.writing import (
    write,
    write_as_read,
    write_sentence_files,
    write_sentence_files_as_read,
)

__all__ = [
    "BARE",
    "BLANK",
    "CONFLICT_MARKERS",
    "DECOMPOSED",
    "EMPTY_TAG",
    "FORMATS",
    "HEAD_EDGES",
    "HEAD_SAMPLE",
    "HYPHEN",
    "INDENTED",
    "INDEXED_LABELS",
    "LAID_OUT_AFRESH",
    "LANGUAGES",
    "LEGACY",
    "LINE_BREAK",
    "NOTE_LABELS",
    "NOTHING",
    "NO_BLANK_LINES",
    "OWN_FILE",
    "READABLE",
    "SPELLING",
    "THIRD_ITEM",
    "WRITABLE",
    "ZIP_MARKS",
    "BoundedZip",
    "Conllu",
    "Definitions",
    "Entry",
    "Fault",
    "Format",
    "LayerName",
    "Misreading",
    "Node",
    "Options",
    "Report",
    "SecondaryEdge",
    "Source",
    "TextOptions",
    "check_is_text",
    "check_language",
    "copy_of",
    "decode_lines",
    "descendants",
    "documents_in",
    "encoding_of",
    "exact_codec",
    "expand",
    "explanation",
    "flat_entry",
    "flush_to_disk",
    "format_named",
    "gathered",
    "head_rules_for",
    "head_rules_in",
    "head_rules_text",
    "heads_of",
    "home_format",
    "indented",
    "infer_style",
    "inflate",
    "interpret",
    "interpreted",
    "is_decomposed",
    "is_empty",
    "is_punctuation",
    "is_right_to_left",
    "line_of",
    "make_continuous",
    "marks_head",
    "merged_spelling",
    "misreadings",
    "node_from_json",
    "node_to_json",
    "one_line",
    "penn_head_rules",
    "raise_crossing_nodes",
    "read",
    "read_braces",
    "read_brackets",
    "read_conllu",
    "read_dependencies",
    "read_features",
    "read_head_rules",
    "read_string",
    "read_text",
    "read_tokenised",
    "read_word",
    "read_word_numbers",
    "replacement",
    "rewritten",
    "rules_for_phrases",
    "safe_name",
    "source_of",
    "sources",
    "tree_spans",
    "treebank_format",
    "unpack",
    "values_from_json",
    "values_lost",
    "walk",
    "without_conflicts",
    "write",
    "write_as_read",
    "write_atomically",
    "write_sentence_files",
    "write_sentence_files_as_read",
]
