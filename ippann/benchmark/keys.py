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
from typing import Any, NamedTuple

from ippann.benchmark.local_server import Client, new_token, serving, wait_for
from ippann.benchmark.typist import Typist
from ippann.cli.progress import progress
from parser_core import InputError, Tree, read_trees
from parser_core.decoration import tree_entries
from parser_core.formats import Options, Report, home_format, write

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


class Training(NamedTuple):
    """A treebank for the project to import and learn from, in place of a bundled model."""

    treebank: Path
    scorer: str


def benchmark(
    gold: Path, model: str, sentences: int, seed: int, train: Path | None, scorer: str
) -> None:
    trees = list(read_trees(gold))
    trees = Random(seed).sample(trees, min(sentences, len(trees)))
    with signed_in_browser() as (page, client):
        start = Training(train, scorer) if train else model
        print(json.dumps(count_keys(page, client, trees, start), indent=2))


def count_keys(
    page: Any, client: Client, trees: Sequence[Tree], model: str | Training, learning: bool = False
) -> dict[str, Any]:
    """Type the trees, and count the keys. Only without `learning` can the figures be repeated."""
    bundled = model if isinstance(model, str) else None
    client.call("projects/", {"slug": "keys", "name": "Keys", "model": bundled})
    client.call("projects/keys/learning/", {"online": learning, "retrain_every": 0})
    if isinstance(model, Training):
        _train(client, model)
    client.upload("keys", "tokens", "\n".join(" ".join(tree.tokens) for tree in trees))
    address, ids = "", _newest(client)

    def ask(route: str) -> Any:
        return page.request.get(
            f"{address.replace('/sentences/', '/api/v1/sentences/')}annotation/{route}"
        ).json()

    typist, finished = Typist(page, ask), list[Tree]()
    for sentence, tree in progress(list(zip(ids, trees, strict=True)), "Typing"):
        page.goto(address := f"http://127.0.0.1:{client.port}/sentences/{sentence}/")
        page.wait_for_selector("#editor[aria-busy=false]")
        if typist.annotate(tree):
            finished.append(tree)
            page.wait_for_url(lambda url, here=address: url != here)
    if not (tokens := sum(len(tree.tokens) for tree in finished)):
        raise InputError("The script could not reach any of these trees.")
    return {
        "sentences": len(finished),
        "unfinished": len(trees) - len(finished),
        "tokens": tokens,
        "keys_a_token": round(typist.keys.total() / tokens, 3),
        "keys": dict(typist.keys),
        "keys_with_a_modifier": typist.chords,
        "edits": dict(typist.edits),
        "edits_by_digit": typist.by_digit,
        "scrolls": typist.scrolls,
    }


def _newest(client: Client) -> list[int]:
    """List the sentences of the document that was uploaded last."""
    document = max(one["id"] for one in client.call("projects/keys/documents/")["results"])
    route = f"projects/keys/sentences/?document={document}&page_size=1000"
    return [row["id"] for row in client.call(route)["results"]]


def _train(client: Client, training: Training) -> None:
    entries = list(tree_entries([training.treebank], Options(), Report()))
    format = home_format(entries[0].format if entries else "")
    client.upload("keys", "gold", "".join(write(entries, format.name, alone=False)))
    wait_for(lambda: not client.is_busy("keys", "import"), 3600, 1)
    client.call("projects/keys/train/", {"scorer": training.scorer})
    wait_for(lambda: not client.is_busy("keys"), 36_000, 1)


@contextmanager
def signed_in_browser() -> Iterator[tuple[Any, Client]]:
    """Start a new server, and yield a signed-in page and an API client."""
    if not find_spec("playwright"):
        raise InputError("This needs Playwright and Chromium: pip install playwright")
    with tempfile.TemporaryDirectory() as folder:
        token = new_token(Path(folder), "benchmark")
        with serving(Path(folder)) as server, _administrator(server) as page:
            yield page, Client(server.port, token)


@contextmanager
def _administrator(server: Any) -> Iterator[Any]:
    """Yield a browser page, signed in through the link that a new server prints."""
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
