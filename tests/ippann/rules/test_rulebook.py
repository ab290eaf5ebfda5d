"""The Rules page and its API, the rules file, and the counts across a corpus."""

import io
import zipfile
from importlib.metadata import EntryPoint, EntryPoints

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ippann.jobs.models import Job
from ippann.jobs.running import run_job
from ippann.projects.models import Project
from ippann.rulebook import census, selectors
from ippann.rules.models import Rule, Waiver
from parser_core.formats import descendants
from parser_core.rules import validators
from tests.ippann.conftest import drain
from tests.ippann.rules.conftest import BAD, GOOD, MESSAGE, RULE, add, broken, counts, first, waive

QUEUE = "/projects/p/consistency/rules/"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"pattern": "NP <"}, "other"),
        ({"fix": "relabel nobody X"}, "nobody"),
        ({"severity": "fatal"}, "fatal"),
        ({"name": "object", "message": "Another."}, "Another rule has this name"),
        ({"name": "n" * 101}, "100 characters"),
        ({"pattern": "validator: os.system", "fix": ""}, "No validator is installed"),
    ],
)
def test_a_rule_that_cannot_be_used_is_refused_with_the_cause(ada, change, cause):
    response = ada.post("projects/p/rules/", **RULE | {"name": "other"} | change)
    assert (response.status_code, cause in response.text) == (400, True)
    add(ada)
    assert counts(ada) == {"object": 1}


def test_counts_stay_true_after_edits_revisions_imports_and_the_trash(ada):
    add(ada, name="nouns", pattern="N", fix="", enabled=False)
    assert counts(ada) == {"nouns": 3, "object": 1}
    work = ada.open()
    work.do("fix", **first(work))
    assert counts(ada)["object"] == 1
    work.do("confirm")
    assert counts(ada)["object"] == 0
    ada.post("projects/p/revisions/", pattern="NP-OBJ=n", script="relabel n NP-SBJ")
    drain()
    assert counts(ada)["object"] == 1
    ada.upload(f"{BAD}\n{BAD}", "gold", name="b.txt")
    assert counts(ada) == {"nouns": 7, "object": 3}
    document = f"projects/p/documents/{ada.sentences()[-1]['document']}/"
    ada.delete(document)
    assert counts(ada) == {"nouns": 3, "object": 1}
    ada.post(f"{document}restore/")
    ada.patch(f"projects/p/rules/{Rule.objects.get(name='nouns').pk}/", pattern="V")
    assert counts(ada) == {"nouns": 4, "object": 3}
    assert selectors.violation_counts(Project.objects.get()) == {"object": 3}


def test_a_long_count_is_left_to_a_job_and_no_old_count_is_shown_meanwhile(ada, monkeypatch):
    ada.upload("\n".join([BAD] * 5), "gold", name="b.txt")
    monkeypatch.setattr("ippann.search.tallying.IDS_A_BLOCK", 2)
    assert selectors.census_within(Project.objects.get(), -1).count("object") is None
    run_job(Job.objects.get(kind="rules").pk)
    monkeypatch.setattr(census, "tally", None)
    assert counts(ada) == {"object": 6}


def test_two_people_who_edit_one_rule_do_not_overwrite_each_other(ada):
    page = Rule.objects.get().get_absolute_url()
    form = RULE | {"enabled": "on", "version": 0}
    assert ada.browser().post(page, form | {"message": "First."}).status_code == 302
    late = ada.hire("cy", "reviewer").browser()
    refusal = late.post(page, form | {"message": "Second."})
    assert all(text in refusal.text for text in ("has changed since", "First.", "Second."))
    late.post(page, form | {"delete": ""})
    route = f"projects/p/rules/{Rule.objects.get().pk}/"
    assert ada.patch(route, message="Third.", version=0).status_code == 409
    assert Rule.objects.get().message == "First."
    late.post(page, form | {"message": "Second.", "version": refusal.context["version"]})
    assert Rule.objects.get().message == "Second."


def test_rules_are_switched_one_by_one_or_all_at_once(ada):
    add(ada, name="second")
    for form, on in (({"all": "off"}, 0), ({"on": Rule.objects.last().pk}, 1), ({"all": "on"}, 2)):
        ada.browser().post("/projects/p/rules/", form)
        assert len(broken(ada.open())) == on


def test_the_preview_shows_hits_the_fix_and_faults(ada):
    def preview(pattern, fix=""):
        return ada.browser().post("/projects/p/rules/preview/", {"pattern": pattern, "fix": fix})

    assert "3 hits in 2 sentences" in preview("NP-SBJ").text
    assert "-OBJ" in preview(RULE["pattern"], RULE["fix"]).text
    assert "NP-SUBJ" in preview("NP-SUBJ").context["preview"].warnings[0]
    assert "In the fix" in preview("NP-SBJ", "relabel x Y").text


def send(api, *files, slug="p", **options):
    uploads = [SimpleUploadedFile(name, content) for name, content in files]
    return api.client.post(f"/api/v1/projects/{slug}/rules/file/", {"file": uploads, **options})


