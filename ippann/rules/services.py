"""Adding, changing and deleting a project's rules."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from uuid import uuid4

from django.db import transaction
from django.db.models import F

from ippann.accounts.models import User
from ippann.projects.models import Project
from ippann.rules import models
from ippann.rules.models import ProjectRules
from ippann.rules.selectors import compiled
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.rules import Rule, RuleError

MOST_RULES = 1000
_LONGEST = {
    "name": models.MAX_NAME,
    "message": models.MAX_MESSAGE,
    "pattern": models.MAX_PATTERN,
    "fix": models.MAX_FIX,
}
_CURE = "Make its pattern simpler, and switch it on again."


@contextmanager
def changing(project: Project) -> Iterator[None]:
    """Open a transaction in which nobody else changes the rules, and give them a new stamp."""
    with transaction.atomic():
        ProjectRules.objects.get_or_create(project_id=project.pk)
        ProjectRules.objects.filter(pk=project.pk).update(stamp=uuid4().hex)
        yield


def validate(project: Project, rule: Rule, may_be_broken: bool = False) -> None:
    """Raise a `RuleError` if the rule is past a limit or, unless it may be, is broken."""
    for field, limit in _LONGEST.items():
        text = getattr(rule, field)
        if len(text) > limit:
            cause = f"The limit for a rule's {field} is {limit:,} characters."
            raise RuleError(rule.name[: models.MAX_NAME], field, cause)
        if "\0" in text:
            raise RuleError(rule.name, field, f"Its {field} has a null character. Remove that.")
    if not may_be_broken:
        compiled(project, [replace(rule, enabled=True)])


def add(project: Project, user: User, rules: Sequence[Rule]) -> None:
    """Add all of these rules or none. Adding one that the project has already does nothing."""
    for rule in rules:
        validate(project, rule, may_be_broken=not rule.enabled)
    with changing(project):
        own = {row.name: row.plain for row in project.rules.all()}
        new = [rule for rule in rules if own.get(rule.name) != rule]
        for rule in new:
            if own.setdefault(rule.name, rule) is not rule:
                raise _name_is_taken(rule)
        if len(own) > MOST_RULES:
            raise InputError(f"The limit for a project is {MOST_RULES:,} rules.")
        models.Rule.objects.bulk_create(
            models.Rule(project=project, author=user, **asdict(rule)) for rule in new
        )


def change(row: models.Rule, user: User, rule: Rule, version: int) -> None:
    """Replace a rule as it was at `version`, or refuse if someone has changed it since."""
    project = row.project
    validate(project, rule, may_be_broken=not rule.enabled)
    with changing(project):
        if not (now := project.rules.filter(pk=row.pk).first()):
            raise ConflictError("Someone has deleted this rule meanwhile.")
        if now.plain == rule:
            return
        if now.version != version:
            raise _changed(now)
        if project.rules.filter(name=rule.name).exclude(pk=row.pk).exists():
            raise _name_is_taken(rule)
        too_slow = "" if rule.enabled or rule.pattern != now.pattern else now.too_slow
        project.rules.filter(pk=row.pk).update(
            **asdict(rule), author=user, version=version + 1, too_slow=too_slow
        )


def switch(project: Project, ids: Collection[int], enabled: bool) -> None:
    """Switch some rules on or off, and leave all else about them as it is."""
    with changing(project):
        rows = project.rules.filter(pk__in=ids).exclude(enabled=enabled)
        for row in rows if enabled else ():
            validate(project, row.plain)
        rows.update(enabled=enabled, too_slow="", version=F("version") + 1)


def delete(row: models.Rule, version: int | None = None) -> None:
    """Delete a rule with its waivers, unless someone has changed it since `version`."""
    with changing(row.project):
        for now in row.project.rules.filter(pk=row.pk):
            if version not in (None, now.version):
                raise _changed(now)
            now.delete()


def switch_off_slow(project: Project, rule: Rule, where: str) -> None:
    switch_off(project, rule, f"It took too long on {where}, so it is switched off. {_CURE}")


def switch_off(project: Project, rule: Rule, why: str) -> None:
    """Switch off a rule that holds up the work, unless it has been rewritten meanwhile."""
    with changing(project):
        project.rules.filter(name=rule.name, pattern=rule.pattern, too_slow="").update(
            enabled=False, too_slow=why, version=F("version") + 1
        )


def _changed(now: models.Rule) -> ConflictError:
    return ConflictError(
        f"The rule “{now.name}” has changed since you opened it, so nothing was saved."
    )


def _name_is_taken(rule: Rule) -> RuleError:
    return RuleError(rule.name, "name", "Another rule has this name. Choose a different one.")
