"""Waivers: making them, who may see them, and following a sentence that is split or merged."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import F, Q, QuerySet

from ippann.accounts.models import User
from ippann.projects.models import UNRESOLVED, Project, Sentence
from ippann.rules.models import Waiver
from ippann.rules.selectors import rules_of
from ippann.web.prepared import Prepared
from ippann.web.rest import ConflictError
from parser_core.formats import Entry, Node, descendants
from parser_core.rules import RuleSet, Violation
from parser_core.trees import few_words

PATIENT = 2.0
"""The seconds that a rule gets for a tree when no annotator is waiting."""
PUBLIC = Q(blind=False) | Q(sentence__double=False) | Q(sentence__confirmed_at__isnull=False)
"""Selects the waivers that hold for everyone."""


class Granted(NamedTuple):
    """A waiver as the editor shows it."""

    user: str
    reason: str


Waived = dict[tuple[str, str], Granted]
"""Some waivers of one sentence, by the rule's name and the violation's key."""


@Prepared
def _rows(sentence: int) -> QuerySet[Waiver, tuple[str, str, str, str, bool]]:
    own = Waiver.objects.filter(sentence=sentence)
    return own.values_list("rule__name", "key", "user__username", "reason", "blind")


def holding_for(sentence: Sentence, user: User, is_verdict: bool = False) -> Waived:
    """Return the waivers that hold in the user's tree. Of a blind sentence, the other annotator's
    hold only in a reviewer's verdict."""
    rows = sorted(_rows(sentence.pk), key=lambda row: row[2] == user.username)
    return {
        (rule, key): Granted(name, reason)
        for rule, key, name, reason, blind in rows
        if name == user.username or is_verdict or not (blind and sentence.is_blind)
    }


def public(project: Project) -> QuerySet[Waiver]:
    return Waiver.objects.filter(PUBLIC, rule__project=project, sentence__hidden=False)


def visible(project: Project, reviewer: User) -> QuerySet[Waiver]:
    """Select what a reviewer may see. Until both blind trees are in, they could be the second
    annotator, and so see only their own."""
    shown = PUBLIC | Q(user=reviewer) | Q(sentence__status__in=UNRESOLVED)
    return Waiver.objects.filter(shown, rule__project=project, sentence__hidden=False)


def grant(
    sentence: Sentence, user: User, violation: Violation, reason: str, blind: bool = False
) -> Waiver:
    """Waive a violation. Doing so again only replaces the user's reason."""
    if not (rule := sentence.project.rules.filter(name=violation.rule).first()):
        raise ConflictError("That rule has been renamed or deleted meanwhile.")
    given = {"node": described(violation.node), "reason": reason, "blind": blind}
    return Waiver.objects.update_or_create(
        sentence=sentence, rule=rule, key=violation.key, user=user, defaults=given
    )[0]


def withdraw(shown: QuerySet[Waiver], pk: int) -> None:
    """Delete a waiver, and any others of the same violation among those `shown`."""
    for one in shown.filter(pk=pk):
        shown.filter(sentence=one.sentence_id, rule=one.rule_id, key=one.key).delete()


def described(node: Node) -> str:
    """Name a node by its label and a few of its words."""
    words = _words(node) or [one.word for one in descendants(node) if one.word]
    label = "The whole tree" if node.is_wrapper else node.label + node.suffix
    return f"{label} “{few_words(words)}”"


def follow(old: Sequence[tuple[Sentence, Entry]], new: Sequence[tuple[Sentence, Entry]]) -> None:
    """Give new sentences the waivers of those that they replace, where the nodes are the same.

    The old sentences keep theirs, in case they come back.
    """
    sentences = [sentence for sentence, _ in old]
    earlier = Waiver.objects.filter(PUBLIC, sentence__in=sentences).annotate(name=F("rule__name"))
    if not (rows := list(earlier)):
        return
    rules, names = rules_of(sentences[0].project, even_off=True), {row.name for row in rows}
    before, after = _alike(rules, names, old), _alike(rules, names, new)
    heirs = {
        (rule, *place): heir
        for (rule, digest), places in before.items()
        if len(places) == len(after[rule, digest])
        for place, heir in zip(places, after[rule, digest], strict=True)
    }
    for row in rows:
        if heir := heirs.get((row.name, row.sentence_id, row.key)):
            row.pk, row.blind, (row.sentence_id, row.key) = None, False, heir
    Waiver.objects.bulk_create((row for row in rows if row.pk is None), ignore_conflicts=True)


def _alike(
    rules: RuleSet, names: set[str], trees: Sequence[tuple[Sentence, Entry]]
) -> dict[tuple[str, str], list[tuple[int, str]]]:
    """Group the sentence and the key of each violation by its rule and its node's digest."""
    found = defaultdict(list)
    for sentence, entry in trees:
        for one in rules.check(entry, PATIENT, names).violations:
            found[one.rule, one.key.partition("-")[0]].append((sentence.pk, one.key))
    return found


def _words(node: Node) -> list[str]:
    return [one.word for one in descendants(node) if one.word and not one.empty]
