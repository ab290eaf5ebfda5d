"""`ippann benchmark search`: first pages of searches, a replacement and its undo."""

from __future__ import annotations

import json
import statistics
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, cycle, islice
from pathlib import Path
from time import perf_counter, process_time
from typing import Any

from django.db import connection
from django.test import Client
from django.utils import timezone

from ippann.benchmark.local_server import use_database
from ippann.cli.progress import say
from parser_core import InputError
from parser_core.formats import Entry, Options, Report, read, sources

SEARCHES = (
    *(("words", words) for words in ("the", "of the", "xylophone", "isn't")),
    *(
        ("tregex", pattern)
        for pattern in (
            "@NP < @PP",
            "__",
            "/^NP-SBJ/ << (@PP < (IN < of)) !$ @VP",
            "@PP <: (@NP <: @VP)",
            "@VP <+(@VP) (@S $+ @S $- @S) .. @ADJP",
            "__ <2 (__ <: (__ <: (__ <: (__ <: __))))",
            "/[xq]{3}$/",
            "/^WHNP-(\\d+)$/#1%i $ (__ << /^\\*T\\*-(\\d+)$/#1%i)",
            "@PP=a <, ~a <- ~a",
        )
    ),
)
_A_DOCUMENT, _REPEATS = 500, 3


def benchmark(treebank: Path, database: str, sentences: int, pattern: str, script: str) -> None:
    files = (read(file, Options(), Report())[1] for file in sources([treebank]))
    if not (entries := list(islice(chain.from_iterable(files), sentences))):
        raise InputError(f"There are no trees in {treebank}.")
    with tempfile.TemporaryDirectory() as folder:
        use_database(Path(folder), database=database)
        from ippann.accounts.services import add_user
        from ippann.jobs.queue import enqueue
        from ippann.jobs.running import run_job
        from ippann.revisions import services
        from ippann.revisions.previews import Replacement

        say(f"Making a project of {sentences:,} sentences")
        user = add_user("first", None, admin=True)
        project = _fill(sentences, entries, user)
        del entries
        (client := Client(SERVER_NAME="localhost")).force_login(user)

        def work(kind: str) -> None:
            while job := project.jobs.filter(kind=kind, state="queued").first():
                project.jobs.filter(kind="learn").delete()  # or this would give way to it
                run_job(job.pk)

        def page(address: str, **given: str) -> None:
            if client.get(f"/projects/{project.slug}/{address}", given).status_code != 200:
                raise RuntimeError(f"{address} did not answer")

        enqueue(project.pk, "index")
        _time("indexing", partial(work, "index"))
        page("search/")
        _time("the first search of a process", partial(page, "search/", by="tregex", q="XYZ"))
        for by, query in SEARCHES:
            _time(query, partial(page, "search/", by=by, q=query), _REPEATS)
        _time("tag set", partial(page, "tag-set/"), _REPEATS)
        _time("preview", partial(page, "revisions/", pattern=pattern, script=script), _REPEATS)
        revision = services.replace(project, user, Replacement(pattern, script))
        _time("replacement", partial(work, "revise"))
        revision.refresh_from_db()
        print(json.dumps({"hits": revision.hits, "trees": revision.trees}))
        _time(
            "a search before the index catches up", partial(page, "search/", by="tregex", q="XYZ")
        )
        _time("catching up", partial(work, "index"))
        services.undo(revision, user)
        _time("undo", partial(work, "revise"))


def _time(what: str, task: Callable[[], object], repeats: int = 1) -> None:
    """Time a task and print its figures.

    With PostgreSQL, processor time leaves the database out.
    """
    times = []
    for _ in range(repeats):
        clock, processor = perf_counter(), process_time()
        task()
        times.append((perf_counter() - clock, process_time() - processor))
    clock, processor = (1000 * statistics.median(one) for one in zip(*times, strict=True))
    print(
        json.dumps({"what": what, "ms": round(clock), "processor_ms": round(processor)}), flush=True
    )


def _fill(size: int, entries: Sequence[Entry], user: Any) -> Any:
    from ippann.home.services import create_project
    from ippann.projects.models import Kind, Sentence, Status

    project = create_project(user, "large", "english")
    upload = project.imports.create(created_by=user, finished=True)
    stream = ((entry.tokens(), entry.to_json()) for entry in cycle(entries))
    done = {"project": project, "status": Status.CONFIRMED, "confirmed_at": timezone.now()}
    for first in range(0, size, _A_DOCUMENT):
        document = upload.documents.create(project=project, name=f"{first}.mrg", kind=Kind.GOLD)
        Sentence.objects.bulk_create(
            Sentence(document=document, position=at, tokens=tokens, confirmed=tree, **done)
            for at, (tokens, tree) in enumerate(islice(stream, min(_A_DOCUMENT, size - first)))
        )
    if connection.vendor == "postgresql":  # as its own daemon soon would
        connection.cursor().execute("VACUUM ANALYZE")
    return project
