import csv
import io
import zipfile
from xml.etree import ElementTree

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ippann.counts import views
from ippann.counts.models import Query
from ippann.projects.models import Document, Sentence
from ippann.search import indexing, tallying

pytestmark = pytest.mark.database

OV = "(IP (NP-OB1 (N fisk)) (VB eta) (. .))\n"
VO = "(IP (VB eta) (NP-OB1 (N fisk)) (NP-SBJ *pro*) (. .))\n"
TEXTS = {"a.psd": OV * 3 + VO, "b.psd": OV + VO, "c.psd": VO * 2, "d.psd": OV}
METADATA = "text,Date,Genre\na,1125-1175,<i>Saga\nb,1899,<i>Saga\nc,1800-05-01,=Law\nz,1,\n"
QUERIES = {
    "OV": "node: IP* query: (IP* iDoms NP-OB1) AND (IP* iDoms VB) AND (NP-OB1 Precedes VB)",
    "VO": "IP < (VB $++ NP-OB1)",
    "Clauses": "IP",
}
CODING = "node: IP* coding_query: 1: { +: (NP-OB1 Precedes VB) -: ELSE }"
PAGE = "/projects/p/counts/"


def import_metadata(api, content, name="m.csv"):
    file = SimpleUploadedFile(name, content)
    return api.client.post("/api/v1/projects/p/metadata/", {"file": file}).json()


def rows_of(response):
    return list(csv.DictReader(response.getvalue().decode("utf-8-sig").splitlines()))


@pytest.fixture
def saved(blank):
    """The ids of the saved queries, by their names."""
    for name, text in TEXTS.items():
        blank.upload(text, "gold", name)
    blank.upload("no tree yet", name="e.txt")
    assert import_metadata(blank, METADATA.encode()) == {
        "documents": 3,
        "replaced": 0,
        "unmatched": ["m.csv, line 5 (“z”)"],
        "missing": ["d.psd", "e.txt"],
        "notes": [],
    }
    return {
        name: blank.post("projects/p/queries/", name=name, text=text).json()["id"]
        for name, text in QUERIES.items()
    }


def test_a_share_by_period_has_its_hits_its_base_and_its_interval(blank, saved):
    asked = f"?query={saved['OV']}&by=period:date&width=100&show=share:{saved['Clauses']}"
    rows = rows_of(blank.browser().get(f"{PAGE}{asked}&as=csv"))
    shown = ("Date", "hits", "base_hits", "words", "percent", "low", "high", "period_start")
    assert [[row[name] for name in shown] for row in rows] == [
        ["1100–1199", "3", "4", "8", "75.0", "30.0642", "95.4413", "1100"],
        ["1800–1899", "1", "4", "8", "25.0", "4.55873", "69.9358", "1800"],
        ["", "1", "1", "2", "100.0", "20.6549", "100.0", ""],
    ]
    page = blank.browser().get(PAGE + asked).text
    assert "1 sentence has no tree yet" in page
    assert "OV, 1100–1199: 75 (30.06 to 95.44)" in page


@pytest.mark.parametrize(
    "asked",
    [
        "by=document",
        "by=field:Genre&to.Date=1850",
        "by=period:Date&width=50&is.Genre=<i>Saga&is.Genre=",
    ],
)
def test_each_number_opens_exactly_its_hits(blank, saved, asked):
    table, browser = (
        blank.get(f"projects/p/counts/?q=N&query={saved['OV']}&{asked}").json(),
        blank.browser(),
    )
    cells = [cell for row in (*table["rows"], table["total"]) for cell in row["cells"]]
    assert len(cells) >= 6
    for cell in cells:
        results = browser.get(cell["address"], follow=True).context["results"]
        assert (results.hit_count, results.found) == (cell["hits"], cell["sentences_with_hits"])


def test_unconfirmed_trees_are_counted_unless_they_are_left_out(blank, saved):
    blank.upload(OV * 2, "draft", "f.psd")
    browser, address = blank.browser(), f"{PAGE}?query={saved['OV']}"
    assert "2 of the counted sentences are not confirmed" in browser.get(address).text
    total = browser.get(f"{address}&confirmed=true").context["total"]
    assert (total.sentences, total.cells[0].hits) == (9, 5)
    assert "5 hits in 5 sentences" in browser.get(total.cells[0].address, follow=True).text


def test_hits_outside_the_base_make_a_ratio_without_an_interval(blank, saved):
    table = blank.get(f"projects/p/counts/?q=__ > IP&show=share:{saved['VO']}").json()
    assert table["total"]["cells"][0]["estimate"] == {"value": 775, "low": None, "high": None}
    assert table["warnings"][0].startswith("31 of the 31 hits of “__ > IP” are not hits of “VO”")
    together = blank.get("projects/p/counts/?show=share").json()["total"]
    assert (together["base"], [cell["hits"] for cell in together["cells"]]) == (9, [5, 4, 9])


