"""Web processes and workers that share only PostgreSQL and a broker, each with its own folder."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from django.db import connection

from ippann.benchmark.local_server import Client, environment, new_token, serving, wait_for, working
from parser_core.scorers import ENGLISH_ENCODER, MULTILINGUAL_ENCODER
from tests.ippann.services import new_broker, new_database

pytestmark = pytest.mark.database

DEPLOYED = {
    "IPPANN_URL": "https://trees.example.org",
    "IPPANN_DATABASE_URL": "postgresql://ippann@127.0.0.1:1/ippann",
    "IPPANN_BROKER_URL": "redis://127.0.0.1:1/0",
}


def command(arguments, folder, **variables):
    variables = environment() | {"IPPANN_DATA": str(folder), **variables}
    variables.pop("DJANGO_SETTINGS_MODULE", None)
    line = [sys.executable, *arguments.split()]
    return subprocess.run(line, env=variables, capture_output=True, text=True, input="")


def test_the_deployment_checks_are_clean(tmp_path):
    done = command("manage.py check --deploy --fail-level WARNING", tmp_path, **DEPLOYED)
    assert done.stdout == "System check identified no issues (0 silenced).\n", done.stderr


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"IPPANN_DATABASE_URL": "mysql://a:hush@b/c"}, "should look like postgresql://"),
        ({"IPPANN_URL": "https://example.org/trees"}, "no path"),
        (DEPLOYED, "PostgreSQL (ippann) cannot be opened"),
    ],
)
def test_a_wrong_setting_gets_one_message_with_no_password_in_it(tmp_path, variables, message):
    done = command("-m ippann worker", tmp_path, **variables)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert message in done.stderr
    assert "hush" not in done.stderr


@pytest.mark.parametrize(
    ("variables", "encoders"),
    [
        ({}, None),
        ({"IPPANN_ENCODERS": "a/b, c"}, ["a/b", "c"]),
        ({"IPPANN_ENCODERS": ""}, []),
        (
            {"IPPANN_URL": "https://trees.example.org"},
            [ENGLISH_ENCODER.name, MULTILINGUAL_ENCODER.name],
        ),
    ],
)
def test_the_list_of_encoders_holds_with_or_without_an_address(tmp_path, variables, encoders):
    done = command(
        "-c print(__import__('ippann.settings').settings.ENCODERS)", tmp_path, **variables
    )
    assert done.stdout == f"{encoders}\n"


def test_a_data_folder_that_cannot_be_made_is_explained(tmp_path):
    (tmp_path / "file").touch()
    done = command("-m ippann worker", tmp_path / "file" / "data")
    assert done.stderr.endswith("Name another with --data or IPPANN_DATA.\n")


@pytest.mark.skipif(connection.vendor != "sqlite", reason="needs SQLite")
def test_sqlite_waits_for_the_drive_itself(db):
    assert connection.cursor().execute("PRAGMA fullfsync").fetchone() == (1,)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    def folder():
        return tmp_path_factory.mktemp("machine")

    with new_database() as database, new_broker() as broker, ExitStack() as stack:
        urls = {"database": database, "broker": broker}
        tokens = {name: new_token(folder(), name, **urls) for name in ("ada", "bo")}
        ports = [stack.enter_context(serving(folder(), workers=False, **urls)).port for _ in tokens]
        yield [*map(Client, ports, tokens.values())], lambda: working(folder(), **urls)


def start_project(clients, slug, text, **more):
    clients[0].call("projects/", {"slug": slug, "name": slug, "model": "english", **more})
    clients[0].call(f"projects/{slug}/members/", {"user": "bo", "role": "manager"})
    clients[0].upload(slug, "tokens", text)
    return [f"sentences/{pk}/annotation/" for pk in clients[1].sentences(slug)]


def test_a_tree_confirmed_in_one_process_is_learnt_once_and_proposed_by_another(site):
    (ada, bo), worker = site
    first, second = start_project((ada, bo), "p", "The skiff sank .\nThe skiff has leaked .")
    node = ada.call(first)["constituents"][1] | {"label": "BOAT"}
    ada.call(f"{first}corrections/", {"version": 0, "position": 1, **node})
    ada.call(f"{first}confirm/", {"version": 1})
    assert bo.is_busy("p", "learn")
    with worker():
        wait_for(lambda: not bo.is_busy("p"))
    assert [one["trees"] for one in bo.call("projects/p/models/")["results"]] == [1]
    assert "(BOAT (DT The)" in bo.call(second)["tree"]


def test_people_who_ask_and_confirm_at_the_same_instant_do_not_collide(site):
    clients, _ = site
    with ThreadPoolExecutor(2) as pool:
        routes = start_project(clients, "twice", "Time flies\n" * 8, double_share=100)
        for route in routes:
            list(pool.map(lambda c, route=route: c.call(route), clients))
            list(
                pool.map(lambda c, route=route: c.call(f"{route}confirm/", {"version": 0}), clients)
            )
        assert clients[0].call("projects/twice/sentences/?status=confirmed")["count"] == 8

        start_project(clients, "once", "Time flies\n" * 8)
        for _ in range(4):
            offers = list(
                pool.map(lambda c: c.call("projects/once/next/", {})["sentence"], clients)
            )
            assert len(set(offers) - {None}) == 2
            for client, pk in zip(clients, offers, strict=True):
                client.call(f"sentences/{pk}/annotation/confirm/", {"version": 0})


def test_the_nginx_example_lets_a_cut_off_answer_show(fixtures):
    manual = (fixtures.parent / "docs" / "deployment.md").read_text(encoding="utf-8")
    assert "proxy_http_version 1.1;" in manual.split("```nginx")[1].split("```")[0]
