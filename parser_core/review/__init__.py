"""Comparing and merging: trees of one sentence, and versions of a document."""

from parser_core.review.agreement import Layer, Totals
from parser_core.review.alignment import shared_gaps, token_spans
from parser_core.review.ancestry import descends
from parser_core.review.changes import KINDS_OF_CHANGE, kinds_of_change
from parser_core.review.counts import DECORATION, SKELETON, Counts, count_shared, unshared
from parser_core.review.differences import Comparison, Difference
from parser_core.review.documents import DocumentMerge, Item, merge_documents
from parser_core.review.files import merge_files
from parser_core.review.matching import Group, Matching, match_sentences
from parser_core.review.merging import Merge, merge
from parser_core.review.sameness import same_content, same_tree
from parser_core.review.sentences import Conflict

__all__ = [
    "DECORATION",
    "KINDS_OF_CHANGE",
    "SKELETON",
    "Comparison",
    "Conflict",
    "Counts",
    "Difference",
    "DocumentMerge",
    "Group",
    "Item",
    "Layer",
    "Matching",
    "Merge",
    "Totals",
    "count_shared",
    "descends",
    "kinds_of_change",
    "match_sentences",
    "merge",
    "merge_documents",
    "merge_files",
    "same_content",
    "same_tree",
    "shared_gaps",
    "token_spans",
    "unshared",
]
