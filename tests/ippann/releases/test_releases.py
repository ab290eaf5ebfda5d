"""Making, downloading, comparing and deleting releases."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F

from ippann.jobs.models import Job
from ippann.jobs.queue import cancel, enqueue
from ippann.jobs.running import run_job
from ippann.projects.models import Document, Project, Sentence
from ippann.releases import services
from ippann.releases.models import Block, Comparison, Release
from ippann.transfer.exporting import TARGETS
from ippann.trash.services import erase
from tests.conftest import ROOT
from tests.ippann.conftest import Api

R = "projects/p/releases/"
TEXT = """\
( (S (NP (N gulls)) (VP (V saw) (NP (D the) (N boat)))) (ID a.1))
( (S (NP (N rain)) (VP (V fell)) (NP (N fog)) (VP (V rose))) (ID a.2))
( (S (NP (N we)) (VP (V rowed) (ADV home))) (ID a.3))
( (S (NP (N night)) (VP (V came))) (ID a.4))
"""


@pytest.fixture
def api(db):
    api = Api("ada")
    assert api.post("projects/", slug="p", name="P", model=None).status_code == 201
    assert api.upload(TEXT, "gold", "a.psd").status_code == 201
    return api


def release(api, name="1.0"):
    answer = api.post(R, name=name)
    assert answer.status_code in (201, 202), answer.content
    return answer.json()["id"]


def update(api, text):
    route = f"/api/v1/projects/p/documents/{Document.objects.first().pk}/update/"
    answer = api.client.post(route, {"file": SimpleUploadedFile("a.psd", text.encode())})
    assert answer.status_code == 200, answer.content


def work():
    while job := Job.objects.filter(state="queued", kind="release").first():
        run_job(job.pk)
    assert not [job.detail for job in Job.objects.filter(state="failed")]


def test_a_release_gives_every_export_as_it_was_whatever_has_happened_since(api):
    for name, kind in (("hafen.export", "draft"), ("haven.xml", "gold"), ("quay.cgel", "draft")):
        assert api.upload((ROOT / "fixtures" / name).read_bytes(), kind, name).status_code == 201
    api.upload("No tree yet .\nNor here .")
    api.upload("1\tGo\tgo\tVERB\tVB\t_\t0\troot\t_\t_\n", name="b.conllu")
    drafts = Sentence.objects.filter(document__name="quay.cgel")
    drafts.filter(position=0).update(status="checked", checked=F("source"))
    drafts.filter(position=1).update(status="disputed")
    queries = [f"as={target}&unconfirmed=true" for target in TARGETS]
    queries += ["as=ptb", "as=psd&checked=true", "as=alpino&zip=true", "as=original&checked=true"]
    queries += [
        f"as=original&document={pk}" for pk in Document.objects.values_list("pk", flat=True)
    ]

    def downloads(route):
        answers = [api.get(f"{route}export/?{query}") for query in queries]
        return [(a.status_code, a.get("Unresolved-Disagreements"), a.getvalue()) for a in answers]

    pk, then = release(api), downloads("projects/p/")
    Project.objects.update(head_rules="S right-to-left\nVP right-to-left")
    api.patch("projects/p/scheme/", root="TOP", format="tiger")
    erase(Sentence.everything.all())
    Document.objects.all().delete()
    assert downloads(f"{R}{pk}/") == then
    assert b"gulls/N saw/V" in then[list(TARGETS).index("tagged")][2]
    assert "p-1.0.mrg" in api.get(f"{R}{pk}/export/")["Content-Disposition"]
    page = api.browser().get(f"/{R}{pk}/?as=ptb").text
    assert "annotators disagree: 1" in page
    assert "Quick-checked trees too" in page


def test_open_work_is_shown_first_and_recorded(api):
    api.upload("No tree yet .\nNor here .")
    Sentence.objects.filter(status="new", position=0).update(status="disputed")
    rule = {"name": "no-adv", "message": "No adverbs.", "pattern": "ADV", "severity": "warning"}
    assert api.post("projects/p/rules/", **rule).status_code == 201
    counts = {"violations": 1, "disputes": 1, "conflicts": 0, "reopened": 0, "unconfirmed": 1}
    assert api.post(R, preview=True).json() == {"outstanding": counts}
    assert not Release.objects.exists()
    page = api.browser().get(f"/{R}").text
    assert all(link in page for link in ("rules/?rule=", "/p/review/", "?status=new"))
    assert api.get(f"{R}{release(api)}/").json()["outstanding"] == counts


def test_a_name_is_needed_and_used_once(api):
    release(api, "Final")
    assert [api.post(R, name=name).status_code for name in (" final ", " ")] == [409, 400]
    assert "Choose another name" in api.browser().post(f"/{R}", {"name": "Final"}).text


def test_releases_share_blocks_which_go_with_the_last_that_uses_them(api):
    api.upload("".join(f"(S (N w{at}))\n" for at in range(200)), "gold", "long.mrg")
    first, blocks = release(api), Block.objects.count()
    update(api, TEXT.replace("(V saw)", "(VBD saw)"))
    second = release(api, "2.0")
    assert (blocks > 3, Block.objects.count()) == (True, blocks + 1)
    assert api.delete(f"{R}{first}/").status_code == 204
    assert Block.objects.count() == blocks
    assert api.get(f"{R}{second}/export/").getvalue().decode() == api.export()
    Project.objects.get().delete()
    assert not Block.objects.exists()


def test_a_comparison_names_each_kind_of_change(api):
    first = release(api)
    assert api.get(f"{R}{first}/changes/").json()["count"] == 0
    update(
        api,
        """\
