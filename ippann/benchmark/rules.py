"""`ippann benchmark rules`: what a project's rules add to a correction."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random
from time import perf_counter, thread_time
from typing import TypeVar

import numpy as np

from ippann.cli.progress import progress
from ippann.cli.rule_files import load_rules
from ippann.cli.treebanks import ready_model, required_trees
from parser_core import InputError, Tree
from parser_core.decoration import Decorator, decoration_of
from parser_core.editing import Edit, Editor, State
from parser_core.evaluation import annotate, first_state
from parser_core.formats import penn_head_rules
from parser_core.model import decorator_of
from parser_core.rules import Rule, RuleSet, obeying, obeying_edit
from parser_core.search import SECONDS_A_TREE, Deadline, Layout, parse_query

_Result = TypeVar("_Result")
_LONGEST = 40
_TRIES_FOR_EACH = 100
_SHAPES = (
    "/^{p}/ < (/^{a}/ $.. /^{b}/)",
    "/^{p}/ < /^{a}/ !< /^{b}/",
    "/^{a}/ > /^{p}/ $+ /^{b}/",
    "/^{p}/ << (/^{a}/ . /^{b}/)",
    "node: {p}* query: ({p}* iDoms {a}*) AND ({a}* iPrecedes {b}*)",
    "node: $ROOT query: ({p}* iDoms {a}*) AND ({a}* hasSister {b}*)",
)


def benchmark(model: str, gold: Path, rules: Path | None, count: int, sentences: int) -> None:
    """Print a line of JSON for each part of a correction, with its times in milliseconds."""
    parser = ready_model(model)
    trees = [tree for tree in required_trees(gold) if len(tree.tokens) <= _LONGEST]
    if not trees:
        raise InputError(f"{gold} has no sentence of at most {_LONGEST} tokens.")
    used = _given(rules) if rules else RuleSet(islice(_made_up(trees, count), count))
    timer = _Timer(used, decorator_of(parser))
    parser.analyse(trees[0].tokens).k_best(2)  # so that no correction waits for a kernel to load
    sample = Random(0).sample(trees, min(sentences, len(trees)))
    for tree in progress(sample, "Annotating", len(sample)):
        timer.annotate(Editor(parser.analyse(tree.tokens)), tree)
    print(json.dumps({"rules": len(used.rules), "sentences": len(sample), **timer.counts}))
    for name, times in timer.times.items():
        processor, clock = 1000 * np.array(times).T
        print(
            json.dumps({"part": name, "processor": _summary(processor), "clock": _summary(clock)})
        )


class _Timer:
    """The simulated annotator, with a record of the processor time and the clock time of all that
    the app does with rules after each edit."""

    def __init__(self, rules: RuleSet, decorator: Decorator) -> None:
        self._rules, self._decorator = rules, decorator
        self.times: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self.counts = Counter(corrections=0, changed_by_obeying=0, too_slow=0)

    def annotate(self, editor: Editor, gold: Tree) -> None:
        rules, decorator, times = self._rules, self._decorator, self.times
        state = first_state(editor.analysis.best(), gold, decorator)
        state = obeying(state, rules, editor, decorator)
        began = _now()

        def obey(before: State, edit: Edit) -> Edit:
            nonlocal began
            times["the correction itself"].append(_since(began))
            began = _now()
            new = self._timed(
                "obeying", partial(obeying_edit, before, edit, rules, editor, decorator)
            )
            checked = self._timed("checking", partial(rules.check_state, new.state))
            times["all that the rules add"].append(_since(began))
            if new is edit and not checked.violations:
                times["the same, where no rule was broken"].append(
                    times["all that the rules add"][-1]
                )
            self._timed("checking with the plain matcher", partial(self._plainly, new.state))
            self.counts.update(
                corrections=1, changed_by_obeying=new is not edit, too_slow=len(checked.slow)
            )
            began = _now()
            return new

        for _ in annotate(editor, state, gold, decorator, obey):
            pass

    def _timed(self, name: str, work: Callable[[], _Result]) -> _Result:
        began, result = _now(), work()
        self.times[name].append(_since(began))
        return result

    def _plainly(self, state: State) -> list[list[int]]:
        tree, deadline = Layout(state.entry), Deadline(SECONDS_A_TREE)
        return [list(pattern.hits(tree, deadline)) for pattern in self._rules.patterns.values()]


def _given(path: Path) -> RuleSet:
    rules, _, refusals = load_rules(path, penn_head_rules)
    if refusals:
        raise InputError(refusals[0])
    return rules


def _made_up(trees: Sequence[Tree], count: int) -> Iterator[Rule]:
    """Draw error rules that these trees keep, half as many in CorpusSearch as in Tregex. Labels are
    drawn as often as they occur, so that few rules can be passed over for lack of one."""
    nodes = [node for tree in trees for node in tree.constituents if node.label.isalpha()]
    phrases, random, seen = [node for node in nodes if not node.is_tag], Random(0), set[str]()
    whole = [Layout(State(t.tokens, t.constituents, decoration_of(t)).entry) for t in trees]
    for _ in range(_TRIES_FOR_EACH * count if phrases else 0):
        p, a, b = (random.choice(among).label for among in (phrases, nodes, nodes))
        text = _SHAPES[len(seen) % len(_SHAPES)].format(p=p, a=a, b=b)
        if a != b != p != a and text not in seen:
            pattern, deadline = parse_query(text), Deadline(SECONDS_A_TREE)
            if all(next(pattern.hits(tree, deadline), None) is None for tree in whole):
                seen.add(text)
                yield Rule(text, "This is never so.", text)


def _now() -> tuple[float, float]:
    return thread_time(), perf_counter()


def _since(began: tuple[float, float]) -> tuple[float, float]:
    return thread_time() - began[0], perf_counter() - began[1]


def _summary(times: Sequence[float]) -> dict[str, float]:
    found = {"mean": np.mean(times), "median": np.median(times), "p95": np.percentile(times, 95)}
    return {name: round(float(value), 2) for name, value in found.items()}
