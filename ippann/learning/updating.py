"""The online update. It learns the difference between the treebank and what the live version has
learnt, so it can be run any number of times, and each tree counts once."""

from __future__ import annotations

from collections.abc import Mapping

from django.db import transaction
from django.utils import timezone

from ippann.annotation.models import Action
from ippann.annotation.throttling import PAUSE, is_crowded
from ippann.jobs.queue import enqueue
from ippann.jobs.running import NotYetError, Run
from ippann.learning import partial_trees, scoring, treebank, versions
from ippann.learning.models import Learning
from ippann.parsers.bundled import base_key, keep_base
from ippann.projects.models import Origin, Parser, Project
from parser_core import Tree
from parser_core.training import (
    Learner,
    TrainingExample,
    TrainingExamples,
    pack_examples,
    pack_learner,
)

MOST_AT_ONCE = 50
"""A larger import is left to a full training. A backlog of annotated trees is learnt in turns."""
MOST_CAUGHT_UP = 2000


def learn(run: Run) -> bool:
    project = run.job.project
    learning = Learning.of(project)
    treebank.divide(project)
    since = {"confirmed_at__gt": learning.trained_at} if learning.trained_at else {}
    untrained = treebank.for_training(project).filter(**since).count()
    if 0 < learning.retrain_every <= untrained:
        enqueue(project.pk, "train")
    if not learning.online:
        return False

    learner, stamps = versions.learner_of(project), treebank.stamps(treebank.for_training(project))
    known = learner.examples
    pending = [
        pk for pk, stamp in stamps.items() if pk not in known or known[pk].stamp != str(stamp)
    ]
    if len(pending) > MOST_AT_ONCE:
        if learning.retrain_every and untrained > MOST_AT_ONCE:
            enqueue(project.pk, "train")
        annotated = Action.objects.filter(kind="confirm", annotation__sentence__project=project)
        by_hand = set(annotated.values_list("annotation__sentence", flat=True))
        pending = [pk for pk in pending if pk in by_hand]
    if len(pending) < MOST_AT_ONCE and is_crowded(project):
        latest = project.parsers.values_list("created_at", flat=True).first()
        if latest and timezone.now() < latest + PAUSE:
            raise NotYetError(latest + PAUSE, "Gathering trees, while many people are at work.")
    trees = list(treebank.trees(pending[-MOST_AT_ONCE:]))
    trees = trees[: len(trees) - len(trees) % learning.mini_batch]
    new = {pk: TrainingExample.of(stamp, tree) for pk, stamp, tree in trees}
    withdrawn = _withdrawn(project, known, set(stamps))
    # With no parser yet, a guess would be a flat tree.
    guessed = dict(partial_trees.from_unfinished_work(project, learner)) if project.model else {}
    if learning.unannotated and project.model:
        guessed |= partial_trees.from_unannotated(project, learner, len(new))
    undecorated = _undecorated(known, stamps)
    if not (new or withdrawn or undecorated or (guessed and learning.mini_batch == 1)):
        run.tell("There was nothing new to learn.")
        return False
    if undecorated:
        learner = learner.learning_decoration(undecorated)
    guides = {pk: tree.guides for pk, _, tree in trees}
    learner = learner.learning(
        {**guessed, **new}, learning.alpha, learning.mini_batch, withdrawn, guides
    )
    live = project.model
    if not _publish(run, learner, f"{len(new)} new tree{'s' * (len(new) != 1)}"):
        return True
    return len(pending) > MOST_AT_ONCE and project.model != live


def _undecorated(known: TrainingExamples, stamps: Mapping[int, int]) -> dict[int, Tree]:
    """Trees whose skeletons alone were learnt, by a release that learnt no decoration online."""
    ids = [
        pk
        for pk, stamp in stamps.items()
        if pk in known and known[pk].stamp == str(stamp) and not known[pk].has_decoration
    ]
    return {pk: tree for pk, _, tree in treebank.trees(ids[-MOST_CAUGHT_UP:])}


def _withdrawn(project: Project, known: TrainingExamples, in_treebank: set[int]) -> list[int]:
    """Trees that have left the treebank, and guesses at sentences that are gone or held out."""
    absent = known.keys() - in_treebank
    guessed = [pk for pk in absent if known[pk].is_guess]
    waiting = project.sentences.filter(pk__in=guessed).exclude(held_out=True)
    return sorted(absent - set(waiting.values_list("pk", flat=True)))


def _publish(run: Run, learner: Learner, news: str) -> bool:
    """False if another version went live meanwhile, so that the update must go on from that."""
    project = run.job.project
    live, before = project.model, versions.usable(project, project.model)
    name = base = live
    if before and before.origin == Origin.ONLINE:
        name, base = before.base, base_key(before.base, before.base_digest)
    tests = scoring.held_out_trees(project, sample=True)
    efforts = scoring.measure(learner.model, tests)
    # Against the base too, or many steps that are each a little worse would pass.
    rivals = (scoring.efforts_of(project, key, tests) for key in {live, base} if key)
    objection = max((scoring.objection(efforts, rival) for rival in rivals), default="")
    content = pack_learner(learner)
    examples = pack_examples(learner.examples, versions.examples_of_base(base))
    with run.committing():
        parser = versions.store(
            project,
            content,
            examples,
            name="Online update",
            origin=Origin.ONLINE,
            scorer=learner.model.scorer,
            base=name,
            base_digest=keep_base(base),
            start=before.start if before and before.is_learnt else live,
            trees=sum(not example.is_guess for example in learner.examples.values()),
            state=Parser.State.REFUSED if objection else Parser.State.READY,
            detail=objection,
        )
        scoring.record(project, parser.key, efforts)
        if not objection and not versions.go_live(project, parser.key, instead_of=live):
            transaction.set_rollback(True)
            return False
    run.tell(f"{parser}, with {news}, {'did not go live' if objection else 'went live'}.")
    if not objection:
        versions.keep_at_hand(project, learner)
        _extend_curve(project, parser, bool(tests))
    versions.prune(project)
    return True


def _extend_curve(project: Project, parser: Parser, can_score: bool) -> None:
    points = project.scores.filter(milestone=True).values("key")
    last = project.parsers.filter(key__in=points).values_list("trees", flat=True).first() or 0
    if can_score and abs(parser.trees - last) >= max(10, last / 20):
        project.scores.filter(key=parser.start).update(milestone=True)
        enqueue(project.pk, "score")
