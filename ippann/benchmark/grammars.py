"""`ippann benchmark grammars`: classical experiments, with the published figures beside ours."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean
from time import perf_counter
from typing import Any

import numpy as np

from ippann.cli.progress import counter, progress, say
from ippann.cli.treebanks import required_trees
from parser_core import InputError, Tree
from parser_core.grammars import (
    PCFG,
    Estimate,
    Example,
    Schedule,
    random_grammar,
    reestimate,
    sample,
)
from parser_core.grammars.estimation import ChartCounter, crossing, example_of, grow
from parser_core.grammars.language import perplexities
from parser_core.model import WrittenModel, count_trees
from parser_core.pcfg import Grammar, Settings, parse_pcfg, probabilities_of
from parser_core.scorers import spine_matches
from parser_core.trees import Span

PALINDROMES = """
S -> A C [0.4] | B D [0.4] | A A [0.1] | B B [0.1]
C -> S A [1]
D -> S B [1]
A -> 'a' [1]
B -> 'b' [1]
"""
_Figures = Iterator[dict[str, Any]]


def benchmark(training: Path, dev: Path, only: Sequence[str], starts: int, passes: int) -> None:
    schedule = Schedule(iterations=passes)

    def trees() -> tuple[list[Tree], list[Tree]]:
        return required_trees(training), required_trees(dev)

    parts: dict[str, Callable[[], _Figures]] = {
        "speed": _speed,
        "palindromes": lambda: _palindromes(starts, schedule),
        "grown-palindromes": lambda: _grown_palindromes(starts, schedule),
        "brackets": lambda: _brackets(*trees(), schedule, grown=False),
        "grown-brackets": lambda: _brackets(*trees(), schedule, grown=True),
        "spines": lambda: _spines(*trees()),
        "perplexity": lambda: _perplexity(*trees()),
    }
    for name in only:
        for figures in parts[name]():
            print(json.dumps({"experiment": name} | figures), flush=True)


def _speed() -> _Figures:
    """Time EM on sentences of 20 tags, with the general chart as the peer on a few of them."""
    tags = [f"T{number}" for number in range(45)]
    grammar, random = random_grammar(35, tags), np.random.default_rng(0)
    examples = [Example(tuple(row)) for row in random.choice(tags, (1000, 20)).tolist()]
    one_pass = Schedule(iterations=0)
    reestimate(grammar, examples[:1], one_pass)  # compiles
    began = perf_counter()
    reestimate(grammar, examples, one_pass)
    seconds = perf_counter() - began
    count = ChartCounter(grammar, None).under(probabilities_of(grammar))
    count([(examples[0], 1)])
    began = perf_counter()
    count([(example, 1) for example in examples[:20]])
    peer = (perf_counter() - began) * 50
    yield {"rules": len(grammar.rules), "seconds": seconds, "general_chart_seconds_one_core": peer}


def _palindromes(starts: int, batch: Schedule) -> _Figures:
    source = parse_pcfg(PALINDROMES.splitlines(), "palindromes")
    examples = [Example(tuple(tokens)) for tokens in sample(source, 1000)]
    truth = reestimate(source, examples, replace(batch, iterations=0)).log_likelihoods[0]
    for name, schedule, published in (
        ("inside-outside", batch, {"one": 0.76, "mean": 0.22}),
        ("stepwise", replace(batch, batch=5, alpha=0.5), {"mean": 0.35}),
        ("viterbi", replace(batch, method="viterbi"), {"one": 0.019}),
    ):
        runs = []
        for seed in progress(range(starts), name, unit="starts"):
            found = reestimate(random_grammar(5, "ab", seed), examples, schedule, seed=seed)
            drawn = sample(found.grammar, 2000)
            lengths = [len(words) for words in drawn if words == words[::-1]]
            even = sum(length % 2 == 0 for length in lengths)
            runs.append((round(found.log_likelihoods[-1]), len(lengths) / 2000, even / 2000))
        yield {
            "method": name,
            "shares": ["palindromes", "those of even length, like all of the source's"],
            "likeliest_start": max(runs)[1:],
            "mean": [mean(run[at] for run in runs) for at in (1, 2)],
            "published": published,
            "starts": runs,
            "log_likelihood_of_the_source": round(truth),
        }


def _grown_palindromes(starts: int, schedule: Schedule) -> _Figures:
    source = parse_pcfg(PALINDROMES.splitlines(), "palindromes")
    examples = [Example(tuple(tokens)) for tokens in sample(source, 1000)]
    runs = [
        round(_grown(examples, 2, 10, schedule, seed).log_likelihoods[-1])
        for seed in progress(range(starts), "growing", unit="starts")
    ]
    truth = reestimate(source, examples, replace(schedule, iterations=0)).log_likelihoods[0]
    yield {"starts": runs, "log_likelihood_of_the_source": round(truth)}


def _grown(
    examples: list[Example], first: int, size: int, schedule: Schedule, seed: int
) -> Estimate:
    start = random_grammar(first, {token for one in examples for token in one.tokens}, seed)
    *_, last = grow(start, examples, size, seed)
    return reestimate(last.grammar, examples, schedule)


def _brackets(training: list[Tree], dev: list[Tree], schedule: Schedule, grown: bool) -> _Figures:
    """Measure the share of proposed phrases that cross no gold one (Pereira and Schabes 1992).

    A span of one word or of the whole sentence cannot cross, and is not counted.
    """
    training, dev = ([tree for tree in part if len(tree.tokens) <= 15] for part in (training, dev))
    gold = [example_of(tree, "brackets", tags=True) for tree in dev if len(tree.tokens) > 2]
    if not (training and gold):
        raise InputError("This experiment needs sentences of 3 to 15 tokens in both treebanks.")
    branching = [[(at, len(one.tokens)) for at in range(len(one.tokens))] for one in gold]
    yield {
        "training": len(training),
        "test": len(gold),
        "right_branching": _accuracy(gold, branching),
    }
    known = {"brackets": 0.917} if grown else {"brackets": 0.90, "none": 0.37}
    for supervision, published in known.items():
        examples = [example_of(tree, supervision, tags=True) for tree in training]
        tags = {tag for example in examples for tag in example.tokens}
        runs = []
        for seed in progress(range(3), supervision, unit="starts"):
            if grown:
                found = _grown(examples, 7, 15, schedule, seed)
            else:
                found = reestimate(random_grammar(15, tags, seed), examples, schedule)
            spans = _best_spans(found.grammar, gold)
            runs.append((found.log_likelihoods[-1], _accuracy(gold, spans), spans.count([])))
        yield {
            "supervision": supervision,
            "likeliest_start": max(runs)[1],
            "published": published,
            "starts": runs,
        }


def _best_spans(grammar: PCFG, examples: list[Example]) -> list[list[Span]]:
    analyses = map(WrittenModel(grammar).analyse, (example.tokens for example in examples))
    return [[] if a.obstacle() else [n.span for n in a.best().constituents] for a in analyses]


def _accuracy(gold: list[Example], proposed: list[list[Span]]) -> float:
    """Return the bracketing accuracy. A sentence with no tree has all its spans wrong."""
    right = sum(
        1 < end - start < len(example.tokens) and not crossed[start, end]
        for example, spans in zip(gold, proposed, strict=True)
        for crossed in [crossing(example)]
        for start, end in spans
    )
    return right / sum(len(example.tokens) - 2 for example in gold)


def _spines(training: list[Tree], dev: list[Tree]) -> _Figures:
    def over_tags(tree: Tree) -> Tree:
        return Tree(example_of(tree, "none", tags=True).tokens, tree.constituents)

    training, dev = ([over_tags(t) for t in own if len(t.tokens) <= 40] for own in (training, dev))
    if not (training and dev):
        raise InputError("This experiment needs sentences of at most 40 tokens in both treebanks.")
    grammar = Grammar(count_trees(training, Settings()), Settings())
    right = np.array(spine_matches(training, dev, grammar, say))
    for longest in (20, 40):
        if len(own := right[[len(tree.tokens) <= longest for tree in dev]]):
            shares = dict(zip(("frequencies", "trained"), own.mean(axis=0).tolist(), strict=True))
            yield {"longest": longest, "test": len(own), "published": [0.411, 0.483]} | shares


def _perplexity(training: list[Tree], dev: list[Tree]) -> _Figures:
    """Measure perplexity. The weight is tuned on a twentieth of the trees, which is held out."""
    cut = len(training) - len(training) // 20
    with counter("Predicting", len(training) - cut + len(dev)) as bar:
        found = perplexities(training[:cut], training[cut:], dev, bar.update)
    yield found._asdict() | {"training": cut, "published": [167.3, 142.3]}
