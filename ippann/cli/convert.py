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
    ALIASES,
    FORMATS,
    READABLE,
    Entry,
    Options,
    Report,
    Source,
    TextOptions,
    read,
    sources,
    write,
)

_FAMILIES = {"ptb": "brackets", "mrg": "brackets", "psd": "brackets"}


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
    target, report = _known(to, FORMATS), Report(skip_bad)
    format = format and _known(_FAMILIES.get(format, format), READABLE)
    # To name a language is to say that a file with no sign of another format is running text.
    fallback = "text" if language else "brackets"
    options = Options(format, encoding, continuous, fallback, TextOptions(language))
    found, rules = sources(files), None
    if target == "conllu":
        rules, found = chosen_heads(heads, kept := list(found), options), iter(kept)

    def text(found: Iterable[Source], alone: bool) -> Iterator[str]:
        entries: Iterable[Entry] = (e for source in found for e in read(source, options, report)[1])
        return write(progress(entries, "Converting"), target, report, alone, rules)

    with tempfile.TemporaryDirectory() as folder:
        if output is None:
            first = list(islice(found, 2))
            _save(Path(folder, "all"), text(chain(first, found), alone=len(first) == 1))
            with Path(folder, "all").open(encoding="utf-8", newline="") as stream:
                shutil.copyfileobj(stream, sys.stdout)
        else:
            for source in found:
                name = Path(source.name).with_suffix(FORMATS[target].extension).name
                if (output / name).exists() or Path(folder, name).exists():
                    raise InputError(
                        f"{output / name} would be overwritten. Choose another folder."
                    )
                _save(Path(folder, name), text([source], alone=True))
            output.mkdir(parents=True, exist_ok=True)
            for file in Path(folder).iterdir():
                shutil.move(file, output / file.name)
    tell(report)


def _known(name: str, choices: Iterable[str]) -> str:
    if (format := ALIASES.get(name.lower(), name.lower())) not in choices:
        raise InputError(f"{name!r} is not a format for that. Choose from {', '.join(choices)}.")
    return format


def _save(path: Path, pieces: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(pieces)
