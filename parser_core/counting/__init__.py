"""Counting the hits of patterns, by document and by what is known about the documents."""

from parser_core.counting.finding import Finder, Hits
from parser_core.counting.limits import Limit, Metadata, field_named, fields_of
from parser_core.counting.metadata_files import Matched, one_line, read_metadata, tidied
from parser_core.counting.rows import Columns, distinct_headings
from parser_core.counting.tables import Base, Estimate, Group, Sum, Totals, by_period, by_value
from parser_core.counting.values import is_ordered, point_of

__all__ = [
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
    "is_ordered",
    "one_line",
    "point_of",
    "read_metadata",
    "tidied",
]
