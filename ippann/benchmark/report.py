"""`ippann benchmark`: run every measurement on one core, and print the results."""

from __future__ import annotations

import json
import os
import tempfile
from pathlib import Path
from typing import Any

from ippann.benchmark import parsing
from ippann.benchmark.requests import request_times
from ippann.cli.progress import say
from ippann.cli.treebanks import required_trees
from parser_core import train
from parser_core.analysis import MAX_TOKENS


def benchmark(training: Path, dev: Path, long: list[Path] | None, nltk: int, as_json: bool) -> None:
    if hasattr(os, "sched_setaffinity"):  # child processes inherit it
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    trees = required_trees(dev)
    pool = [t.tokens for t in required_trees(*long or [dev]) if len(t.tokens) <= MAX_TOKENS]
    treebank = required_trees(training)
    model = train(treebank, horizontal=1, vertical=2)
    results: dict[str, Any] = {}

    def record(name: str, figures: dict[str, float]) -> None:
        results[name] = figures
        line = f"{name}: " + ", ".join(f"{key} {value:.5g}" for key, value in figures.items())
        if as_json:
            say(line)
        else:
            print(line, flush=True)

    record("pruned", parsing.accuracy_and_speed(model, trees, prune=True))
    record("unpruned", parsing.accuracy_and_speed(model, trees, prune=False))
    record("reparse", parsing.reparse_times(model, trees))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "benchmark.model")
        model.save(path)
        near_150 = min(pool, key=lambda tokens: (len(tokens) < 150, abs(len(tokens) - 150)))
        record("long_sentence", parsing.long_sentence(path, near_150))
        record("longest_sentence", parsing.long_sentence(path, max(pool, key=len)))
        for name, figures in request_times(trees, Path(folder, "data")).items():
            record(f"{name}_request", figures)
    if medium := [tree for tree in trees if 20 <= len(tree.tokens) <= 25][: max(nltk, 0)]:
        record("nltk", parsing.against_nltk(treebank, medium))
    if as_json:
        print(json.dumps(results))
