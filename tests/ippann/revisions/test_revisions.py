import pytest

from ippann.annotation.models import Effort
from ippann.jobs.models import Job
from ippann.jobs.queue import cancel
from ippann.jobs.running import run_job
from ippann.projects.models import Project, Sentence
from ippann.revisions import applying, preparing
from ippann.tag_sets import services as tag_sets
from tests.ippann.conftest import drain

pytestmark = pytest.mark.database

TREES = """(S (NP-SBJ (PRP it)) (VP (V saw) (NP (PRP us))))
(S   (NP-SBJ (N gulls))   (VP (V wait)))
(S (NP-TMP-SBJ (PRP we)) (VP (V row) (NP (-NONE- *))))
"""
RULE = {"pattern": "@NP=n < PRP", "script": "relabel n /^NP/PRON/"}
REVISED = TREES.replace("NP-SBJ (PRP", "PRON-SBJ (PRP").replace("NP (PRP", "PRON (PRP")
REVISED = REVISED.replace("NP-TMP", "PRON-TMP")
ROUTE = "projects/p/revisions/"


@pytest.fixture
def gold(blank):
    blank.upload(TREES, "gold", "a.mrg")
    Job.objects.all().delete()
    return blank


def trees(api):
    return api.export(f"as=original&document={Project.objects.get().documents.first().pk}")


def carried_out(api, answer):
    assert answer.status_code == 202, answer.content
    drain()
    return api.get(f"{ROUTE}{answer.json()['id']}/").json()


def revise(api, **given):
    return carried_out(api, api.post(ROUTE, **RULE | given))


def undo(api, revision):
    return carried_out(api, api.post(f"{ROUTE}{revision['id']}/undo/"))


def test_a_preview_shows_each_hit_and_changes_nothing(gold):
    preview = gold.post(ROUTE, **RULE, preview=True).json()
    drain()
    assert (preview["count"], len(preview["hits"]), trees(gold)) == (2, 3, TREES)
    last = preview["hits"][-1]
    assert (last["before"], last["after"]) == (TREES.splitlines()[2], REVISED.splitlines()[2])
    assert "names nothing m" in gold.post(ROUTE, pattern="NP=n", script="prune m").json()["detail"]


def test_a_revision_is_one_job_nobodys_effort_in_the_history_and_undone_as_one(gold):
    days = list(Sentence.objects.values_list("confirmed_at"))
    done = revise(gold)
    assert (done["state"], done["trees"], done["hits"], trees(gold)) == ("applied", 2, 3, REVISED)
    assert not Effort.objects.exists()
    assert list(Sentence.objects.values_list("confirmed_at")) == days
    assert ("phrase", "PRON") in tag_sets.keys(Project.objects.get())
    assert Job.objects.filter(kind="train", state="done").exists()
    sentence = gold.sentences()[0]["id"]
    (event,) = gold.get(f"sentences/{sentence}/history/").json()["results"]
    assert (event["user"], event["tree"]) == ("ada", REVISED.splitlines()[0])
    page = gold.browser().get(f"/sentences/{sentence}/history/?change={-event['id']}").text
    assert ("revised it" in page, '"label": "PRON", "suffix": "-SBJ"' in page) == (True, True)
    assert (undo(gold, done)["trees"], trees(gold)) == (2, TREES)
    assert gold.post(f"{ROUTE}{done['id']}/undo/").status_code == 409


def test_undo_spares_what_was_edited_since_and_says_which(gold):
    done = revise(gold)
    (work := gold.open(2)).relabel(1, "DP")
    work.do("confirm")
    (spared,) = undo(gold, done)["remarks"]
    assert (spared["sentence"], spared["applied"]) == (gold.sentences()[2]["id"], False)
    assert trees(gold).splitlines()[::2] == [
        TREES.splitlines()[0],
        REVISED.splitlines()[2].replace("(PRON", "(DP"),
    ]


def test_undo_takes_its_own_change_out_of_a_tree_that_was_edited_elsewhere(gold):
    done = revise(gold)
    (work := gold.open(2)).relabel(0, "SQ")
    work.do("confirm")
    (kept,) = undo(gold, done)["remarks"]
    assert (kept["applied"], kept["remark"]) == (True, preparing.EDITS_KEPT)
    assert trees(gold) == TREES.replace("(S (NP-TMP", "(SQ (NP-TMP")


