"""A project's head rules, which its searches and its export to dependencies follow."""

from __future__ import annotations

from django.db.models import Q

from ippann.projects.models import Project
from parser_core.formats import HEAD_SAMPLE, Entry, Source, head_rules_for, read_head_rules
from parser_core.trees import HeadRules


def head_rules(project: Project) -> HeadRules:
    if project.head_rules:
        return read_head_rules(project.head_rules.split("\n"), "the project")
    imported = Q(source__isnull=False) & ~Q(document__format="")
    trees = project.sentences.filter(Q(confirmed__isnull=False) | imported)
    rows = trees.values_list("confirmed", "source")[:HEAD_SAMPLE]
    return head_rules_for(Entry.from_json(confirmed or source) for confirmed, source in rows)


def set_head_rules(project: Project, source: Source | None) -> None:
    """Set a project's head rules. With none given, they are chosen from its trees again."""
    project.head_rules = ""
    if source:
        read_head_rules(source.lines(), source.name)
        project.head_rules = "\n".join(line.rstrip() for line in source.lines())
    project.save(update_fields=["head_rules"])
