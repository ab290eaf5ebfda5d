"""`ippann benchmark redraw`: from a key press to the corrected tree on Chromium's screen."""

from __future__ import annotations

import json
from collections import defaultdict
from pathlib import Path

from ippann.benchmark.keys import count_keys, signed_in_browser
from ippann.benchmark.parsing import percentiles
from ippann.cli.treebanks import required_trees

# A message that is posted from an animation frame arrives once that frame has been painted. The
# class `trying` says that a preview is on the screen, in place of the tree that is being saved.
_STOPWATCH = """addEventListener('DOMContentLoaded', () => {
    const editor = document.querySelector('#editor');
    if (!editor) return;
    let pressed = null, version = editor.dataset.version;
    addEventListener('keydown', ({key, timeStamp}) => {
        pressed = {timeStamp, isDigit: /^[1-9]$/.test(key), isDrawn: false};
    }, true);
    new MutationObserver(() => {
        const isSaved = version !== editor.dataset.version;
        version = editor.dataset.version;
        if (!pressed || !(isSaved || editor.classList.contains('trying'))) return;
        const {timeStamp, isDigit, isDrawn} = pressed, painted = new MessageChannel();
        const names = isDrawn ? [] : ['key_to_tree', ...(isDigit ? ['digit_to_tree'] : [])];
        if (!isDrawn && !isSaved) names.push('digit_to_previewed_tree');
        if (isSaved) names.push('key_to_saved');
        pressed.isDrawn = true;
        painted.port1.onmessage = () => redrawn(names, performance.now() - timeStamp);
        requestAnimationFrame(() => painted.port2.postMessage(null));
    }).observe(editor, {attributeFilter: ['data-version', 'class']});
})"""


def benchmark(gold: Path, words: int, sentences: int) -> None:
    """Time each edit that the typist of `benchmark keys` makes, while the parser learns."""
    trees = sorted(required_trees(gold), key=lambda tree: abs(len(tree.tokens) - words))[:sentences]
    seconds: dict[str, list[float]] = defaultdict(list)

    def record(names: list[str], milliseconds: float) -> None:
        for name in names:
            seconds[name].append(milliseconds / 1000)

    with signed_in_browser() as (page, client):
        page.expose_function("redrawn", record)
        page.add_init_script(_STOPWATCH)
        count_keys(page, client, trees, "english", learning=True)
    lengths = [len(tree.tokens) for tree in trees]
    figures = {
        name: {key: round(value, 1) for key, value in percentiles(own).items()}
        for name, own in seconds.items()
    }
    print(json.dumps({**figures, "words": [min(lengths), max(lengths)]}))
