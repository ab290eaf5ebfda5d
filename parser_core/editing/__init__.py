"""An annotator's gestures, as pure functions from one state of a tree to the next."""

from parser_core.editing.decorating import (
    KEEP,
    Keep,
    change_empty,
    coindex,
    comment_on_sentence,
    decorate,
    delete_empty,
    insert_empty,
    propose_functions,
    settle,
    settle_orphan,
)
from parser_core.editing.disputes import Dispute, confidences_and_disputes, trust
from parser_core.editing.gestures import Editor
from parser_core.editing.retokenisation import merge, retokenise, split
from parser_core.editing.state import Edit, Nodes, State, Target, nodes_from_json
from parser_core.editing.warnings import dangling_indices, labels_in, warnings

__all__ = [
    "KEEP",
    "Dispute",
    "Edit",
    "Editor",
    "Keep",
    "Nodes",
    "State",
    "Target",
    "change_empty",
    "coindex",
    "comment_on_sentence",
    "confidences_and_disputes",
    "dangling_indices",
    "decorate",
    "delete_empty",
    "insert_empty",
    "labels_in",
    "merge",
    "nodes_from_json",
    "propose_functions",
    "retokenise",
    "settle",
    "settle_orphan",
    "split",
    "trust",
    "warnings",
]
