"""The commands that make models and trees."""

from __future__ import annotations

import json
import math
import os
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import chain
from pathlib import Path

import parser_core
from ippann.cli.cores import on_every_core
from ippann.cli.guides import with_guides, with_linkages
from ippann.cli.inputs import input_lines, sentences_to_parse
from ippann.cli.progress import progress, say, tell
from parser_core import Analysis, InputError, Model, SentenceTooLongError, Tree
from parser_core.chart import WrittenAnalysis
from parser_core.decoration import Decoration, Mark, decoration_of, join, restore, skeletons
from parser_core.formats import (
    WRITABLE,
    Entry,
    Node,
    Options,
    Report,
    expand,
    flat_entry,
    format_named,
    read_tokenised,
    write,
)
from parser_core.model import decorator_of, get_its_encoder, having_read, vocabulary_of
from parser_core.scorers import MOST_TEXT, Given
from parser_core.trees import flat_tree

MAX_K_BEST = 10_000
_TOKENS_A_BATCH = 800
_Sentence = tuple[list[str], Given]


def train(
    files: list[Path],
    output: Path,
    scorer: str,
    fine_tune: bool,
    text: Path | None,
    heads: Path | None,
    guides: list[Path],
    horizontal: int,
    vertical: int,
    credit: str,
    encoding: str | None,
    continuous: bool,
    skip_bad: bool,
) -> None:
    check_output(output, [*files, *guides, *filter(None, (text, heads))])
    sentences = _unannotated(text, encoding) if text else []
    trees = required_trees(*files, options=Options(None, encoding, continuous), skip_bad=skip_bad)
    model = parser_core.train(
        with_guides(trees, guides, encoding),
        scorer=scorer,
        fine_tune=fine_tune,
        horizontal=horizontal,
        vertical=vertical,
        credit=credit,
        progress=say,
        text=sentences,
        heads=heads,
    )
    model.save(output)
    say(f"Trained on {len(trees):,} trees. The model is in {output}")


def _unannotated(file: Path, encoding: str | None) -> list[list[str]]:
    """Read the sentences of an unannotated text, up to the most that training uses."""
    sentences: list[list[str]] = []
    size = 0
    for lines in input_lines(file, encoding, Report()):
        for tokens in read_tokenised(lines):
            if (size := size + len(tokens)) > MOST_TEXT:
                say(f"Only the first {MOST_TEXT:,} tokens of {file} are read.")
                return sentences
            sentences.append(tokens)
    if not sentences:
        raise InputError(f"There are no sentences in {file}. Write one on each line.")
    return sentences


def ready_model(name: str) -> Model:
    """Load a model, and download its encoder with a display of progress if it is missing."""
    model = parser_core.load_model(name)
    get_its_encoder(model, say)
    return model


def check_output(output: Path, files: list[Path]) -> None:
    """Refuse an unsuitable output path, before any slow step has been spent on it."""
    if output.exists() and any(file.exists() and output.samefile(file) for file in expand(files)):
        raise InputError(f"{output} is one of the files to train on. Choose another name for it.")
    if not os.access(output.parent, os.W_OK) or output.is_dir():
        raise InputError(f"{output}: it cannot be written there. Choose another place.")


