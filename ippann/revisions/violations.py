"""The part of the work queue that holds the violations of the project's rules."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import dropwhile, groupby, islice
from typing import NamedTuple

from django.db import transaction

from ippann.accounts.models import User
from ippann.projects.locks import lock_sentence, lock_treebank
from ippann.projects.models import Project, Sentence
from ippann.revisions import suggestions
from ippann.revisions.models import Revision
from ippann.rulebook import selectors
from ippann.rulebook.census import Census
from ippann.rulebook.selectors import Found
from ippann.rules import waivers
from ippann.rules.models import MAX_REASON, Waiver
from ippann.rules.selectors import rules_of
from ippann.search.hits import Hit, hit_at
from ippann.web.rest import ConflictError
from parser_core import InputError

BLIND = "This sentence is being annotated twice, so its tree cannot be fixed from here."
_CHANGED = "That tree has changed since you saw it, and is left as it is."


class Item(NamedTuple):
    """A violation in the queue. `skip` counts those before it in its sentence."""

    found: Found
    skip: int

    @property
    def hit(self) -> Hit:
        sentence, entry, violation = self.found
        return hit_at(sentence, entry, [violation.node], {violation.node: ""})


def items(
    project: Project, taken: Census, names: Collection[str], start: int, skip: int, count: int
) -> list[Item]:
    """Return the next violations of these rules, after the first `skip` of the sentence `start`."""

    def numbered() -> Iterator[Item]:
        all_found = selectors.violations(project, taken, names, start)
        for _, own in groupby(all_found, lambda found: found.sentence):
            yield from (Item(found, at) for at, found in enumerate(own))

    def is_skipped(item: Item) -> bool:
        return item.found.sentence.pk == start and item.skip < skip

    return [*islice(dropwhile(is_skipped, numbered()), count)] or [*islice(numbered(), count)]


@transaction.atomic
def fix(sentence: Sentence, user: User, rule: str, key: str, stamp: int) -> Revision:
    """Apply a rule's fix to the tree as it was at revision `stamp`, as a revision of one tree."""
    lock_treebank(sentence.project_id)
    _, entry, violation = _locked(sentence, rule, key)
    if sentence.revision != stamp:
        raise ConflictError(_CHANGED)
    if sentence.is_blind:
        raise InputError(BLIND)
    fixed = rules_of(sentence.project, even_off=True).fixed(entry, violation)
    return suggestions.revise_one(sentence, user, f"The fix of the rule “{rule}”", fixed)


@transaction.atomic
def waive(sentence: Sentence, user: User, rule: str, key: str, reason: str) -> Waiver:
    if not 0 < len(reason := reason.replace("\0", "").strip()) <= MAX_REASON:
        raise InputError(f"Give a reason for the waiver, in at most {MAX_REASON} characters.")
    return waivers.grant(sentence, user, _locked(sentence, rule, key).violation, reason)


@transaction.atomic
def take_back(revision: Revision, user: User) -> None:
    lock_treebank(revision.project_id)
    if revision.changes.count() != 1:
        raise InputError("Undo that revision on its own page.")
    suggestions.undo_one(revision, user)


def _locked(sentence: Sentence, rule: str, key: str) -> Found:
    lock_sentence(sentence)
    for found in () if sentence.hidden else selectors.open_in(sentence.project, sentence, {rule}):
        if found.violation.key == key:
            return found
    raise ConflictError("Someone has dealt with that violation meanwhile, or its node has changed.")
