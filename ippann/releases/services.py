"""Making, comparing and deleting releases. In a large project the work is left to a job."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from ippann.accounts.models import User
from ippann.jobs.models import UNFINISHED, Job
from ippann.jobs.queue import enqueue
from ippann.jobs.selectors import is_awaited
from ippann.projects.models import Project
from ippann.projects.selectors import documents
from ippann.releases import comparing, selectors, storage
from ippann.releases.exporting import settings_of
from ippann.releases.models import Block, Comparison, Release
from ippann.web.rest import ConflictError
from ippann.web.snapshots import snapshot
from parser_core import InputError

if TYPE_CHECKING:
    from ippann.jobs.running import Run

MOST_AT_ONCE = 3000
"""A request that has more sentences than this to read leaves them to a job."""
_KEPT_TODAYS, _KEPT_COMPARISONS = 3, 20


class _Worker(NamedTuple):
    """How long work shows its progress and opens its transactions. The defaults suit a request."""

    tell: Callable[[str, float | None], None] = lambda detail, fraction: None
    committing: Callable[[], AbstractContextManager[None]] = transaction.atomic
    seconds_for_rules: float = 2


def create(project: Project, user: User, name: str) -> Release:
    """Release the project's trees as they are now, or as they are when the job starts."""
    if not (name := " ".join(name.split())):
        raise InputError("Give the release a name, such as 1.0.")
    _require_unused(project, name)
    return _begin(Release(project=project, name=name, created_by=user))


def today(project: Project, user: User) -> Release:
    """Return a release with no name that holds the trees as they are now, or soon will."""
    clear_stopped(project)
    latest = project.releases.filter(name="").first()
    if latest and (not latest.made_at or latest.stamp == selectors.stamp_of(project)):
        return latest
    return _begin(Release(project=project, created_by=user))


def compare(old: Release, new: Release) -> Comparison:
    """Return the comparison of two releases, which is unfinished if it has been left to a job."""
    project, found = old.project, Comparison.objects.filter(old=old, new=new)
    if known := found.first():
        return known
    are_made = bool(old.made_at and new.made_at)
    is_short = are_made and _to_read(comparing.pairs(old, new)) <= MOST_AT_ONCE
    comparison = Comparison(old=old, new=new, is_finished=is_short)
    for number, pair in enumerate(comparing.pairs(old, new) if is_short else ()):
        comparison.changes += comparing.changes_in(project.pk, number, pair)
    with transaction.atomic():
        project.lock()
        if project.releases.filter(pk__in=[old.pk, new.pk]).count() < len({old.pk, new.pk}):
            raise ConflictError("That release has just been deleted.")
        if known := found.first():
            return known
        comparison.save()
        older = _comparisons(project).order_by("-pk").values_list("pk", flat=True)
        Comparison.objects.filter(pk__in=list(older[_KEPT_COMPARISONS:])).only("pk").delete()
        if not is_short:
            enqueue(project.pk, "release")
    return comparison


@transaction.atomic
def delete(release: Release) -> None:
    release.project.lock()
    Release.objects.filter(pk=release.pk).delete()
    storage.delete_unused_blocks(release.project_id)


def jobs_of(project: Project) -> QuerySet[Job]:
    return project.jobs.filter(kind="release")


def clear_stopped(project: Project) -> None:
    """Forget the work whose job was cancelled or failed, so that no later job takes it up."""
    waiting = project.releases.filter(made_at=None), _comparisons(project).filter(is_finished=False)
    is_at_work = jobs_of(project).filter(state__in=UNFINISHED).exists
    if any(rows.exists() for rows in waiting) and not is_at_work():
        with transaction.atomic():
            project.lock()
            for rows in () if is_at_work() else waiting:
                rows.delete()


