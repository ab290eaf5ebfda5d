"""`ippann benchmark release`: this code's processor time, beside that of another release.

A machine's speed changes from minute to minute, so the two take turns. Both are driven only through
their commands and routes.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from operator import eq
from pathlib import Path
from statistics import mean
from typing import Any
from unittest.mock import patch

from ippann.benchmark.footprint import LONGEST, add_rules, new_project, show, timing
from ippann.benchmark.local_server import (
    IPPANN,
    Client,
    environment,
    new_token,
    serving,
    wait_for,
    working,
)
from ippann.benchmark.team import annotate
from ippann.cli.progress import progress
from ippann.cli.treebanks import required_trees
from parser_core import InputError, Tree

_SLUG, _ROUNDS = "timed", 3
_Setups = Mapping[str, dict[str, Any]]
"""The arguments of `environment` for each server to compare, by a name."""


def benchmark(
    code: Path,
    treebank: Path,
    database: str,
    broker: str,
    only: str | None,
    models: list[str],
    sentences: int,
) -> None:
    if sys.platform != "linux":
        raise InputError("This reads other processes' clocks, so it needs Linux.")
    if not (code / "ippann" / "__main__.py").is_file():
        raise InputError(f"{code} is not a checkout of ippann. Make one with `git worktree add`.")
    trees = required_trees(treebank)
    both = {"theirs": {"code": str(code.resolve())}, "ours": {}}
    with tempfile.TemporaryDirectory() as folder:
        if only in (None, "start"):
            _first_start(both, Path(folder))
        if only in (None, "annotating"):
            served = {"ours_postgresql": {"database": database, "broker": broker}}
            short = [tree for tree in trees if len(tree.tokens) <= LONGEST][:sentences]
            _annotating(both | (served if database else {}), Path(folder), short)
        for model in models if only in (None, "parsing") else ():
            _parsing(both, Path(folder), model, trees)


def _first_start(setups: _Setups, folder: Path) -> None:
    """Time the way from the first `serve`, with no kernel compiled, to a parser that is ready."""
    seconds = {}
    for name, setup in setups.items():
        with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / f"kernels-{name}")):
            began = time.monotonic()
            with serving(folder / f"start-{name}", **setup):
                seconds[f"{name}_s"] = time.monotonic() - began
    show("first_start", **seconds, ratio=seconds["ours_s"] / seconds["theirs_s"])


def _annotating(setups: _Setups, folder: Path, trees: Sequence[Tree]) -> None:
    """Have one person annotate on each server in turn. Only ours has rules to check.

    Each tree is learnt before the next sentence opens, so opening includes loading a new version.
    """
    spent = {name: defaultdict[str, list[float]](list) for name in setups}
    with ExitStack() as stack:
        turns = []
        for name, setup in setups.items():
            token = new_token(data := folder / name, "benchmark", **setup)
            if is_apart := "database" in setup:
                stack.enter_context(working(data, **setup))
            server = stack.enter_context(serving(data, 0, not is_apart, True, **setup))
            ids = new_project(client := Client(server.port, token), _SLUG, trees)
            if "code" not in setup:
                add_rules(client, _SLUG, trees)
            client = stack.enter_context(client.kept_alive())
            turns.append((timing(server, client, spent[name]), client, ids))
        for at, gold in enumerate(progress(trees, "Annotating")):
            for ask, client, ids in turns:
                annotate(ask, ids[at], gold, defer=True)
                _wait_until_learnt(client)
    whole = {name: sum(map(sum, kinds.values())) / len(trees) for name, kinds in spent.items()}
    for name, kinds in spent.items():
        means = {f"{kind}_ms": 1000 * mean(seconds) for kind, seconds in kinds.items()}
        means |= {"sentence_ms": 1000 * whole[name], "ratio": whole[name] / whole["theirs"]}
        show(name, corrections=len(kinds["corrections"]), **means)


def _wait_until_learnt(client: Client) -> None:
    wait_for(lambda: not client.is_busy(_SLUG))


def _parsing(setups: _Setups, folder: Path, model: str, trees: Sequence[Tree]) -> None:
    """Time `ippann parse` on one core, less what it takes to start and to parse one sentence."""
    whole, first = folder / "sentences.txt", folder / "first.txt"
    whole.write_text("".join(" ".join(tree.tokens) + "\n" for tree in trees), "utf-8")
    first.write_text(" ".join(trees[0].tokens), "utf-8")
    seconds, found = defaultdict(list), {}
    for _ in progress(range(_ROUNDS), f"Parsing with {model}"):
        for name, setup in setups.items():
            for file in (first, whole):
                began = os.times()
                found[name] = _parsed(model, file, setup)
                seconds[name, file].append(sum(os.times()[2:4]) - sum(began[2:4]))
    theirs, ours = (
        (len(trees) - 1) / max(min(seconds[name, whole]) - min(seconds[name, first]), 0.01)
        for name in setups
    )
    same = sum(map(eq, *found.values()))
    show(model, theirs_a_second=theirs, ours_a_second=ours, ratio=ours / theirs, same_trees=same)


def _parsed(model: str, file: Path, setup: dict[str, Any]) -> list[str]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})  # the child inherits it
    try:
        command = [*IPPANN, "parse", model, str(file), "--tokenized"]
        done = subprocess.run(command, capture_output=True, text=True, env=environment(**setup))
    finally:
        os.sched_setaffinity(0, cores)
    if done.returncode:
        raise InputError(f"One of the two releases cannot parse with {model}. {done.stderr}")
    return done.stdout.splitlines()
