"""`ippann benchmark sync`: syncs of a large folder, and updates of a large document."""

from __future__ import annotations

import json
import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, cycle, islice
from pathlib import Path
from time import perf_counter
from typing import Any

from ippann.benchmark.local_server import run, use_database
from ippann.cli import heap
from ippann.cli.progress import say
from parser_core import InputError
from parser_core.formats import Entry, Options, Report, read, sources

_ID = re.compile(r"(?<=\(ID )[^\s()]+")
_TAG = re.compile(r"\((?!ID |CODE |-NONE- )[^\s()]+(?= [^\s()*0][^\s()]*\))")
_MARK = "CHANGED"


def benchmark(treebank: Path, database: str, files: int, trees: int, document: int) -> None:
    heap.tune()  # as the server and the command do
    found = (read(file, Options(), Report())[1] for file in sources([treebank]))
    if not (texts := [one.text.strip() for one in chain(*found) if _TAG.search(one.text)]):
        raise InputError(f"There are no bracketed trees in {treebank}.")
    with tempfile.TemporaryDirectory() as temporary:
        data, folder = Path(temporary, "data"), Path(temporary, "folder")
        folder.mkdir()
        use_database(data, database=database)
        from ippann.accounts.services import add_user
        from ippann.home.services import create_project

        user = add_user("first", None, admin=True)
        _updates(create_project(user, "one", ""), user, _numbered(texts, "large", 0, document))
        say(f"Making a project of {files:,} files and {trees:,} trees")
        for at in range(files):
            first, end = (trees * one // files for one in (at, at + 1))
            (folder / f"{at}.psd").write_bytes(_file(_numbered(texts, str(at), first, end - first)))
        _syncs(create_project(user, "many", ""), folder, data, database)


def _updates(project: Any, user: Any, trees: list[str]) -> None:
    from ippann.syncing import services
    from ippann.syncing.backend import Push

    size = f"{len(trees):,} trees"
    with _timed(f"peer: importing {size}"):
        services.add(project, user, "large.psd", base := _file(trees), "gold", None)
    document = project.documents.get()
    changed = [_retagged(tree) if at == len(trees) // 2 else tree for at, tree in enumerate(trees)]
    edited = [_retagged(tree, "TENTH") if at % 10 == 1 else tree for at, tree in enumerate(changed)]
    renumbered = _numbered(edited[1:], "large", 0, len(trees) - 1)
    for what, version in (
        ("one changed", changed),
        ("a tenth changed, one removed and the rest renumbered", renumbered),
        ("all changed", [_retagged(tree, "ALL") for tree in renumbered]),
    ):
        with _timed(f"updating {size}, {what}") as figures:
            done = services.push(document, user, Push(_file(version), base))
            figures |= {"changed": done.changed, "removed": done.removed}
        base = _file(version)


def _syncs(project: Any, folder: Path, data: Path, database: str) -> None:
    from ippann.transfer.exporting import ORIGINAL, Export

    def sync(what: str) -> None:
        """Run the command as a user would, so that its start is counted too."""
        with _timed(what) as figures:
            done = run(["sync", str(folder), "--project", project.slug], data, database=database)
            if done.returncode:
                raise InputError(f"The sync failed: {done.stderr}")
            figures["said"] = done.stdout.splitlines()[-1]

    sync("the first sync, which imports every file")
    sync("a sync with no change")
    path = folder / "0.psd"
    path.write_bytes(_retagged(path.read_bytes().decode(), "FOLDER").encode())
    sync("a sync with one change in the folder")
    sentence = project.sentences.last()
    entry = Entry.from_json(sentence.confirmed)
    next(leaf for leaf in entry.leaves() if not leaf.empty).label, entry.text = _MARK, ""
    sentence.confirmed, sentence.revision = entry.to_json(), sentence.revision + 1
    sentence.save()
    sync("a sync with one change in the project")
    if f"({_MARK}" not in (folder / sentence.document.name).read_text("utf-8"):
        raise RuntimeError("The project's change did not reach its file.")
    with _timed("peer: exporting the whole project"):
        for _ in Export(project, ORIGINAL, remembers=False).file()[2]:
            pass


def _numbered(texts: Sequence[str], name: str, first: int, count: int) -> list[str]:
    """Return trees from a position on, going round as often as needed, with IDs of their own."""
    chosen = islice(cycle(texts), first, first + count)
    return [_ID.sub(f"{name},.{number}", text) for number, text in enumerate(chosen, 1)]


def _retagged(text: str, tag: str = _MARK) -> str:
    return _TAG.sub(f"({tag}", text, count=1)


def _file(trees: Sequence[str]) -> bytes:
    return ("\n\n".join(trees) + "\n").encode()


@contextmanager
def _timed(what: str) -> Iterator[dict[str, object]]:
    """Print the time of a block. Processor time includes child processes, but not PostgreSQL."""
    figures: dict[str, object] = {}
    clock, processor = perf_counter(), sum(os.times()[:4])
    yield figures
    times = {
        "seconds": perf_counter() - clock,
        "processor_seconds": sum(os.times()[:4]) - processor,
    }
    rounded = {name: round(value, 2) for name, value in times.items()}
    print(json.dumps({"what": what} | rounded | figures), flush=True)
