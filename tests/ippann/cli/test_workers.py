"""The learning loop through a real server, a real broker and real Celery workers."""

import os
import signal
import sqlite3
from contextlib import closing

import pytest

from ippann.benchmark.local_server import Client, new_token, serving, wait_for
from tests.parser_core.samples import attachments


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return tmp_path_factory.mktemp("data") / "my trees %20+"


@pytest.fixture(scope="module")
def client(data):
    token = new_token(data, "ada")
    with serving(data) as server:
        yield Client(server.port, token)


def teach_a_label(client, slug):
    client.call("projects/", {"slug": slug, "name": slug, "model": "english"})
    client.upload(slug, "tokens", "The skiff sank .\nThe skiff has leaked .")
    first, second = (f"sentences/{pk}/annotation/" for pk in client.sentences(slug))
    node = client.call(first)["constituents"][1] | {"label": "BOAT"}
    client.call(f"{first}corrections/", {"version": 0, "position": 1, **node})
    client.call(f"{first}confirm/", {"version": 1})
    wait_for(lambda: client.call(f"projects/{slug}/models/")["count"])
    return client.call(second)["tree"]


def test_a_confirmed_tree_is_learnt_by_the_worker(client):
    assert "(BOAT (DT The)" in teach_a_label(client, "taught")


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_training_survives_kill_9_of_its_worker_and_is_done_once(client, data):
    def training():
        with closing(sqlite3.connect(data / "ippann.sqlite3", timeout=30)) as database:
            query = "SELECT worker FROM jobs_job WHERE kind = 'train' AND state = 'running'"
            return database.execute(query).fetchone()

    client.call("projects/", {"slug": "p", "name": "P", "model": None})
    client.upload("p", "gold", "\n".join(map(str, attachments(0, 150))))
    os.kill(int(wait_for(training)[0].rpartition(":")[2]), signal.SIGKILL)
    wait_for(lambda: client.call("projects/p/models/")["count"] and not client.is_busy("p"))
    (version,) = client.call("projects/p/models/")["results"]
    assert (version["live"], version["trees"] + version["held_out"]) == (True, 150)
