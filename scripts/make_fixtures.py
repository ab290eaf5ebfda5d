"""Have a release store things, and note what it then gives, for tests/releases to compare.

    python -m scripts.make_fixtures COMMIT fixtures/released/NAME

It uses only the release's commands and its REST API.
"""

import json
import lzma
import re
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from random import Random
from typing import Any

from ippann.benchmark.local_server import Client, wait_for
from scripts.release import ROOT, Release, checked_out

FIXTURES = ROOT / "fixtures"
ENGLISH = "The skiff sank .\nThe skiff has leaked .\nThe nets were mended .\nThe gulls wait .\n"
MADE_UP = "bado vid keli na moguek\nbado vid keli na moguum\n"
CLASSIC = "latent+lexicalised+dop+head-driven"
LAYERS = ("marks", "empties", "links", "parents", "secondary_edges", "orphans")
ANNOTATION = ("version", "tokens", "tree", "decorated", "validated", "comment", "can_undo")


def made_up_trees(count: int) -> str:
    """Make up trees in which a noun's ending decides an attachment, as only a network can learn."""
    random, lines = Random(0), []
    for _ in range(count):
        a, b, c = ("".join(random.choices("bdgk", k=2)) + "a" for _ in range(3))
        ending = random.choice(["ek", "um"])
        phrase = f"(PP (P na) (NP (N {c}{ending})))"
        objects = f"(NP (N {b})) {phrase}" if ending == "ek" else f"(NP (NP (N {b})) {phrase})"
        lines.append(f"(S (NP-SBJ (N {a})) (VP (V vid) {objects}))\n")
    return "".join(lines)


class Maker:
    def __init__(self, release: Release, scratch: Path, output: Path) -> None:
        self.release, self.scratch, self.output = release, scratch, output
        self.data = scratch / "data"
        commands = release.ippann("--help")
        self.has_workers = "worker" in commands  # the first release had none
        self.has_revisions = "revise" in commands  # these came with crossings and classic grammars
        added = release.ippann("user", "add", "ada", "--token", "--data", self.data)
        self.outputs: dict[str, Any] = {"token": added.split()[-1], "models": {}}

    def make(self) -> None:
        self.train("grammar.model", (FIXTURES / "harbour.mrg").read_text("utf-8"), ENGLISH)
        self.train("network.model", made_up_trees(100), MADE_UP)
        if self.has_revisions:
            self.train("classic.model", made_up_trees(100), MADE_UP, "--scorer", CLASSIC)
        with self.serving(self.data, workers=True) as client:
            for name in ("harbour.mrg", "saga.psd", "hafen.export", "hafen.xml"):
                self.start(client, name.replace(".", "-"), (FIXTURES / name).read_text("utf-8"))
            if self.has_workers:
                self.learn_online(client, "harbour-mrg", ENGLISH, "grammar-online.model")
            if self.has_revisions:
                revise(client, "saga-psd")
        with self.serving(self.data) as client:
            client.call("projects/", {"slug": "english", "name": "English", "model": "english"})
            client.upload("english", "tokens", ENGLISH)
            first, _, third, fourth = annotations(client, "english")
            confirm_with_label(client, first, "BOAT")
            leave_half_done(client, third)
            for slug in ("hafen-export", "hafen-xml") * self.has_revisions:
                reopen(client, slug)
        if self.has_workers:
            # Before the bundled model learns: that version is large, so it is kept only once.
            self.release.ippann("backup", self.output / "backup.zip", "--data", self.data)
            self.outputs["backup"] = self.observe()
            with self.serving(self.data, workers=True) as client:
                wait_for(lambda: not client.is_busy("english"), 900)
            with self.serving(self.data) as client:
                confirm_with_label(client, fourth, "BIRDS")  # which leaves a job queued
        with closing(sqlite3.connect(self.data / "ippann.sqlite3")) as database:
            text = "\n".join(database.iterdump())
        (self.output / "database.sql.xz").write_bytes(lzma.compress(text.encode(), preset=9))
        self.outputs["database"] = self.observe()
        if self.has_workers:
            with self.serving(self.data, workers=True) as client:
                self.start(client, "network", made_up_trees(100))
                self.learn_online(client, "network", MADE_UP, "network-online.model")
        text = json.dumps(self.outputs, ensure_ascii=False).replace('{"route"', '\n{"route"')
        (self.output / "outputs.json").write_text(f"{text}\n", "utf-8")

    @contextmanager
    def serving(self, data: Path, workers: bool = False) -> Iterator[Client]:
        flags = ["--no-workers"] * (self.has_workers and not workers)
        command = ["-m", "ippann", "serve", "--data", data, "--port", 0, "--no-browser", *flags]
        with self.release.start(*command) as server:
            try:
                found = (re.search(r"running at .*:(\d+)/", line) for line in server.stdout or ())
                yield Client(int(next(filter(None, found))[1]), self.outputs["token"])
            finally:
                server.kill()

    def start(self, client: Client, slug: str, trees: str) -> None:
        # The first release kept the models that it trained outside the database.
        model = None if self.has_workers else "english"
        client.call("projects/", {"slug": slug, "name": slug, "model": model})
        client.upload(slug, "gold", trees)
        if self.has_workers:
            wait_for(lambda: not client.is_busy(slug), 900)

    def train(self, name: str, trees: str, text: str, *flags: str) -> None:
        (source := self.scratch / "trees").write_text(trees, "utf-8")
        self.release.ippann("train", source, "-o", self.output / name, *flags)
        self.parse(name, text)

    def learn_online(self, client: Client, slug: str, text: str, name: str) -> None:
        client.upload(slug, "tokens", text)
        confirm_with_label(client, annotations(client, slug)[-text.count("\n")], "NEW")
        wait_for(lambda: not client.is_busy(slug), 900)
        key = client.call(f"projects/{slug}/models/")["results"][0]["key"]
        (self.output / name).write_bytes(client.send(f"projects/{slug}/models/{key}/"))
        self.parse(name, text)

    def parse(self, name: str, text: str) -> None:
        (source := self.scratch / "text").write_text(text, "utf-8")
        command = ("parse", self.output / name, source, "--tokenized")
        self.outputs["models"][name] = {"text": text} | {
            flags: self.release.ippann(*command, *flags.split())
            for flags in ("--functions", "--k-best 2")[: 1 + self.has_workers]
        }

    def observe(self) -> list[dict[str, Any]]:
        """Return some requests and their answers, in order. They go to a copy, since some write."""
        copy = shutil.copytree(self.data, Path(tempfile.mkdtemp(dir=self.scratch), "data"))
        with self.serving(copy) as client:
            return [
                {"route": route, "body": body, "answer": ask(client, route, body, keys)}
                for project in client.call("projects/")["results"]
                for route, body, keys in self.questions(client, project)
            ]

    def questions(
        self, client: Client, project: dict[str, Any]
    ) -> Iterator[tuple[str, Any, tuple[str, ...]]]:
        home = f"projects/{project['slug']}/"
        yield home, None, ("slug", "name", "model")
        yield f"{home}sentences/", None, ("id", "tokens", "status")
        yield f"{home}tag-set/", None, ("closed", "labels")
        for document in client.call(f"{home}documents/")["results"]:
            yield f"{home}export/?as=original&document={document['id']}", None, ()
        yield f"{home}export/?as=mrg", None, ()
        if self.has_workers:
            yield f"{home}members/", None, ("user", "role")
            yield f"{home}models/", None, ("key", "number", "origin", "trees", "live")
            yield f"{home}jobs/", None, ("id", "kind", "state")
        for row in client.call(f"{home}sentences/")["results"]:
            route = f"sentences/{row['id']}/annotation/"
            if row["status"] == "new":
                if project["model"] != "english":  # which a later release may replace
                    yield route, None, ("tree",)
            elif project["slug"] == "english" or row["status"] == "reopened":
                keys = ANNOTATION + LAYERS * self.has_revisions
                yield route, None, keys
                if self.has_revisions:
                    yield f"{route}export/?as=tiger", None, ()
                while row["status"] != "confirmed" and (now := client.call(route))["can_undo"]:
                    yield f"{route}undo/", {"version": now["version"]}, keys


