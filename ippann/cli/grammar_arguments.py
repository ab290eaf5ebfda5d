"""The arguments of `ippann grammar` and its actions."""

from __future__ import annotations

import argparse
from functools import partial
from pathlib import Path

from ippann.cli.options import (
    _MODELS,
    _at_least,
    _Command,
    _command,
    _encoding_option,
    _json_option,
    _numbers,
    _reading_options,
)


def add_grammars(command: _Command) -> None:
    parent = command("grammar", "", "Inspect, convert and learn grammars, and predict words.")
    actions = partial(_command, parent.add_subparsers(required=True, metavar="ACTION"))

    def action(name: str, run: str, summary: str) -> argparse.ArgumentParser:
        sub = actions(name, f"cli.grammar:{run}", summary)
        sub.add_argument("model", metavar="MODEL", help=_MODELS)
        return sub

    _json_option(action("inspect", "inspect", "Give a grammar's size, faults and consistency."))
    sub = action("sample", "sample", "Print sentences drawn at random.")
    _numbers(sub, ("count", 1, 10, "sentences"), ("seed", 0, 0, "draws them"))
    sub = action("write", "write", "Print the rules as text.")
    sub.add_argument("--cnf", action="store_true", help="in Chomsky normal form")

    summary = "Print each latent subcategory with its commonest head words."
    _json_option(action("subcategories", "subcategories", summary))
    sub = action("fragments", "fragments", "Print the commonest fragments, with patterns for them.")
    _numbers(sub, ("count", 1, 50, "fragments"))
    sub.add_argument("--label", help="only those with this root")
    _json_option(sub)

    sub = actions(
        "learn", "cli.estimation:learn", "Estimate a grammar from text, brackets or trees."
    )
    sub.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="trees, or a sentence a line"
    )
    sub.add_argument("-o", "--output", required=True, type=Path, metavar="MODEL")
    start = sub.add_mutually_exclusive_group()
    start.add_argument("--grammar", metavar="MODEL", help="start from these rules")
    start.add_argument(
        "--nonterminals", type=_at_least(1), metavar="N", help="start at random; default: 15"
    )
    about = "split symbols until there are N; the start has half as many by default"
    sub.add_argument("--grow-to", type=_at_least(2), metavar="N", help=about)
    for name, choices, meaning in (
        ("supervision", ("none", "brackets", "labels"), "how much of the files' structure to use"),
        ("over", ("words", "tags", "tags-then-words"), "the terminals"),
        ("method", ("inside-outside", "viterbi", "k-best"), "count all trees, the best, or k"),
    ):
        text = f"{meaning}; default: {choices[0]}"
        sub.add_argument(f"--{name}", choices=choices, default=choices[0], help=text)
    sub.add_argument(
        "--batch", type=_at_least(1), metavar="N", help="stepwise EM, N sentences a step"
    )
    sub.add_argument("--alpha", type=float, default=0.5, help="for stepwise EM; default: 0.5")
    sub.add_argument("--tolerance", type=float, default=1e-6, help="the least gain; default: 1e-6")
    _numbers(
        sub,
        ("k", 1, 5, "trees for k-best"),
        ("iterations", 0, 100, "the most passes"),
        ("restarts", 1, 1, "keep the best of this many starts"),
        ("seed", 0, 0, "draws the starts"),
        ("longest", 1, 100, "leave out sentences of more tokens"),
    )
    sub.add_argument("--plot", type=Path, metavar="FILE.svg", help="draw the likelihood")
    _reading_options(sub)
    _json_option(sub)

    sub = action("surprisal", "surprisal", "Print each word's surprisal, in bits.")
    sub.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a sentence a line")
    _encoding_option(sub)
    _json_option(sub)
    sub = action("next", "next_word", "Print the distribution of the next word.")
    sub.add_argument("words", nargs="*", metavar="WORD", help="how the sentence begins")
    _json_option(sub)
    summary = "Measure a treebank's grammar as a language model, beside a trigram."
    sub = actions("perplexity", "cli.grammar:perplexity", summary)
    for name, shown in (("training", "TRAIN"), ("held_out", "HELD_OUT"), ("test", "TEST")):
        sub.add_argument(name, type=Path, metavar=shown)
    _reading_options(sub)
    _json_option(sub)
