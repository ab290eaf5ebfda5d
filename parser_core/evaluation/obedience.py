"""What an annotator gains when the parser obeys a project's rules, and what that costs."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from parser_core.chart import Analysis
from parser_core.decoration import Decorator, decoration_of
from parser_core.editing import Edit, Editor, State
from parser_core.evaluation.whole_tree import annotate, first_state
from parser_core.rules import RuleSet, obeying, obeying_edit
from parser_core.search import SECONDS_A_TREE
from parser_core.trees import Tree

_SAMPLES = 1000
_Result = TypeVar("_Result")


class Obedience(NamedTuple):
    """One sentence, annotated without the rules and with them.

    `plain` and `obeying` count the violations of error rules in each proposal, and `gold` those in
    the gold tree. `seconds` is the processor time that obeying added to each proposal.
    """

    plain: list[int]
    obeying: list[int]
    gold: int
    seconds: list[float]


def obedience(analysis: Analysis, gold: Tree, decorator: Decorator, rules: RuleSet) -> Obedience:
    editor, seconds, obeyed = Editor(analysis), [], rules.errors & rules.patterns.keys()

    def timed(work: Callable[..., _Result], *given: object) -> _Result:
        began = time.thread_time()
        result = work(*given, rules, editor, decorator)
        seconds.append(time.thread_time() - began)
        return result

    def violations(state: State) -> int:
        return len(rules.check(state.entry, SECONDS_A_TREE, obeyed).violations)

    def run(first: State, obey: Callable[[State, Edit], Edit] | None = None) -> list[int]:
        later = (state for _, state in annotate(editor, first, gold, decorator, obey))
        return [*map(violations, (first, *later))]

    first = first_state(analysis.best(), gold, decorator)
    with_rules = run(timed(obeying, first), partial(timed, obeying_edit))
    whole = State(gold.tokens, gold.constituents, decoration_of(gold))
    return Obedience(run(first), with_rules, violations(whole), seconds)


def obedience_rates(sentences: Sequence[Obedience]) -> dict[str, Any]:
    """Sum up both runs. The interval of the edits saved is from a bootstrap over sentences."""
    saved = np.array([len(one.plain) - len(one.obeying) for one in sentences])
    added = 1000 * np.array([seconds for one in sentences for seconds in one.seconds])
    random = np.random.default_rng(0)
    means = [random.choice(saved, len(saved)).mean() for _ in range(_SAMPLES)]
    return {
        "gold_violations": sum(one.gold for one in sentences),
        "without": _rates([one.plain for one in sentences]),
        "with": _rates([one.obeying for one in sentences]),
        "edits_saved": float(saved.mean()),
        "edits_saved_interval": np.percentile(means, [2.5, 97.5]).tolist(),
        "added_ms": {
            "mean": float(added.mean()),
            "median": float(np.median(added)),
            "p95": float(np.percentile(added, 95)),
            "most": float(added.max()),
        },
    }


def _rates(runs: Sequence[list[int]]) -> dict[str, float]:
    proposals = sum(map(len, runs))
    return {
        "first_violations": sum(run[0] for run in runs),
        "violations": sum(map(sum, runs)),
        "proposals": proposals,
        "edits": proposals / len(runs) - 1,
    }
