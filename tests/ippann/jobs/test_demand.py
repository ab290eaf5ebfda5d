"""When `ippann serve` runs a lane's worker."""

from collections import defaultdict
from types import SimpleNamespace

import pytest

from ippann.jobs import demand
from ippann.jobs.kinds import LANES
from ippann.jobs.models import Job
from ippann.jobs.queue import enqueue
from ippann.projects.models import Project


@pytest.fixture
def clock(api, monkeypatch):
    api.upload("Birds sing .")
    Job.objects.all().delete()
    clock = SimpleNamespace(now=1000.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(demand, "time", clock)
    for name in ("_first", "_last"):
        monkeypatch.setattr(demand, name, defaultdict(float))
    return clock


def needed():
    return [lane for lane in LANES if demand.is_needed(lane)]


def test_a_lane_is_needed_for_as_long_as_it_has_a_job_and_a_little_longer(clock):
    assert needed() == []
    enqueue(Project.objects.get().pk, "train")
    assert needed() == ["slow"]
    Job.objects.update(state="running")
    clock.now += 10 * demand.LINGER
    assert needed() == ["slow"]
    Job.objects.update(state="done")
    clock.now += demand.LINGER
    assert needed() == ["slow"]
    clock.now += 1
    assert needed() == []


def test_opening_a_sentence_starts_the_worker_that_will_learn_it(api, clock):
    api.open()
    assert (needed(), demand.seconds_until_started("quick")) == (["quick"], demand.START_UP)
    clock.now += demand.START_UP
    api.open()
    assert demand.seconds_until_started("quick") == 0
