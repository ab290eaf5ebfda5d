"""Simulated annotators who work over HTTP at a steady pace, as the editor would for them."""

from __future__ import annotations

import random
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from http.client import HTTPException
from typing import Any, NamedTuple
from uuid import uuid4

from ippann.benchmark.local_server import Client
from parser_core import Constituent, Tree
from parser_core.evaluation import corrections

Ask = Callable[[str, str, Any], Any]
"""Sends a request, given its kind, its route and any body."""


class Request(NamedTuple):
    kind: str
    began: float
    seconds: float
    retries: int


_LEAST_LISTED = 0.01


@dataclass
class Previewer:
    """Asks for previews as the editor's `previews.js` does: after a slow one, it rests a while."""

    slow: float = 0.1
    rest: float = 20.0
    _rests_until: float = 0.0

    def preview(self, ask: Ask, route: str, annotation: dict[str, Any], position: int) -> None:
        """Select a node, and preview the alternatives that the editor lists for it."""
        if time.monotonic() < self._rests_until:
            return
        offered = ask("suggestions", f"{route}suggestions/?position={position}", None)
        own = annotation["constituents"][position]
        bodies = [
            (chance, "corrections", {"position": position, **one})
            for one in offered["alternatives"]
            if (chance := one.pop("probability")) and one != own
        ] + [(o["probability"], "option", {"option": o["option"]}) for o in offered["decorations"]]
        for chance, kind, body in sorted(bodies, key=lambda row: -row[0]):
            if chance >= _LEAST_LISTED and (began := time.monotonic()) >= self._rests_until:
                ask("preview", f"{route}{kind}/preview/", body | {"version": annotation["version"]})
                if time.monotonic() - began > self.slow:
                    self._rests_until = time.monotonic() + self.rest


class _StoppedError(Exception):
    pass


def annotate(
    ask: Ask, sentence: int, gold: Tree, defer: bool, previewer: Previewer | None = None
) -> None:
    """Open, correct and confirm. With `defer`, confidences follow each tree, as in the editor.

    A `previewer` previews the alternatives to each node before it is corrected.
    """
    route, now = f"sentences/{sentence}/annotation/", dict[str, Any]()

    def shown(answer: Any, follow_up: str) -> Tree:
        now.update(answer)
        if defer:
            query = f"version={now['version']}&position={now['focus']}"
            ask(follow_up, f"{route}confidences/?{query}", None)
        return Tree(gold.tokens, tuple(Constituent(**node) for node in now["constituents"]))

    def act(kind: str, **body: object) -> Any:
        body |= {"version": now["version"], "request_id": uuid4().hex, "defer": defer}
        return ask(kind, f"{route}{kind}/", body)

    def correct(prefix: Sequence[Constituent]) -> Tree:
        if previewer:
            previewer.preview(ask, route, now, len(prefix) - 1)
        answer = act("corrections", position=len(prefix) - 1, **prefix[-1]._asdict())
        return shown(answer, "confidences")

    proposal = shown(ask("open", route + "?defer=true" * defer, None), "first_confidences")
    list(corrections(proposal, gold, correct))
    for broken in now.get("violations", ()):  # only the skeleton has been corrected
        if broken["severity"] == "error":
            now.update(act("waive", rule=broken["rule"], key=broken["key"], reason="Simulated."))
    act("confirm")


@dataclass
class Team:
    """Simulated annotators at work on one project, each in a thread.

    `gold` has each sentence's tree, and `pace` is the seconds between one person's actions.
    `acknowledged` has the ids of the actions that were answered.
    """

    slug: str
    gold: Mapping[int, Tree]
    pace: float
    defer: bool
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
        """Annotate as one person, who opens the next sentence straight after each confirmation."""
        due = time.monotonic() + random.Random(seed).uniform(0, self.pace)
        previewer = Previewer() if self.defer else None

        def ask(kind: str, route: str, body: Any) -> Any:
            nonlocal due
            if action := body and body.get("request_id"):
                due = max(due + self.pace, time.monotonic())
                if self._stopping.wait(due - time.monotonic()):
                    raise _StoppedError
            answer = self._ask(own, kind, route, body)
            if action:
                self.acknowledged.append(action)
            return answer

        time.sleep(max(due - time.monotonic(), 0))
        with client.kept_alive() as own, suppress(_StoppedError):
            while not self._stopping.is_set():
                try:
                    if not (sentence := ask("next", f"projects/{self.slug}/next/", {})["sentence"]):
                        return
                    annotate(ask, sentence, self.gold[sentence], self.defer, previewer)
                except RuntimeError as error:
                    self.errors.append(str(error))
                    time.sleep(self.pace)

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