def prepare(run: Run) -> bool:
    """Make the releases that are waiting, and then the comparisons. Say whether work is left."""
    project, worker = run.job.project, _Worker(run.tell, run.committing, math.inf)
    for release in project.releases.filter(made_at=None).order_by("pk"):
        _make(release, worker)
    waiting = _comparisons(project).filter(is_finished=False).select_related("old", "new")
    for comparison in waiting.exclude(old__made_at=None).exclude(new__made_at=None):
        if not _go_on_comparing(comparison, run):
            return True
    run.tell("")
    return False


def _comparisons(project: Project) -> QuerySet[Comparison]:
    return Comparison.objects.filter(old__project=project)


def _to_read(pairs: list[comparing.Pair]) -> int:
    return sum(map(comparing.sentences_to_read, pairs))


def _require_unused(project: Project, name: str) -> None:
    clear_stopped(project)
    names = selectors.named(project).values_list("name", flat=True)
    if name and name.casefold() in map(str.casefold, names):
        raise ConflictError(f"There is a release named {name} already. Choose another name.")


def _begin(release: Release) -> Release:
    project = release.project
    if project.sentences.count() <= MOST_AT_ONCE:
        _make(release, _Worker())
        return release
    with transaction.atomic():
        project.lock()
        _require_unused(project, release.name)
        release.save()
        enqueue(project.pk, "release")
    return release


def _make(release: Release, worker: _Worker) -> None:
    """Copy the treebank as it is at one instant, and store the blocks that are new."""
    project = Project.objects.get(pk=release.project_id)
    worker.tell(f"Reading the trees for {release}", None)
    release.settings = settings_of(project)
    with tempfile.TemporaryFile() as file:
        spool = storage.Spool(file)
        with snapshot():
            release.made_at, release.stamp = timezone.now(), selectors.stamp_of(project)
            copies = [spool.copy(document) for document in documents(project)]
        release.documents = [copy._asdict() for copy in copies]
        release.trees = sum(copy.trees for copy in copies)
        if release.name:
            worker.tell("Counting the work that is still open", None)
            found = selectors.open_work(project, worker.seconds_for_rules)
            release.outstanding = {one.kind: one.total for one in found}
        new, packed = spool.places.keys() - storage.stored_digests(project.pk), {}
        for done, digest in enumerate(new):
            if done % 50 == 0:
                worker.tell(f"Storing the trees for {release}", done / len(new))
            packed[digest] = spool.compressed(digest)
        with transaction.atomic():
            project.lock()  # before the job's row, as `projects.locks` says
            with worker.committing():
                _save(release, spool, packed)


def _save(release: Release, spool: storage.Spool, packed: dict[str, bytes]) -> None:
    project = release.project
    if not release.pk:
        _require_unused(project, release.name)
    elif not project.releases.filter(pk=release.pk).exists():
        return
    # Since `packed` was made, a deletion may have taken blocks that this release shares.
    missing = spool.places.keys() - storage.stored_digests(project.pk)
    blocks = (
        Block(
            project=project, digest=digest, content=packed.get(digest) or spool.compressed(digest)
        )
        for digest in missing
    )
    Block.objects.bulk_create(blocks, batch_size=100)
    release.save()
    todays = project.releases.filter(name="").values_list("pk", flat=True)
    if stale := list(todays[_KEPT_TODAYS:]):
        project.releases.filter(pk__in=stale).delete()
        storage.delete_unused_blocks(project.pk)


def _go_on_comparing(comparison: Comparison, run: Run) -> bool:
    """Compare document after document. Return False on giving way to other jobs."""
    pairs, row = comparing.pairs(comparison.old, comparison.new), Comparison.objects
    total, done = _to_read(pairs), comparison.compared
    while done < len(pairs):
        run.tell(f"Comparing {comparison}", _to_read(pairs[:done]) / max(total, 1))
        try:
            comparison.changes += comparing.changes_in(run.job.project_id, done, pairs[done])
        except ConflictError:  # one of the releases was deleted, and the comparison with it
            return True
        done += 1
        if is_awaited(run.job):
            break
    with run.committing():
        row.filter(pk=comparison.pk).update(
            changes=comparison.changes, compared=done, is_finished=done == len(pairs)
        )
    return done == len(pairs)
