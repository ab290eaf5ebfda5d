"""Replaying an annotation campaign on a gold treebank."""

from __future__ import annotations

import csv
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from ippann.cli.cores import on_every_core
from ippann.cli.progress import progress, say
from ippann.cli.treebanks import required_trees
from ippann.web.plots import Plot, sheet
from parser_core import InputError, Model, Tree
from parser_core.chart import MAX_TOKENS
from parser_core.formats import Options
from parser_core.selection import (
    ALIASES,
    STRATEGIES,
    UNITS,
    Point,
    Replay,
    Saving,
    mean_curve,
    savings_over_seeds,
    strategy_named,
)

Curves = dict[str, list[Point]]
Runs = dict[str, dict[int, list[Point]]]
"""The learning curves, by strategy and then by seed."""

ENOUGH_TESTS = 1000


def campaign(
    pool: Path,
    test: Path,
    strategies: list[str],
    start: int,
    batch: int,
    rounds: int,
    seed: int,
    repeats: int,
    longest: int,
    scorer: str,
    output: Path | None,
    as_json: bool,
    encoding: str | None,
    continuous: bool,
    batch_constituents: int = 0,
) -> None:
    names = STRATEGIES if "all" in strategies else strategies
    chosen = {name: strategy_named(name) for name in names}
    options, longest = Options(None, encoding, continuous), min(longest, MAX_TOKENS)
    candidates, tests = (_trees(path, options, longest) for path in (pool, test))
    if start >= len(candidates):
        raise InputError(f"{pool} has only {len(candidates):,} trees. Give a smaller --start.")
    tests = _unseen(tests, candidates)
    output = output or (None if as_json else Path("campaign"))
    if output:
        output.mkdir(parents=True, exist_ok=True)

    size, by_constituents = batch_constituents or batch, bool(batch_constituents)
    replays = (
        Replay(candidates, tests, start, size, seed + more, _spread, scorer, by_constituents)
        for more in range(repeats)
    )
    if not by_constituents:
        rounds = min(rounds, -((start - len(candidates)) // batch))
    points = (
        (name, replay.seed, point)
        for replay in replays
        for name, strategy in chosen.items()
        for point in replay.run(strategy, rounds)
    )
    runs: Runs = {name: {} for name in chosen}
    for name, own_seed, point in progress(
        points, "Replaying", repeats * len(chosen) * (rounds + 1), "rounds"
    ):
        runs[name].setdefault(own_seed, []).append(point)
        if output:  # as it goes, so that an interrupted run leaves its figures
            _write_table(output / "campaign.csv", runs)

    curves = {name: mean_curve(list(by_seed.values())) for name, by_seed in runs.items()}
    written = {name: [point._asdict() for point in curve] for name, curve in curves.items()}
    if "all" in strategies:  # scripts may read a curve by its alias
        written |= {alias: written[name] for alias, name in ALIASES.items()}
    text = json.dumps(written)
    if output:
        (output / "campaign.json").write_text(text + "\n", encoding="utf-8")
        (output / "campaign.svg").write_text(plotted(curves), encoding="utf-8")
        say(f"The table, the JSON and the plot are in {output}")
    print(text if as_json else summary(curves, runs))


def plotted(curves: Curves) -> str:
    def plot(unit: str, score: str) -> Plot:
        lines = {
            name: [(getattr(point, unit), getattr(point, score.lower())) for point in curve]
            for name, curve in curves.items()
        }
        return Plot(unit.capitalize(), score, lines)

    rows = [[plot(unit, score) for unit in UNITS] for score in ("F1", "TCAC")]
    return sheet("F1 and TCAC against the effort spent", rows)


def summary(curves: Curves, runs: Runs) -> str:
    heading = "".join(f"{unit.capitalize():>14}" for unit in UNITS)
    lines = [f"{'At the end':20}{heading}{'F1':>8}{'TCAC':>8}"]
    for name, (*_, last) in curves.items():
        spent = "".join(f"{amount:14,}" for amount in last[: len(UNITS)])
        lines.append(f"{name:20}{spent}{last.f1:8.2f}{last.tcac:8.4f}")
    if "random" in curves and len(curves) > 1:
        title = "Saved over random, at equal TCAC"
        title += "; ± is the 95% interval over seeds" if len(runs["random"]) > 1 else ""
        lines += ["", title, f"{'':20}{heading}"]
        for name in (name for name in curves if name != "random"):
            saved = savings_over_seeds([*runs[name].values()], [*runs["random"].values()])
            cells = "".join(map(_cell, saved.values())) if saved else "  TCAC did not fall"
            lines.append(f"{name:20}{cells}")
    return "\n".join(lines)


def _cell(saving: Saving) -> str:
    margin = "" if saving.margin is None else f" ± {100 * saving.margin:.0f}"
    return f"{saving.share:.0%}{margin}".rjust(14)


def _unseen(tests: list[Tree], pool: list[Tree]) -> list[Tree]:
    in_pool = {tree.tokens for tree in pool}
    if not (kept := [tree for tree in tests if tree.tokens not in in_pool]):
        say("All the test sentences are in the pool too, which flatters the scores.")
        return tests
    if len(kept) < len(tests):
        say(f"Left out: {len(tests) - len(kept):,} test sentences that are in the pool too.")
    if len(kept) < ENOUGH_TESTS:
        say(f"With under {ENOUGH_TESTS:,} test sentences, small differences are noise.")
    return kept


def _trees(path: Path, options: Options, longest: int) -> list[Tree]:
    trees = required_trees(path, options=options)
    if not (kept := [tree for tree in trees if len(tree.tokens) <= longest]):
        raise InputError(f"Every sentence in {path} has over {longest} tokens. Raise --longest.")
    if len(kept) < len(trees):
        say(f"Left out of {path}: {len(trees) - len(kept):,} trees of over {longest} tokens.")
    return kept


def _spread(model: Model, work: Callable[[Any], Any], items: Sequence[Any]) -> Iterable[Any]:
    return progress(on_every_core(model, work, items), "Parsing", len(items))


def _write_table(path: Path, runs: Runs) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        table = csv.writer(stream)
        table.writerow(["strategy", "seed", "round", *Point._fields])
        for name, by_seed in runs.items():
            for seed, points in by_seed.items():
                table.writerows([name, seed, done, *point] for done, point in enumerate(points))
