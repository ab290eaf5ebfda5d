"""`ippann benchmark NAME`. To add one, write a function like `_files` and list it in `_ALL`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ippann.cli.options import _SCORERS, _at_least, _Command, _command, _json_option, _numbers

_HYPHENATED = {f"benchmark-{name}" for name in ("files", "learning", "load", "pages", "grammars")}


def add_benchmarks(command: _Command) -> None:
    parent = command("benchmark", "", "Measure speed and accuracy.")
    names = parent.add_subparsers(required=True, metavar="NAME")
    for add in _ALL:
        add(partial(_command, names))


def respelt(arguments: Sequence[str]) -> list[str]:
    """Rewrite the released spellings `benchmark-NAME` and `benchmark TRAIN DEV` as today's."""
    first, *rest = arguments or [""]
    if first in _HYPHENATED:
        return [*first.split("-"), *rest]
    if first == "benchmark" and _lacks_name(rest):
        return [first, "parser", *rest]
    return list(arguments)


def _lacks_name(arguments: list[str]) -> bool:
    if len(arguments) < 2 or {"-h", "--help"} & set(arguments):
        return False
    names = argparse.ArgumentParser(prog="ippann benchmark").add_subparsers()
    for add in _ALL:
        add(partial(_command, names))
    if arguments[0] not in names.choices:
        return True
    # TRAIN may be a folder with a name such as `files`.
    is_path = Path(arguments[0]).exists()
    return is_path and not names.choices["parser"].parse_known_args(arguments)[1]


