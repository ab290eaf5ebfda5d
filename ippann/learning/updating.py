"""The online update. It learns the difference between the treebank and what the live version has
learnt, so it can be run any number of times, and each tree counts once."""

from __future__ import annotations

from collections.abc import Mapping

from django.db import transaction
from django.utils import timezone

from ippann.annotation.models import Action
from ippann.annotation.throttling import PAUSE, is_crowded
from ippann.jobs.running import NotYetError, Run
from ippann.learning import partial_trees, scoring, training, treebank, versions
from ippann.learning.models import Learning
from ippann.parsers.bundled import base_key, keep_base
from ippann.projects.models import Origin, Parser, Project
from parser_core import Tree
from parser_core.training import (
    ENOUGH_TEXT,
    Learner,
    TrainingExamples,
    pack_examples,
    pack_learner,
)

MOST_AT_ONCE = 50
"""A larger import is left to a full training. A backlog of annotated trees is learnt in turns."""
MOST_CAUGHT_UP = 2000
CHECKED_FROM = 10
"""An update of so many trees at once is checked on held-out ones, as a training is."""


def learn(run: Run) -> bool:
    project = run.job.project
    learning = Learning.of(project)
    treebank.divide(project)
    if not learning.online:
        return False
    since = {"confirmed_at__gt": learning.trained_at} if learning.trained_at else {}
    untrained = treebank.for_training(project).filter(**since).count()
    policy, learner = learning.policy, versions.learner_of(project)
    is_first = untrained and not learning.trained_at and policy.wants_text(learner)
    if policy.is_training_due(untrained) or (is_first and _has_enough_text(project)):
        training.schedule(project)

    stamps = treebank.stamps(treebank.for_training(project))
    known = learner.examples
    pending = [
        pk for pk, stamp in stamps.items() if pk not in known or known[pk].stamp != str(stamp)
    ]
    if len(pending) > MOST_AT_ONCE:
        if untrained > MOST_AT_ONCE:
            training.schedule(project)
        annotated = Action.objects.filter(kind="confirm", annotation__sentence__project=project)
        by_hand = set(annotated.values_list("annotation__sentence", flat=True))
        pending = [pk for pk in pending if pk in by_hand]
    if len(pending) < MOST_AT_ONCE and is_crowded(project):
        latest = project.parsers.values_list("created_at", flat=True).first()
        if latest and timezone.now() < latest + PAUSE:
            raise NotYetError(latest + PAUSE, "Gathering trees, while many people are at work.")
    trees = list(treebank.trees(pending[-MOST_AT_ONCE:]))
    trees = trees[: len(trees) - len(trees) % learning.mini_batch]
    new = {pk: (stamp, tree) for pk, stamp, tree in trees}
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
    learner = policy.updated(learner, new, guessed, withdrawn)
    live = project.model
    if not _publish(run, learner, len(new)):
        return True
    return len(pending) > MOST_AT_ONCE and project.model != live


def _has_enough_text(project: Project) -> bool:
    return project.sentences.filter(confirmed_at=None)[ENOUGH_TEXT - 1 :].exists()


def _undecorated(known: TrainingExamples, stamps: Mapping[int, int]) -> dict[int, Tree]:
    """Return the trees of which an older release learnt only the skeletons."""
    ids = [
        pk
        for pk, stamp in stamps.items()
        if pk in known and known[pk].stamp == str(stamp) and not known[pk].has_decoration
    ]
    return {pk: tree for pk, _, tree in treebank.trees(ids[-MOST_CAUGHT_UP:])}


def _withdrawn(project: Project, known: TrainingExamples, in_treebank: set[int]) -> list[int]:
    """List trees that have left the treebank, and guesses at sentences now gone or held out."""
    absent = known.keys() - in_treebank
    guessed = [pk for pk in absent if known[pk].is_guess]
    waiting = project.sentences.filter(pk__in=guessed).exclude(held_out=True)
    return sorted(absent - set(waiting.values_list("pk", flat=True)))


def _publish(run: Run, learner: Learner, new_trees: int) -> bool:
    """Store the version and make it live.

    Return False if a manager chose another or switched learning off meanwhile.
    """
    project = run.job.project
    live, before = project.model, versions.usable(project, project.model)
    name = base = live
    if before and before.origin == Origin.ONLINE:
        name, base = before.base, base_key(before.base, before.base_digest)
    tests = scoring.held_out_trees(project, sample=True) if new_trees >= CHECKED_FROM else {}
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
            start=versions.start_of(project),
            trees=sum(not example.is_guess for example in learner.examples.values()),
            state=Parser.State.REFUSED if objection else Parser.State.READY,
            detail=objection,
        )
        scoring.record(project, parser.key, efforts)
        still_on = Learning.objects.filter(pk=project.pk, online=True)
        if not objection and not (
            versions.go_live(project, parser.key, instead_of=live)
            and still_on.update(record=learner.record)
        ):
            transaction.set_rollback(True)
            return False
    news = f"{new_trees} new tree{'s' * (new_trees != 1)}"
    run.tell(f"{parser}, with {news}, {'did not go live' if objection else 'went live'}.")
    if not objection:
        versions.keep_at_hand(project, learner)
        _extend_curve(project, parser)
    versions.prune(project)
    return True


def _extend_curve(project: Project, parser: Parser) -> None:
    points = project.scores.filter(milestone=True).values("key")
    last = project.parsers.filter(key__in=points).values_list("trees", flat=True).first() or 0
    if abs(parser.trees - last) >= max(10, last / 20) and treebank.held_out(project).exists():
        scoring.request(project, filter(None, [parser.start, parser.key]))
