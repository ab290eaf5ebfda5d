"""The `ippann` command. Each subcommand imports only what it needs, so that it starts quickly."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

_SCORERS = "none, features (the default), or a Hugging Face encoder's name or folder"
_STRATEGIES = (
    "gain, order, random, length, error, entropy, normalised-entropy, n-best, committee, density, "
    "novelty, or all"
)
_WRITTEN = "ptb, mrg, psd, export, tiger, jsonl, tokens, svg or forest"


def main(arguments: Sequence[str] | None = None) -> int:
    options = vars(_parser().parse_args(arguments))
    module, function = options.pop("run").split(":")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")

    # Our matrices are small, and the cores are better used on several sentences at once.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from parser_core import InputError

    try:
        getattr(import_module(f"ippann.{module}"), function)(**options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except InputError as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except KeyboardInterrupt:
        return 130
    return 0


def _fail(message: str) -> int:
    print(f"ippann: {message}", file=sys.stderr)
    return 1


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def _at_least(least: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if not text.isdecimal() or len(text) > 9 or int(text) < least:
            raise argparse.ArgumentTypeError(f"give a whole number from {least} to 999999999")
        return int(text)

    return number


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ippann", description="Build constituency treebanks.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=version("ippann"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(run=run)
        return sub

    def data_option(sub: argparse.ArgumentParser) -> None:
        sub.add_argument("--data", type=Path, metavar="DIR", help="the data folder")

    def json_option(sub: argparse.ArgumentParser) -> None:
        sub.add_argument("--json", dest="as_json", action="store_true", help="print JSON only")

    def model_arguments(sub: argparse.ArgumentParser) -> None:
        sub.add_argument("model", metavar="MODEL", help="a model file, or 'english'")
        sub.add_argument("--no-prune", dest="prune", action="store_false", help="try every tag")

    def encoding_option(sub: argparse.ArgumentParser) -> None:
        sub.add_argument("--encoding", metavar="NAME", help="of files that are not Unicode")

    def reading_options(sub: argparse.ArgumentParser) -> None:
        encoding_option(sub)
        sub.add_argument("--continuous", action="store_true", help="make trees continuous")

    def skip_option(sub: argparse.ArgumentParser) -> None:
        sub.add_argument("--skip-bad", action="store_true", help="list broken trees and go on")

    sub = command("serve", "cli.server:serve", "Run the app, with its workers.")
    data_option(sub)
    sub.add_argument("--host", default="127.0.0.1", metavar="ADDRESS", help="default: 127.0.0.1")
    sub.add_argument("--port", type=_port, default=8000, metavar="N", help="default: 8000")
    sub.add_argument("--no-browser", dest="browser", action="store_false", help="open no browser")
    sub.add_argument("--no-workers", dest="workers", action="store_false", help="only serve pages")

    sub = command("worker", "cli.server:worker", "Run the workers alone.")
    sub.add_argument("--lane", choices=["quick", "slow"], help="default: one worker for each")
    data_option(sub)

    for name, summary in (
        ("backup", "Write the whole database to a file, while the app runs."),
        ("restore", "Read a backup into an unused data folder or database."),
    ):
        sub = command(name, f"cli.installation:{name}", summary)
        sub.add_argument("file", type=Path, metavar="FILE")
        data_option(sub)

    users = command("user", "cli.installation:add_user", "Manage users.")
    actions = users.add_subparsers(required=True, metavar="ACTION")
    sub = actions.add_parser("reset", help="Print a link for choosing a new password.")
    sub.set_defaults(run="cli.installation:reset_password")
    sub.add_argument("name", metavar="NAME")
    data_option(sub)
    sub = actions.add_parser("add", help="Add a user.")
    sub.add_argument("name", metavar="NAME")
    sub.add_argument("--admin", action="store_true", help="make an administrator")
    sub.add_argument("--token", action="store_true", help="print an API token last")
    data_option(sub)

    sub = command("train", "cli.treebanks:train", "Estimate a model from trees.")
    sub.add_argument("files", nargs="+", type=Path, metavar="FILE")
    sub.add_argument("-o", "--output", required=True, type=Path, metavar="MODEL")
    sub.add_argument("--scorer", default="features", help=_SCORERS)
    sub.add_argument("--horizontal", type=int, default=1, metavar="H", help="default: 1")
    sub.add_argument("--vertical", type=int, default=2, metavar="V", help="default: 2")
    sub.add_argument("--credit", default="", metavar="TEXT", help="whose trees these are")
    reading_options(sub)
    skip_option(sub)

    sub = command("parse", "cli.treebanks:parse", "Parse text, printing one tree a line.")
    model_arguments(sub)
    sub.add_argument("file", nargs="?", type=Path, metavar="FILE", help="default: standard input")
    sub.add_argument("--tokenized", action="store_true", help="read one sentence a line")
    sub.add_argument("--functions", action="store_true", help="propose function tags too")
    encoding_option(sub)

    sub = command("convert", "cli.convert:convert", "Print trees in another format.")
    sub.add_argument("files", nargs="+", type=Path, metavar="FILE")
    sub.add_argument("--to", required=True, metavar="FORMAT", help=_WRITTEN)
    sub.add_argument(
        "--from", dest="format", metavar="FORMAT", help="default: told from the content"
    )
    sub.add_argument("-o", "--output", type=Path, metavar="DIR", help="write a file for each file")
    reading_options(sub)
    skip_option(sub)

    sub = command("evaluate", "cli.scores:evaluate", "Score trees against gold, as evalb does.")
    sub.add_argument("gold", type=Path, metavar="GOLD")
    sub.add_argument("test", type=Path, metavar="TEST")
    sub.add_argument("--params", type=Path, metavar="FILE.prm", help="an evalb parameter file")
    reading_options(sub)
    json_option(sub)

    sub = command("simulate", "cli.scores:simulate", "Count a simulated annotator's corrections.")
    model_arguments(sub)
    sub.add_argument("gold", type=Path, metavar="GOLD")
    sub.add_argument("--confidence", action="store_true", help="measure the confidences too")
    sub.add_argument("--online", action="store_true", help="learn each tree before the next")
    reading_options(sub)
    json_option(sub)

    sub = command("campaign", "cli.campaign:campaign", "Compare ways to choose what to annotate.")
    sub.add_argument("pool", type=Path, metavar="POOL", help="gold trees to choose among")
    sub.add_argument("test", type=Path, metavar="TEST", help="gold trees to score each round on")
    sub.add_argument(
        "--strategy",
        dest="strategies",
        action="extend",
        nargs="+",
        required=True,
        metavar="NAME",
        help=_STRATEGIES,
    )
    for name, least, default, meaning in (
        ("start", 0, 500, "random trees to start from"),
        ("batch", 1, 100, "sentences a round"),
        ("rounds", 0, 10, "batches to annotate"),
        ("seed", 0, 0, "draws the start"),
        ("repeats", 1, 1, "average this many seeds"),
        ("longest", 1, 100, "leave out sentences of more tokens"),
    ):
        text = f"{meaning}; default: {default}"
        sub.add_argument(
            f"--{name}", type=_at_least(least), default=default, metavar="N", help=text
        )
    sub.add_argument("--scorer", default="none", help="as for train; default: none")
    sub.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="default: campaign, or none with --json"
    )
    reading_options(sub)
    json_option(sub)

    sub = command("benchmark", "benchmark.report:benchmark", "Measure speed and accuracy.")
    sub.add_argument("training", type=Path, metavar="TRAIN")
    sub.add_argument("dev", type=Path, metavar="DEV")
    sub.add_argument("--scorer", default="features", help=_SCORERS)
    sub.add_argument(
        "--model-only", action="store_true", help="skip the server, NLTK and the long sentences"
    )
    sub.add_argument(
        "--long", nargs="+", type=Path, metavar="FILE", help="where long sentences are"
    )
    sub.add_argument("--nltk", type=int, default=3, metavar="N", help="sentences to time NLTK on")
    json_option(sub)

    sub = command("benchmark-files", "benchmark.files:benchmark", "Time converting and importing.")
    sub.add_argument("treebank", type=Path, metavar="FILE", help="Penn brackets")
    sub.add_argument("--times", type=int, default=10, metavar="N", help="copies in the larger run")

    sub = command("benchmark-learning", "benchmark.learning:benchmark", "Time the learning loop.")
    sub.add_argument("training", type=Path, metavar="TRAIN")
    sub.add_argument("dev", type=Path, metavar="DEV")
    sub.add_argument("--pool", type=_at_least(200), default=100_000, metavar="N", help="its size")

    for name, summary in (
        ("load", "Time a team at work while a model trains, and kill the server under it."),
        ("pages", "Time the pages of a large project."),
    ):
        sub = command(f"benchmark-{name}", f"benchmark.{name}:benchmark", summary)
        sub.add_argument("treebank", type=Path, metavar="FILE", help="gold trees")
        sub.add_argument("--database", default="", metavar="URL", help="an unused PostgreSQL one")
        if name == "pages":
            sub.add_argument("--sentences", type=_at_least(100), default=100_000, metavar="N")
            continue
        sub.add_argument("--broker", default="", metavar="URL", help="Redis or RabbitMQ")
        for option, default in (("annotators", 10), ("web", 1), ("seconds", 60)):
            text = f"default: {default}"
            sub.add_argument(
                f"--{option}", type=_at_least(1), default=default, metavar="N", help=text
            )
    return parser
