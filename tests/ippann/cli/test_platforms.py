"""Real processes, in the surroundings that users' computers give them."""

import ast
import os
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection

import pytest

from ippann.benchmark.local_server import Client, Server, environment, wait_for
from ippann.benchmark.memory import peak_megabytes
from ippann.cli import connections
from parser_core import load_model
from tests.parser_core.samples import attachments

posix = pytest.mark.skipif(os.name != "posix", reason="needs limits on open files")
HIDDEN = ("tokenize", "json", "random", "signal", "socket")


def variables():
    return {name: value for name, value in environment().items() if name != "PYTHONSAFEPATH"}


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command, env=variables(), input="", capture_output=True, text=True, timeout=600, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@contextmanager
def server(folder, *flags, open_files=None):
    def limit():
        import resource

        resource.setrlimit(resource.RLIMIT_NOFILE, open_files)

    token = python("-m", "ippann", "user", "add", "ada", "--token", "--data", "data", cwd=folder)
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(
            [sys.executable, "-m", "ippann", "serve", "--data", "data", "--port", "0", *flags],
            cwd=folder,
            env=variables(),
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            preexec_fn=open_files and limit,
        ) as process,
    ):
        try:
            line = next(line for line in process.stdout if "running at" in line)
            port = int(line.split(":")[2].split("/")[0])
            Server(process, port).wait_until_ready()
            yield Client(port, token.strip())
        finally:
            process.kill()


@pytest.fixture
def crowded_folder(tmp_path):
    """It has a user's own scripts, which are named like Python's modules."""
    for name in HIDDEN:
        (tmp_path / f"{name}.py").write_text("open('imported', 'w').close()\nraise SystemExit(3)")
    yield tmp_path
    assert not (tmp_path / "imported").exists()


def test_the_server_its_workers_and_search_import_nothing_from_the_current_folder(crowded_folder):
    with server(crowded_folder) as client:
        client.call("projects/", {"slug": "p", "name": "P", "model": None})
        client.upload("p", "gold", "(S (NP (N Gulls)) (VP (V wait)))")
        assert client.call("projects/p/search/?by=tgrep&q=NP")["count"] == 1
        client.call("projects/p/train/", {"scorer": "none"})
        wait_for(lambda: (crowded_folder / "imported").exists() or not client.is_busy("p"))
        assert client.call("projects/p/models/")["count"]


def test_nor_do_the_processes_that_train_for_a_program(crowded_folder):
    (crowded_folder / "trees").write_text("\n".join(map(str, attachments(0, 150))))
    program = (
        "import os, parser_core as p\n"
        "p.train(p.read_trees('trees'), scorer='features').save('model')\n"
        "print(os.environ.get('PYTHONSAFEPATH'))"
    )
    (script := crowded_folder / "scripts" / "train.py").parent.mkdir()
    script.write_text(program)
    assert python(script, cwd=crowded_folder) == "None\n"
    assert load_model(crowded_folder / "model").scorer == "features"


def idle(stack, port, count):
    for _ in range(count):
        stack.enter_context(socket.create_connection(("127.0.0.1", port), timeout=60))


@posix
def test_the_server_answers_beside_over_a_thousand_idle_connections(tmp_path):
    if connections.make_room_for_connections() < 1200:
        pytest.skip("this machine allows too few open files")
    with server(tmp_path, "--no-workers", open_files=(256, 2048)) as client, ExitStack() as stack:
        idle(stack, client.port, 1100)
        connection = HTTPConnection("127.0.0.1", client.port, timeout=60)
        stack.callback(connection.close)
        connection.request("GET", "/healthz")
        assert connection.getresponse().status == 200


@posix
def test_with_256_open_files_300_can_be_uploaded_and_a_full_server_says_so(tmp_path):
    part = '--mark\r\nContent-Disposition: form-data; name="{}"{}\r\n\r\n{}\r\n'.format
    # Padded, since Django keeps a request of under 2.5 MB in memory.
    files = [part("file", f'; filename="{n:03}.txt"', f"word{n}" + " " * 9000) for n in range(300)]
    body = "".join([part("kind", "", "tokens"), *files, "--mark--\r\n"]).encode()
    with server(tmp_path, "--no-workers", open_files=(256, 256)) as client:
        client.call("projects/", {"slug": "p", "name": "P", "model": None})
        client.send("projects/p/documents/", body, "multipart/form-data; boundary=mark")
        rows = client.call("projects/p/sentences/?page_size=1000")["results"]
        assert [row["tokens"] for row in rows] == [[f"word{n}"] for n in range(300)]
        with ExitStack() as stack:
            idle(stack, client.port, 150)
            wait_for(lambda: "connection limit" in (tmp_path / "log").read_text(), 60)
        assert client.call("projects/")["count"] == 1


def test_on_windows_the_connections_fit_in_select(monkeypatch):
    monkeypatch.delattr("select.poll", raising=False)
    assert connections.make_room_for_connections() == 500


def test_a_worker_watches_its_parent_with_standard_input_left_free():
    program = (
        "import os, time, ippann.cli.worker as w\n"
        "w.watch_parent()\n"
        "print(os.path.samestat(os.fstat(0), os.stat(os.devnull)), flush=True)\n"
        "time.sleep(600)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as worker:
        try:
            assert worker.stdout.readline().strip() == b"True"
            assert worker.poll() is None
            worker.stdin.close()
            worker.wait(60)
        finally:
            worker.kill()


def test_no_module_imports_what_windows_lacks(fixtures):
    for package in ("ippann", "parser_core"):
        for path in (fixtures.parent / package).rglob("*.py"):
            body = ast.parse(path.read_text(encoding="utf-8")).body
            names = {a.name for node in body if isinstance(node, ast.Import) for a in node.names}
            names |= {node.module for node in body if isinstance(node, ast.ImportFrom)}
            assert not names & {"resource", "fcntl", "pwd", "grp", "termios", "pty", "tty"}, path


def test_peak_memory_is_left_out_where_it_is_not_known(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert peak_megabytes("peak_mb") == {}
