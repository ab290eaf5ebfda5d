"""Storing, choosing and pruning the versions of a project's parser."""

from __future__ import annotations

import io
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache, partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from ippann.annotation.models import Annotation
from ippann.jobs.models import Job
from ippann.jobs.queue import enqueue
from ippann.learning.models import Learning
from ippann.parsers.bundled import base_key
from ippann.parsers.model_cache import BUILT_IN, model_named
from ippann.projects.models import Origin, Parser, ParserFile, Project
from ippann.schemes.selectors import scheme_of
from ippann.tag_sets import services as tag_sets
from parser_core import InputError
from parser_core.model import (
    encoder_of,
    file_content,
    get_its_encoder,
    has_its_encoder,
    holds_a_scheme,
    model_from,
    with_scheme,
)
from parser_core.scorers import FEATURES, Recipe
from parser_core.training import Learner, Record, TrainingExamples, unpack_examples, unpack_learner

KEPT = 5
"""So many are kept of each kind: online updates, trainings, and points of the learning curve."""
KEPT_FOR_EDITING = timedelta(days=1)
MOST_KEPT_FOR_EDITING = 100
MAX_FILE_BYTES = 128 * 2**20

_latest: dict[int, tuple[str, Learner]] = {}


def store(project: Project, content: bytes, examples: bytes = b"", **fields: Any) -> Parser:
    with transaction.atomic():
        project.lock()  # one numbering at a time
        number = (project.parsers.aggregate(last=Max("number"))["last"] or 0) + 1
        parser = project.parsers.create(number=number, **fields)
        ParserFile.objects.create(parser=parser, content=content, lessons=examples)
    return parser


def go_live(project: Project, key: str, instead_of: str | None = None) -> bool:
    """Make a version live. With `instead_of`, do so only if that one is live, and say whether."""
    row = Project.objects.filter(pk=project.pk)
    if not (row if instead_of is None else row.filter(model=instead_of)).update(model=key):
        return False
    project.model = key
    if project.campaigns.filter(ended_at=None).exists():
        enqueue(project.pk, "plan")
    return True


def usable(project: Project, key: str) -> Parser | None:
    """Return the version with this key, or None for a built-in one. Refuse one that is gone."""
    if key in BUILT_IN:
        return None
    if parser := project.parsers.filter(key=key, file__isnull=False).first():
        return parser
    raise InputError("This project has no such parser, or no longer. Choose one from its list.")


def choose(project: Project, key: str) -> Job | None:
    """Make a version live at someone's request.

    Training will start from it too or, if it was learnt here, from what it started from.
    If its encoder has to be downloaded first, the answer is the job that will then choose it.
    """
    parser, model, learning = usable(project, key), model_named(key), Learning.of(project)
    if (encoder := encoder_of(model)) and not parser:
        check_encoder(encoder)
    if not has_its_encoder(model):
        Learning.objects.filter(pk=project.pk).update(wanted=key)
        return enqueue(project.pk, "download")
    get_its_encoder(model)
    recipe = Recipe.named(learning.scorer)
    bundled = learning.start in BUILT_IN and encoder_of(model_named(learning.start))
    if bundled and recipe.encoder == bundled:
        recipe = recipe._replace(network=FEATURES)  # it came with that model, and goes with it
    learning.wanted = ""
    with transaction.atomic():
        go_live(project, key)
        usable(project, key)  # it may have been pruned just before
        learning.start = start_of(project)
        # An online version brings its own record, which the next update stores here.
        learning.record = []
        learning.scorer = str(recipe._replace(network=encoder or recipe.network))
        learning.chosen_at = timezone.now()
        if not (parser and parser.is_learnt):
            learning.trained_at = None
        learning.save()
    if not project.closed:
        tag_sets.start_from_model(project)
    return None


def is_allowed(encoder: str) -> bool:
    return settings.ENCODERS is None or encoder in settings.ENCODERS


def check_encoder(name: str) -> None:
    """Refuse an encoder that this server does not allow.

    On a shared server, a name from any user must not fetch or read whatever it likes.
    """
    if not is_allowed(name):
        raise InputError(f"Ask this server's administrator to add {name} to IPPANN_ENCODERS.")


