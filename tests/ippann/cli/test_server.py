"""The real server, in a process of its own."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from ippann.benchmark.local_server import Client, new_token, serving

ROUTE = "sentences/1/annotation/"


@pytest.fixture
def token(tmp_path):
    return new_token(tmp_path, "ada")


def start_project(client):
    client.call("projects/", {"slug": "p", "name": "P", "model": "english"})
    client.upload("p", "tokens", "Time flies like an arrow")
    return client.call(ROUTE)


def test_a_killed_server_resumes_at_the_same_tree_with_undo_intact(tmp_path, token):
    with serving(tmp_path) as server:
        client = Client(server.port, token)
        proposal = start_project(client)
        edited = client.call(f"{ROUTE}insert/", {"version": 0, "position": 0, "label": "X"})
        server.process.kill()
    with serving(tmp_path) as server:
        client = Client(server.port, token)
        assert client.call(ROUTE) == edited
        assert client.call(f"{ROUTE}undo/", {"version": 1})["tree"] == proposal["tree"]


def test_of_simultaneous_edits_to_one_version_exactly_one_wins(tmp_path, token):
    with serving(tmp_path) as server, ThreadPoolExecutor(8) as pool:
        client = Client(server.port, token)
        start_project(client)
        bodies = [{"version": 0, "position": 0, "label": f"L{n}"} for n in range(8)]
        attempts = [pool.submit(client.call, f"{ROUTE}insert/", body) for body in bodies]
        (winner,) = [attempt.result() for attempt in attempts if not attempt.exception()]
        assert sum("answered 409" in str(attempt.exception()) for attempt in attempts) == 7
        assert client.call(ROUTE) == winner


def test_a_port_in_use_is_explained(tmp_path):
    with serving(tmp_path) as server:
        command = [
            sys.executable,
            "manage.py",
            "serve",
            "--data",
            tmp_path,
            "--port",
            str(server.port),
        ]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert done.stderr.endswith("Choose another with --port.\n")
