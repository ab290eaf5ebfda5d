"""Import and export, through the database."""

import io
import json
import unicodedata
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ippann.projects.models import Document, Project, Sentence
from ippann.transfer import importing
from parser_core.formats.files import source_of

NAMES = ["harbour.mrg", "saga.psd", "hafen.export", "hafen.xml"]


def zip_of(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def exported(api, query="as=original"):
    archive = zipfile.ZipFile(io.BytesIO(api.get(f"projects/p/export/?{query}").getvalue()))
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("kind", ["gold", "draft"])
def test_a_zip_of_every_format_comes_back_byte_for_byte(api, fixtures, kind):
    files = {f"söfn/{name}": (fixtures / name).read_bytes() for name in NAMES}
    files["nfd.psd"] = unicodedata.normalize("NFD", files["söfn/saga.psd"].decode()).encode()
    assert api.upload(zip_of(files), kind, "all.zip").status_code == 201
    assert exported(api) == files


def test_real_corpussearch_files_come_back_under_their_names(api, corpora):
    paths = [
        *(corpora / "treebanks/keyaki").iterdir(),
        *(corpora / "treebanks/icepahc/dev").iterdir(),
    ]
    body = {"kind": "gold", "file": [SimpleUploadedFile(p.name, p.read_bytes()) for p in paths]}
    assert api.client.post("/api/v1/projects/p/documents/", body).json()["sentences"] == 1186
    found = {name: content.rstrip() for name, content in exported(api).items()}
    assert found == {path.name: path.read_bytes().rstrip() for path in paths}


def test_files_of_one_name_do_not_overwrite_each_other(api):
    api.upload("(S (N a))", "gold", "x.mrg")
    api.upload("(S (N b))", "gold", "x.mrg")
    assert exported(api, "as=tokens&zip=true") == {"x.txt": b"a\n", "x (2).txt": b"b\n"}


def test_one_broken_file_imports_nothing_unless_bad_trees_are_skipped(api):
    archive = zip_of({"a.mrg": "(S (N a))\n" * 600, "b.mrg": "(S (N b)\n(S (N c))\n"})
    assert api.upload(archive, "gold").json()["detail"].startswith("b.mrg, line 1, column 1")
    assert (Sentence.everything.count(), Document.objects.count()) == (0, 0)
    answer = api.upload(archive, "gold", skip_bad=True).json()
    assert (answer["sentences"], len(answer["skipped"])) == (601, 1)


def test_an_unfinished_import_shows_nothing(api):
    files = [source_of("a", io.BytesIO(b"(S (N a))\n" * 1200))]
    steps = importing.run(Project.objects.get(), api.user, files, importing.Choices("gold"))
    assert next(steps).sentences == 500
    assert (api.sentences(), api.export(), api.get("projects/p/documents/").json()["count"]) == (
        [],
        "",
        0,
    )
    steps.close()
    assert not Sentence.everything.exists()


def test_the_browser_gets_progress(api, client):
    client.force_login(api.user)
    body = {"text": "(S (N a))\n" * 1200, "kind": "gold"}
    lines = client.post("/projects/p/", body, headers={"Accept": "application/jsonl"}).getvalue()
    *steps, last = map(json.loads, lines.splitlines())
    assert [step["sentences"] for step in steps] == [500, 1000, 1200]
    assert steps[0]["fraction"] < steps[1]["fraction"] < steps[2]["fraction"] == 1
    assert "Imported 1,200 sentences" in client.get(last["location"]).text


def test_an_encoding_can_be_named(api):
    assert "--encoding" in api.upload("höfn".encode("latin-1")).json()["detail"]
    assert api.upload(b"x", encoding="rot13").status_code == 400
    assert api.upload("höfn".encode("latin-1"), encoding="latin-1").json()["warnings"] == [
        "Files read as latin-1: 1."
    ]
    assert api.sentences()[0]["tokens"] == ["höfn"]


def test_trees_imported_as_running_text_are_refused_but_bracketed_prose_is_not(api):
    assert "holds trees" in api.upload("(S (NP (N a)) (V b))", "text").json()["detail"]
    assert (
        api.upload(
            "((see above)) is all that the note in the margin of the old page says", "text"
        ).status_code
        == 201
    )


@pytest.mark.parametrize("keep", [True, False])
def test_given_tags_can_be_kept_through_every_re_parse(api, keep):
    api.upload("Time/VB flies/ODD like/IN an/DT arrow/NN", keep_tags=keep)
    work = api.open()
    assert ("(ODD flies)" in work.now["tree"]) == keep
    assert ("(ODD flies)" in work.relabel(0, "FRAG")["tree"]) == keep


def test_a_discontinuous_tree_changes_only_when_the_user_chooses_and_confirms(api, fixtures):
    text = (fixtures / "hafen.export").read_bytes()
    api.upload(text, "draft", "h.export")
    assert api.sentences()[0]["status"] == "discontinuous"
    assert api.open().now["discontinuous"]
    assert api.post(f"{api.open().route}continuous/").status_code == 200
    assert exported(api) == {"h.export": text}
    api.open().do("confirm")
    assert exported(api)["h.export"].replace(b"\t%%", b" %%") == text.replace(
        b"OA\t500", b"OA\t501"
    ).replace(b"\t%%", b" %%")


def test_an_export_says_what_it_leaves_out(api, fixtures):
    api.upload((fixtures / "hafen.export").read_bytes(), "gold")
    api.upload("not yet")
    answer = api.get("projects/p/export/notes/?as=ptb").json()
    assert answer["trees"] == 2
    assert {"Lemmas left out: 8.", "Sentences left out because they are not confirmed: 1."} <= {
        *answer["notes"]
    }
