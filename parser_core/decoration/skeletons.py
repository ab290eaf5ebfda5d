"""From treebank files to the skeletons that are trained on and scored."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from parser_core.decoration.separation import skeleton
from parser_core.formats import Entry, Options, Report, read, sources
from parser_core.trees import FormatError, Tree


def read_trees(
    *paths: str | Path, encoding: str | None = None, continuous: bool = False
) -> Iterator[Tree]:
    """Yield the skeleton of each tree that has a word, from files, folders and zip archives.

    A tree whose branches cross gives its continuous form. Its crossings are kept as decoration,
    unless the trees are to be made `continuous` for good.
    """
    return skeletons(map(Path, paths), Options(None, encoding, continuous), Report())


def skeletons(paths: Iterable[Path], options: Options, report: Report) -> Iterator[Tree]:
    entries = tree_entries(paths, options, report)
    return (tree for tree in map(skeleton, entries) if tree.tokens)


def tree_entries(paths: Iterable[Path], options: Options, report: Report) -> Iterator[Entry]:
    for source in sources(paths):
        format, entries = read(source, replace(options, fallback="brackets"), report)
        if not format.has_trees:
            raise FormatError(format.why_no_trees, source.name)
        yield from entries
