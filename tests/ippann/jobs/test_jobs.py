"""The queue's rules. `test_workers` has them with real workers."""

import pytest
from django.db.models import Q

from ippann.jobs import running
from ippann.jobs.kinds import KINDS, Kind
from ippann.jobs.models import Job
from ippann.jobs.queue import enqueue
from ippann.projects.models import Parser, Project
from parser_core.trees import Progress
from tests.ippann.conftest import drain
from tests.parser_core.samples import attachments

steps = []


def scripted(run):
    return steps.pop(0)(run)


@pytest.fixture
def job(api, monkeypatch):
    monkeypatch.setitem(KINDS, "test", Kind("Testing", "slow", f"{__name__}.scripted"))
    return enqueue(Project.objects.get().pk, "test")


def rename(run):
    with run.committing():
        Project.objects.update(name="Renamed")


def test_fifty_confirmations_queue_one_update(blank):
    blank.upload_words(attachments(0, 50))
    for index in range(50):
        blank.open(index).do("confirm")
    assert [job["kind"] for job in blank.get("projects/p/jobs/").json()["results"]] == ["learn"]
    drain()
    assert Parser.objects.count() == 1


def test_the_message_goes_only_when_the_confirmation_is_committed(
    blank, django_capture_on_commit_callbacks
):
    blank.upload("Gulls wait")
    with django_capture_on_commit_callbacks() as callbacks:
        blank.open().do("confirm")
    assert [callback.args for callback in callbacks] == [(Job.objects.get(),)]


def test_a_message_that_comes_twice_is_worked_on_once(job):
    steps[:] = [rename, rename]
    running.run_job(job.pk)
    running.run_job(job.pk)
    assert (len(steps), Project.objects.get().name) == (1, "Renamed")


def test_a_job_that_is_cancelled_while_it_runs_changes_nothing(api, job):
    steps[:] = [lambda run: (api.post(f"jobs/{job.pk}/cancel/"), rename(run))]
    running.run_job(job.pk)
    assert (Job.objects.get().state, Project.objects.get().name) == ("cancelled", "P")


def test_a_worker_that_was_taken_for_dead_can_no_longer_write(job):
    steps[:] = [lambda run: (running.recover(Q(worker="slow")), rename(run))]
    running.run_job(job.pk, "slow")
    assert (Job.objects.get().state, Project.objects.get().name) == ("queued", "P")


def test_a_job_that_keeps_killing_its_worker_is_given_up(job, visitor):
    steps[:] = [lambda run: running.recover(Q(worker="w"))] * running.MOST_CRASHES
    while steps:
        running.run_job(job.pk, "w")
    assert "Its worker died 5 times" in visitor.get("/projects/p/parser/").text


@pytest.mark.parametrize(
    ("line", "fraction"), [(Progress("Hálfnað", 0.25), 0.25), ("Reading chapter 3 of 0.txt", None)]
)
def test_a_fraction_is_passed_as_a_number_and_never_read_from_the_text(job, line, fraction):
    seen = []
    steps[:] = [lambda run: run.tell(line) or seen.extend(Job.objects.filter(pk=job.pk))]
    running.run_job(job.pk)
    assert [(one.detail, one.fraction) for one in seen] == [(line, fraction)]


def test_progress_and_errors_are_shown(job, visitor):
    pages = []

    def fail(run):
        run.tell("Half way", 0.5)
        pages.append(visitor.get("/projects/p/parser/").text)
        raise ValueError("<b>odd</b>")

    steps[:] = [fail]
    running.run_job(job.pk)
    assert "Half way" in pages[0]
    assert 'value="0.500"' in pages[0]
    assert "ValueError: &lt;b&gt;odd" in visitor.get("/projects/p/parser/").text
