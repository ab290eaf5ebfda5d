"""What a release stored opens whole."""

import io
import json
import lzma
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

from ippann.benchmark.local_server import Client, run, serving, wait_for
from ippann.cli import main
from parser_core import load_model
from parser_core.model import model_from
from scripts.make_fixtures import ask
from scripts.release import RELEASED


def stored(pattern):
    paths = sorted(RELEASED.glob(f"*/{pattern}"))
    return pytest.mark.parametrize("path", paths, ids=[f"{p.parent.name}/{p.name}" for p in paths])


def as_valid_tiger(opening):
    """A sentence's origin and comment were attributes, which TIGER-XML does not allow."""
    detail = re.compile(r' (origin|comment)=\\"(.*?)\\"')
    comments = (rf"\n  <!-- {name}: {value} -->" for name, value in detail.findall(opening[2]))
    return f"{opening[1]}{detail.sub('', opening[2])}>{''.join(comments)}"


def outputs(path):
    text = path.with_name("outputs.json").read_text(encoding="utf-8")
    if path.parent.name not in ("0.1", "d81d603"):
        return json.loads(re.sub(r'(<s id=\\"\w+\\")([^>]*)>', as_valid_tiger, text))
    # Two differences are intended. Among words with no lemma, this would be read as one token:
    text = text.replace("(NNS nets net)", "(NNS nets (lemma net))")
    # And a project keeps its bundled parser, which has another name.
    return json.loads(re.sub(r'("model": ?)"english"', r'\1"english-biomedical"', text))


def without_additions(answer, expected):
    """An answer may have gained keys since."""
    if isinstance(answer, dict):
        return {key: without_additions(answer[key], value) for key, value in expected.items()}
    if isinstance(answer, list) and len(answer) == len(expected):
        return list(map(without_additions, answer, expected))
    return answer


def replay(client, exchanges):
    for one in exchanges:
        expected = one["answer"]
        keys = () if isinstance(expected, str) else tuple(expected[0] if expected else ["id"])
        answer = ask(client, one["route"], one["body"], keys)
        assert without_additions(answer, expected) == expected, one["route"]


def load_database(path, folder):
    with closing(sqlite3.connect(folder / "ippann.sqlite3")) as database:
        database.executescript(lzma.decompress(path.read_bytes()).decode())


@stored("*.model")
def test_a_model_file_parses_as_it_did_and_so_does_a_copy_saved_today(path, tmp_path, capsys):
    def columns(output):
        for line in filter(None, output.splitlines()):
            probability, _, tree = line.rpartition("\t")
            yield float(probability or 1), tree

    expected = outputs(path)["models"][path.name]
    (text := tmp_path / "text").write_text(expected.pop("text"), encoding="utf-8")
    load_model(path).save(copy := tmp_path / "copy.model")
    for model in (path, copy):
        for flags, output in expected.items():
            assert main(["parse", str(model), str(text), "--tokenized", *flags.split()]) == 0
            then = [(pytest.approx(p, rel=1e-2), tree) for p, tree in columns(output)]
            assert [*columns(capsys.readouterr().out)] == then


def test_the_model_files_are_of_every_version_with_and_without_a_network():
    def kind(path):
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read("manifest.json"))
        return manifest["version"], bool(manifest["scorer"])

    kinds = {kind(path) for path in RELEASED.glob("*/*.model")}
    assert kinds >= {(version, network) for version in (1, 2, 4) for network in (False, True)}


@stored("database.sql.xz")
def test_a_database_gives_the_same_trees_exports_parses_and_undoing(path, tmp_path):
    load_database(path, tmp_path)
    with serving(tmp_path, workers=False) as server:
        replay(Client(server.port, outputs(path)["token"]), outputs(path)["database"])


@stored("backup.zip")
def test_so_does_a_backup(path, tmp_path):
    done = run(["restore", str(path)], tmp_path)
    assert done.returncode == 0, done.stderr
    with serving(tmp_path, workers=False) as server:
        replay(Client(server.port, outputs(path)["token"]), outputs(path)["backup"])


def test_a_queued_job_goes_on_from_a_version_learnt_online_on_the_bundled_model(tmp_path):
    load_database(path := RELEASED / "d81d603" / "database.sql.xz", tmp_path)
    with serving(tmp_path) as server:
        client = Client(server.port, outputs(path)["token"])
        wait_for(lambda: not client.is_busy("english"))
        new, old = client.call("projects/english/models/")["results"]
        assert [(one["origin"], one["trees"]) for one in (old, new)] == [
            ("online", 1),
            ("online", 2),
        ]
        model = model_from(io.BytesIO(client.send(f"projects/english/models/{new['key']}/")), "m")
    assert "(BOAT (DT The)" in str(model.analyse(["The", "skiff", "sank", "."]).best())
    assert "(BIRDS (DT The)" in str(model.analyse(["The", "gulls", "wait", "."]).best())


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