def test_metadata_stays_text_in_the_page_the_plot_and_the_spreadsheet(blank, saved):
    browser, address = blank.browser(), f"{PAGE}?by=field:Genre"
    assert "<i>Saga" not in browser.get(address).text
    plot = ElementTree.fromstring(browser.get(f"{address}&as=svg").getvalue())
    assert "<i>Saga" in plot.itertext()
    assert rows_of(browser.get(f"{address}&as=csv"))[3]["Genre"] == "'=Law"


def test_a_table_follows_changes_to_trees_queries_and_the_trash(blank, saved):
    def hits():
        return blank.get(f"projects/p/counts/?query={saved['VO']}").json()["total"]["cells"][0][
            "hits"
        ]

    assert hits() == 4
    Sentence.objects.filter(document__name="d.psd").update(
        confirmed=Sentence.objects.filter(document__name="c.psd").first().tree, revision=9
    )
    assert hits() == 5
    blank.delete(f"projects/p/documents/{Document.objects.get(name='c.psd').pk}/")
    assert hits() == 3
    blank.client.put(f"/api/v1/projects/p/queries/{saved['VO']}/", {"name": "V", "text": "VB"})
    assert hits() == 7


def test_a_long_count_shows_its_progress_and_goes_on_where_it_was(blank, saved, monkeypatch):
    monkeypatch.setattr(views, "SECONDS_A_PAGE", 0)
    for module in (indexing, tallying):
        monkeypatch.setattr(module, "IDS_A_BLOCK", 4)
    first, second, last = (blank.browser().get(PAGE) for _ in range(3))
    assert ("4 of 10 sentences" in first.text, "8 of 10 sentences" in second.text) == (True, True)
    assert (second["Refresh"], last.has_header("Refresh")) == ("0", False)
    assert [cell.hits for cell in last.context["total"].cells] == [5, 4, 9]


def test_a_query_is_not_saved_over_anothers_or_with_a_mistake(blank, saved):
    browser, address = blank.browser(), f"{PAGE}query/?query={saved['VO']}"
    assert blank.post("projects/p/queries/", name="VO", text="NP").status_code == 409
    for text in ("NP <", "N" * 501):  # the search could not show the second one's hits
        assert blank.post("projects/p/queries/", name="New", text=text).status_code == 400
    stale = browser.post(address, {"name": "VO", "text": "NP", "was": "S"})
    assert "meanwhile changed" in stale.text
    assert Query.objects.get(name="VO").text == QUERIES["VO"]
    assert browser.post(address, {"name": "VO", "text": "NP", "was": QUERIES["VO"]}).url
    assert Query.objects.get(name="VO").text == "NP"


def test_typing_changes_only_the_cells_that_were_typed_in(blank, saved):
    browser, document = blank.browser(), Document.objects.get(name="b.psd")

    def save(*values):
        form = {"field": ["Date", "Genre", "Scribe"], "document": document.pk}
        form |= {f"was{document.pk}": '["1899", "<i>Saga", ""]', f"value{document.pk}": values}
        page = browser.post(f"{PAGE}metadata/", form).text
        document.refresh_from_db()
        return page

    route = f"projects/p/documents/{document.pk}/"
    assert blank.patch(route, metadata={"date": 1900}).json()["metadata"]["Date"] == "1900"
    refusal = save("1700", "", "Ari")
    assert ("been given “1900”" in refusal, 'value="Ari"' in refusal) == (True, True)
    assert document.metadata == {"Date": "1900", "Genre": "<i>Saga"}
    save("1899", "", "Ari")
    assert document.metadata == {"Date": "1900", "Scribe": "Ari"}


def test_metadata_comes_from_a_zip_and_survives_a_download(blank, saved):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("info/d.info", "Date:\t-44\n")
        archive.writestr("info/b.info", "Date:\t1900\n")
    assert import_metadata(blank, content.getvalue(), "info.zip")["replaced"] == 1
    before = list(Document.objects.values_list("metadata", flat=True))
    table = blank.browser().get(f"{PAGE}metadata/?as=csv").getvalue()
    for field in ("Date", "Genre"):
        blank.browser().post(f"{PAGE}metadata/", {"remove": "", "removed": field})
    assert not any(Document.objects.values_list("metadata", flat=True))
    import_metadata(blank, table)
    assert list(Document.objects.values_list("metadata", flat=True)) == before


def test_a_coding_query_gives_the_same_rows_in_the_app_and_the_command(
    blank, saved, run, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    for name, text in (TEXTS | {"m.csv": METADATA, "order.c": CODING}).items():
        (tmp_path / name).write_text(text, "utf-8")
    asked = {"by": "tregex", "q": CODING, "as": "concordance"}
    rows = rows_of(blank.browser().get("/projects/p/search/", asked))
    assert [row["code_1"] for row in rows] == list("+++-+---+")
    assert (rows[0]["hit"], rows[0]["Date"]) == ("fisk eta .", "1125-1175")
    _, printed, _ = run("count", "order.c", "--in", *TEXTS, "--metadata", "m.csv")
    assert list(csv.DictReader(printed.splitlines())) == rows