def ask(client: Client, route: str, body: Any, keys: tuple[str, ...]) -> Any:
    """Return the text of an answer or, with `keys`, those fields of it or of each of its rows."""
    if not keys:
        return client.send(route).decode()
    answer = client.call(route, body)
    rows = answer if isinstance(answer, list) else answer.get("results", [answer])
    return [{key: row[key] for key in keys} for row in rows]


def annotations(client: Client, slug: str) -> list[str]:
    return [f"sentences/{pk}/annotation/" for pk in client.sentences(slug)]


def act(client: Client, route: str, action: str, **body: Any) -> None:
    client.call(f"{route}{action}/", {"version": client.call(route)["version"], **body})


def confirm_with_label(client: Client, route: str, label: str) -> None:
    node = client.call(route)["constituents"][1] | {"label": label}
    act(client, route, "corrections", position=1, **node)
    act(client, route, "confirm")


def revise(client: Client, slug: str) -> None:
    client.call(f"projects/{slug}/revisions/", {"pattern": "@NP=n", "script": "relabel n DP"})
    wait_for(lambda: not client.is_busy(slug), 900)


def reopen(client: Client, slug: str) -> None:
    """Leave unconfirmed edits on trees with morphology, crossing branches and secondary edges."""
    for route in annotations(client, slug):
        last = len(client.call(route)["constituents"]) - 1
        act(client, route, "decoration", position=last, lemma="neu", comment="Prüfen")
        act(client, route, "delete", position=0)


def leave_half_done(client: Client, route: str) -> None:
    last_verb = [node["label"] for node in client.call(route)["constituents"]].index("VBN")
    act(client, route, "validate", position=1)
    act(client, route, "decoration", position=1, functions=["SBJ", "TPC"], comment="Passive")
    act(client, route, "decoration", position=3, lemma="net")
    act(client, route, "empties/insert", position=last_verb, text="(NP (-NONE- *))", after=True)
    act(client, route, "coindex", first={"position": 1}, second={"empty": 0})
    act(client, route, "comment", comment="Ask Þóra")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    (folder := Path(sys.argv[2]).resolve()).mkdir(parents=True, exist_ok=True)
    with checked_out(sys.argv[1]) as old, tempfile.TemporaryDirectory() as temporary:
        Maker(old, Path(temporary), folder).make()
