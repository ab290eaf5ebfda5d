"""`ippann benchmark parser`: train on every core, then measure on one, and print the results."""

from __future__ import annotations

import json
import multiprocessing
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from ippann.benchmark import parsing
from ippann.benchmark.memory import peak_megabytes
from ippann.benchmark.requests import request_times
from ippann.cli.cores import on_every_core
from ippann.cli.progress import say
from ippann.cli.treebanks import required_trees
from parser_core import Model, Tree, evaluation, train
from parser_core.chart import MAX_TOKENS

_Figures = Iterator[tuple[str, dict[str, float]]]


def benchmark(
    training: Path,
    dev: Path,
    scorer: str,
    model_only: bool,
    long: list[Path] | None,
    nltk: int,
    as_json: bool,
) -> None:
    results = {}
    for name, figures in _measure(training, dev, scorer, model_only, long or [dev], nltk):
        results[name] = figures
        line = f"{name}: " + ", ".join(f"{key} {value:.5g}" for key, value in figures.items())
        say(line) if as_json else print(line, flush=True)
    if as_json:
        print(json.dumps(results))


def _measure(
    training: Path, dev: Path, scorer: str, model_only: bool, long: list[Path], nltk: int
) -> _Figures:
    trees = [tree for tree in required_trees(dev) if len(tree.tokens) <= MAX_TOKENS]
    began = perf_counter()
    treebank = required_trees(training)
    model = train(treebank, scorer=scorer, horizontal=1, vertical=2, progress=say)
    children = [child.pid for child in multiprocessing.active_children() if child.pid]
    peak = peak_megabytes("peak_mb", children)
    yield "training", {"trees": len(treebank), "seconds": perf_counter() - began} | peak

    def guidance(tree: Tree) -> evaluation.Guidance:
        return evaluation.guidance(model.analyse(tree.tokens), tree)

    yield "confidence", evaluation.guidance_rates(list(on_every_core(model, guidance, trees)))
    if hasattr(os, "sched_setaffinity"):  # child processes inherit it
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    yield "pruned", parsing.accuracy_and_speed(model, trees, prune=True)
    if model_only:
        return
    yield from _limits(model, trees, long)
    if medium := [tree for tree in trees if 20 <= len(tree.tokens) <= 25][: max(nltk, 0)]:
        yield "nltk", parsing.against_nltk(treebank, medium)


def _limits(model: Model, trees: list[Tree], long: list[Path]) -> _Figures:
    yield "unpruned", parsing.accuracy_and_speed(model, trees, prune=False)
    yield "reparse", parsing.reparse_times(model, trees)
    pool = [tree.tokens for tree in required_trees(*long) if len(tree.tokens) <= MAX_TOKENS]
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder, "benchmark.model"))
        near_150 = min(pool, key=lambda tokens: (len(tokens) < 150, abs(len(tokens) - 150)))
        yield "long_sentence", parsing.long_sentence(path, near_150)
        yield "longest_sentence", parsing.long_sentence(path, max(pool, key=len))
        for name, figures in request_times(trees, Path(folder, "data")).items():
            yield f"{name}_request", figures
