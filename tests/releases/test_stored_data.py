"""What a release stored opens whole."""

import json
import shutil
import sqlite3
from contextlib import closing

from ippann.benchmark.local_server import Client, serving, wait_for


def test_a_data_folder_of_release_0_1_keeps_its_trees_work_models_and_tokens(fixtures, tmp_path):
    released = fixtures / "released" / "0.1"
    expected = json.loads((released / "expected.json").read_text())
    shutil.copytree(released / "models", tmp_path / "models")
    with closing(sqlite3.connect(tmp_path / "ippann.sqlite3")) as database:
        database.executescript((released / "ippann.sql").read_text())
    with serving(tmp_path) as server:
        ada, bo = (Client(server.port, f"{user:040}") for user in (1, 2))
        assert bo.send("projects/p/export/").decode() == expected["export"]
        route = f"sentences/{expected['unfinished']['sentence']}/annotation/"
        assert expected["unfinished"].items() <= bo.call(route).items()
        assert "WHO" not in bo.call(f"{route}undo/", {"version": 1})["tree"]
        versions = bo.call("projects/p/models/")["results"]
        assert [(v["origin"], v["live"]) for v in versions] == [
            ("uploaded", True),
            ("trained", False),
        ]
        for key in (version["key"] for version in versions):
            file = released / "models" / f"{key}.model"
            assert ada.send(f"projects/p/models/{key}/") == file.read_bytes()
        assert wait_for(lambda: ada.call("projects/p/effort/")["sentences"]) == 1
