"""Telling authors of their rules that have been switched off for being slow."""

from __future__ import annotations

from django import template
from django.db.models import QuerySet

from ippann.rules.models import Rule

register = template.Library()


@register.simple_tag(takes_context=True)
def slow_rules(context: template.Context) -> QuerySet[Rule]:
    own = Rule.objects.filter(project=context["project"], author=context["request"].user)
    return own.exclude(too_slow="")
