"""`ippann benchmark screen`: the share of trees that the editor shows whole, in Chromium."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ippann.benchmark.keys import signed_in_browser
from ippann.benchmark.local_server import Client
from ippann.cli.progress import progress
from parser_core import InputError
from parser_core.formats import sources

WINDOWS = ((1440, 900), (1280, 720))
SMALLEST_TEXT = 12

# The page is loaded once. For each tree, a new editor starts on a fresh copy of its markup.
_START = """async () => {
    const main = document.querySelector('script[src$="editor/main.js"]').src;
    const [{Session}, {Screen}] = await Promise.all(
        ['session.js', 'screen.js'].map((name) => import(new URL(name, main))));
    const page = JSON.parse(document.querySelector('#page').textContent);
    const blank = document.querySelector('#editor').cloneNode(true);
    window.show = (annotation) => {
        document.querySelector('#editor').replaceWith(blank.cloneNode(true));
        new Screen(new Session({...page, annotation}, () => '', () => {})).draw();
        const frame = document.querySelector('#canvas').getBoundingClientRect();
        const texts = [...document.querySelectorAll('#tree text')];
        const boxes = texts.map((text) => text.getBoundingClientRect());
        const scale = document.querySelector('#tree').getScreenCTM().a;
        const sizes = texts.map((text) => parseFloat(getComputedStyle(text).fontSize));
        const tops = [...document.querySelectorAll('#tree .word')].map((one) => one.getCTM().f);
        return {
            whole: boxes.every(({left, right, top, bottom}) => frame.left <= left
                && right <= frame.right && frame.top <= top && bottom <= frame.bottom),
            smallest: scale * Math.min(...sizes),
            lines: new Set(tops).size,
        };
    };
}"""


def benchmark(treebank: Path, words: int, sentences: int) -> None:
    """Open each tree of at most `words` tokens as an imported draft, at two sizes of window."""
    with signed_in_browser() as (page, client):
        client.call("projects/", {"slug": "screen", "name": "Screen", "model": None})
        for source in sources([treebank]):
            client.upload("screen", "draft", "".join(source.lines(None)))
        print(json.dumps(shares_shown_whole(page, client, "screen", words, sentences), indent=2))


def shares_shown_whole(
    page: Any, client: Client, slug: str, words: int, sentences: int
) -> dict[str, Any]:
    """Measure a project's first sentences, each with a line of its neighbours above and below."""
    rows = client.call(f"projects/{slug}/sentences/?page_size=1000")["results"]
    chosen = [row["id"] for row in rows if 0 < len(row["tokens"]) <= words][:sentences]
    if not chosen:
        raise InputError(f"No tree there has at most {words} words.")
    trees = [client.call(f"sentences/{pk}/annotation/") for pk in progress(chosen, "Opening")]
    page.route("**/editor/main.js", lambda route: route.abort())
    page.goto(f"http://127.0.0.1:{client.port}/sentences/{chosen[len(chosen) // 2]}/")
    page.evaluate(_START)
    found: dict[str, Any] = {"sentences": len(trees)}
    for width, height in WINDOWS:
        page.set_viewport_size({"width": width, "height": height})
        shown = [page.evaluate("(tree) => show(tree)", tree) for tree in progress(trees, "Drawing")]
        found[f"{width}x{height}"] = _summary(shown)
    return found


def _summary(shown: Sequence[dict[str, Any]]) -> dict[str, float]:
    whole = [one for one in shown if one["whole"] and round(one["smallest"], 1) >= SMALLEST_TEXT]
    return {
        "whole": round(len(whole) / len(shown), 3),
        "whole_on_one_line": round(sum(one["lines"] == 1 for one in whole) / len(shown), 3),
        "smallest_text": round(min(one["smallest"] for one in shown), 1),
    }
