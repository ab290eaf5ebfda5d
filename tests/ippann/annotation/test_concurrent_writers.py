"""Writers of every kind at once, each on a connection of its own, and none deadlocks."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from ippann.jobs.models import Job
from ippann.projects.models import Document, Sentence
from tests.ippann.annotation.test_stale_copies import DRAFT, revise
from tests.ippann.conftest import Annotator

ROUNDS = 6


@pytest.mark.django_db(transaction=True)
def test_cutting_confirming_revising_deleting_and_importing_at_once(blank):
    blank.upload("\n".join([DRAFT] * 4), "gold")
    blank.upload(DRAFT, "gold", name="spare.mrg")
    first, *others, _ = Sentence.objects.values_list("pk", flat=True)
    spare, answers = f"projects/p/documents/{Document.objects.last().pk}/", Counter()

    def split_and_undo(who, turn):
        half = Annotator(who, first).attempt("split", token=2)
        yield half
        yield Annotator(who, half.json()["sentence"]).attempt("undo")

    def confirm(who, turn):
        for sentence in others:
            work = Annotator(who, sentence)
            # Each of the two has a node of their own. Both bring the same new labels.
            work.relabel({"cy": 1, "di": 8}[who.user.username], f"X{turn}")
            yield work.attempt("confirm")

    def rename(who, turn):
        revise(who, f"Y{turn - 1}" if turn else "RENAMED", f"Y{turn}")
        yield from ()

    def delete_and_restore(who, turn):
        yield who.delete(spare)
        yield who.post(f"{spare}restore/")

    def upload(who, turn):
        yield who.upload(DRAFT.replace("(NP", f"(X{turn}"), "gold", name=f"{turn}.mrg")

    for sentence in others:
        (work := Annotator(blank, sentence)).relabel(6, "RENAMED")
        work.do("confirm")
    jobs = {"bo": split_and_undo, "cy": confirm, "di": confirm, "ed": rename}
    jobs |= {"flo": delete_and_restore, "gil": upload}
    team = {blank.hire(name, "manager"): job for name, job in jobs.items()}
    together = threading.Barrier(len(team), timeout=120)

    def keep_working(who):
        try:
            for turn in range(ROUNDS):
                together.wait()
                answers.update(response.status_code for response in team[who](who, turn))
        except threading.BrokenBarrierError:
            pass  # another thread has failed, and says why
        except BaseException:
            together.abort()
            raise
        finally:
            connection.close()

    with ThreadPoolExecutor(len(team)) as pool:
        list(pool.map(keep_working, team))
    assert (max(answers) < 300, together.broken) == (True, False), answers
    assert not Job.objects.filter(state="failed").exists()
    positions = Sentence.objects.filter(document=Document.objects.first())
    assert [one.position for one in positions] == [0, 1, 2, 3]
    last = f"(X{ROUNDS - 1} "
    assert [tree.count(last) for tree in blank.export().splitlines()[1:4]] == [2, 2, 2]
