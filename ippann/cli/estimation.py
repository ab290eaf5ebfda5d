"""`ippann grammar learn`."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ippann.cli.progress import counter, progress, say, tell
from ippann.cli.treebanks import check_output
from ippann.web.plots import Plot
from parser_core import InputError, Tree
from parser_core.chart import MAX_TOKENS
from parser_core.formats import Options, Report
from parser_core.grammars import (
    PCFG,
    Estimate,
    Example,
    Schedule,
    load_grammar,
    pcfg_text,
    random_grammar,
    reestimate,
)
from parser_core.grammars.estimation import (
    example_of,
    grow,
    perturbed,
    read_sentences,
    with_lexicon,
)
from parser_core.model import write_whole
from parser_core.pcfg import relative_frequencies, rules_in
from parser_core.trees import PLACEHOLDER, unescape

NONTERMINALS = 15


def learn(
    files: list[Path],
    output: Path,
    grammar: str | None,
    nonterminals: int | None,
    grow_to: int | None,
    supervision: str,
    over: str,
    restarts: int,
    seed: int,
    longest: int,
    plot: Path | None,
    encoding: str | None,
    continuous: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    schedule = Schedule(**settings)
    if (supervision, over) == ("labels", "tags-then-words"):
        raise InputError("Labelled trees have their tags and words already. Leave out --over.")
    inputs = [*files, *([Path(grammar)] if grammar and Path(grammar).exists() else [])]
    for path in filter(None, (output, plot)):
        check_output(path, inputs)
    if plot and plot.resolve() == output.resolve():
        raise InputError("The plot would overwrite the grammar. Give it another name.")
    trees = _read(files, Options(None, encoding, continuous, "tokens"), supervision, longest)
    examples = [example_of(tree, supervision, over != "words") for tree in trees]
    if supervision != "none" and not any(one.brackets or one.constituents for one in examples):
        raise InputError("There are no brackets in the files. Give trees, or [text like] this.")
    tagged = [
        (unescape(node.label), tree.tokens[node.start])
        for tree in (trees if over == "tags-then-words" else ())
        for node in tree.constituents
        if node.is_tag and node.label != PLACEHOLDER
    ]
    if over == "tags-then-words" and not tagged:
        raise InputError("The files have no tags. Give trees, CoNLL-U or word/TAG text.")

    if grow_to and supervision == "labels":
        raise InputError("Labelled trees have their own non-terminals. Leave out --grow-to.")
    if grow_to and not grammar:
        nonterminals = nonterminals or max(grow_to // 2, 1)
    start = _starts(grammar, nonterminals, examples, seed)
    if grow_to and (size := len(start(0).symbols)) >= grow_to:
        raise InputError(f"The start has {size:,} non-terminals already. Raise --grow-to.")
    curves: list[list[float]] = []
    best: Estimate | None = None
    for run in range(restarts):
        name = f"Start {run + 1} of {restarts}"
        found = _estimate(name, start(run), examples, schedule, seed + run, grow_to)
        curves.append(found.log_likelihoods)
        if best is None or curves[-1][-1] > best.log_likelihoods[-1]:
            best = found
    assert best is not None
    learnt = with_lexicon(best.grammar, tagged) if tagged else best.grammar
    write_whole(output, pcfg_text(learnt).encode())
    if plot:
        lines = {f"start {n}": [*enumerate(curve)] for n, curve in enumerate(curves, 1)}
        plot.write_text(Plot("Passes", "Log-likelihood", lines).svg(), "utf-8")
    if best.skipped:
        say(f"Left out, since the grammar has no tree for them: {best.skipped:,} sentences.")
    say(f"Learnt from {len(examples) - best.skipped:,} sentences. The grammar is in {output}")
    if as_json:
        summary = {"log_likelihood": best.log_likelihoods[-1], "skipped": best.skipped}
        print(json.dumps(summary | {"converged": best.converged, "starts": curves}))


def _read(files: list[Path], options: Options, supervision: str, longest: int) -> list[Tree]:
    report, longest = Report(), min(longest, MAX_TOKENS)
    found = [*progress(read_sentences(files, options, report, supervision != "none"), "Reading")]
    trees = [tree for tree in found if len(tree.tokens) <= longest]
    report.count(f"Sentences left out for having over {longest} tokens", len(found) - len(trees))
    tell(report)
    if supervision == "none" and any(t[0] == "[" and t[1:] for one in trees for t in one.tokens):
        say("Square brackets were read as parts of words. To use them, add --supervision brackets.")
    if not trees:
        raise InputError(f"There are no sentences of 1 to {longest} tokens. Give one a line.")
    return trees


def _starts(
    grammar: str | None, nonterminals: int | None, examples: list[Example], seed: int
) -> Callable[[int], PCFG]:
    trees = [Tree(one.tokens, one.constituents) for one in examples if one.constituents]
    if trees and nonterminals:
        raise InputError("Labelled trees have their own non-terminals. Leave out --nonterminals.")
    if not (grammar or trees):
        words = {token for example in examples for token in example.tokens}
        return lambda run: random_grammar(nonterminals or NONTERMINALS, words, seed + run)
    counts = Counter(rule for tree in trees for rule in rules_in(tree))
    given = load_grammar(grammar) if grammar else relative_frequencies(counts.items())
    return lambda run: perturbed(given, seed + run) if run else given


def _estimate(
    name: str,
    grammar: PCFG,
    examples: list[Example],
    schedule: Schedule,
    seed: int,
    size: int | None,
) -> Estimate:
    grown: list[float] = []
    if size:
        splits = grow(grammar, examples, size, seed)
        for step in progress(
            splits, f"{name}: splitting", max(size - len(grammar.symbols), 0) + 1, unit="sizes"
        ):
            grammar, grown = step.grammar, [*grown, step.log_likelihoods[-1]]
    with counter(name, (schedule.iterations + 1) * len(examples)) as bar:

        def advance(history: list[float], done: int) -> None:
            if history:
                bar.set_postfix_str(f"pass {len(history)}: {history[-1]:,.1f}", refresh=False)
            bar.update(done)

        found = reestimate(grammar, examples, schedule, seed=seed, progress=advance)
    *passes, last = found.log_likelihoods
    ending = "converged" if found.converged else "stopped"
    say(f"{name}: {ending} after {len(passes)} passes, at a log-likelihood of {last:,.2f}.")
    return found._replace(log_likelihoods=grown + found.log_likelihoods)
