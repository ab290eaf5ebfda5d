"""The parser's speed and memory, and NLTK's on the same grammar."""

from __future__ import annotations

import math
import multiprocessing
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter, process_time

import numpy as np

from ippann.benchmark.memory import peak_megabytes
from ippann.benchmark.nltk_peer import viterbi_parser
from ippann.cli.progress import progress
from parser_core import Constituent, Model, Tree, evaluation, load_model
from parser_core.model import encoder_of, estimate, grammar_of
from parser_core.pcfg import Settings

RUNS = 3


def percentiles(seconds: Sequence[float]) -> dict[str, float]:
    middle, high = (1000 * np.percentile(seconds or [0.0], [50, 95])).tolist()
    return {"count": len(seconds), "p50_ms": middle, "p95_ms": high}


def accuracy_and_speed(model: Model, trees: Sequence[Tree], prune: bool) -> dict[str, float]:
    """Score and time the parser, from tokens to tree. The time is the median of three runs."""
    efforts = [evaluation.simulate(model.analyse(t.tokens, prune=prune), t) for t in trees]
    runs = 1 if encoder_of(model) else RUNS
    seconds = float(np.median([_parse_time(model, trees, prune) for _ in range(runs)]))
    return evaluation.rates(efforts) | {"sentences_per_second": len(trees) / seconds}


def reparse_times(model: Model, trees: Sequence[Tree]) -> dict[str, float]:
    """Time the re-parse after every correction that the simulated annotator makes."""
    seconds: list[float] = []

    def annotate(gold: Tree) -> None:
        analysis = model.analyse(gold.tokens)

        def timed(prefix: Sequence[Constituent]) -> Tree:
            began = perf_counter()
            tree = analysis.best(prefix)
            seconds.append(perf_counter() - began)
            return tree

        list(evaluation.corrections(analysis.best(), gold, timed))

    for gold in trees:
        annotate(gold)
    return percentiles(seconds)


def against_nltk(treebank: Sequence[Tree], trees: Sequence[Tree]) -> dict[str, float]:
    """Compare processor times with NLTK's, on one grammar, so that the best trees must agree.

    The grammar has no back-off, whose many rules would slow NLTK far more than they slow us.
    """
    model = estimate(treebank, Settings(horizontal=1, vertical=2, back_off=0))
    theirs, gap = 0.0, 0.0
    for tree in progress(trees, "NLTK"):
        parser = viterbi_parser(grammar_of(model), tree.tokens)
        began = process_time()
        (found,) = parser.parse(tree.tokens)
        theirs += process_time() - began
        analysis = model.analyse(tree.tokens)
        gap = max(gap, abs(analysis.score(analysis.best()) - math.log(found.prob())))
    ours = float(np.median([_parse_time(model, trees, True, process_time) for _ in range(RUNS)]))
    return {
        "sentences": len(trees),
        "nltk_seconds": theirs,
        "our_seconds": ours,
        "ratio": theirs / ours,
        "log_probability_gap": gap,
    }


def long_sentence(model: Path, tokens: Sequence[str]) -> dict[str, float]:
    """Parse one sentence in a process of its own, and report its time and that process's peak."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_parse_alone, model, tokens).result()


def _parse_alone(path: Path, tokens: Sequence[str]) -> dict[str, float]:
    model = load_model(path)
    model.analyse(tokens[:2]).best()
    began = perf_counter()
    model.analyse(tokens).best()
    seconds = perf_counter() - began
    return {"tokens": len(tokens), "seconds": seconds} | peak_megabytes("peak_mb")


def _parse_time(
    model: Model, trees: Sequence[Tree], prune: bool, clock: Callable[[], float] = perf_counter
) -> float:
    began = clock()
    for tree in trees:
        model.analyse(tree.tokens, prune=prune).best()
    return clock() - began
