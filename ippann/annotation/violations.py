"""The rules that an annotator's tree breaks, and the errors that stop it from being finished."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ippann.accounts.models import User
from ippann.annotation.models import Annotation
from ippann.annotation.working_copy import WorkingCopy
from ippann.projects.models import Project, Sentence
from ippann.rules import waivers
from ippann.rules.selectors import Compiled, rules_of
from ippann.rules.services import switch_off, switch_off_slow
from ippann.rules.waivers import Granted, Waived
from ippann.web.rest import ConflictError
from parser_core import InputError
from parser_core.editing import Edit, State
from parser_core.formats import Entry
from parser_core.rules import ERROR, Checked, Violation, obeying_edit

_SECONDS_TO_FINISH = 0.4
_CHANCES = 10


class Findings(NamedTuple):
    """A tree's violations, apart from those that are `waived`. `failures` say which rules could
    not check it."""

    open: list[Violation]
    waived: list[tuple[Violation, Granted]]
    failures: list[str]


@dataclass(frozen=True)
class _AskedLate:
    """An annotation's waivers, which are read only if a violation is looked up in them."""

    annotation: Annotation

    def __contains__(self, violation: object) -> bool:
        return violation in self.annotation.waived


def findings(work: WorkingCopy, known: Container[tuple[str, str]] | None = None) -> Findings:
    """Check the copy's tree. Given the `known` labels, the built-in rules are checked too."""
    rules = work.rules
    checked = rules.check_state(work.state, known)
    failures = _failures(work.sentence, rules, checked)
    _watch_validators(work.sentence, rules, checked)
    is_broken = any(one.rule in rules.rules for one in checked.violations)
    granted = work.annotation.waived if is_broken else {}
    paired = [(one, granted.get((one.rule, one.key))) for one in checked.violations]
    return Findings(
        [one for one, waiver in paired if not waiver],
        [(one, waiver) for one, waiver in paired if waiver],
        failures,
    )


def describe(work: WorkingCopy, found: Findings) -> dict[str, list[dict[str, Any]]]:
    name = work.annotation.user.username if found.waived else ""
    return {
        "violations": [_described(work, one) for one in found.open],
        "waived": [
            _described(work, one) | waiver._asdict() | {"own": waiver.user == name}
            for one, waiver in found.waived
        ],
    }


def as_text(work: WorkingCopy, found: Findings) -> list[str]:
    """List the messages of the project's own rules, each once, and the failures."""
    own = (one.message for one in found.open if one.rule in work.rules.rules)
    return [*dict.fromkeys(own), *found.failures]


def named(work: WorkingCopy, rule: str, key: str) -> Violation:
    """Return the violation that a request names, waived or not."""
    for one in work.rules.check_state(work.state, only={rule}).violations:
        if one.key == key:
            return one
    raise InputError("This tree has no such violation. Perhaps the rule has changed meanwhile.")


def obeyed(work: WorkingCopy, done: Edit, reparse: bool = True) -> Edit:
    """Make what the parser has just proposed obey the error rules, but for the waived ones."""
    if not work.rules.errors:
        return done
    waived = _AskedLate(work.annotation)
    return obeying_edit(work.state, done, work.rules, work.editor, work.decorator, waived, reparse)


def require_no_errors(work: WorkingCopy, was_seen: bool = True) -> None:
    """Refuse to finish a tree that breaks an error rule. Every action that finishes one calls this.

    If the tree has just been joined with newer changes, it is not the one that `was_seen`.
    """
    if not (fault := _fault(work.sentence, work.state, lambda: work.annotation.waived)):
        return
    if was_seen:
        raise InputError(fault)
    raise ConflictError(f"Newer changes are joined with yours, so load the tree again. {fault}")


def require_no_new_errors(
    project: Project, mixture: Sequence[Entry], first: Sequence[Entry], second: Sequence[Entry]
) -> None:
    """Refuse a mixture of two finished sides that breaks an error rule more often than either."""
    if not (rules := rules_of(project)).errors:
        return

    def errors(entries: Sequence[Entry]) -> Counter[str]:
        checks = (rules.check(entry, _SECONDS_TO_FINISH, rules.errors) for entry in entries)
        return Counter(v.rule for one in checks for v in one.violations if v.severity == ERROR)

    if new := errors(mixture) - (errors(first) | errors(second)):
        rule = rules.rules[min(new)]
        raise InputError(
            f"Together, these choices break the rule “{rule.name}”. {rule.message.rstrip('.')}. "
            "Choose differently, or take one side and then edit the tree."
        )


def why_unfinished(sentence: Sentence, user: User, state: State, is_verdict: bool = False) -> str:
    """Say which error would stop the user from confirming this tree, or return "" if none does."""
    return _fault(sentence, state, lambda: waivers.holding_for(sentence, user, is_verdict))


def _fault(sentence: Sentence, state: State, waived: Callable[[], Waived]) -> str:
    rules = rules_of(sentence.project)
    if not rules.errors:
        return ""
    # Validators are timed by the clock, and on a busy server must not let an error through.
    check = partial(rules.check, seconds=_SECONDS_TO_FINISH) if rules.validators else rules.check
    checked = check(state.entry, only=rules.errors)
    _failures(sentence, rules, checked)
    errors = [one for one in checked.violations if one.severity == ERROR]
    granted = waived() if errors else {}
    if not (errors := [one for one in errors if (one.rule, one.key) not in granted]):
        return ""
    first, more = errors[0], f" (the first of {len(errors)} errors)" if errors[1:] else ""
    return (
        f"Not finished: {waivers.described(first.node)} breaks the rule “{first.rule}”{more}. "
        f"{first.message.rstrip('.')}. Mend it, or waive it with a reason."
    )


def _watch_validators(sentence: Sentence, rules: Compiled, checked: Checked) -> None:
    """Switch off a validator that keeps failing. It has several chances, since it may be late only
    because the server is busy."""
    for name in rules.validators:
        missed = rules.unanswered.pop(name, set()) | {sentence.pk}
        if name in checked.failed and len(missed) >= _CHANCES:
            why = f"It gave no answer on {_CHANCES} trees in a row, so it is switched off."
            switch_off(sentence.project, rules.rules[name], f"{why} {checked.failed[name]}")
        elif name in checked.failed:
            rules.unanswered[name] = missed


def _failures(sentence: Sentence, rules: Compiled, checked: Checked) -> list[str]:
    """Switch off the rules that were too slow, and say which rules have not seen the tree."""
    for name in checked.slow:
        where = f"sentence {sentence.position + 1:,} of {sentence.document.name}"
        switch_off_slow(sentence.project, rules.rules[name], where)
    slow = (f"The rule “{name}” took too long, so it is switched off." for name in checked.slow)
    return [*slow, *checked.failed.values()]


def _described(work: WorkingCopy, violation: Violation) -> dict[str, Any]:
    target = violation.target
    return {
        "rule": violation.rule,
        "key": violation.key,
        "message": violation.message,
        "severity": violation.severity,
        "position": target.at if target and not target.is_empty else None,
        "empty": target.at if target and target.is_empty else None,
        "can_fix": violation.can_fix,
        "built_in": violation.rule not in work.rules.rules,
    }
