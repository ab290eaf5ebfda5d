"""An annotator's gestures, as pure functions from one state of a tree to the next."""

from parser_core.editing.bracket_text import bracket_text, from_bracket_text
from parser_core.editing.checking import SKELETON, Answer, Check, Question, Reply, answer
from parser_core.editing.decorating import (
    KEEP,
    Keep,
    comment_on_sentence,
    decorate,
    set_attributes,
    set_edge,
    set_functions,
    settle_orphan,
)
from parser_core.editing.disputes import Dispute, confidences_and_disputes, trust
from parser_core.editing.empty_elements import (
    Place,
    change_empty,
    delete_empty,
    insert_empty,
    located,
)
from parser_core.editing.gestures import Editor
from parser_core.editing.linking import coindex, unlink
from parser_core.editing.moving import (
    comparable,
    dissolve,
    move,
    move_empty,
    with_all_its_words,
    without_crossings,
    wrap,
)
from parser_core.editing.options import Option, decoration_alternatives, take
from parser_core.editing.proposing import (
    after_edit,
    conform,
    open_to_proposals,
    propose,
    settle_all,
    settle_before,
)
from parser_core.editing.reading_back import check_reads_back
from parser_core.editing.retokenisation import merge, retokenise, split
from parser_core.editing.state import Edit, Nodes, State, Target, nodes_from_json
from parser_core.editing.traces import trace_for
from parser_core.editing.warnings import Finding, dangling_indices, findings, labels_in, warnings

__all__ = [
    "KEEP",
    "SKELETON",
    "Answer",
    "Check",
    "Dispute",
    "Edit",
    "Editor",
    "Finding",
    "Keep",
    "Nodes",
    "Option",
    "Place",
    "Question",
    "Reply",
    "State",
    "Target",
    "after_edit",
    "answer",
    "bracket_text",
    "change_empty",
    "check_reads_back",
    "coindex",
    "comment_on_sentence",
    "comparable",
    "confidences_and_disputes",
    "conform",
    "dangling_indices",
    "decorate",
    "decoration_alternatives",
    "delete_empty",
    "dissolve",
    "findings",
    "from_bracket_text",
    "insert_empty",
    "labels_in",
    "located",
    "merge",
    "move",
    "move_empty",
    "nodes_from_json",
    "open_to_proposals",
    "propose",
    "retokenise",
    "set_attributes",
    "set_edge",
    "set_functions",
    "settle_all",
    "settle_before",
    "settle_orphan",
    "split",
    "take",
    "trace_for",
    "trust",
    "unlink",
    "warnings",
    "with_all_its_words",
    "without_crossings",
    "wrap",
]
