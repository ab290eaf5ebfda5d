"""The time from sending a correction over HTTP to having the whole answer."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

from ippann.benchmark.local_server import Client, new_token, serving
from ippann.benchmark.parsing import percentiles
from ippann.cli.progress import progress
from parser_core import Constituent, Tree
from parser_core.evaluation import corrections


def request_times(trees: Sequence[Tree], data: Path) -> dict[str, dict[str, float]]:
    """The simulated annotator works through `trees` on a real server, with the bundled model."""
    opening: list[float] = []
    correcting: list[float] = []
    token = new_token(data, "benchmark")
    with serving(data) as server:
        client = Client(server.port, token)
        client.call("projects/", {"slug": "benchmark", "name": "Benchmark", "model": "english"})
        client.upload("benchmark", "tokens", "\n".join(" ".join(tree.tokens) for tree in trees))
        rows: list[dict[str, Any]] = []
        while len(rows) < len(trees):
            page = len(rows) // 100 + 1
            rows += client.call(f"projects/benchmark/sentences/?page={page}")["results"]
        for row, gold in progress(list(zip(rows, trees, strict=True)), "Requests"):
            annotate(client, f"sentences/{row['id']}/annotation/", gold, opening, correcting)
    return {"first_proposal": percentiles(opening), "correction": percentiles(correcting)}


def annotate(
    client: Client, route: str, gold: Tree, opening: list[float], correcting: list[float]
) -> None:
    version = 0

    def timed(path: str, body: object, seconds: list[float]) -> Tree:
        nonlocal version
        began = perf_counter()
        answer = client.call(path, body)
        seconds.append(perf_counter() - began)
        version = answer["version"]
        return Tree(gold.tokens, tuple(Constituent(**node) for node in answer["constituents"]))

    def correct(prefix: Sequence[Constituent]) -> Tree:
        body = {"version": version, "position": len(prefix) - 1, **prefix[-1]._asdict()}
        return timed(route + "corrections/", body, correcting)

    list(corrections(timed(route, None, opening), gold, correct))
