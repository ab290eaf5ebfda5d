"""`ippann benchmark diffs`: how many lines of a file one random edit changes."""

from __future__ import annotations

import json
import statistics
from collections import defaultdict
from collections.abc import Iterable
from difflib import SequenceMatcher
from pathlib import Path
from random import Random
from time import process_time
from typing import NamedTuple

from ippann.benchmark.random_edits import KINDS, RandomEdits
from ippann.cli.progress import progress
from parser_core import InputError, load_model
from parser_core.formats import (
    LAID_OUT_AFRESH,
    Entry,
    Options,
    Report,
    read,
    replacement,
    sources,
)

_LONGEST = 80


class _Result(NamedTuple):
    lines: int
    lines_afresh: int
    fell_back: bool
    seconds: float
    seconds_afresh: float


def benchmark(treebanks: list[Path], sentences: int, seed: int) -> None:
    """Print a line for each kind of edit in each treebank, and one for all kinds together."""
    model = load_model("english")  # gestures need one, but an imported tree is never parsed again
    for treebank in treebanks:
        random = Random(seed)
        results: dict[str, list[_Result]] = defaultdict(list)
        for entry in progress(_sample(treebank, sentences, random), str(treebank)):
            edits = RandomEdits(entry, model, random)
            for kind in KINDS:
                if state := edits.edit(kind):
                    results[kind].append(_measured(entry, state.entry))
        results["all"] = [one for some in results.values() for one in some]
        for kind in [*KINDS, "all"]:
            if results[kind]:
                row = {"treebank": str(treebank), "edit": kind} | _summary(results[kind])
                print(json.dumps(row), flush=True)


def _sample(treebank: Path, size: int, random: Random) -> list[Entry]:
    files = (read(file, Options(), Report())[1] for file in sources([treebank]))
    entries = [
        one for file in files for one in file if one.text and 0 < len(one.tokens()) <= _LONGEST
    ]
    if not entries:
        raise InputError(f"There are no trees in {treebank} that can be written as imported.")
    return random.sample(entries, min(size, len(entries)))


def _measured(old: Entry, new: Entry) -> _Result:
    report, began = Report(), process_time()
    patched = replacement(old, new, report)
    middle = process_time()
    afresh = replacement(None, new, Report())
    seconds = middle - began, process_time() - middle
    lines, lines_afresh = (changed_lines(old.text.strip(), text) for text in (patched, afresh))
    return _Result(lines, lines_afresh, LAID_OUT_AFRESH in report.counts, *seconds)


def changed_lines(old: str, new: str) -> int:
    """Count the lines of a diff, where a line that is replaced by another counts once."""
    steps = SequenceMatcher(None, old.split("\n"), new.split("\n"), autojunk=False).get_opcodes()
    return sum(max(b - a, d - c) for step, a, b, c, d in steps if step != "equal")


def _summary(results: list[_Result]) -> dict[str, object]:
    lines, lines_afresh, fell_back, seconds, seconds_afresh = zip(*results, strict=True)
    return {
        "edits": len(results),
        "lines": _spread(lines),
        "lines_afresh": _spread(lines_afresh),
        "safety_net": sum(fell_back),
        "processor_ms": round(1000 * statistics.mean(seconds), 2),
        "processor_ms_afresh": round(1000 * statistics.mean(seconds_afresh), 2),
    }


def _spread(counts: Iterable[int]) -> dict[str, float]:
    counts = list(counts)
    mean = round(statistics.mean(counts), 1)
    return {"median": statistics.median(counts), "mean": mean, "most": max(counts)}
