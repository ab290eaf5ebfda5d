"""What an annotator gains when the parser obeys a project's rules, and what that costs."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from parser_core.chart import Analysis
from parser_core.decoration import Decorator, decoration_of
from parser_core.editing import Editor, State
from parser_core.evaluation.whole_tree import annotate, first_state
from parser_core.rules import RuleSet, obeying
from parser_core.search import SECONDS_A_TREE
from parser_core.trees import Tree

_SAMPLES = 1000


class Run(NamedTuple):
    """The annotation of one sentence. For each proposal in turn, it has the violations of error
    rules, and the processor seconds that making it took."""

    violations: list[int]
    seconds: list[float]

    @property
    def edits(self) -> int:
        return len(self.violations) - 1


class Obedience(NamedTuple):
    """One sentence annotated without the rules and with them, and its gold tree's violations."""

    plain: Run
    obeying: Run
    gold: int


def obedience(analysis: Analysis, gold: Tree, decorator: Decorator, rules: RuleSet) -> Obedience:
    editor = Editor(analysis)

    def proposals(obeyed: RuleSet | None) -> Iterator[State]:
        first = first_state(analysis.best(), gold, decorator)
        first = obeying(first, obeyed, editor, decorator) if obeyed else first
        later = (state for _, state in annotate(editor, first, gold, decorator, obeyed))
        yield from chain([first], later)

    def violations(state: State) -> int:
        return len(rules.check(state.entry, SECONDS_A_TREE, obeyable).violations)

    def run(obeyed: RuleSet | None) -> Run:
        found, began = Run([], []), time.thread_time()
        for state in proposals(obeyed):
            found.seconds.append(time.thread_time() - began)
            found.violations.append(violations(state))
            began = time.thread_time()
        return found

    obeyable = rules.errors & rules.patterns.keys()
    whole = State(gold.tokens, gold.constituents, decoration_of(gold))
    return Obedience(run(None), run(rules), violations(whole))


def obedience_rates(sentences: Sequence[Obedience]) -> dict[str, Any]:
    """Sum up both runs. The interval of the edits saved is from a bootstrap over sentences."""
    saved = np.array([one.plain.edits - one.obeying.edits for one in sentences])
    random = np.random.default_rng(0)
    means = [random.choice(saved, len(saved)).mean() for _ in range(_SAMPLES)]
    return {
        "gold_violations": sum(one.gold for one in sentences),
        "without": _rates([one.plain for one in sentences]),
        "with": _rates([one.obeying for one in sentences]),
        "edits_saved": float(saved.mean()),
        "edits_saved_interval": np.percentile(means, [2.5, 97.5]).tolist(),
    }


def _rates(runs: Sequence[Run]) -> dict[str, float]:
    times = 1000 * np.array([seconds for run in runs for seconds in run.seconds])
    return {
        "first_violations": sum(run.violations[0] for run in runs),
        "violations": sum(sum(run.violations) for run in runs),
        "proposals": len(times),
        "edits": sum(run.edits for run in runs) / len(runs),
        "mean_ms": float(times.mean()),
        "median_ms": float(np.median(times)),
        "p95_ms": float(np.percentile(times, 95)),
    }