def parse(
    model: str,
    file: Path | None,
    tokenized: bool,
    prune: bool,
    functions: bool,
    decorated: bool,
    language: str,
    encoding: str | None,
    k_best: int | None,
    link_grammar: str,
    to: str | None = None,
) -> None:
    target = to and format_named(to, WRITABLE).name
    if target and k_best:
        raise InputError("A treebank file has one tree for each sentence. Omit --k-best or --to.")
    if k_best and k_best > MAX_K_BEST:
        raise InputError(f"The limit for --k-best is {MAX_K_BEST:,}.")
    parser = ready_model(model)
    scheme, report = decorator_of(parser).scheme, Report()
    options = scheme.text_options(language, vocabulary_of(parser))
    sentences = sentences_to_parse(file, encoding, None if tokenized else options, report)
    if link_grammar:
        sentences = with_linkages(sentences, link_grammar, report)

    def shown(tree: Tree) -> str:
        if target:
            return _packed(_entry(parser, tree, functions, decorated))
        if decorated:
            return str(parser.decorated(tree))
        return str(_with_functions(parser, tree) if functions else tree)

    def all_parsed(batch: list[_Sentence]) -> list[tuple[str, str]]:
        ready = having_read(parser, batch)
        return [parsed(ready, sentence) for sentence in batch]

    def parsed(ready: Model, sentence: _Sentence) -> tuple[str, str]:
        tokens, (tags, lemmas, guides) = sentence
        try:
            analysis = ready.analyse(tokens, prune=prune, tags=tags, lemmas=lemmas, guides=guides)
            error = analysis.obstacle() if isinstance(analysis, WrittenAnalysis) else ""
        except SentenceTooLongError as refusal:
            error = str(refusal)
        if error and target:
            return _packed(flat_entry(tokens)), error
        if error:  # a flat tree, so that the lines after it stay in step
            return f"0\t{flat_tree(tokens)}\n" if k_best else str(flat_tree(tokens)), error
        if k_best:
            return "".join(f"{p}\t{shown(tree)}\n" for p, tree in _ranked(analysis, k_best)), ""
        return shown(analysis.best()), ""

    typed = file is None and sys.stdin.isatty()  # a pool would keep waiting for it after Ctrl+C
    is_stored = file and (file.is_file() or file.is_dir())  # a pipe gets each tree at once
    batches = _in_batches(sentences, _TOKENS_A_BATCH if is_stored else 0)
    spread = map if typed else partial(on_every_core, parser)
    results = chain.from_iterable(spread(all_parsed, batches))
    refused: list[str] = []

    def trees() -> Iterator[str]:
        # On a terminal the trees themselves show the progress.
        counted = results if sys.stdout.isatty() else progress(results, "Parsing")
        for number, (tree, error) in enumerate(counted, 1):
            refused.extend([f"Sentence {number} was left flat. {error}"] if error else [])
            yield tree

    entries = (scheme.written(Entry.from_json(json.loads(tree))) for tree in trees())
    for piece in write(entries, target, report) if target else (f"{tree}\n" for tree in trees()):
        print(piece, end="", flush=file is None)
    tell(report)
    if refused:
        others = f" Others left flat: {len(refused) - 1:,}." if refused[1:] else ""
        raise InputError(refused[0] + others)


def _in_batches(sentences: Iterable[_Sentence], tokens: int) -> Iterator[list[_Sentence]]:
    """Yield the sentences in lists of at least `tokens` tokens, and then any that are left.

    If the input has a fault, the sentences before it are yielded before the error is raised.
    """
    batch, size = [], 0
    try:
        for sentence in sentences:
            batch.append(sentence)
            if (size := size + len(sentence[0])) >= tokens:
                yield batch
                batch, size = [], 0
    except InputError:
        yield batch
        raise
    yield batch


def required_trees(
    *paths: Path, options: Options | None = None, skip_bad: bool = False
) -> list[Tree]:
    report = Report(skip_bad)
    trees = list(progress(skeletons(paths, options or Options(), report), "Reading"))
    if not trees:
        raise InputError(
            " ".join([f"There are no trees in {', '.join(map(str, paths))}.", *report.skipped[:1]])
        )
    tell(report)
    return trees


def _ranked(analysis: Analysis, k: int) -> Iterator[tuple[str, Tree]]:
    """Yield the `k` best trees, each with its probability as it is printed.

    A written grammar gives a tree's own probability, and a trained model its share among the
    sentence's trees.
    """
    for tree, share in analysis.k_best(k):
        if not isinstance(analysis, WrittenAnalysis):
            yield f"{share:.10g}", tree
        elif (score := analysis.score(tree)) > -700:
            yield f"{math.exp(score):.10g}", tree
        else:
            yield f"{Decimal(score).exp():.9e}", tree


def whole_entry(tree: Tree) -> Entry:
    """Return the tree as a file would hold it, with its decoration and its crossing branches."""
    return restore(join(tree, decoration_of(tree)))


def _entry(model: Model, tree: Tree, functions: bool, decorated: bool) -> Entry:
    if decorated:
        return whole_entry(model.decorated(tree))
    suffixes = model.function_tags(tree) if functions else [""] * len(tree.constituents)
    return join(tree, Decoration(tuple(map(Mark, suffixes)), Entry(Node("ROOT"))))


def _packed(entry: Entry) -> str:
    """Return an entry as text for another process, since pickling a deep tree would recurse."""
    return json.dumps(entry.to_json())


def _with_functions(model: Model, tree: Tree) -> Tree:
    pairs = zip(tree.constituents, model.function_tags(tree), strict=True)
    return replace(tree, constituents=tuple(n._replace(label=n.label + tags) for n, tags in pairs))
