"""The real server, in a process of its own."""

import errno
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from ippann.benchmark.local_server import Client, new_token, serving, wait_for
from ippann.benchmark.processes import web_processes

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


@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc.")
def test_a_second_process_answers_on_the_same_port_and_ends_with_the_first(tmp_path, token):
    with serving(tmp_path, workers=False, web=2) as server:
        client, first = Client(server.port, token), server.process.pid
        start_project(client)
        (crashed,) = wait_for(lambda: web_processes(first)[1:])
        os.kill(crashed, signal.SIGKILL)
        wait_for(lambda: set(web_processes(first)[1:]) - {crashed})
        os.kill(first, signal.SIGSTOP)  # so that only the second can answer
        edited = client.call(f"{ROUTE}insert/", {"version": 0, "position": 0, "label": "X"})
        os.kill(first, signal.SIGCONT)
        assert edited["constituents"][0]["label"] == "X"
        assert all(client.call(ROUTE) == edited for _ in range(6))

    def is_closed():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", server.port)) == errno.ECONNREFUSED

    assert wait_for(is_closed, 20)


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
