"""A project's rules, compiled once for as long as they stay the same."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache, cached_property, partial

from ippann.projects.models import Project
from ippann.rules.models import ProjectRules
from ippann.schemes.selectors import scheme_of
from ippann.tag_sets.heads import head_rules
from ippann.tag_sets.queries import definitions_of
from parser_core.formats import head_rules_text
from parser_core.rules import Rule, RuleSet


class Compiled(RuleSet):
    """A project's rule set. `heads` has the text of its head rules, if a rule depends on them."""

    heads = ""

    @cached_property
    def unanswered(self) -> dict[str, set[int]]:
        """For each validator, the sentences on which it has failed since it last answered."""
        return {}


_NO_RULES = Compiled()
_compiled: dict[tuple[int, bool], tuple[object, Compiled]] = {}
"""The latest rule sets of each project, each with all that it was compiled from."""


def rules_of(project: Project, even_off: bool = False) -> Compiled:
    """Return the rules that are switched on or, with `even_off`, all that are not too slow.

    A rule that no longer compiles, because a definition or a validator has gone, is in `broken`.
    """
    if not (stamp := _stamp(project)):
        return _NO_RULES
    inputs = stamp, project.head_rules, definitions_of(project), scheme_of(project)
    known, rule_set = _compiled.get((project.pk, even_off), (None, _NO_RULES))
    if known != inputs:
        rows = project.rules.filter(too_slow="")
        rules = (replace(row.plain, enabled=row.enabled or even_off) for row in rows)
        rule_set = compiled(project, rules, lenient=True)
        _compiled[project.pk, even_off] = inputs, rule_set
    return rule_set


def compiled(
    project: Project,
    rules: Iterable[Rule],
    lenient: bool = False,
    definitions: Mapping[str, str] | None = None,
) -> Compiled:
    """Compile rules with the project's head rules, scheme and, unless given, definitions."""
    definitions = definitions_of(project) if definitions is None else definitions
    heads = cache(partial(head_rules, project))
    rule_set = Compiled(rules, heads, definitions, scheme_of(project), lenient)
    if heads.cache_info().currsize:
        rule_set.heads = head_rules_text(heads())
    return rule_set


def _stamp(project: Project) -> str | None:
    """The editor's requests have read the stamp together with their sentence."""
    if Project.stored_rules.is_cached(project):
        return project.stored_rules.stamp if hasattr(project, "stored_rules") else None
    return ProjectRules.objects.filter(pk=project.pk).values_list("stamp", flat=True).first()
