"""Simulated annotators who work over HTTP at a steady pace, as the editor would for them."""

from __future__ import annotations

import random
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from http.client import HTTPException
from typing import Any, NamedTuple
from uuid import uuid4

from ippann.benchmark.local_server import Client
from parser_core import Constituent, Tree
from parser_core.evaluation import corrections

PACE = 2.0


class Request(NamedTuple):
    kind: str
    began: float
    seconds: float
    retries: int


class _StoppedError(Exception):
    pass


@dataclass
class Team:
    """`gold` is by sentence. `acknowledged` has the ids of the actions that were answered."""

    slug: str
    gold: Mapping[int, Tree]
    requests: list[Request] = field(default_factory=list)
    acknowledged: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    _threads: list[threading.Thread] = field(default_factory=list)
    _stopping: threading.Event = field(default_factory=threading.Event)

    def start(self, clients: Sequence[Client]) -> None:
        for seed, client in enumerate(clients):
            self._threads.append(threading.Thread(target=self._work, args=[client, seed]))
            self._threads[-1].daemon = True
            self._threads[-1].start()

    def stop(self) -> None:
        self._stopping.set()
        for thread in self._threads:
            thread.join()

    def _work(self, client: Client, seed: int) -> None:
        due = [time.monotonic() + random.Random(seed).uniform(0, PACE)]
        time.sleep(max(due[0] - time.monotonic(), 0))
        while not self._stopping.is_set():
            try:
                sentence = self._ask(client, "next", f"projects/{self.slug}/next/", {})["sentence"]
                if sentence is None:
                    return
                self._annotate(client, sentence, due)
            except _StoppedError:
                return
            except RuntimeError as error:
                self.errors.append(str(error))
                time.sleep(PACE)

    def _annotate(self, client: Client, sentence: int, due: list[float]) -> None:
        """The next sentence opens straight after a confirmation, with no pause of its own."""
        route, gold = f"sentences/{sentence}/annotation/", self.gold[sentence]
        now = self._ask(client, "open", route, None)

        def tree() -> Tree:
            return Tree(gold.tokens, tuple(Constituent(**node) for node in now["constituents"]))

        def act(kind: str, **body: object) -> Tree:
            due[0] = max(due[0] + PACE, time.monotonic())
            if self._stopping.wait(due[0] - time.monotonic()):
                raise _StoppedError
            body |= {"version": now["version"], "request_id": (name := uuid4().hex)}
            now.update(self._ask(client, kind, f"{route}{kind}/", body))
            self.acknowledged.append(name)
            return tree()

        def correct(prefix: Sequence[Constituent]) -> Tree:
            return act("corrections", position=len(prefix) - 1, **prefix[-1]._asdict())

        list(corrections(tree(), gold, correct))
        act("confirm")

    def _ask(self, client: Client, kind: str, route: str, body: object) -> Any:
        began, retries = time.monotonic(), 0
        while True:
            try:
                answer = client.call(route, body)
            except (OSError, HTTPException):
                retries += 1
                if self._stopping.wait(1.5):
                    raise _StoppedError from None
            else:
                self.requests.append(Request(kind, began, time.monotonic() - began, retries))
                return answer
