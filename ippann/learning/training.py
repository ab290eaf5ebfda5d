"""Full re-estimation from the project's treebank."""

from __future__ import annotations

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
from parser_core.training import pack_examples, reestimate

_NO_TREES = "There are no trees to learn from. Confirm some, or import finished ones."


def request(project: Project, scorer: str | None = None, start: str | None = None) -> Job:
    """The scorer and the starting model hold for later trainings too."""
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
    learning.save(update_fields=["scorer", "start"])
    return enqueue(project.pk, "train")


def configure(project: Project, **settings: object) -> None:
    Learning.objects.filter(pk=Learning.of(project).pk).update(**settings)
    if settings.get("online"):
        enqueue(project.pk, "learn")


def train(run: Run) -> None:
    project, began = run.job.project, timezone.now()
    learning = Learning.of(project)
    Learning.objects.filter(pk=project.pk).update(trained_at=began)
    run.tell("Reading the treebank")
    treebank.divide(project)
    found = treebank.trees(treebank.stamps(treebank.for_training(project)))
    if not (trees := {pk: (stamp, tree) for pk, stamp, tree in found}):
        raise InputError(_NO_TREES)

    start, text = model_named(learning.start), treebank.unannotated(project)
    heads = head_rules(project) if project.head_rules else None
    learner = reestimate(start, trees, learning.scorer, run.tell_counting, text, heads)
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
        overruled = Learning.objects.filter(pk=project.pk, chosen_at__gt=began).exists()
        if objection or overruled:
            reason = objection or "Another was chosen while it was being trained."
            run.finish(f"{parser} did not go live. {reason}")
        else:
            versions.go_live(project, parser.key)
            enqueue(project.pk, "learn")  # what was confirmed meanwhile
            disputed = project.sentences.filter(status__in=UNRESOLVED).count()
            left_out = f" Unresolved disagreements left out: {disputed:,}." * bool(disputed)
            asked, got = (Recipe.named(one.scorer).classic for one in (learning, parser))
            if lacking := ", ".join(name for name in asked if name not in got):
                left_out += f" It lacks {lacking}: there are too few trees for that to help."
            run.finish(f"{parser}, from {len(trees):,} trees, went live.{left_out}")
    versions.prune(project)
