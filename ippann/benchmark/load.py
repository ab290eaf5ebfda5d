"""`ippann benchmark load`: a team annotates while a model trains. Then everything is killed."""

from __future__ import annotations

import json
import os
import signal
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from ippann.benchmark.footprint import add_rules
from ippann.benchmark.local_server import Client, Server, serving, use_database, wait_for, working
from ippann.benchmark.parsing import percentiles
from ippann.benchmark.processes import processor_seconds, web_processes
from ippann.benchmark.team import Request, Team
from ippann.cli.progress import say
from ippann.cli.treebanks import required_trees, whole_entry
from parser_core.formats import Report, write

SLUG, LONGEST, WARM_UP, AFTERWARDS = "load", 40, 10, 15


def benchmark(
    treebank: Path,
    database: str,
    broker: str,
    annotators: int,
    web: int,
    seconds: int,
    pace: int,
    whole_answers: bool,
    no_training: bool,
) -> None:
    """Import half the trees to be trained on, and have a team annotate the other half."""
    trees = [tree for tree in required_trees(treebank) if len(tree.tokens) <= LONGEST]
    with tempfile.TemporaryDirectory() as folder, ExitStack() as processes:
        data, urls = Path(folder), {"database": database, "broker": broker}
        use_database(data, **urls)
        from ippann.accounts.services import add_user
        from ippann.accounts.tokens import api_token
        from ippann.jobs.models import UNFINISHED, Job

        def start(port: int) -> Server:
            if database:
                processes.enter_context(working(data, **urls))
            return processes.enter_context(serving(data, port, not database, True, web, **urls))

        server = start(0)
        users = [add_user(f"annotator{n}", None, admin=True) for n in range(annotators)]
        clients = [Client(server.port, api_token(user)) for user in users]
        first, own = clients[0], trees[::2]
        first.call("projects/", {"slug": SLUG, "name": "Load", "model": "english"})
        first.call(f"projects/{SLUG}/learning/", {"retrain_every": 0})
        add_rules(first, SLUG, own)
        first.upload(SLUG, "tokens", "\n".join(" ".join(tree.tokens) for tree in own))
        gold = dict(zip(first.sentences(SLUG), own, strict=False))
        team = Team(SLUG, gold, pace, defer=not whole_answers)
        first.upload(SLUG, "gold", "".join(write(map(whole_entry, trees[1::2]), "ptb", Report())))
        training = Job.objects.filter(kind="train", state__in=UNFINISHED)

        say(f"Annotating for {seconds} s")
        team.start(clients)

        def work_for(seconds: float) -> None:
            until = time.monotonic() + seconds
            while time.monotonic() < until:
                if not (no_training or training.exists()):
                    first.call(f"projects/{SLUG}/train/", {})
                time.sleep(1)

        work_for(WARM_UP)
        began, used = time.monotonic(), _processor_seconds(server)
        work_for(seconds)
        share = (_processor_seconds(server) - used) / (time.monotonic() - began)
        _report([one for one in team.requests if one.began > began], len(team.errors))
        if sys.platform == "linux":
            print(json.dumps({"share_of_a_core": round(share, 2)}))
        print(json.dumps({"versions": first.call(f"projects/{SLUG}/models/")["count"]}), flush=True)

        say("Killing the web processes and the workers")
        for name in Job.objects.filter(state="running").values_list("worker", flat=True):
            with suppress(ProcessLookupError):
                os.kill(int(name.rpartition(":")[2]), getattr(signal, "SIGKILL", signal.SIGTERM))
        processes.close()
        start(server.port)
        time.sleep(AFTERWARDS)
        team.stop()
        say("Waiting for the training and the updates to end")
        wait_for(lambda: not first.is_busy(SLUG), 3600, 2)
        print(json.dumps({"after_kill_9": _audit(team, with_imported=not no_training)}))
        for error in team.errors[:5]:
            say(error)


def _processor_seconds(server: Server) -> float:
    """Return the time that the web processes have used. Only Linux tells it."""
    pids = web_processes(server.process.pid) if sys.platform == "linux" else []
    return sum(map(processor_seconds, pids))


def _report(requests: Sequence[Request], errors: int) -> None:
    for kind in (*dict.fromkeys(one.kind for one in requests), "all"):
        seconds = [one.seconds for one in requests if kind in (one.kind, "all")]
        figures = {name: round(value) for name, value in percentiles(seconds).items()}
        print(json.dumps({kind: {"requests": len(seconds), **figures}}))
    print(json.dumps({"errors": errors + sum(one.retries for one in requests)}), flush=True)


def _audit(team: Team, with_imported: bool) -> dict[str, float]:
    """Count the acknowledged actions that were lost, and the trees not learnt exactly once.

    A tree that was learnt twice leaves more in the counts than the examples account for.
    """
    from ippann.annotation.models import Action
    from ippann.learning import treebank, versions
    from ippann.projects.models import Project

    project = Project.objects.get(slug=SLUG)
    learner, live = versions.learner_of(project), project.parsers.get(key=project.model)
    base = versions.examples_of_base(live.base or live.key)
    now, before = (sum(one.weight for one in own.values()) for own in (learner.examples, base))
    stamps = treebank.stamps(treebank.confirmed(project).exclude(held_out=True))
    if not with_imported:  # only a full training learns those
        stamps = {pk: stamp for pk, stamp in stamps.items() if pk in team.gold}
    learnt = {key: example.stamp for key, example in learner.examples.items()}
    return {
        "acknowledged": len(team.acknowledged),
        "lost": len(
            set(team.acknowledged) - {*Action.objects.values_list("request_id", flat=True)}
        ),
        "errors": len(team.errors),
        "confirmed": len(stamps.keys() & team.gold.keys()),
        "not_learnt": sum(learnt.get(pk) != str(stamp) for pk, stamp in stamps.items()),
        "learnt_twice": abs(round(learner.counts.added.trees - (now - before), 2)),
    }
