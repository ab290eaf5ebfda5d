"""`ippann benchmark pool`: ranking a campaign's pool with real workers."""

from __future__ import annotations

import json
import os
import signal
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import cycle, islice
from pathlib import Path
from time import perf_counter
from typing import Any

from ippann.benchmark.local_server import use_database, wait_for, working
from ippann.benchmark.processes import family, peak_rss_megabytes
from ippann.cli.progress import say
from ippann.cli.treebanks import required_trees
from parser_core import Tree
from parser_core.selection import strategy_named

_A_DOCUMENT = 5000
_A_DAY = 24 * 3600


def benchmark(
    treebank: Path, database: str, sentences: int, strategy: str, workers: list[int], kill: bool
) -> None:
    strategy_named(strategy)
    trees = required_trees(treebank)
    with tempfile.TemporaryDirectory() as folder:
        use_database(Path(folder), database=database)
        say(f"Making a project of {sentences:,} sentences")
        project = _project(trees, sentences)
        for count in workers:
            with ExitStack() as stack:
                running = [
                    stack.enter_context(working(Path(folder), database=database))
                    for _ in range(count)
                ]
                figures = _rank(project, strategy, kill)
                members = (member for one in running for member in family(one.pid))
                figures["largest_process_mb"] = int(max(map(peak_rss_megabytes, members)))
            print(json.dumps({"sentences": sentences, "workers": count, **figures}), flush=True)


def _project(trees: Sequence[Tree], size: int) -> Any:
    """Make a project of `size` sentences by repeating the treebank's."""
    from ippann.accounts.services import add_user
    from ippann.home.services import create_project
    from ippann.projects.models import Kind, Sentence

    user = add_user("benchmark", None, admin=True)
    project, stream = create_project(user, "Pool", "english"), islice(cycle(trees), size)
    upload = project.imports.create(created_by=user, finished=True)
    while some := list(islice(stream, _A_DOCUMENT)):
        document = upload.documents.create(project=project, name="pool.txt", kind=Kind.TOKENS)
        Sentence.objects.bulk_create(
            Sentence(project=project, document=document, position=at, tokens=tree.tokens)
            for at, tree in enumerate(some)
        )
    return project


def _rank(project: Any, strategy: str, kill: bool) -> dict[str, float]:
    from ippann.campaigns import services
    from ippann.campaigns.models import Candidate
    from ippann.jobs.models import UNFINISHED, State

    def wait_until_done(kind: str) -> None:
        jobs = project.jobs.filter(kind=kind)
        wait_for(lambda: not jobs.filter(state__in=UNFINISHED).exists(), _A_DAY, 0.5)
        if failed := jobs.filter(state=State.FAILED).first():
            raise RuntimeError(failed.detail)

    def has_reached(share: float) -> bool:
        campaign.refresh_from_db()
        return campaign.to_rank <= (1 - share) * campaign.due

    began, campaign = perf_counter(), services.start(project, strategy=strategy)
    wait_until_done("plan")
    planned = perf_counter()
    if kill:
        wait_for(lambda: has_reached(0.5), _A_DAY, 0.5)
        job = wait_for(project.jobs.filter(kind="rank", state=State.RUNNING).first)
        os.kill(int(job.worker.rpartition(":")[2]), signal.SIGKILL)
    wait_until_done("rank")
    ranked = perf_counter()
    campaign.refresh_from_db()
    figures = {
        "preparing_s": round(planned - began, 1),
        "ranking_s": round(ranked - planned, 1),
        "unranked": campaign.candidates.filter(due__gt=Candidate.Due.NO).count(),
        "stored_twice": -campaign.to_rank,
    }
    services.end(campaign, "It has been timed.")
    wait_until_done("plan")
    return figures
