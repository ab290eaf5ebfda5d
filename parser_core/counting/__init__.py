"""Counting the hits of patterns, by document and by what is known about the documents."""

from parser_core.counting.finding import Finder, Hits
from parser_core.counting.limits import Limit, Metadata, field_named, fields_of
from parser_core.counting.metadata_files import Matched, one_line, read_metadata, tidied
from parser_core.counting.rows import CONCORDANCE, Columns, distinct_headings, in_context
from parser_core.counting.tables import (
    Base,
    Estimate,
    Group,
    Sum,
    Totals,
    by_period,
    by_value,
    figures,
)
from parser_core.counting.values import in_order, is_ordered, point_of

__all__ = [
    "CONCORDANCE",
    "Base",
    "Columns",
    "Estimate",
    "Finder",
    "Group",
    "Hits",
    "Limit",
    "Matched",
    "Metadata",
    "Sum",
    "Totals",
    "by_period",
    "by_value",
    "distinct_headings",
    "field_named",
    "fields_of",
    "figures",
    "in_context",
    "in_order",
    "is_ordered",
    "one_line",
    "point_of",
    "read_metadata",
    "tidied",
]