@pytest.mark.parametrize("order", [-1, 1])
def test_revisions_can_be_undone_one_after_another(gold, order):
    first, second = revise(gold), revise(gold, pattern="V=v", script="relabel v VB")
    remarks = [undo(gold, one)["remarks"] for one in (first, second)[::order]]
    assert [len(some) for some in remarks] == ([2, 2] if order == 1 else [0, 0])
    assert trees(gold) == TREES


def test_an_undo_that_put_nothing_or_a_part_back_can_be_tried_again(gold):
    first = revise(gold)
    second = revise(gold, pattern="@PRON=n << we", script="relabel n X")
    third = revise(gold, pattern="@PRON=n", script="relabel n Y")
    page = f"/projects/p/revisions/{first['id']}/"
    assert (undo(gold, first)["trees"], undo(gold, third)["trees"]) == (0, 1)
    assert undo(gold, first)["trees"] == 1
    assert "Undo the other 1 tree<" in gold.browser().get(page).text
    assert (undo(gold, second)["trees"], undo(gold, first)["trees"], trees(gold)) == (1, 1, TREES)
    assert gold.post(f"{ROUTE}{first['id']}/undo/").status_code == 409
    assert "<button>Undo" not in gold.browser().get(page).text


def test_an_unticked_hit_is_left_and_so_is_its_tree_if_that_has_changed(gold):
    _, second, third = (hit["id"] for hit in gold.post(ROUTE, **RULE, preview=True).json()["hits"])
    revise(gold, pattern="NP=n < -NONE-", script="prune n")
    done = revise(gold, unticked=[second, third])
    assert (done["hits"], [one["remark"] for one in done["remarks"]]) == (1, [preparing.EDITED])
    assert trees(gold).splitlines()[0] == "(S (PRON-SBJ (PRP it)) (VP (V saw) (NP (PRP us))))"


def test_words_change_only_on_request_and_come_back_with_undo(gold):
    rule = {"pattern": "NP=n < PRP", "script": "delete n"}
    refused = revise(gold, **rule)
    assert (refused["trees"], "It removes “us”" in refused["remarks"][0]["remark"]) == (0, True)
    done = revise(gold, **rule, change_words=True)
    assert (Sentence.objects.first().tokens, done["remarks"][0]["applied"]) == (["it", "saw"], True)
    undo(gold, done)
    assert (Sentence.objects.first().tokens, trees(gold)) == (["it", "saw", "us"], TREES)


class Killed(BaseException):
    pass


@pytest.mark.parametrize("step", ["applying.add_labels", "renaming.follow"])
def test_a_worker_that_dies_has_changed_nothing_and_the_next_does_it_all(gold, monkeypatch, step):
    calls = []

    def die(*_):
        calls.append(step)
        if calls[1:] or "follow" in step:
            raise Killed

    answer = gold.post(ROUTE, **RULE)
    with monkeypatch.context() as patched:
        patched.setattr(preparing, "_BATCH", 1)
        patched.setattr(f"ippann.revisions.{step}", die)
        with pytest.raises(Killed):
            run_job(Job.objects.get().pk)
    assert (trees(gold), Job.objects.get().fraction is not None) == (TREES, True)
    assert not gold.get(f"sentences/{gold.sentences()[0]['id']}/history/").json()["results"]
    Job.objects.update(state="queued")
    assert (carried_out(gold, answer)["hits"], trees(gold)) == (3, REVISED)


def test_a_tree_confirmed_while_the_job_runs_is_spared(gold, monkeypatch):
    def meanwhile(revision, put_in_place=applying.put_in_place):
        (work := gold.open(0)).relabel(0, "SQ")
        work.do("confirm")
        put_in_place(revision)

    monkeypatch.setattr(applying, "put_in_place", meanwhile)
    assert revise(gold)["trees"] == 1
    assert trees(gold).startswith("(SQ (NP-SBJ (PRP it))")


def test_a_cancelled_revision_is_not_taken_up_by_the_next(gold):
    first = gold.post(ROUTE, **RULE).json()["id"]
    cancel(Job.objects.all())
    revise(gold, pattern="Z=z", script="delete z")
    assert (gold.get(f"{ROUTE}{first}/").json()["state"], trees(gold)) == ("failed", TREES)