def upload(project: Project, file: Any) -> Parser:
    if file.size > MAX_FILE_BYTES:
        raise InputError(f"{file.name}: the limit for a model is {MAX_FILE_BYTES >> 20} MB.")
    content = file.read()
    model = model_from(io.BytesIO(content), file.name)
    if encoder_of(model):
        check_encoder(encoder_of(model))
    parser = store(project, content, name=file.name, origin=Origin.UPLOADED, scorer=model.scorer)
    choose(project, parser.key)
    return parser


def copy(project: Project, source: Project) -> Parser:
    """Copy another project's live version whole, so that this one does not depend on it."""
    if not source.model:
        raise InputError(f"The project {source.name} has no parser to copy.")
    name, scorer = f"From {source.name}", model_named(source.model).scorer
    content = file_of(source, source.model)
    parser = store(project, content, name=name, origin=Origin.UPLOADED, scorer=scorer)
    choose(project, parser.key)
    return parser


def file_of(project: Project, key: str) -> bytes:
    """Return a version's file. One that the project has learnt carries the project's scheme.

    A whole file that was uploaded, or that an earlier release trained, comes back as it is.
    """
    parser = usable(project, key)
    if parser and parser.origin != Origin.ONLINE:
        content = bytes(parser.file.content)
        if not (parser.is_learnt and holds_a_scheme(content)):
            return content
    model = model_named(key)
    return file_content(with_scheme(model, scheme_of(project)) if parser else model)


def start_of(project: Project) -> str:
    """Return the key of the model that the live version began from, which may be itself."""
    parser = usable(project, project.model)
    return parser.start if parser and parser.is_learnt else project.model


def learner_of(project: Project) -> Learner:
    """Open the live version with all that it needs to go on learning."""
    key, learner = _latest.get(project.pk, (None, None))
    if learner and key == project.model:
        return learner
    parser, start = usable(project, project.model), partial(model_named, start_of(project))
    if not parser or parser.origin != Origin.ONLINE:
        learner = Learner.of(model_named(project.model), examples_of_base(project.model))
        return replace(learner, start=start, record=Record.from_json(Learning.of(project).record))
    examples = unpack_examples(bytes(parser.file.lessons), examples_of_base(parser.base))
    base = model_named(base_key(parser.base, parser.base_digest))
    is_on_start = parser.base == parser.start
    return unpack_learner(
        bytes(parser.file.content), base, examples, None if is_on_start else start
    )


def keep_at_hand(project: Project, learner: Learner) -> None:
    """Keep the live version's learner in memory, for the next update to go on from."""
    _latest.pop(project.pk, None)
    _latest[project.pk] = project.model, learner
    for stale in list(_latest)[:-4]:
        del _latest[stale]


@lru_cache(maxsize=4)
def examples_of_base(key: str) -> TrainingExamples:
    stored = ParserFile.objects.filter(parser__key=key).values_list("lessons", flat=True).first()
    return unpack_examples(bytes(stored or b""), {})


@transaction.atomic
def prune(project: Project) -> None:
    """Old versions lose their files. Their numbers and scores stay, for the dashboard."""
    project.lock()  # nothing goes live meanwhile
    project.refresh_from_db()
    rows = project.parsers.filter(file__isnull=False).values_list("key", "origin", "base", "start")
    stored = {key: rest for key, *rest in rows}
    milestones = set(project.scores.filter(milestone=True).values_list("key", flat=True))
    edited = Annotation.objects.filter(
        model__in=stored, touched_at__gt=timezone.now() - KEPT_FOR_EDITING
    )
    kept = {project.model, Learning.of(project).start}
    kept.update(
        edited.order_by("-touched_at").values_list("model", flat=True)[:MOST_KEPT_FOR_EDITING],
        _first(key for key in stored if key in milestones),
        _first(key for key in stored if stored[key][0] == Origin.ONLINE),
        _first(key for key in stored if stored[key][0] == Origin.TRAINED),
        (key for key in stored if stored[key][0] == Origin.UPLOADED),
    )
    kept.update([needed for key in kept & stored.keys() for needed in stored[key][1:]])
    if gone := stored.keys() - kept:
        ParserFile.objects.filter(parser__key__in=gone).only("pk").delete()
        project.parsers.filter(key__in=gone).update(state=Parser.State.PRUNED)
        project.scores.filter(key__in=gone).update(efforts={})


def _first(keys: Iterable[str]) -> list[str]:
    return list(keys)[:KEPT]
