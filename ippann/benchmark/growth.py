"""`ippann benchmark memory`: the web process's memory while one person annotates many sentences."""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

from django.conf import settings
from django.test import Client as Browser

from ippann.benchmark import processes
from ippann.benchmark.footprint import LONGEST, new_project
from ippann.benchmark.local_server import Client, serving, use_database, wait_for
from ippann.benchmark.team import annotate
from ippann.cli.treebanks import required_trees
from parser_core import InputError

_SHOWN_EVERY = 25


def benchmark(treebank: Path, sentences: int) -> None:
    """Open each sentence's page, correct its tree and confirm it, as the editor does.

    Each tree is learnt before the next page opens, so every sentence has a version of its own.
    """
    if sys.platform != "linux":
        raise InputError("This reads /proc, so it needs Linux.")
    trees = [tree for tree in required_trees(treebank) if len(tree.tokens) <= LONGEST][:sentences]
    with tempfile.TemporaryDirectory() as folder:
        use_database(Path(folder))
        token, cookie = _sign_up()
        with serving(Path(folder)) as server:
            client, pid = Client(server.port, token), server.process.pid
            pairs = zip(new_project(client, "memory", trees), trees, strict=False)
            for done, (sentence, gold) in enumerate(pairs, 1):
                address = f"http://127.0.0.1:{server.port}/sentences/{sentence}/"
                with build_opener(ProxyHandler({})).open(Request(address, None, cookie)) as page:
                    if page.url != address:
                        raise RuntimeError(f"The editor did not open, but led to {page.url}.")
                annotate(lambda _, route, body: client.call(route, body), sentence, gold, True)
                wait_for(lambda: not client.is_busy("memory", "learn"), 900, 0.1)
                if done % _SHOWN_EVERY == 0 or done == len(trees):
                    print(json.dumps({"sentences": done} | _megabytes(pid)), flush=True)


def _sign_up() -> tuple[str, dict[str, str]]:
    """Return a new user's API token, and the header that signs them in to the pages."""
    from ippann.accounts.services import add_user
    from ippann.accounts.tokens import api_token

    (browser := Browser()).force_login(user := add_user("benchmark", None, admin=False))
    name = settings.SESSION_COOKIE_NAME
    return api_token(user), {"Cookie": f"{name}={browser.cookies[name].value}"}


def _megabytes(pid: int) -> dict[str, float]:
    return {
        "web_mb": round(processes.rss_megabytes(pid)),
        "web_peak_mb": round(processes.peak_rss_megabytes(pid)),
        "with_workers_mb": processes.megabytes(pid)["rss_mb"],
    }
