"""`ippann benchmark server`: how soon a server starts, and the memory and time that it uses."""

from __future__ import annotations

import json
import os
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import Any
from urllib.request import ProxyHandler, build_opener

from ippann.benchmark import processes
from ippann.benchmark.local_server import Client, Server, new_token, serving, wait_for
from ippann.benchmark.team import Ask, annotate
from ippann.cli.progress import progress, say
from ippann.cli.treebanks import required_trees, whole_entry
from parser_core import InputError, Tree
from parser_core.rules import RuleSet, starter_rules

LONGEST, SETTLING = 40, 10


def benchmark(treebank: Path, sentences: int) -> None:
    if sys.platform != "linux":
        raise InputError("This reads /proc, so it needs Linux.")
    trees = [tree for tree in required_trees(treebank) if len(tree.tokens) <= LONGEST][:sentences]
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "data"
        os.environ["NUMBA_CACHE_DIR"] = str(Path(folder) / "kernels")  # as just after installing
        _first_start(data)
        token = new_token(data, "benchmark")
        with serving(data) as server:
            client = Client(server.port, token)
            first = new_project(client, "start", trees)[0]
            wait_for(lambda: not client.is_busy("start"))

        began = time.monotonic()
        with serving(data, ready=False) as server:
            Client(server.port, token).call(f"sentences/{first}/annotation/")
            show("later_start", first_proposal_s=time.monotonic() - began)

        with serving(data) as server:
            time.sleep(SETTLING)
            show("idle", **processes.megabytes(server.process.pid))
            with Client(server.port, token).kept_alive() as client:
                _processor_time(server, client, trees, defer=True)
                _processor_time(server, client, trees, defer=False)
            show("at_work", **processes.megabytes(server.process.pid))
            say("Waiting for the workers to leave")
            wait_for(lambda: not processes.family(server.process.pid)[1:], 3600, 1)
            show("idle_after_work", **processes.megabytes(server.process.pid))


def _first_start(data: Path) -> None:
    began = time.monotonic()
    with serving(data, ready=False) as server:
        link = next(line.strip() for line in server.process.stdout or () if "/setup/" in line)
        with build_opener(ProxyHandler({})).open(link) as response:
            says_so = b"getting ready" in response.read()
        page = time.monotonic() - began
        server.wait_until_ready()
        show("first_start", setup_page_s=page, says_so=says_so, ready_s=time.monotonic() - began)


def new_project(client: Client, slug: str, trees: Sequence[Tree]) -> list[int]:
    client.call("projects/", {"slug": slug, "name": slug, "model": "english"})
    client.call(f"projects/{slug}/learning/", {"retrain_every": 0})
    client.upload(slug, "tokens", "\n".join(" ".join(tree.tokens) for tree in trees))
    return client.sentences(slug)


def timing(server: Server, client: Client, spent: dict[str, list[float]]) -> Ask:
    """Return a way to send requests that adds each one's processor time to `spent`, by its kind."""

    def ask(kind: str, route: str, body: object) -> Any:
        before = processes.processor_seconds(server.process.pid)
        answer = client.call(route, body)
        time.sleep(0.005)  # the server still tidies up after it has answered
        spent[kind].append(processes.processor_seconds(server.process.pid) - before)
        return answer

    return ask


def add_rules(client: Client, slug: str, trees: Sequence[Tree]) -> None:
    """Switch on those of the bundled rules that nearly all these trees keep, as a project would."""
    rules = [replace(rule, enabled=True) for rule in starter_rules()]
    checks = map(RuleSet(rules).check, map(whole_entry, trees))
    broken = Counter(name for one in checks for name in {v.rule for v in one.violations})
    kept = [rule for rule in rules if broken[rule.name] <= len(trees) / 20]
    say(f"{len(kept)} of the {len(rules)} starter rules are on")
    for rule in kept:
        fields = {name: getattr(rule, name) for name in ("name", "message", "pattern", "severity")}
        client.call(f"projects/{slug}/rules/", fields)


def _processor_time(server: Server, client: Client, trees: Sequence[Tree], defer: bool) -> None:
    """Print the web process's mean processor time for each kind of request.

    Each tree is learnt before the next sentence opens, so opening includes loading a new version.
    """
    slug = "deferred" if defer else "whole_answers"
    spent: dict[str, list[float]] = defaultdict(list)
    ask = timing(server, client, spent)
    pairs = list(zip(new_project(client, slug, trees), trees, strict=False))
    for sentence, gold in progress(pairs, "Annotating"):
        annotate(ask, sentence, gold, defer)
        wait_for(lambda: not client.is_busy(slug, "learn"))
    means = {f"{kind}_ms": 1000 * mean(seconds) for kind, seconds in spent.items()}
    show(slug, corrections=len(spent["corrections"]), **means)


def show(name: str, **figures: float) -> None:
    rounded = {k: round(v, 2) if isinstance(v, float) else v for k, v in figures.items()}
    print(json.dumps({name: rounded}), flush=True)
