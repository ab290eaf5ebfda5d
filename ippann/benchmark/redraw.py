"""`ippann benchmark redraw`: from a key press to the corrected tree on Chromium's screen."""

from __future__ import annotations

import json
from pathlib import Path

from ippann.benchmark.keys import count_keys, signed_in_browser
from ippann.benchmark.parsing import percentiles
from ippann.cli.treebanks import required_trees

# A message that is posted from an animation frame arrives once that frame has been painted.
_STOPWATCH = """addEventListener('DOMContentLoaded', () => {
    const editor = document.querySelector('#editor');
    if (!editor) return;
    let pressed = 0, version = editor.dataset.version;
    addEventListener('keydown', (event) => { pressed = event.timeStamp; }, true);
    new MutationObserver(() => {
        if (version === editor.dataset.version) return;
        version = editor.dataset.version;
        const since = pressed, painted = new MessageChannel();
        painted.port1.onmessage = () => redrawn(performance.now() - since);
        if (since) requestAnimationFrame(() => painted.port2.postMessage(null));
    }).observe(editor, {attributeFilter: ['data-version']});
})"""


def benchmark(gold: Path, words: int, sentences: int) -> None:
    """The typist of `benchmark keys` makes every edit, while the parser learns and nodes glide."""
    trees = sorted(required_trees(gold), key=lambda tree: abs(len(tree.tokens) - words))[:sentences]
    seconds: list[float] = []
    with signed_in_browser() as (page, client):
        page.emulate_media(reduced_motion="no-preference")
        page.expose_function("redrawn", lambda milliseconds: seconds.append(milliseconds / 1000))
        page.add_init_script(_STOPWATCH)
        count_keys(page, client, trees, "english", learning=True)
    lengths = [len(tree.tokens) for tree in trees]
    figures = {name: round(value, 1) for name, value in percentiles(seconds).items()}
    print(json.dumps({"key_to_tree": figures, "words": [min(lengths), max(lengths)]}))
