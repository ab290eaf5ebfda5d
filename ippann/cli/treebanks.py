"""The commands that make models and trees."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterator
from pathlib import Path

import parser_core
from ippann.cli.progress import progress, say
from parser_core import InputError, SentenceTooLongError, Tree
from parser_core.formats.files import decode_lines, expand, file_lines, read_sources
from parser_core.formats.text import read_text, read_tokenised
from parser_core.trees import flat_tree


def train(
    files: list[Path], output: Path, scorer: str, horizontal: int, vertical: int, credit: str
) -> None:
    if scorer != "none":
        raise InputError(f"This version has no scorer called {scorer!r}. Use --scorer none.")
    if output.exists() and any(output.samefile(file) for file in expand(files)):
        raise InputError(f"{output} is one of the files to train on. Choose another name after -o.")
    trees = required_trees(*files)
    model = parser_core.train(
        progress(trees, "Counting"), horizontal=horizontal, vertical=vertical, credit=credit
    )
    model.save(output)
    say(f"Trained on {len(trees):,} trees. The model is in {output}")


def parse(model: str, file: Path | None, tokenized: bool, prune: bool) -> None:
    parser = parser_core.load_model(model)
    read = read_tokenised if tokenized else read_text
    sentences = (tokens for lines in _inputs(file) for tokens in read(lines))
    refused = []
    # On a terminal the trees themselves show the progress.
    shown = sentences if sys.stdout.isatty() else progress(sentences, "Parsing")
    for number, tokens in enumerate(shown, 1):
        try:
            tree = parser.analyse(tokens, prune=prune).best()
        except SentenceTooLongError as error:
            refused.append(f"Sentence {number} was left flat. {error}")
            tree = flat_tree(tokens)  # so that the lines after it stay in step
        print(tree, flush=file is None)
    if refused:
        others = f" The same goes for {len(refused) - 1} more." if refused[1:] else ""
        raise InputError(refused[0] + others)


def convert(files: list[Path], to: str) -> None:
    for source, _ in read_sources(files):
        print(source)


def required_trees(*paths: Path) -> list[Tree]:
    trees = list(progress(parser_core.read_trees(*paths), "Reading"))
    if not trees:
        raise InputError(f"There are no trees in {', '.join(map(str, paths))}.")
    return trees


def _inputs(file: Path | None) -> Iterator[Iterator[str]]:
    if file is None or str(file) == "-":
        assert isinstance(sys.stdin.buffer, io.BufferedReader | io.BytesIO)
        yield decode_lines(sys.stdin.buffer, "standard input")
    else:
        yield from map(file_lines, expand([file]))
