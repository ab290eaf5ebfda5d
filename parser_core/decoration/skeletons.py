"""From treebank files to the skeletons that are trained on and scored."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from parser_core.decoration.layers import skeleton
from parser_core.formats import TREEBANKS, Entry, Options, Report, read, sources, why_no_trees
from parser_core.trees import FormatError, Tree

DISCONTINUOUS = "this tree is discontinuous. Make such trees continuous with --continuous."


def read_trees(
    *paths: str | Path, encoding: str | None = None, continuous: bool = False
) -> Iterator[Tree]:
    """The skeleton of each tree that has a word, from files, folders and zip archives.

    A discontinuous tree is an error, unless it may be made `continuous`.
    """
    return skeletons(map(Path, paths), Options(None, encoding, continuous), Report())


def skeletons(paths: Iterable[Path], options: Options, report: Report) -> Iterator[Tree]:
    entries = continuous_entries(paths, options, report)
    return (tree for tree in map(skeleton, entries) if tree.tokens)


def continuous_entries(paths: Iterable[Path], options: Options, report: Report) -> Iterator[Entry]:
    for source in sources(paths):
        format, entries = read(source, replace(options, fallback="brackets"), report)
        if format not in TREEBANKS:
            raise FormatError(why_no_trees(format), source.name)
        for entry in entries:
            if entry.discontinuous:
                report.refuse(FormatError(DISCONTINUOUS, source.name, entry.line, 1))
            else:
                yield entry
