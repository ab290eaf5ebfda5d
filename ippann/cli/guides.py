"""Guides on the command line: `--guides`, and `ippann align`."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ippann.cli.progress import counter, say, tell
from parser_core import InputError, Tree, bilingual
from parser_core.decoration import skeletons
from parser_core.formats import Conllu, Options, Report, read, read_dependencies, sources
from parser_core.scorers import Given, check_dictionary, dictionary_in, fetch_encoder, linkages
from parser_core.trees import difference, excerpt, tree_of


def with_linkages(
    sentences: Iterator[tuple[list[str], Given]], dictionary: str, report: Report
) -> Iterator[tuple[list[str], Given]]:
    if Path(dictionary).is_file():
        dictionary = dictionary_in(sources([Path(dictionary)]), None)
    elif not dictionary.isalpha() or len(dictionary) > 3:
        raise InputError(f"There is no dictionary {dictionary}. Give a file, or a code such as en.")
    check_dictionary(dictionary)
    while batch := [*islice(sentences, 100)]:
        found = linkages([tokens for tokens, _ in batch], dictionary)
        report.count("Sentences with no linkage", found.count(None))
        for (tokens, given), own in zip(batch, found, strict=True):
            yield tokens, given._replace(guides=(*given.guides, own)) if own else given


def with_guides(trees: Sequence[Tree], files: Sequence[Path], encoding: str | None) -> list[Tree]:
    """Give each tree its dependencies from the files.

    They are matched by their tokens, so the files may be in any order and have other sentences too.
    """
    if not files:
        return list(trees)
    sentences = [*read_dependencies(sources(files), encoding)]
    by_tokens: dict[tuple[str, ...], deque[Conllu]] = defaultdict(deque)
    for one in sentences:
        by_tokens[one.key].append(one)
    found, used = [], set()
    for number, tree in enumerate(trees, 1):
        if not (same := by_tokens[Conllu.key_of(tree.tokens)]):
            raise InputError(_no_match(number, tree, (s for s in sentences if id(s) not in used)))
        used.add(id(same[0]))
        found.append(replace(tree, guides=Given.by(same[0]).guides))
        same.rotate(-1)
    if not any(tree.guides for tree in found):
        raise InputError(f"{files[0]} has no heads for these sentences. Fill in its HEAD column.")
    return found


def _no_match(number: int, tree: Tree, others: Iterable[Conllu]) -> str:
    words = set(tree.tokens)
    nearest = max(
        others,
        key=lambda one: len(words & {*one.tokens}) / len(words | {*one.tokens}),
        default=None,
    )
    hint = f" In the nearest, {difference(tree.tokens, nearest.tokens)}." if nearest else ""
    return (
        f"Sentence {number:,}, {excerpt(tree.tokens)}, is not among the guides.{hint} "
        "Give dependencies over the same tokens as the trees."
    )


def align(trees: Path, tokens: Path, links: bool, encoder: str, encoding: str | None) -> None:
    report = Report()
    sentences = [
        words
        for source in sources([tokens])
        for entry in read(source, Options(None, encoding, fallback="tokens"), report)[1]
        if (words := entry.tokens())
    ]
    unread = skeletons([trees], Options(None, encoding), report)
    translations = bilingual.read_beside(sentences, unread, str(trees))
    bilingual.check_paired(sentences, [tree.tokens for tree in translations], str(trees))
    if not sentences:
        raise InputError(f"There are no sentences in {tokens}. Write one on each line.")
    if encoder:
        fetch_encoder(encoder, tell=say)
    with counter("Aligning", (bilingual.PASSES + 1) * len(sentences)) as bar:
        found = [*bilingual.align(translations, sentences, encoder, bar.update)]
    for own, tree, aligned in zip(sentences, translations, found, strict=True):
        report.count(
            f"Pairs of over {bilingual.LONGEST} tokens, whose words were only matched one by one",
            max(len(own), len(tree.tokens)) > bilingual.LONGEST,
        )
        pairs = " ".join(f"{ours}-{theirs}" for ours, theirs in aligned.links)
        print(pairs if links else tree_of(own, *aligned.projection))
    tell(report)
