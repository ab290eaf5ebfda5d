"""Open conflicts, for the pages of the apps below this one."""

from __future__ import annotations

from django import template

from ippann.projects.models import Project
from ippann.updates import selectors

register = template.Library()


@register.simple_tag
def open_conflicts(project: Project, document: int | None = None) -> int:
    found = selectors.all_open_conflicts(project)
    return (found.filter(document=document) if document else found).count()
