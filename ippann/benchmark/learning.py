"""`ippann benchmark learning`: the loop on a real server, with real workers."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path
from time import perf_counter, sleep

from ippann.benchmark.local_server import Client, new_token, serving, wait_for
from ippann.benchmark.parsing import percentiles
from ippann.benchmark.requests import annotate
from ippann.cli.treebanks import required_trees
from parser_core import Tree

_Figures = Iterator[tuple[str, dict[str, float]]]


def benchmark(training: Path, dev: Path, pool: int) -> None:
    treebank = required_trees(training)
    trees = [tree for tree in required_trees(dev) if len(tree.tokens) <= 40]
    with tempfile.TemporaryDirectory() as folder:
        token = new_token(Path(folder), "benchmark")
        with serving(Path(folder)) as server:
            client = Client(server.port, token)
            for part in (
                _new_labels(client, treebank[:99], trees[:20]),
                _responsiveness(client, treebank, trees[20:50]),
                _next(client, treebank, pool),
            ):
                for name, figures in part:
                    print(json.dumps({name: {k: round(v, 1) for k, v in figures.items()}}))


def _project(client: Client, slug: str, trees: Sequence[Tree]) -> list[str]:
    client.call("projects/", {"slug": slug, "name": slug, "model": "english"})
    client.upload(slug, "tokens", "\n".join(" ".join(tree.tokens) for tree in trees))
    return [f"sentences/{pk}/annotation/" for pk in client.sentences(slug)]


def _new_labels(client: Client, gold: Sequence[Tree], trees: Sequence[Tree]) -> _Figures:
    """Time from confirming a tree with a new tag to having the next proposal, asked for at once.

    The next sentence has the same words and one more. Some trees are held out by then, so each
    update is scored before it goes live.
    """
    longer = [Tree(("Also", *tree.tokens), ()) for tree in trees]
    routes = _project(client, "labels", [*trees, *longer])
    client.call("projects/labels/learning/", {"retrain_every": 0})
    client.upload("labels", "gold", "\n".join(map(str, gold)))
    seconds, proposed = [], 0
    for number, (first, second) in enumerate(zip(routes, routes[len(trees) :], strict=False)):
        wait_for(lambda: not client.is_busy("labels", "learn"))
        nodes = client.call(first)["constituents"]
        at = max(at for at, node in enumerate(nodes) if node["end"] < nodes[0]["end"] or not at)
        body = {"version": 0, "position": at, **nodes[at], "label": f"NEW{number}"}
        client.call(f"{first}corrections/", body)
        began = perf_counter()
        client.call(f"{first}confirm/", {"version": 1})
        proposed += f"(NEW{number} " in client.call(second)["tree"]
        seconds.append(perf_counter() - began)
    yield "new_label", percentiles(seconds) | {"max_ms": 1000 * max(seconds), "proposed": proposed}


def _responsiveness(client: Client, treebank: Sequence[Tree], trees: Sequence[Tree]) -> _Figures:
    """Time the same corrections with the workers idle, and while they train on the treebank."""
    for slug in ("idle", "training"):
        routes, correcting = _project(client, slug, trees), list[float]()
        if slug == "training":
            client.upload(slug, "gold", "\n".join(map(str, treebank)))
            sleep(5)
        for route, tree in zip(routes, trees, strict=True):
            annotate(client, route, tree, [], correcting)
        busy = client.is_busy(slug, "train")
        yield f"correction_{slug}", percentiles(correcting) | {"still_training": busy}
    for job in client.call("projects/training/jobs/")["results"]:
        client.call(f"jobs/{job['id']}/cancel/", {})


def _next(client: Client, treebank: Sequence[Tree], size: int) -> _Figures:
    """Time handing out sentences while the workers rank a pool of the treebank's, repeated."""
    _project(client, "pool", list(islice(cycle(treebank), size)))
    client.call("projects/pool/campaign/", {"strategy": "gain"})  # one that parses
    wait_for(lambda: client.is_busy("pool", "rank"), 600, 1)
    sleep(15)
    seconds = []
    for _ in range(100):
        began = perf_counter()
        sentence = client.call("projects/pool/next/", {})["sentence"]
        seconds.append(perf_counter() - began)
        route = f"sentences/{sentence}/annotation/"
        client.call(f"{route}skip/", {"version": client.call(route)["version"]})
    yield "next", percentiles(seconds) | {"max_ms": 1000 * max(seconds), "pool": size}
