"""Finding the documents that a project already has of the files in an upload."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from django.db.models import TextField
from django.db.models.functions import Cast

from ippann.projects import selectors
from ippann.projects.models import Document, Kind, Project
from ippann.transfer.importing import Choices, entries_of
from parser_core import InputError
from parser_core.formats import Entry, Report, Source

_SENTENCES_TRIED = 40
_AT_ONCE = 10_000


def twins_of(project: Project, files: Sequence[Source], choices: Choices) -> list[Document | None]:
    """Return for each file the document of its name, or else one with most of its first sentences.

    Of several documents of one name, that with the sentences is taken, or else the latest.
    """
    documents = {one.pk: one for one in selectors.documents(project)}
    if not documents:
        return [None] * len(files)
    starts = [_start_of(project, file, choices) for file in files]
    holders = _holders(project, sorted({text for start in starts for text in start}))
    by_name = defaultdict(list)
    for document in documents.values():
        by_name[document.name].append(document.pk)
    twins: list[Document | None] = []
    for file, start in zip(files, starts, strict=True):
        shared = Counter[int]()
        for text, words in start.items():
            shared.update(dict.fromkeys(holders[text] & documents.keys(), words))
        alike = [pk for pk, words in shared.items() if 2 * words > sum(start.values())]
        ranked = [(shared[pk], pk) for pk in by_name[file.name] or alike]
        twins.append(documents[max(ranked)[1]] if ranked else None)
    return twins


def original_of(project: Project, file: Source, choices: Choices) -> Document | None:
    """Return the document of another name that has a file's first sentences, and any IDs too."""
    (twin,) = twins_of(project, [file], choices)
    if not twin or twin.name == file.name:
        return None
    entries = entries_of(project, file, choices, Report(skip_bad=True))[1]
    ids = {entry.identifier for entry in islice(entries, _SENTENCES_TRIED)}
    trees = (one.tree for one in twin.sentences.all()[: 5 * _SENTENCES_TRIED])
    return twin if any(tree and Entry.from_json(tree).identifier in ids for tree in trees) else None


def _start_of(project: Project, file: Source, choices: Choices) -> dict[str, int]:
    """Map a file's first sentences, as the database writes their tokens, to their lengths."""
    start = {}
    # Trees are looked at even if they were taken for text, since they may update a document.
    for tried in (choices, replace(choices, kind=Kind.TOKENS)):
        with suppress(InputError):  # the import will say what is wrong with the file
            entries = entries_of(project, file, tried, Report(skip_bad=True))[1]
            for tokens in map(Entry.tokens, islice(entries, _SENTENCES_TRIED)):
                start[json.dumps(tokens)] = len(tokens)
        if start:
            break
    return start


def _holders(project: Project, texts: list[str]) -> dict[str, set[int]]:
    """Find the documents that have each of these sentences."""
    found = defaultdict(set)
    rows = project.sentences.annotate(text=Cast("tokens", TextField())).order_by()
    for at in range(0, len(texts), _AT_ONCE):
        some = rows.filter(text__in=texts[at : at + _AT_ONCE])
        for text, document in some.values_list("text", "document"):
            found[text].add(document)
    return found
