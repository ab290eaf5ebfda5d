"""`ippann benchmark pages`: each page of a small project and of a large one, through Django."""

from __future__ import annotations

import json
import statistics
import tempfile
from collections.abc import Sequence
from datetime import timedelta
from itertools import chain, cycle, islice
from pathlib import Path
from time import perf_counter
from typing import Any

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from ippann.benchmark.local_server import use_database
from ippann.cli.progress import say
from parser_core import InputError
from parser_core.decoration import skeleton
from parser_core.formats import Entry, Options, Report, read, sources

PAGES = (
    *("", "?page=999999", "?status=new", "dashboard/", "documents/", "review/", "agreement/"),
    *("campaign/", "parser/", "search/?q=the"),
)
_A_DOCUMENT, _REPEATS = 500, 5


def benchmark(treebank: Path, database: str, sentences: int) -> None:
    files = (read(file, Options(continuous=True), Report())[1] for file in sources([treebank]))
    if not (entries := list(islice(chain.from_iterable(files), sentences))):
        raise InputError(f"There are no trees in {treebank}.")
    with tempfile.TemporaryDirectory() as folder:
        use_database(Path(folder), database=database)
        from ippann.accounts.services import add_user

        users = [add_user(name, None, admin=True) for name in ("first", "second")]
        (client := Client(SERVER_NAME="localhost")).force_login(users[0])
        for size in (100, sentences):
            say(f"Making a project of {size:,} sentences")
            slug = _fill(size, entries, users)
            for path in (
                "/",
                *(f"/projects/{slug}/{page}" for page in PAGES),
                f"/api/v1/projects/{slug}/sentences/",
                f"/api/v1/projects/{slug}/export/",
            ):
                print(json.dumps({"sentences": size, "page": path, **_time(client, path)}))


def _time(client: Client, path: str) -> dict[str, float]:
    """Time a page and count its queries. An export is timed to its first piece."""
    seconds = []
    for _ in range(_REPEATS):
        with CaptureQueriesContext(connection) as queries:
            began = perf_counter()
            response = client.get(path)
            next(iter(response))
            seconds.append(perf_counter() - began)
            count = len(queries)
        response.close()
        if response.status_code != 200:
            raise RuntimeError(f"{path} answered {response.status_code}")
    return {"median_ms": round(1000 * statistics.median(seconds)), "queries": count}


def _fill(size: int, entries: Sequence[Entry], users: Sequence[Any]) -> str:
    """Make a project of `size` sentences, and return its slug.

    Half the sentences are confirmed, each with an effort, and a tenth of those were annotated
    twice.
    """
    from ippann.annotation.models import Annotation, Effort, Mistake
    from ippann.home.services import create_project
    from ippann.projects.models import Kind, Sentence, Status
    from ippann.review.models import Pairing
    from ippann.review.pairings import counted_fields

    project, now = create_project(users[0], f"size {size}", "english"), timezone.now()
    upload = project.imports.create(created_by=users[0], finished=True)
    stream = cycle([(skeleton(entry), entry.to_json()) for entry in entries])
    for number, first in enumerate(range(0, size, _A_DOCUMENT)):
        document = upload.documents.create(project=project, name=f"{number}.txt", kind=Kind.TOKENS)
        day, own = (
            now - timedelta(days=number),
            list(islice(stream, min(_A_DOCUMENT, size - first))),
        )
        rows = [
            Sentence(project=project, document=document, position=at, tokens=tree.tokens)
            for at, (tree, _) in enumerate(own)
        ]
        for row, (_, entry) in zip(done := rows[::2], own[::2], strict=True):
            row.status, row.confirmed, row.confirmed_at = Status.CONFIRMED, entry, day
        Sentence.objects.bulk_create(rows)
        annotations = Annotation.objects.bulk_create(
            Annotation(sentence=row, user=users[row.position // 2 % 2]) for row in done
        )
        counts = ("tokens", "constituents", "edits", "corrections", "undone", "decorations")
        figures = dict.fromkeys([*counts, "seconds"], 2) | {"project": project, "day": day}
        efforts = Effort.objects.bulk_create(
            Effort(annotation=one, sentence=one.sentence, user=one.user, **figures)
            for one in annotations
        )
        Mistake.objects.bulk_create(
            Mistake(effort=effort, project=project, wrong=node.label, right=node.label)
            for effort, (tree, _) in zip(efforts, own[::2], strict=True)
            for node in tree.constituents[:3]
        )
        pair = {"project": project, "first": users[0], "second": users[1], "differences": 0}
        Pairing.objects.bulk_create(
            Pairing(sentence=row, **pair, **counted_fields(*[Entry.from_json(entry)] * 2))
            for row, (_, entry) in zip(rows[::20], own[::20], strict=True)
        )
    if connection.vendor == "postgresql":  # as its own daemon soon would
        connection.cursor().execute("VACUUM ANALYZE")
    return project.slug
