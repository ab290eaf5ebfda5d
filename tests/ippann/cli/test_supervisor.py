import subprocess

from ippann.cli import supervisor


def test_a_worker_that_is_no_longer_needed_ends_and_is_not_taken_for_crashed(
    transactional_db, monkeypatch, caplog
):
    started, start, answers = [], subprocess.Popen, [True, True, False]

    def popen(*arguments, **options):
        started.append(start(*arguments, **options | {"stdout": subprocess.DEVNULL}))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", popen)
    supervisor._run_worker("slow", lambda: answers.pop(0))
    assert not answers
    assert started[0].poll() is not None
    assert not caplog.records
