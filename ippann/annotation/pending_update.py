"""Holding a new sentence back, briefly, when the tree just confirmed would change its proposal.

The editor goes on to the next sentence sooner than the parser can learn. Mostly that does not
matter, and the sentence opens at once with the live version.
"""

from __future__ import annotations

import time
from datetime import timedelta

from django.db import connection
from django.utils import timezone

from ippann.accounts.models import User
from ippann.annotation.models import Annotation
from ippann.annotation.throttling import is_crowded
from ippann.jobs.demand import seconds_until_started
from ippann.jobs.kinds import QUICK
from ippann.parsers.looking_ahead import is_being_updated
from ippann.parsers.model_cache import model_named
from ippann.projects.models import Sentence
from parser_core.model import grammar_of

PATIENCE = timedelta(seconds=2)
"""The longest wait, counted from the confirmation or from when the worker will have started."""


def await_update(sentence: Sentence, user: User) -> None:
    project = sentence.project
    if sentence.confirmed or connection.in_atomic_block:
        return
    if not is_being_updated(project) or is_crowded(project):
        return
    recent = user.annotations.filter(touched_at__gt=timezone.now() - PATIENCE, version__gt=1)
    confirmed = recent.filter(effort__project=project, sentence__confirmed_at__isnull=False)
    last = confirmed.order_by("touched_at").last()
    if not (last and last.touched_at and _bears_on(last, sentence)):
        return
    live, deadline = project.model, last.touched_at + PATIENCE
    if starting := seconds_until_started(QUICK):
        deadline = timezone.now() + timedelta(seconds=starting) + PATIENCE
    while timezone.now() < deadline and live == project.model:
        time.sleep(0.03)
        is_done = not is_being_updated(project)
        project.refresh_from_db(fields=["model"])
        if is_done:
            return


def _bears_on(annotation: Annotation, sentence: Sentence) -> bool:
    """Say whether learning the annotation is likely to change the sentence's proposal.

    It is if the annotation has a new label, or a corrected phrase or new word that both share.
    """
    head = annotation.actions.get(version=annotation.version).head
    first, final = annotation.state_at(0), annotation.state_at(head)
    grammar, text = grammar_of(model_named(sentence.project.model)), _spaced(sentence.tokens)
    for node in set(final.nodes) - set(first.nodes):
        words = final.tokens[node.start : node.end]
        if node.label not in (grammar.tags if node.is_tag else grammar.labels):
            return True
        if _spaced(words) in text and (words[1:] or not grammar.lexicon.count(words[0])):
            return True
    return False


def _spaced(tokens: tuple[str, ...]) -> str:
    return f" {' '.join(tokens).casefold()} "
