"""A database that refuses to grow, with the error that each kind gives on a full disk."""

import errno
import json
import sqlite3
from contextlib import contextmanager
from queue import Empty
from types import SimpleNamespace

import pytest
from django.db import connection
from django.utils import timezone

from ippann.jobs import broker, running
from ippann.jobs.kinds import KINDS, Kind
from ippann.jobs.models import Job
from ippann.jobs.queue import enqueue
from ippann.projects.models import Project
from ippann.web import full_disk
from tests.ippann.conftest import Api
from tests.ippann.jobs.test_jobs import steps

TABLES = ("annotation_action", "jobs_job", "projects_sentence", "submissions_submission")


def fill():
    """Every write to those tables fails until `make_room`. On SQLite it really has no pages."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS "
                "$$ BEGIN RAISE disk_full USING MESSAGE = 'could not extend file'; END $$"
            )
            for table in TABLES:
                cursor.execute(
                    f"CREATE TRIGGER no_room BEFORE INSERT OR UPDATE ON {table} "
                    "FOR EACH ROW EXECUTE FUNCTION no_room()"
                )
            return
        cursor.execute("CREATE TEMP TABLE ballast (content)")
        cursor.execute("PRAGMA temp.max_page_count = 20")
        for table in TABLES:
            for event in ("INSERT", "UPDATE"):
                cursor.execute(
                    f"CREATE TEMP TRIGGER no_room_{event}_{table} BEFORE {event} ON {table} "
                    "BEGIN INSERT INTO ballast VALUES (zeroblob(1000000)); END"
                )


def make_room():
    if connection.vendor == "postgresql":
        connection.cursor().execute("DROP FUNCTION IF EXISTS no_room CASCADE")
    else:
        connection.close()


@contextmanager
def no_room():
    fill()
    try:
        yield
    finally:
        make_room()


@pytest.fixture
def api(transactional_db):
    api = Api("ada")
    api.post("projects/", slug="p", name="P", model=None)
    yield api
    make_room()
    full_disk.was_met.clear()


def test_an_edit_names_the_cause_and_succeeds_once_there_is_room(api, client):
    api.upload("Gulls wait")
    annotator = api.open()
    with no_room():
        answer = annotator.attempt("confirm")
        assert (answer.status_code, answer.json()) == (507, {"detail": full_disk.MESSAGE})
        health = client.get("/healthz")
        assert (health.status_code, health.text) == (503, "disk full\n")
    assert client.get("/healthz").status_code == 200
    annotator.do("confirm")
    assert api.sentences()[0]["status"] == "confirmed"


def test_so_do_a_form_and_an_import(api, visitor):
    form, streamed = {"name": "Saga", "submission_key": "k"}, {"Accept": "application/jsonl"}
    with no_room():
        page = visitor.post("/", form)
        lines = visitor.post("/projects/p/", {"kind": "tokens", "text": "a"}, headers=streamed)
        assert json.loads(lines.getvalue()) == {"error": full_disk.MESSAGE}
    assert (page.status_code, "disk is full" in page.text) == (507, True)
    assert visitor.post("/", form).url == "/projects/saga/"
    assert api.sentences() == []


@pytest.fixture
def job(api, monkeypatch):
    monkeypatch.setitem(KINDS, "test", Kind("", "slow", "tests.ippann.jobs.test_jobs.scripted"))
    monkeypatch.setattr(running, "time", SimpleNamespace(sleep=lambda seconds: make_room()))
    return enqueue(Project.objects.get().pk, "test")


def no_space(run):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("step", [lambda run: fill() or run.tell("Storing"), no_space])
def test_a_job_waits_for_room_and_then_finishes(job, step):
    steps[:] = [step, lambda run: run.tell("Stored")]
    running.run_job(job.pk)
    job.refresh_from_db()
    assert (job.state, job.crashes, "disk was full" in job.detail) == ("queued", 0, True)
    assert timezone.now() < job.seen_at + running.PATIENCE
    running.run_job(job.pk)
    assert Job.objects.values_list("state", "detail").get(pk=job.pk) == ("done", "Stored")


def test_a_job_that_ended_as_the_disk_filled_is_not_left_running(job):
    steps[:] = [lambda run: fill()]
    running.run_job(job.pk)
    assert Job.objects.get(pk=job.pk).state == "done"


def test_the_queue_delivers_its_message_once_there_is_room(monkeypatch):
    def fail(database):
        error = sqlite3.OperationalError("database or disk is full")
        error.sqlite_errorcode = sqlite3.SQLITE_FULL
        raise error

    with broker.app.connection_for_read() as queues:
        channel = queues.default_channel
        channel._put("disk", {"job": 1})
        with monkeypatch.context() as patch:
            patch.setattr(channel.session.bind.dialect, "do_commit", fail)
            with pytest.raises(Empty):
                channel._get("disk")
        assert channel._get("disk") == {"job": 1}


def test_a_full_data_folder_shows_before_anything_has_failed(visitor, monkeypatch):
    assert "disk is full" not in visitor.get("/").text
    monkeypatch.setattr(full_disk, "LEAST_FREE_BYTES", 2**80)
    assert "disk is full" in visitor.get("/").text
    assert visitor.get("/healthz").status_code == 503
