"""Backing up a running server, and restoring it elsewhere."""

import json
import threading
import zipfile
from contextlib import closing, nullcontext
from http.client import HTTPConnection

import pytest

from ippann.benchmark.local_server import Client, new_token, run, serving, wait_for
from tests.ippann.services import new_database

WORDS = (
    "1\tÞú\tþú\tPRON\t_\tCase=Nom\t2\tnsubj\t_\t_\n2\tsiglir\tsigla\tVERB\t_\t_\t0\troot\t_\t_\n"
)
SEEN = (
    *("projects/p/", "projects/p/documents/", "projects/p/members/"),
    *("projects/p/export/?as=jsonl", "sentences/1/history/"),
    *("projects/p/rules/", "projects/p/waivers/"),
)


def tables(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def mark_as_parser_output(client, document):
    headers = {"Authorization": f"Token {client.token}", "Content-Type": "application/json"}
    route = f"/api/v1/projects/p/documents/{document}/"
    with closing(HTTPConnection("127.0.0.1", client.port)) as connection:
        connection.request("PATCH", route, '{"parser_output": true}', headers)
        assert json.load(connection.getresponse())["parser_output"]


@pytest.fixture(scope="module")
def original(tmp_path_factory, fixtures):
    """A backup that was made while someone was editing, and what the server showed."""
    data = tmp_path_factory.mktemp("original")
    token, file, is_done = new_token(data, "ada"), data / "backup.zip", threading.Event()
    with serving(data) as server:
        client = Client(server.port, token)
        client.call(
            "projects/",
            {"slug": "p", "name": "P", "model": None, "language": "is", "predict": False},
        )
        client.upload("p", "tokens", WORDS)
        client.upload("p", "tokens", "being edited")
        client.upload("p", "gold", (fixtures / "hafen.xml").read_text())
        mark_as_parser_output(client, 3)
        client.call("sentences/1/annotation/insert/", {"version": 0, "position": 0, "label": "X"})
        client.call("sentences/1/annotation/confirm/", {"version": 1})
        client.call("projects/p/learning/", {"retrain_every": 0})
        client.call("projects/p/revisions/", {"pattern": "X=n", "script": "relabel n Y"})
        wait_for(lambda: not client.is_busy("p"))
        assert client.call("projects/p/revisions/1/")["trees"] == 1
        client.call("projects/p/rules/", {"name": "y", "message": "No Y.", "pattern": "Y"})
        now = client.call("sentences/1/annotation/")
        waiver = {"rule": "y", "key": now["violations"][0]["key"], "reason": "Archaic"}
        client.call("sentences/1/annotation/waive/", {"version": now["version"], **waiver})
        live = f"projects/p/models/{client.call('projects/p/')['model']}/"
        seen = {route: client.send(route) for route in (*SEEN, "projects/p/revisions/1/", live)}
        versions = [0]

        def edit():
            while not is_done.is_set():
                body = {"version": versions[-1], "comment": f"edit {versions[-1] + 1}"}
                versions.append(client.call("sentences/2/annotation/comment/", body)["version"])

        (editor := threading.Thread(target=edit)).start()
        least = wait_for(lambda: versions[-1])
        done = run(["backup", str(file)], data)
        is_done.set()
        editor.join()
    assert done.returncode == 0, done.stderr
    assert versions[-1] > least
    return file, token, seen, least


@pytest.mark.parametrize(
    "place",
    [nullcontext, pytest.param(new_database, marks=pytest.mark.database)],
    ids=["SQLite", "PostgreSQL"],
)
def test_a_restored_backup_has_every_row_and_work_goes_on(original, tmp_path, place):
    file, token, seen, least = original
    with place() as url:
        urls = {"database": url or ""}
        assert "users 1, projects 1" in run(["restore", str(file)], tmp_path, **urls).stderr
        run(["backup", str(again := tmp_path / "again.zip")], tmp_path, **urls)
        assert tables(again) == tables(file)
        assert "in use" in run(["restore", str(file)], tmp_path, **urls).stderr
        with serving(tmp_path, workers=False, **urls) as server:
            client = Client(server.port, token)
            assert {route: client.send(route) for route in seen} == seen
            now = client.call("sentences/2/annotation/")
            assert now["comment"] == f"edit {now['version']}"
            assert now["version"] >= least
            client.call("sentences/2/annotation/confirm/", {"version": now["version"]})


def test_a_damaged_or_later_backup_restores_nothing_and_the_folder_can_still_be_used(
    original, tmp_path
):
    whole = tables(original[0])
    later = json.loads(whole["manifest.json"]) | {"migrations": [["projects", "9999_later"]]}
    for change, message in (
        ({"tables/projects.sentence.jsonl": b""}, "rows are missing"),
        ({"manifest.json": json.dumps(later)}, "later release"),
        ({"tables/projects.sentence.jsonl": b" " * 2**27}, "the limit for a file of its size"),
    ):
        with zipfile.ZipFile(
            file := tmp_path / "changed.zip", "w", zipfile.ZIP_DEFLATED
        ) as archive:
            for name, content in (whole | change).items():
                archive.writestr(name, content)
        done = run(["restore", str(file)], tmp_path)
        assert (done.returncode, message in done.stderr) == (1, True)
    assert run(["restore", str(original[0])], tmp_path).returncode == 0


def test_a_backup_never_replaces_another_kind_of_file(original, small_model, tmp_path):
    data = original[0].parent
    small_model.save(model := tmp_path / "own.model")
    (ends_in_a_zip := tmp_path / "database").write_bytes(b"SQLite" + original[0].read_bytes())
    for file in (data / "ippann.sqlite3", model, ends_in_a_zip):
        assert "not a backup" in run(["backup", str(file)], data).stderr
    (earlier := tmp_path / "earlier.zip").write_bytes(original[0].read_bytes())
    assert run(["backup", str(earlier)], data).returncode == 0
