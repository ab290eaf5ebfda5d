"""`ippann search`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from ippann.cli.heads import chosen_heads
from ippann.cli.progress import progress, say, tell
from ippann.cli.queries import query_in
from parser_core import FormatError, InputError
from parser_core.formats import Entry, Options, Report, Source, read, sources, write
from parser_core.search import (
    SECONDS_A_TREE,
    Deadline,
    Layout,
    TooSlowError,
    UnseenTerms,
    parse_query,
)


def search(
    pattern: str,
    files: list[Path],
    encoding: str | None,
    skip_bad: bool,
    heads: Path | None = None,
    show: str = "subtrees",
    complement: bool = False,
) -> None:
    found, (text, definitions) = list(sources(files)), query_in(pattern)
    rules = partial(chosen_heads, heads, found, Options(encoding=encoding))
    parsed, report = parse_query(text, heads=rules, definitions=definitions), Report(skip_bad)
    unseen, hit_count, sentences = UnseenTerms(parsed), 0, 0
    for source in found:
        for entry in trees_in(source, encoding, report):
            tree, deadline = Layout(entry), Deadline(SECONDS_A_TREE)
            try:
                unseen.look_in(tree, deadline)
                hits = list(parsed.hits(tree, deadline))
                hit_count, sentences = hit_count + len(hits), sentences + bool(hits)
                shown = [0] * (not hits) if complement else hits
                for at, line in zip(shown, _lines(show, source, entry, tree, shown), strict=False):
                    if parsed.coding and show in ("subtrees", "words") and not complement:
                        print(":".join(parsed.coding.row(tree, at, deadline)), end="\t")
                    print(line)
            except TooSlowError as error:
                raise InputError(f"{source.name}, line {entry.line}: {error}") from None
    tell(report)
    if sys.stderr.isatty():
        say(f"{_counted(hit_count, 'hit')} in {_counted(sentences, 'sentence')}.")
    for warning in (*unseen.warnings(), *parsed.cautions):
        say(warning)


def trees_in(source: Source, encoding: str | None, report: Report) -> Iterable[Entry]:
    format, entries = read(source, Options(encoding=encoding), report)
    if not format.has_trees:
        raise FormatError(format.why_no_trees, source.name)
    return progress(entries, source.name)


def _lines(show: str, source: Source, entry: Entry, tree: Layout, hits: list[int]) -> Iterator[str]:
    """Yield a line for each hit, or one for the sentence."""
    if show == "ids":
        yield entry.identifier or f"{source.name}:{entry.line}"
    elif show == "trees":
        yield _subtree(entry, tree, 0)
    else:
        yield from (
            _words(tree, at) if show == "words" else _subtree(entry, tree, at) for at in hits
        )


def _subtree(entry: Entry, tree: Layout, at: int) -> str:
    if tree.is_word(at):
        return tree.text(at)
    part = replace(entry, root=tree.nodes[at], comment="") if at else entry
    return "".join(write([part], "ptb")).rstrip("\n")


def _words(tree: Layout, at: int) -> str:
    """Return the words of a node or, if it has none, its empty elements."""
    places = sorted(filter(tree.is_word, range(at, tree.end[at])), key=tree.first.__getitem__)
    leaves = [tree.nodes[place] for place in places]
    return " ".join(leaf.word or "" for leaf in [one for one in leaves if not one.empty] or leaves)


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
