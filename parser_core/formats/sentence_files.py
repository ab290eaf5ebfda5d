"""Treebanks that have a file for each sentence. A folder or a zip of such files is one document."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from parser_core.formats.alpino.reader import first_element
from parser_core.formats.decoding import encoding_of
from parser_core.trees import InputError

if TYPE_CHECKING:
    from parser_core.formats.files import Source

_START = 2**13


def gathered(files: Iterable[Source], name: str) -> Iterator[Source]:
    """Yield the files, but those of one sentence last, as the members of one source of this name.

    Numbers in the members' names are compared as numbers, so that `9.xml` comes before `10.xml`.
    """
    members = []
    for file in files:
        if not file.members and _is_one_sentence(file):
            members.append(file)
        else:
            yield file
    members.sort(key=lambda file: re.sub(r"\d+", lambda run: run[0].zfill(20), file.name))
    if members[1:]:
        size = sum(member.size for member in members)
        yield members[0]._replace(name=name, size=size, members=tuple(members))
    else:
        yield from members


def _is_one_sentence(file: Source) -> bool:
    try:
        with file.open() as stream:
            start = stream.read(_START)
        text = start.decode(encoding_of(start, None), "ignore")
    except (InputError, OSError):  # reading the file will say what is wrong with it
        return False
    return first_element(text) == "alpino_ds"


def free_name(wanted: str, taken: set[str]) -> str:
    """Take a file's name, or a numbered one if it is taken, as by the first half of a sentence."""
    path = PurePosixPath(wanted)
    names = (str(path.with_stem(f"{path.stem}-part{n}")) if n > 1 else wanted for n in count(1))
    found = next(name for name in names if name not in taken)
    taken.add(found)
    return found