( (S (NP-SBJ (N gulls)) (XP (VBD saw) (NP (D the) (N boat)))) (ID a.1))
( (S (NP (N rain)) (VP (V fell))) (ID a.2))
( (S (NP (N fog)) (VP (V rose))) (ID a.2b))
( (S (NP (N we)) (VP (V rowed) (ADVP (ADV home)))) (ID a.3))
""",
    )
    api.upload("(S (N dawn))", "gold", "b.mrg")
    found = api.get(f"{R}{first}/changes/").json()
    assert [(one["number"], one["kinds"]) for one in found["results"]] == [
        (1, ["labels", "tags", "function_tags"]),
        (2, ["split"]),
        (4, ["removed"]),
        (4, ["brackets"]),
        (1, ["added"]),
    ]
    assert [len(found["results"][1][side]) for side in ("before", "after")] == [1, 2]
    second = release(api, "2.0")
    back = api.get(f"{R}{second}/changes/?to={first}&kind=joined").json()
    assert (back["count"], back["counts"]["tags"], back["counts"]["added"]) == (1, 1, 1)
    assert [one["name"] for one in api.get(R).json()["results"]] == ["2.0", "1.0"]

    page = api.browser().get(f"/{R}compare/?old={first}", follow=True)
    assert page.text.count("<tree-drawing") == 9
    update(api, TEXT)
    assert "has changed since" in api.browser().get(page.redirect_chain[-1][0]).text


def test_a_document_that_was_imported_again_has_not_changed(api):
    first = release(api)
    api.delete(f"projects/p/documents/{Document.objects.get().pk}/")
    api.upload(TEXT.replace("night", "day"), "gold", "a.psd")
    assert api.get(f"{R}{first}/changes/").json()["counts"] == {"words": 1}


def test_long_work_is_left_to_a_job(api, monkeypatch):
    monkeypatch.setattr(services, "MOST_AT_ONCE", 1)
    api.upload("(S (N dawn))", "gold", "b.mrg")
    first = release(api)
    assert api.get(f"{R}{first}/export/").status_code == 409
    assert "Being made" in api.browser().get(f"/{R}").text
    work()
    update(api, TEXT.replace("(V saw)", "(VBD saw)"))
    waiting = api.get(f"{R}{first}/changes/")
    enqueue(Project.objects.get().pk, "learn")  # to which the comparison gives way
    work()
    found = api.get(f"{R}{first}/changes/?to={waiting.json()['to']}").json()
    assert (waiting.status_code, found["counts"]) == (202, {"tags": 1})


def test_cancelled_work_is_not_taken_up_by_a_later_job(api, monkeypatch):
    first = release(api)
    monkeypatch.setattr(services, "MOST_AT_ONCE", 1)
    release(api, "2.0")
    address = api.browser().get(f"/{R}compare/?old={first}").url
    cancel(Job.objects.all())
    assert "was stopped" in api.browser().get(address).text
    release(api, "3.0")
    work()
    assert [one.name for one in Release.objects.all()] == ["3.0", "1.0"]
    assert not Comparison.objects.exists()


def test_another_projects_release_cannot_be_compared_with(api):
    api.post("projects/", slug="q", name="Q", model=None)
    other = api.post("projects/q/releases/", name="1").json()["id"]
    assert api.get(f"{R}{release(api)}/changes/?to={other}").status_code == 404
    assert api.get(f"{R}{other}/export/").status_code == 404
