"""`ippann convert`. Its output waits in temporary files, so that broken input leaves none."""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from ippann.cli.heads import chosen_heads
from ippann.cli.progress import progress, tell
from parser_core import InputError
from parser_core.formats import (
    READABLE,
    WRITABLE,
    Entry,
    Options,
    Report,
    Source,
    TextOptions,
    documents_in,
    format_named,
    read,
    write,
    write_sentence_files,
)


def convert(
    files: list[Path],
    to: str,
    format: str | None,
    output: Path | None,
    language: str,
    encoding: str | None,
    continuous: bool,
    skip_bad: bool,
    heads: Path | None = None,
) -> None:
    target, report = format_named(to, WRITABLE), Report(skip_bad)
    format = format and format_named(format, READABLE).name
    # To name a language is to say that a file with no sign of another format is running text.
    fallback = "text" if language else "brackets"
    options = Options(
        format, encoding, continuous, fallback, TextOptions(language), lists_notes=True
    )
    found, rules = documents_in(files), None
    if target.needs_heads:
        rules, found = chosen_heads(heads, kept := list(found), options), iter(kept)

    def entries(found: Iterable[Source]) -> Iterator[Entry]:
        read_entries = (entry for source in found for entry in read(source, options, report)[1])
        return iter(progress(read_entries, "Converting"))

    def text(found: Iterable[Source], alone: bool) -> Iterator[str]:
        return write(entries(found), target.name, report, alone, rules)

    def written(source: Source) -> Iterator[tuple[str, Iterable[str]]]:
        name = Path(Path(source.name).absolute().name.strip(".") or "trees").with_suffix(
            target.extension
        )
        if target.writer and target.writer.sentence_file:
            files = write_sentence_files(entries([source]), target.name, report, folder=name.stem)
            yield from ((path, [content]) for path, content in files)
        else:
            yield name.name, text([source], alone=True)

    with tempfile.TemporaryDirectory() as folder:
        if output is None:
            first = list(islice(found, 2))
            _save(Path(folder, "all"), text(chain(first, found), alone=len(first) == 1))
            with Path(folder, "all").open(encoding="utf-8", newline="") as stream:
                shutil.copyfileobj(stream, sys.stdout)
        else:
            names = []
            for name, content in chain.from_iterable(map(written, found)):
                if (output / name).exists() or Path(folder, name).exists():
                    raise InputError(
                        f"{output / name} would be overwritten. Choose another folder."
                    )
                _save(Path(folder, name), content)
                names.append(name)
            for name in names:
                (output / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(Path(folder, name), output / name)
    tell(report)


def _save(path: Path, pieces: Iterable[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(pieces)