@pytest.mark.parametrize("kind", ["gold", "draft"])
def test_open_work_is_joined_and_an_idle_annotator_gets_the_revised_tree(blank, colleague, kind):
    blank.upload(TREES, kind, "a.mrg")
    busy, idle = colleague.open(0), colleague.open(2)
    busy.relabel(0, "SQ")
    revise(blank)
    assert (trees(blank), Sentence.objects.last().confirmed is None) == (REVISED, kind == "draft")

    def labels(work):
        page = colleague.browser().get(f"/{work.route.removesuffix('annotation/')}")
        return [node["label"] for node in page.context["page"]["annotation"]["constituents"][:2]]

    assert (labels(busy), labels(idle)) == (["SQ", "PRON"], ["S", "PRON"])
    colleague.open(0).do("confirm")


def test_a_sentence_in_blind_double_annotation_is_neither_shown_nor_changed(blank):
    blank.upload(TREES, "draft", "a.mrg")
    Sentence.objects.filter(position=0).update(double=True)
    (hit,) = blank.post(ROUTE, **RULE, preview=True).json()["hits"]
    assert (hit["sentence"], revise(blank)["trees"]) == (blank.sentences()[2]["id"], 1)
    assert trees(blank).splitlines()[0] == TREES.splitlines()[0]


def test_a_closed_tag_set_refuses_the_whole_revision(gold):
    Project.objects.update(closed=True)
    done = revise(gold)
    assert (done["state"], "has no phrase PRON" in done["detail"]) == ("failed", True)
    assert trees(gold) == TREES


def rename(api, label, to):
    api.browser().post("/projects/p/revisions/", {"label": label, "to": to, "apply": ""})
    drain()
    return api.get(ROUTE).json()["results"][0]


def counts(api):
    page = api.browser().get("/projects/p/tag-set/")
    found = page.context["counts"]
    assert f">{found['tag', 'V']}</a>" in page.text
    return {
        label.name: found[label.kind, label.name] for label in page.context["project"].labels.all()
    }


def test_renaming_a_label_takes_its_description_along_and_undo_brings_both_back(gold):
    labels = Project.objects.get().labels
    labels.exclude(name__in=["NP", "V", "SBJ", "TMP", "(NP (-NONE- *))"]).delete()
    labels.filter(name="NP").update(description="Nominal", key="N")
    before = {"NP": 5, "V": 3, "SBJ": 3, "TMP": 1, "(NP (-NONE- *))": 1}
    assert counts(gold) == before
    done = rename(gold, "phrase NP", "N$/P")
    assert (trees(gold).count("(N$/P"), "NP" in trees(gold)) == (5, False)
    assert list(labels.filter(key="N").values_list("name", "description")) == [("N$/P", "Nominal")]
    assert ("NP" in counts(gold), counts(gold)["N$/P"]) == (False, 5)
    undo(gold, done)
    assert (trees(gold), labels.get(key="N").name, "N$/P" in counts(gold)) == (TREES, "NP", False)


def test_renaming_reaches_the_trash_and_so_does_its_undo(gold):
    route = f"projects/p/documents/{Project.objects.get().documents.get().pk}/"
    gold.upload("(S (NP (N oar)))", "gold", "b.mrg")
    gold.delete(route)
    page = gold.browser().get("/projects/p/revisions/", {"label": "phrase NP", "to": "DP"})
    done = rename(gold, "phrase NP", "DP")
    gold.post(f"{route}restore/")
    assert ("trash too" in page.text, done["trees"]) == (True, 4)
    assert trees(gold).split() == TREES.replace("NP", "DP").split()
    gold.delete(route)
    undo(gold, done)
    gold.post(f"{route}restore/")
    assert trees(gold) == TREES


def test_merging_function_tags_leaves_none_twice_and_undo_parts_them(gold):
    done = rename(gold, "function TMP", "SBJ")
    assert (done["title"], trees(gold)) == ("Merge TMP into SBJ", TREES.replace("-TMP", ""))
    assert "TMP" not in counts(gold)
    undo(gold, done)
    assert (counts(gold)["TMP"], counts(gold)["SBJ"]) == (1, 3)