def _treebanks(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("training", type=Path, metavar="TRAIN")
    sub.add_argument("dev", type=Path, metavar="DEV")


def _project(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("treebank", type=Path, metavar="FILE", help="gold trees")
    sub.add_argument("--database", default="", metavar="URL", help="an unused PostgreSQL one")


def _parser(command: _Command) -> None:
    sub = command("parser", "benchmark.report:benchmark", "Train a parser, then score and time it.")
    _treebanks(sub)
    sub.add_argument("--scorer", default="features", help=_SCORERS)
    sub.add_argument(
        "--model-only", action="store_true", help="skip the server, NLTK and the long sentences"
    )
    sub.add_argument(
        "--long", nargs="+", type=Path, metavar="FILE", help="where long sentences are"
    )
    sub.add_argument("--nltk", type=int, default=3, metavar="N", help="sentences to time NLTK on")
    _json_option(sub)


def _keys(command: _Command) -> None:
    sub = command("keys", "benchmark.keys:benchmark", "Count the keys to gold trees, in Chromium.")
    sub.add_argument("gold", type=Path, metavar="GOLD")
    sub.add_argument("--model", default="english", metavar="NAME", help="a bundled one")
    sub.add_argument("--train", type=Path, metavar="FILE", help="learn from this treebank instead")
    sub.add_argument("--scorer", default="features", metavar="NAME", help="with --train")
    _numbers(sub, ("sentences", 1, 100, "drawn at random"), ("seed", 0, 0, "draws them"))


def _files(command: _Command) -> None:
    sub = command("files", "benchmark.files:benchmark", "Time converting and importing.")
    sub.add_argument("treebank", type=Path, metavar="FILE", help="Penn brackets")
    sub.add_argument("--times", type=int, default=10, metavar="N", help="copies in the larger run")


def _learning(command: _Command) -> None:
    sub = command("learning", "benchmark.learning:benchmark", "Time the learning loop.")
    _treebanks(sub)
    sub.add_argument("--pool", type=_at_least(200), default=100_000, metavar="N", help="its size")


def _load(command: _Command) -> None:
    summary = "Time a team at work while a model trains, and kill the server under it."
    sub = command("load", "benchmark.load:benchmark", summary)
    _project(sub)
    sub.add_argument("--broker", default="", metavar="URL", help="Redis or RabbitMQ")
    _numbers(
        sub,
        ("annotators", 1, 10, "people at work"),
        ("web", 1, 1, "web processes"),
        ("seconds", 1, 60, "how long they work"),
        ("pace", 1, 2, "seconds between one person's actions"),
    )
    sub.add_argument(
        "--whole-answers", action="store_true", help="with the confidences in them, not deferred"
    )
    sub.add_argument("--no-training", action="store_true", help="only online updates meanwhile")


def _server(command: _Command) -> None:
    summary = "Time a server's start and its requests, and measure its memory."
    sub = command("server", "benchmark.footprint:benchmark", summary)
    sub.add_argument("treebank", type=Path, metavar="FILE", help="gold trees")
    _numbers(sub, ("sentences", 1, 50, "to annotate"))


def _release(command: _Command) -> None:
    summary = "Compare processor times with those of another release, in one run."
    sub = command("release", "benchmark.release:benchmark", summary)
    sub.add_argument("code", type=Path, metavar="FOLDER", help="a checkout of that release")
    _project(sub)
    sub.add_argument("--broker", default="", metavar="URL", help="with --database")
    sub.add_argument("--only", choices=("start", "annotating", "parsing"), help="default: all")
    sub.add_argument("--models", nargs="+", default=["english"], metavar="MODEL", help="to parse")
    _numbers(sub, ("sentences", 1, 100, "to annotate"))


def _memory(command: _Command) -> None:
    summary = "Follow the web process's memory while sentences are annotated through the page."
    sub = command("memory", "benchmark.growth:benchmark", summary)
    sub.add_argument("treebank", type=Path, metavar="FILE", help="gold trees")
    _numbers(sub, ("sentences", 1, 200, "to annotate"))


def _queries(command: _Command) -> None:
    summary = "Time each prepared query beside the same query through Django."
    sub = command("queries", "benchmark.queries:benchmark", summary)
    sub.add_argument("treebank", type=Path, metavar="FILE", help="gold trees")
    _numbers(sub, ("sentences", 2, 20, "to annotate"))


def _redraw(command: _Command) -> None:
    summary = "Time from a key press to the redrawn tree, in Chromium."
    sub = command("redraw", "benchmark.redraw:benchmark", summary)
    sub.add_argument("gold", type=Path, metavar="GOLD")
    _numbers(sub, ("words", 1, 40, "in a sentence"), ("sentences", 1, 20, "nearest that length"))


def _screen(command: _Command) -> None:
    summary = "Count the trees that the editor shows whole, in Chromium."
    sub = command("screen", "benchmark.screen:benchmark", summary)
    sub.add_argument("treebank", type=Path, metavar="FILE", help="trees, or a folder of them")
    _numbers(sub, ("words", 1, 45, "in a sentence at most"), ("sentences", 1, 1000, "at most"))


def _pages(command: _Command) -> None:
    sub = command("pages", "benchmark.pages:benchmark", "Time the pages of a large project.")
    _project(sub)
    _numbers(sub, ("sentences", 100, 100_000, "in the project"))


def _pool(command: _Command) -> None:
    sub = command("pool", "benchmark.pool:benchmark", "Time the ranking of a campaign's pool.")
    _project(sub)
    _numbers(sub, ("sentences", 100, 5000, "in the pool"))
    sub.add_argument("--strategy", default="new-words", help="as for campaign; default: new-words")
    sub.add_argument("--workers", type=_at_least(1), nargs="+", default=[1, 2], metavar="N")
    sub.add_argument("--kill", action="store_true", help="kill a worker half-way")


def _grammars(command: _Command) -> None:
    sub = command("grammars", "benchmark.grammars:benchmark", "Repeat known experiments.")
    _treebanks(sub)
    parts = (
        "speed",
        "palindromes",
        "grown-palindromes",
        "brackets",
        "grown-brackets",
        "spines",
        "perplexity",
    )
    sub.add_argument("--only", choices=parts, nargs="+", default=parts, help="default: all")
    _numbers(
        sub, ("starts", 1, 15, "for the palindromes"), ("passes", 1, 100, "the most in each run")
    )


def _projection(command: _Command) -> None:
    summary = "Project a translation's trees, and count the dependency subtrees among them."
    sub = command("projection", "benchmark.projection:benchmark", summary)
    sub.add_argument("translation", type=Path, metavar="TRANSLATION", help="CoNLL-U, to be parsed")
    sub.add_argument("text", type=Path, metavar="TEXT", help="CoNLL-U with heads")
    sub.add_argument("--model", default="english", help="parses the translation")
    sub.add_argument("--encoder", default="", metavar="NAME", help="a multilingual one, to help")


def _errors(command: _Command) -> None:
    summary = "Plant errors in trees, and count those among the work queue's first suggestions."
    sub = command("errors", "benchmark.planted_errors:benchmark", summary)
    sub.add_argument("treebank", type=Path, metavar="FILE", help="gold trees")
    _numbers(sub, ("errors", 1, 200, "how many to plant"), ("seed", 0, 0, "for choosing them"))


def _search(command: _Command) -> None:
    sub = command("search", "benchmark.revising:benchmark", "Time searches and a replacement.")
    _project(sub)
    sub.add_argument("--pattern", default="@NP=n < PRP", help="of the replacement")
    sub.add_argument("--script", default="relabel n /^NP/PRON/", help="of the replacement")
    _numbers(sub, ("sentences", 100, 100_000, "in the project"))


def _rules(command: _Command) -> None:
    sub = command("rules", "benchmark.rules:benchmark", "Time what rules add to a correction.")
    sub.add_argument("model", metavar="MODEL")
    sub.add_argument("gold", type=Path, metavar="GOLD")
    sub.add_argument("--rules", type=Path, metavar="FILE", help="default: made up from the trees")
    _numbers(sub, ("count", 1, 100, "rules to make up"), ("sentences", 1, 100, "to annotate"))


def _diffs(command: _Command) -> None:
    sub = command("diffs", "benchmark.diffs:benchmark", "Count the lines that one edit changes.")
    sub.add_argument("treebanks", type=Path, nargs="+", metavar="FILE", help="gold trees")
    _numbers(sub, ("sentences", 1, 200, "from each FILE"), ("seed", 0, 0, "for choosing the edits"))


def _counts(command: _Command) -> None:
    summary = "Time tables of counts and a check of 100 rules, beside NLTK's tgrep."
    _project(sub := command("counts", "benchmark.counts:benchmark", summary))
    _numbers(
        sub,
        ("sentences", 100, 100_000, "in the project"),
        ("sample", 500, 2000, "sentences that tgrep searches"),
    )


def _sync(command: _Command) -> None:
    sub = command("sync", "benchmark.syncing:benchmark", "Time syncs and a document's update.")
    _project(sub)
    _numbers(
        sub,
        ("files", 1, 60, "in the folder"),
        ("trees", 100, 70_000, "in those files"),
        ("document", 20, 5000, "trees in the document that is updated"),
    )


_ALL = (
    _parser,
    _keys,
    _files,
    _learning,
    _load,
    _server,
    _release,
    _memory,
    _queries,
    _redraw,
    _screen,
    _pages,
    _pool,
    _grammars,
    _projection,
    _errors,
    _search,
    _rules,
    _diffs,
    _counts,
    _sync,
)
