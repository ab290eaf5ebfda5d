"""`ippann benchmark queries`: the processor time that each prepared query saves."""

from __future__ import annotations

import json
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from django.db import transaction
from django.test import Client

from ippann.benchmark.footprint import LONGEST
from ippann.benchmark.local_server import use_database
from ippann.benchmark.team import annotate
from ippann.cli.treebanks import required_trees
from ippann.web.prepared import Prepared
from parser_core import Tree

_ROUNDS, _REPEATS = 5, 40


def benchmark(treebank: Path, sentences: int) -> None:
    """Annotate in this process, noting each prepared query. Then run each again in both ways."""
    trees = [tree for tree in required_trees(treebank) if len(tree.tokens) <= LONGEST][:sentences]
    calls: dict[Prepared[Any], list[tuple[Any, ...]]] = defaultdict(list)
    original = Prepared.__call__

    def noting(query: Prepared[Any], *arguments: Any) -> Any:
        calls[query].append(arguments)
        return original(query, *arguments)

    with tempfile.TemporaryDirectory() as folder:
        use_database(Path(folder))
        browser = _annotator_of(trees)
        _annotate(browser, trees, 1)  # which loads the parser
        began, count = time.process_time(), len(trees) - 1
        with patch.object(Prepared, "__call__", noting):
            _annotate(browser, trees, count)
        print(json.dumps({"ms_a_sentence": round(1000 * (time.process_time() - began) / count)}))
        for query, made in calls.items():
            print(json.dumps(_figures(query, made[-1], len(made) / count)), flush=True)


def _annotator_of(trees: Sequence[Tree]) -> Client:
    """Sign in as the one annotator of a new project, in which a campaign is running."""
    from ippann.accounts.services import add_user
    from ippann.home.services import create_project
    from ippann.jobs.models import Job
    from ippann.jobs.running import run_job

    user = add_user("benchmark", None, admin=False)
    create_project(user, "Queries", "english")
    (browser := Client(SERVER_NAME="localhost")).force_login(user)
    text = "\n".join(" ".join(tree.tokens) for tree in trees)
    browser.post("/projects/queries/", {"kind": "tokens", "text": text})
    browser.post("/api/v1/projects/queries/campaign/", {}, "application/json")
    while job := Job.objects.filter(state="queued").first():
        run_job(job.pk)
    return browser


def _annotate(browser: Client, trees: Sequence[Tree], count: int) -> None:
    def ask(kind: str, route: str, body: Any) -> Any:
        send = partial(browser.post, content_type="application/json") if body else browser.get
        return send(f"/api/v1/{route}", body).json()

    gold = {tree.tokens: tree for tree in trees}
    for _ in range(count):
        page = browser.get("/projects/queries/next/", follow=True).redirect_chain[-1][0]
        tokens = ask("open", f"{page[1:]}annotation/?defer=true", None)["tokens"]
        annotate(ask, int(page.split("/")[2]), gold[tuple(tokens)], defer=True)


def _figures(query: Prepared[Any], arguments: tuple[Any, ...], calls: float) -> dict[str, object]:
    ways = partial(query, *arguments), lambda: list(query.queryset(*arguments))
    with transaction.atomic():  # as a query that locks its row needs
        rounds = [(_microseconds(ways[0]), _microseconds(ways[1])) for _ in range(_ROUNDS)]
    prepared, plain = map(min, zip(*rounds, strict=True))
    return {
        "query": f"{query.queryset.__module__}.{query.queryset.__name__}",
        "prepared_us": round(prepared),
        "plain_us": round(plain),
        "calls_a_sentence": round(calls, 1),
        "saved_ms_a_sentence": round(calls * (plain - prepared) / 1000, 1),
    }


def _microseconds(query: Callable[[], object]) -> float:
    began = time.thread_time()
    for _ in range(_REPEATS):
        query()
    return 1e6 * (time.thread_time() - began) / _REPEATS
