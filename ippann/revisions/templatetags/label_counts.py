from __future__ import annotations

from collections import Counter

from django import template

from ippann.projects.models import Label, Project
from ippann.search import scanning

register = template.Library()


@register.simple_tag
def label_counts(project: Project) -> Counter[tuple[str, str]] | None:
    return scanning.label_counts(project)


@register.filter
def count_of(counts: Counter[tuple[str, str]], label: Label) -> int:
    return counts[label.kind, label.name]