def test_the_rules_file_carries_rules_and_waivers_to_another_project(ada):
    waive(ada.open())
    ada.browser().post("/projects/p/rules/", {"starters": ""})
    text = ada.get("projects/p/rules/file/").getvalue()
    ada.post("projects/", slug="q", name="Q", model=None)
    early = send(ada, ("rules.toml", text), slug="q").json()
    assert (early["added"], early["waivers"]) == (len(counts(ada)), 0)
    assert "import this file again" in early["notes"][0]
    ada.upload(f"{GOOD}\n{BAD}", "gold", slug="q")
    for waivers in (1, 0):
        again = send(ada, ("rules.toml", text), slug="q").json()
        assert (again["added"], again["waivers"], again["notes"]) == (0, waivers, [])
    assert ada.get("projects/q/rules/file/").getvalue() == text


def test_an_import_replaces_a_rule_only_when_asked(ada):
    text = ada.get("projects/p/rules/file/").getvalue().replace(b"An object", b"It")
    assert "object" in send(ada, ("rules.toml", text)).json()["notes"][0]
    assert Rule.objects.get().message == MESSAGE
    assert send(ada, ("rules.toml", text), replace=True).json()["replaced"] == 1
    assert send(ada, ("rules.toml", text + b"oops")).json()["line"] == text.count(b"\n") + 1


def test_a_zip_of_queries_brings_its_definitions_and_names_what_it_leaves_out(ada):
    files = {
        "q/subjects.q": "define: terms.def\r\nnode: S\r\nquery: (VP iDoms subject)\r\n",
        "q/wrong.q": "node: S\nquery: (VP frobs NP)\n",
        "q/terms.def": "subject: NP-SBJ*\n",
        "q/README": "Our queries.",
    }
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    outcome = send(ada, ("queries.zip", packed.getvalue())).json()
    assert (outcome["added"], outcome["definitions"]) == (1, 1)
    assert ["README" in outcome["notes"][0], "frobs" in outcome["notes"][1]] == [True, True]
    assert sorted(counts(ada).values()) == [1, 1]
    send(ada, ("terms.def", b"subject: NP-OBJ*\n"), replace=True)
    assert sorted(counts(ada).values()) == [0, 1]


def no_adverbs(entry):
    return [(node, "No adverbs.") for node in descendants(entry.root) if node.label == "ADV"]


@pytest.fixture
def installed(monkeypatch):
    functions = {"house": f"{__name__}:no_adverbs", "faulty": "builtins:len"}
    points = EntryPoints(EntryPoint(*one, validators.GROUP) for one in functions.items())
    monkeypatch.setattr(validators, "entry_points", points.select)
    monkeypatch.setattr("parser_core.rules.rule_set._VALIDATORS_SHARE", 500)


def test_a_validator_that_never_answers_is_switched_off(ada, installed, monkeypatch):
    monkeypatch.setattr("ippann.annotation.violations._CHANCES", 2)
    assert "failed" in add(ada, name="faulty", pattern="validator: faulty", fix="")["trouble"]
    for at, is_on in ((1, True), (1, True), (0, False)):
        assert "has not seen this tree" in ada.open(at).now["warnings"][-1]
        assert Rule.objects.get(name="faulty").enabled == is_on


def test_an_installed_validator_is_switched_on_by_name(ada, installed):
    browser = ada.browser()
    assert "Switch on house" in browser.get("/projects/p/rules/").text
    browser.post("/projects/p/rules/", {"validator": "house"})
    assert counts(ada) == {"house": 1, "object": 1}
    assert "No adverbs." in [one["message"] for one in broken(ada.open())]


def press(browser, page, button, **more):
    (sentence, _, violation), skip = page.context["items"][0]
    form = {"from": sentence.pk, "skip": skip, "stamp": sentence.revision, button: "", **more}
    form |= {"name": violation.rule, "key": violation.key}
    return browser.post(QUEUE, form, follow=True)


def test_the_queue_fixes_and_waives_and_an_exception_does_not_come_back(blank):
    blank.upload("\n".join([BAD] * 3), "gold")
    add(blank)
    browser = blank.browser()
    assert MESSAGE in browser.get("/projects/p/consistency/").text
    stale = browser.get(QUEUE)
    page = press(browser, stale, "fix")
    assert "meanwhile" in press(browser, stale, "fix").text
    assert (blank.export().count("NP-OBJ"), len(page.context["items"])) == (1, 2)
    browser.post(QUEUE, {"unfix": page.context["fixed"].pk})
    assert "NP-OBJ" not in blank.export()

    assert "Give a reason" in press(browser, page, "waive").text
    page = press(browser, page, "waive", reason="<b>Archaic</b>")
    blank.post("projects/p/revisions/", pattern="ADVP=n", script="relabel n PP")
    drain()
    ids = [one["id"] for one in blank.sentences()]
    assert [item.found.sentence.pk for item in browser.get(QUEUE).context["items"]] == ids[::2]
    listing = browser.get("/projects/p/rules/waivers/").text
    assert ("&lt;b&gt;Archaic" in listing, "Not in use" in listing) == (True, False)
    browser.post("/projects/p/rules/waivers/", {"withdraw": Waiver.objects.get().pk})
    assert counts(blank) == {"object": 3}


def test_rules_and_waivers_go_with_their_project(ada):
    waive(ada.open())
    Project.objects.get().delete()
    assert (Rule.objects.count(), Waiver.objects.count()) == (0, 0)
