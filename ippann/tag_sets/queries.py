"""Reading a query with a project's own head rules and CorpusSearch definitions."""

from __future__ import annotations

from collections.abc import Mapping

from ippann.projects.models import Project
from ippann.tag_sets.heads import head_rules
from parser_core.search import Pattern, parse_query


def parse(project: Project, text: str) -> Pattern:
    return parse_query(text, heads=lambda: head_rules(project), definitions=definitions_of(project))


def definitions_of(project: Project) -> Mapping[str, str]:
    """Return the text of each of the project's definitions files, by the file's name."""
    return dict(project.definitions)
