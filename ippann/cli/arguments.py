"""The command line, with the arguments of the commands that work on files of trees and text."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

from ippann.cli.benchmark_arguments import add_benchmarks, respelt
from ippann.cli.grammar_arguments import add_grammars
from ippann.cli.installation_arguments import add_installation
from ippann.cli.options import (
    _MODELS,
    _SCORERS,
    _at_least,
    _Command,
    _command,
    _encoding_option,
    _json_option,
    _numbers,
    _probability,
    _reading_options,
)

_STRATEGIES = (
    "new-words, most-to-learn, order, random, gain, length, error, entropy, normalised-entropy, "
    "n-best, committee, density, novelty, or all"
)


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
    groups = add_installation, _treebanks, _revising, _checking, _counting, _merging
    for add in (*groups, add_grammars, add_benchmarks):
        add(command)
    return parser


def _model_arguments(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("model", metavar="MODEL", help=_MODELS)
    sub.add_argument("--no-prune", dest="prune", action="store_false", help="try every tag")


def _language_option(sub: argparse.ArgumentParser) -> None:
    about = "of running text, such as de or zh-Hant; default: rules for any language"
    sub.add_argument("--language", default="", metavar="CODE", help=about)


def _skip_option(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--skip-bad", action="store_true", help="list broken trees and go on")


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
