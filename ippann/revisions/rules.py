"""A pattern and its script, as they apply in one project."""

from __future__ import annotations

from ippann.projects.models import Project
from ippann.tag_sets.heads import head_rules
from parser_core.search import Rule


def rule_for(project: Project, pattern: str, script: str, change_words: bool) -> Rule:
    return Rule.parse(pattern, script, change_words, lambda: head_rules(project))
