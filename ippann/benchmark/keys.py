"""`ippann benchmark keys`: every key that it takes to reach gold trees in the real editor."""

from __future__ import annotations

import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from random import Random
from typing import Any

from ippann.benchmark.local_server import Client, new_token, serving
from ippann.benchmark.typist import Typist
from ippann.cli.progress import progress
from parser_core import InputError, Tree, read_trees

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def benchmark(gold: Path, model: str, sentences: int, seed: int) -> None:
    trees = list(read_trees(gold))
    trees = Random(seed).sample(trees, min(sentences, len(trees)))
    with signed_in_browser() as (page, client):
        print(json.dumps(count_keys(page, client, trees, model), indent=2))


def count_keys(
    page: Any, client: Client, trees: Sequence[Tree], model: str, learning: bool = False
) -> dict[str, Any]:
    """Without `learning`, the figures can be repeated."""
    client.call("projects/", {"slug": "keys", "name": "Keys", "model": model})
    client.call("projects/keys/learning/", {"online": learning, "retrain_every": 0})
    client.upload("keys", "tokens", "\n".join(" ".join(tree.tokens) for tree in trees))
    address = ""

    def ask(route: str) -> Any:
        return page.request.get(
            f"{address.replace('/sentences/', '/api/v1/sentences/')}annotation/{route}"
        ).json()

    typist = Typist(page, ask)
    for sentence, tree in progress(
        list(zip(client.sentences("keys"), trees, strict=True)), "Typing"
    ):
        page.goto(address := f"http://127.0.0.1:{client.port}/sentences/{sentence}/")
        page.wait_for_selector("#editor[aria-busy=false]")
        typist.annotate(tree)
        page.wait_for_url(lambda url, here=address: url != here)
    tokens = sum(len(tree.tokens) for tree in trees)
    return {
        "sentences": len(trees),
        "tokens": tokens,
        "keys_a_token": round(typist.keys.total() / tokens, 3),
        "keys": dict(typist.keys),
        "keys_with_a_modifier": typist.chords,
        "edits": dict(typist.edits),
        "edits_by_digit": typist.by_digit,
    }


@contextmanager
def signed_in_browser() -> Iterator[tuple[Any, Client]]:
    """A page and a client, on a new server."""
    if not find_spec("playwright"):
        raise InputError("This needs Playwright and Chromium: pip install playwright")
    with tempfile.TemporaryDirectory() as folder:
        token = new_token(Path(folder), "benchmark")
        with serving(Path(folder)) as server, _administrator(server) as page:
            yield page, Client(server.port, token)


@contextmanager
def _administrator(server: Any) -> Iterator[Any]:
    """A browser page, signed in through the link that a new server prints."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        installed = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=installed, args=_QUIET)
        page = browser.new_page(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
        page.goto(next(line.strip() for line in server.process.stdout if "/setup/" in line))
        page.get_by_label("Username").fill("typist")
        for field in page.locator("[type=password]").all():
            field.fill("for the benchmark alone")
        page.get_by_role("button", name="Create the administrator").click()
        page.wait_for_url("**/projects/**")
        yield page
