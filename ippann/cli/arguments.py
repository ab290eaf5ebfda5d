"""The commands and their options."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

from ippann.cli.benchmark_arguments import add_benchmarks, respelt
from ippann.cli.options import (
    _SCORERS,
    _at_least,
    _Command,
    _command,
    _json_option,
    _numbers,
    _probability,
)

_STRATEGIES = (
    "new-words, most-to-learn, order, random, gain, length, error, entropy, normalised-entropy, "
    "n-best, committee, density, novelty, or all"
)
_MODELS = "a model file, a written grammar, english, english-large or english-biomedical"


class _WritableFormats:
    """The names of the writable formats, for a help text.

    Finding them is slow, so it waits until the text is shown.
    """

    def __str__(self) -> str:
        from parser_core.formats import WRITABLE

        return ", ".join(WRITABLE)


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    return command_line().parse_args(respelt(arguments))


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ippann", description="Build constituency treebanks.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=version("ippann"))
    command = partial(_command, parser.add_subparsers(required=True, metavar="COMMAND"))
    groups = _installation, _treebanks, _revising, _checking, _counting, _merging, _grammars
    for add in (*groups, add_benchmarks):
        add(command)
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def _data_option(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--data", type=Path, metavar="DIR", help="the data folder")


def _model_arguments(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("model", metavar="MODEL", help=_MODELS)
    sub.add_argument("--no-prune", dest="prune", action="store_false", help="try every tag")


def _encoding_option(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--encoding", metavar="NAME", help="of files that are not Unicode")


def _language_option(sub: argparse.ArgumentParser) -> None:
    about = "of running text, such as de or zh-Hant; default: rules for any language"
    sub.add_argument("--language", default="", metavar="CODE", help=about)


def _reading_options(sub: argparse.ArgumentParser) -> None:
    _encoding_option(sub)
    sub.add_argument("--continuous", action="store_true", help="make trees continuous")


def _skip_option(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--skip-bad", action="store_true", help="list broken trees and go on")


def _installation(command: _Command) -> None:
    sub = command("serve", "cli.server:serve", "Run the app, with its workers.")
    _data_option(sub)
    sub.add_argument("--host", default="127.0.0.1", metavar="ADDRESS", help="default: 127.0.0.1")
    sub.add_argument("--port", type=_port, default=8000, metavar="N", help="default: 8000")
    sub.add_argument("--no-browser", dest="browser", action="store_false", help="open no browser")
    sub.add_argument("--no-workers", dest="workers", action="store_false", help="only serve pages")
    _numbers(sub, ("processes", 1, 1, "web processes, which share the port"))

    sub = command("worker", "cli.server:worker", "Run the workers alone.")
    sub.add_argument("--lane", choices=["quick", "slow"], help="default: one worker for each")
    _data_option(sub)

    for name, summary in (
        ("backup", "Write the whole database to a file, while the app runs."),
        ("restore", "Read a backup into an unused data folder or database."),
    ):
        sub = command(name, f"cli.installation:{name}", summary)
        sub.add_argument("file", type=Path, metavar="FILE")
        _data_option(sub)

    _sync(command("sync", "cli.syncing:sync", "Keep a folder of trees and a project in step."))

    users = command("user", "cli.installation:add_user", "Manage users.")
    actions = users.add_subparsers(required=True, metavar="ACTION")
    sub = actions.add_parser("reset", help="Print a link for choosing a new password.")
    sub.set_defaults(run="cli.installation:reset_password")
    sub.add_argument("name", metavar="NAME")
    _data_option(sub)
    sub = actions.add_parser("add", help="Add a user.")
    sub.add_argument("name", metavar="NAME")
    sub.add_argument("--admin", action="store_true", help="make an administrator")
    sub.add_argument("--token", action="store_true", help="print an API token last")
    _data_option(sub)


def _sync(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("folder", type=Path, metavar="DIR")
    sub.add_argument("--project", required=True, metavar="SLUG", help="as in the project's address")
    where = sub.add_mutually_exclusive_group()
    where.add_argument("--data", type=Path, metavar="DIR", help="the data folder")
    where.add_argument("--url", metavar="URL", help="of a server, with the token in IPPANN_TOKEN")
    sub.add_argument("--dry-run", action="store_true", help="say what would change, and stop")
    missing = sub.add_mutually_exclusive_group()
    missing.add_argument("--delete", action="store_true", help="delete what one side has deleted")
    missing.add_argument("--restore", action="store_true", help="put it back from the other side")
    about = "let an older copy of a file undo the project's later edits"
    sub.add_argument("--revert", action="store_true", help=about)
    about = "whether new files hold finished trees or trees to correct; default: gold"
    sub.add_argument("--kind", choices=["gold", "draft"], default="gold", help=about)
    about = "the manager who syncs, without --url; default: the project's creator"
    sub.add_argument("--user", metavar="NAME", help=about)
    _encoding_option(sub)


def _treebanks(command: _Command) -> None:
    sub = command("train", "cli.treebanks:train", "Estimate a model from trees.")
    sub.add_argument("files", nargs="+", type=Path, metavar="FILE")
    sub.add_argument("-o", "--output", required=True, type=Path, metavar="MODEL")
    sub.add_argument("--scorer", default="features", help=_SCORERS)
    sub.add_argument("--fine-tune", action="store_true", help="let the encoder learn too")
    about = "unannotated sentences, one a line, to learn from too"
    sub.add_argument("--text", type=Path, metavar="FILE", help=about)
    _heads_option(sub)
    _guides_option(sub)
    sub.add_argument("--horizontal", type=int, default=1, metavar="H", help="default: 1")
    sub.add_argument("--vertical", type=int, default=2, metavar="V", help="default: 2")
    sub.add_argument("--credit", default="", metavar="TEXT", help="whose trees these are")
    _reading_options(sub)
    _skip_option(sub)

    sub = command("parse", "cli.treebanks:parse", "Parse text, printing one tree a line.")
    _model_arguments(sub)
    sub.add_argument("file", nargs="?", type=Path, metavar="FILE", help="default: standard input")
    sub.add_argument("--tokenized", action="store_true", help="read one sentence a line")
    about = "follow the Link Grammar parser too, with its own dictionary, such as en, or a file"
    sub.add_argument("--link-grammar", default="", metavar="DICTIONARY", help=about)
    sub.add_argument("--k-best", type=_at_least(1), metavar="K", help="print K, with probabilities")
    sub.add_argument("--functions", action="store_true", help="propose function tags too")
    sub.add_argument(
        "--decorated", action="store_true", help="and empty elements, links and lemmas as well"
    )
    to = sub.add_argument("--to", metavar="FORMAT")
    vars(to).update(help="write the trees as one of %(formats)s", formats=_WritableFormats())
    _language_option(sub)
    _encoding_option(sub)

    sub = command("align", "cli.guides:align", "Project the trees of a translation onto a text.")
    sub.add_argument("trees", type=Path, metavar="TREES", help="the translation's")
    sub.add_argument("tokens", type=Path, metavar="TOKENS", help="the text, a sentence a line")
    sub.add_argument("--links", action="store_true", help="print word alignments, as in 0-0 1-2")
    sub.add_argument("--encoder", default="", metavar="NAME", help="a multilingual one, to help")
    _encoding_option(sub)

    sub = command("convert", "cli.convert:convert", "Print trees in another format.")
    sub.add_argument("files", nargs="+", type=Path, metavar="FILE")
    to = sub.add_argument("--to", required=True, metavar="FORMAT")
    vars(to).update(help="one of %(formats)s", formats=_WritableFormats())
    sub.add_argument(
        "--from", dest="format", metavar="FORMAT", help="default: told from the content"
    )
    sub.add_argument("-o", "--output", type=Path, metavar="DIR", help="write files, not print")
    _language_option(sub)
    _reading_options(sub)
    _skip_option(sub)
    _heads_option(sub)

    sub = command("heads", "cli.heads:heads", "Print the head rules that suit a treebank.")
    sub.add_argument("files", nargs="+", type=Path, metavar="FILE")
    _encoding_option(sub)

    sub = command("evaluate", "cli.scores:evaluate", "Score trees against gold, as evalb does.")
    sub.add_argument("gold", type=Path, metavar="GOLD")
    sub.add_argument("test", type=Path, metavar="TEST")
    sub.add_argument("--params", type=Path, metavar="FILE.prm", help="an evalb parameter file")
    _reading_options(sub)
    _json_option(sub)

    sub = command("simulate", "cli.scores:simulate", "Count a simulated annotator's corrections.")
    _model_arguments(sub)
    sub.add_argument("gold", type=Path, metavar="GOLD")
    sub.add_argument("--confidence", action="store_true", help="measure the confidences too")
    _guides_option(sub)
    sub.add_argument(
        "--check",
        type=_probability,
        metavar="SURE",
        help="measure the quick check too, which asks about all that is less sure than this",
    )
    sub.add_argument(
        "--rules", type=Path, metavar="FILE", help="measure too what obeying these rules changes"
    )
    sub.add_argument(
        "--online", action="store_true", help="learn as a new project would; MODEL may be none"
    )
    sub.add_argument(
        "--given",
        action="append",
        default=[],
        choices=["tags", "lemmas"],
        help="tell the parser these of the gold trees, as a tagged corpus would",
    )
    sub.add_argument(
        "--no-proposals",
        dest="proposals",
        action="store_false",
        help="count the edits with no decoration proposed",
    )
    _reading_options(sub)
    _json_option(sub)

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
    _numbers(
        sub,
        ("start", 0, 500, "random trees to start from"),
        ("batch", 1, 100, "sentences a round"),
        ("batch-constituents", 0, 0, "constituents a round, in place of --batch"),
        ("rounds", 0, 10, "batches to annotate"),
        ("seed", 0, 0, "draws the start"),
        ("repeats", 1, 1, "average this many seeds"),
        ("longest", 1, 100, "leave out sentences of more tokens"),
    )
    sub.add_argument("--scorer", default="none", help="as for train; default: none")
    sub.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="default: campaign, or none with --json"
    )
    _reading_options(sub)
    _json_option(sub)


def _guides_option(sub: argparse.ArgumentParser) -> None:
    sub.add_argument(
        "--guides",
        action="append",
        default=[],
        type=Path,
        metavar="FILE.conllu",
        help="dependencies for the same sentences: a file, a folder or a zip archive",
    )


def _heads_option(sub: argparse.ArgumentParser) -> None:
    sub.add_argument(
        "--heads", type=Path, metavar="FILE", help="head rules; default: as 'ippann heads' prints"
    )


def _revising(command: _Command) -> None:
    search = command("search", "cli.searching:search", "Print the subtrees that match a pattern.")
    revise = command("revise", "cli.revising:revise", "Change the trees that match a pattern.")
    for sub in (search, revise):
        about = "in Tregex, such as '@NP=n < PRP', or in CorpusSearch, or a file QUERY.q"
        sub.add_argument("pattern", metavar="PATTERN", help=about)
        if sub is revise:
            about = "in Tsurgeon: 'relabel n PRON'. Leave it out if the query has its own commands"
            sub.add_argument("script", metavar="SCRIPT", help=about)
        # With no script, the first file takes its place, and may be the only one.
        sub.add_argument("files", nargs="+", type=Path, metavar="FILE").required = sub is search
        _encoding_option(sub)
        _skip_option(sub)
        _heads_option(sub)
    search.add_argument(
        "--print",
        dest="show",
        choices=("subtrees", "trees", "words", "ids"),
        default="subtrees",
        help="each hit's subtree or words, or the tree or ID of each sentence with a hit",
    )
    search.add_argument("--complement", action="store_true", help="the sentences with no hit")
    revise.add_argument("-o", "--output", type=Path, metavar="DIR", help="a file for each file")
    revise.add_argument(
        "--keep-words", action="store_true", help="leave alone the hits that would change words"
    )


def _checking(command: _Command) -> None:
    sub = command("check", "cli.checking:check", "List where trees break a project's rules.")
    sub.add_argument(
        "rules", type=Path, metavar="RULES", help="a rules file, a .q file or a folder"
    )
    sub.add_argument("files", nargs="+", type=Path, metavar="FILE")
    _encoding_option(sub)
    _heads_option(sub)
    _json_option(sub)


def _merging(command: _Command) -> None:
    sub = command("merge", "cli.merging:merge", "Join two people's changes to a treebank file.")
    sub.add_argument("base", type=Path, metavar="BASE", help="the file that both began from")
    sub.add_argument("ours", type=Path, metavar="OURS")
    sub.add_argument("theirs", type=Path, metavar="THEIRS")
    sub.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    _encoding_option(sub)


def _counting(command: _Command) -> None:
    sub = command("count", "cli.counting:count", "Print a CSV table of hits, sentences and words.")
    meaning = "in Tregex, or a CorpusSearch query or its file; a coding query gives a row a hit"
    sub.add_argument("patterns", nargs="+", metavar="PATTERN", help=meaning)
    sub.add_argument(
        "--in", dest="files", nargs="+", action="extend", type=Path, required=True, metavar="FILE"
    )
    sub.add_argument("--by", metavar="FIELD", help="of the metadata; default: by file")
    sub.add_argument(
        "--metadata",
        action="append",
        type=Path,
        metavar="FILE",
        help="a CSV file, a file of 'Key: value' lines, or a folder or zip of them",
    )
    sub.add_argument(
        "--width", type=_at_least(1), metavar="N", help="group that field into periods this wide"
    )
    sub.add_argument("--share-of", metavar="PATTERN", help="give shares of its hits, not rates")
    _encoding_option(sub)
    _skip_option(sub)
    _heads_option(sub)


def _grammars(command: _Command) -> None:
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
