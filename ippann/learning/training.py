"""Full re-estimation from the project's treebank."""

from __future__ import annotations

from datetime import datetime

from django.db import transaction
from django.utils import timezone

from ippann.jobs.models import Job
from ippann.jobs.queue import enqueue
from ippann.jobs.running import Run
from ippann.learning import scoring, treebank, versions
from ippann.learning.models import Learning
from ippann.parsers.model_cache import model_named
from ippann.projects.models import UNRESOLVED, Origin, Parser, Project
from ippann.tag_sets.heads import head_rules
from parser_core import InputError
from parser_core.model import file_content
from parser_core.scorers import Recipe
from parser_core.training import pack_examples

_NO_TREES = "There are no trees to learn from. Confirm some, or import finished ones."
_SWITCHED_OFF = "Learning has been switched off."


def request(project: Project, scorer: str | None = None, start: str | None = None) -> Job:
    """Queue a training that someone asked for. Its scorer and start hold for later ones too."""
    learning = Learning.of(project)
    learning.scorer = str(recipe := Recipe.named(scorer or learning.scorer).checked())
    if recipe.encoder:
        versions.check_encoder(recipe.encoder)
    if not treebank.confirmed(project).exists():
        raise InputError(_NO_TREES)
    if start is not None:
        if (parser := versions.usable(project, start)) and parser.is_learnt:
            raise InputError("That version has learnt these trees already. Start from another.")
        learning.start = start
    with transaction.atomic():
        job = enqueue(project.pk, "train")
        learning.requested = job.pk
        learning.save(update_fields=["scorer", "start", "requested"])
    return job


def schedule(project: Project) -> None:
    """Queue a training that nobody asked for, if the project's settings allow one."""
    learning = Learning.of(project)
    if learning.online and learning.retrain_every:
        enqueue(project.pk, "train")


def configure(project: Project, **settings: object) -> None:
    Learning.objects.filter(pk=Learning.of(project).pk).update(**settings)
    if settings.get("online"):
        enqueue(project.pk, "learn")


def train(run: Run) -> None:
    project, began = run.job.project, timezone.now()
    learning = Learning.of(project)
    is_requested = learning.requested == run.job.pk
    if not (is_requested or learning.online):
        run.tell(_SWITCHED_OFF)
        return
    Learning.objects.filter(pk=project.pk).update(trained_at=began)
    run.tell("Reading the treebank")
    treebank.divide(project)
    found = treebank.trees(treebank.stamps(treebank.for_training(project)))
    if not (trees := {pk: (stamp, tree) for pk, stamp, tree in found}):
        raise InputError(_NO_TREES)

    start, text = model_named(learning.start), treebank.unannotated(project)
    heads = head_rules(project) if project.head_rules else None
    goes_on = versions.start_of(project) == learning.start
    so_far = versions.learner_of(project) if goes_on else None
    learner = learning.policy.trained(start, trees, so_far, text, run.tell, heads)
    run.tell("Scoring on held-out trees")
    tests, content = scoring.held_out_trees(project), file_content(learner.model)
    efforts, examples = scoring.measure(learner.model, tests), pack_examples(learner.examples, {})
    project.refresh_from_db()
    live = project.model
    objection = live and scoring.objection(efforts, scoring.efforts_of(project, live, tests))
    with run.committing():
        parser = versions.store(
            project,
            content,
            examples,
            name="Trained on the treebank",
            origin=Origin.TRAINED,
            scorer=learner.model.scorer,
            start=learning.start,
            trees=len(trees),
            state=Parser.State.REFUSED if objection else Parser.State.READY,
            detail=objection,
        )
        scoring.record(project, parser.key, efforts, milestone=True)
        if reason := objection or _overruled(project, began, is_requested):
            run.finish(f"{parser} did not go live. {reason}")
        else:
            versions.go_live(project, parser.key)
            Learning.objects.filter(pk=project.pk).update(record=learner.record)
            enqueue(project.pk, "learn")  # what was confirmed meanwhile
            disputed = project.sentences.filter(status__in=UNRESOLVED).count()
            left_out = f" Unresolved disagreements left out: {disputed:,}." * bool(disputed)
            asked, got = (Recipe.named(one.scorer).classic for one in (learning, parser))
            if lacking := ", ".join(name for name in asked if name not in got):
                left_out += f" It lacks {lacking}: there are too few trees for that to help."
            run.finish(f"{parser}, from {len(trees):,} trees, went live.{left_out}")
    versions.prune(project)


def _overruled(project: Project, began: datetime, is_requested: bool) -> str:
    """Say what a manager has done, since training began, that keeps its result from going live."""
    learning = Learning.of(project)
    if learning.chosen_at and learning.chosen_at > began:
        return "Another was chosen while it was being trained."
    return "" if is_requested or learning.online else _SWITCHED_OFF
