"""Expectation maximisation: inside-outside, Viterbi or k-best, in batch or stepwise."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from joblib import cpu_count

from parser_core.grammars.estimation.counting import ChartCounter, DenseCounter, Weighted, is_dense
from parser_core.grammars.estimation.examples import Example, checked
from parser_core.grammars.estimation.stepwise import step_size
from parser_core.pcfg import PCFG, Floats, probabilities_of
from parser_core.trees import InputError

METHODS = ("inside-outside", "viterbi", "k-best")
MAX_K = 1000
PATIENCE = 3
FLOOR = 1e-60
"""No rule falls below this while estimating, so a sentence that had a tree keeps one."""
NEGLIGIBLE = 1e-12
_CHUNK = 12_000
"""A chunk of examples is filled until its tokens times its longest length come to about this."""


@dataclass(frozen=True)
class Schedule:
    """The settings of EM: which trees it counts, how often it updates, and when it stops.

    With a `batch` size it is stepwise EM, whose step k has the size (k + 2)^−`alpha`. It stops
    after `iterations` passes, or once three in a row have bettered the log-likelihood by less than
    the share `tolerance`. At a tolerance of 0 it makes every pass.

    >>> Schedule("viterbi", iterations=20).method
    'viterbi'
    """

    method: str = "inside-outside"
    k: int = 5
    batch: int | None = None
    alpha: float = 0.5
    iterations: int = 100
    tolerance: float = 1e-6

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"There is no method {self.method!r}. Use {', '.join(METHODS)}.")
        if not 1 <= self.k <= MAX_K:
            raise InputError(f"k must be from 1 to {MAX_K:,}.")
        if not 0.5 <= self.alpha <= 1:
            raise InputError("Alpha must be from 0.5 to 1, or stepwise EM does not converge.")
        if not (self.tolerance >= 0 and self.iterations >= 0) or (self.batch or 0) < 0:
            raise InputError("The tolerance, the iterations and the batch cannot be negative.")


class Estimate(NamedTuple):
    """The result of `reestimate`.

    `log_likelihoods` has a value for each pass, and last that of the resulting grammar. They are
    natural logarithms over the trees that the method counts. They leave out the `skipped` examples,
    which have no tree.

    >>> from parser_core.grammars import Production, Word
    >>> rules = tuple(Production("S", (Word(word),), 0.5) for word in ("yes", "no"))
    >>> examples = [Example(("yes",))] * 3 + [Example(("no",)), Example(("maybe",))]
    >>> found = reestimate(PCFG("S", rules), examples)
    >>> [round(rule.probability, 2) for rule in found.grammar.rules], found.skipped
    ([0.75, 0.25], 1)
    """

    grammar: PCFG
    log_likelihoods: list[float]
    skipped: int
    converged: bool


class Pass(NamedTuple):
    counts: Floats
    log_likelihood: float
    skipped: int


class Steps:
    """The E and the M step over one set of rules."""

    def __init__(
        self,
        grammar: PCFG,
        k: int | None,
        labelled: bool,
        pool: Executor,
        advance: Callable[[int], object],
    ) -> None:
        dense = not (k or labelled) and is_dense(grammar)
        self._counter = DenseCounter(grammar) if dense else ChartCounter(grammar, k)
        self._lhs = np.unique([rule.lhs for rule in grammar.rules], return_inverse=True)[1]
        self._pool, self._advance = pool, advance

    def expect(self, probabilities: Floats, examples: Iterable[Example]) -> Pass:
        count, chunks = self._counter.under(probabilities), list(_chunks(Counter(examples)))
        tallies = (self._pool.map if chunks[1:] else map)(count, chunks)
        counts, total, skipped = np.zeros(len(probabilities)), 0.0, 0
        for chunk, (found, logs) in zip(chunks, tallies, strict=True):
            weights, parsed = np.array([weight for _, weight in chunk]), logs > -np.inf
            counts += found
            total += float(weights[parsed] @ logs[parsed])
            skipped += int(weights[~parsed].sum())
            self._advance(int(weights.sum()))
        return Pass(counts, total, skipped)

    def maximise(self, counts: Floats, before: Floats) -> Floats:
        """Turn counts into probabilities. A label that was never used keeps those that it had."""
        totals = np.bincount(self._lhs, counts)[self._lhs]
        return np.maximum(np.divide(counts, totals, before.copy(), where=totals > 0), FLOOR)


def reestimate(
    grammar: PCFG,
    examples: Iterable[Example],
    schedule: Schedule | None = None,
    *,
    seed: int = 0,
    progress: Callable[[list[float], int], object] | None = None,
) -> Estimate:
    """Estimate the probabilities of a grammar's rules from `examples`, by EM.

    `progress` is called with the log-likelihoods so far, and the number of examples just done.
    """
    schedule, data = schedule or Schedule(), [*map(checked, examples)]
    grammar = PCFG(grammar.start, tuple(rule for rule in grammar.rules if rule.probability))
    if not data or not grammar.rules:
        raise InputError("There is nothing to estimate. Give at least one sentence and one rule.")
    k = {"viterbi": 1, "k-best": schedule.k}.get(schedule.method)
    history: list[float] = []
    random, labelled = np.random.default_rng(seed), any(one.constituents for one in data)
    pool = ThreadPoolExecutor(cpu_count())
    try:
        steps = Steps(grammar, k, labelled, pool, lambda done: progress and progress(history, done))
        mean = probabilities = steps.maximise(given := probabilities_of(grammar), given)
        taken, size = 0, schedule.batch or len(data)
        while len(history) < schedule.iterations and not _has_converged(history, schedule):
            order, total, skipped = random.permutation(len(data)), 0.0, 0
            for first in range(0, len(data), size):
                batch = [data[at] for at in order[first : first + size]] if schedule.batch else data
                found = steps.expect(probabilities, batch)
                eta = step_size(taken, schedule.alpha) if schedule.batch else 1.0
                mean = (1 - eta) * mean + eta * found.counts / len(batch)
                probabilities, taken = steps.maximise(mean, probabilities), taken + 1
                total, skipped = total + found.log_likelihood, skipped + found.skipped
            if skipped == len(data):
                break
            history.append(total)
        last = steps.expect(probabilities, data)
    finally:
        pool.shutdown(cancel_futures=True)
    if last.skipped == len(data):
        raise _no_trees(grammar, data)
    # Stepwise EM all but forgets a rare word between passes, and the sentence still needs it.
    kept = (probabilities >= NEGLIGIBLE) | (last.counts >= 1e-6)
    rows = zip(grammar.rules, probabilities.tolist(), kept, strict=True)
    rules = tuple(rule._replace(probability=p) for rule, p, keep in rows if keep)
    converged = _has_converged(history, schedule)
    return Estimate(
        PCFG(grammar.start, rules), [*history, last.log_likelihood], last.skipped, converged
    )


def one_pass(grammar: PCFG, examples: Iterable[Example]) -> Pass:
    """Run the E step of inside-outside once."""
    with ThreadPoolExecutor(cpu_count()) as pool:
        steps = Steps(grammar, None, False, pool, lambda done: None)
        return steps.expect(probabilities_of(grammar), examples)


def _has_converged(history: list[float], schedule: Schedule) -> bool:
    if len(history) <= PATIENCE or not schedule.tolerance:
        return False
    before = max(history[:-PATIENCE])
    return max(history[-PATIENCE:]) - before <= schedule.tolerance * abs(before)


def _chunks(examples: Counter[Example]) -> Iterator[Weighted]:
    chunk: list[tuple[Example, float]] = []
    tokens = 0
    for example, count in sorted(examples.items(), key=lambda item: len(item[0].tokens)):
        if chunk and (tokens + len(example.tokens)) * max(len(example.tokens), 20) > _CHUNK:
            yield chunk
            chunk, tokens = [], 0
        chunk.append((example, count))
        tokens += len(example.tokens)
    yield chunk


def _no_trees(grammar: PCFG, data: list[Example]) -> InputError:
    known = set(grammar.words)
    unknown = next((token for one in data for token in one.tokens if token not in known), None)
    cause = f"It lacks words such as {unknown!r}." if unknown else "Add the rules that they need."
    return InputError(f"The grammar has no tree for any of the sentences. {cause}")
