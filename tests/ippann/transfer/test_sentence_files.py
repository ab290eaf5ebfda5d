"""A zip or a folder of one-sentence files is one document, and comes back as the same files."""

import io
import zipfile

import pytest


@pytest.fixture
def files(fixtures):
    text = (fixtures / "haven.xml").read_text("utf-8")
    return {name: text.replace("log.1", name) for name in ("a/10.xml", "a/9.xml", "b/9.xml")}


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return stream.getvalue()


def exported(api, query):
    archive = zipfile.ZipFile(io.BytesIO(api.get(f"projects/p/export/?{query}").getvalue()))
    return {name: archive.read(name).decode() for name in archive.namelist()}


def test_a_zip_is_one_document_and_only_the_edited_file_changes(api, files):
    (document,) = api.upload(zipped(files), "gold", "log.zip").json()["documents"]
    assert (document["name"], len(api.sentences())) == ("log.zip", 3)
    assert exported(api, "as=original") == files
    assert api.get("projects/p/export/notes/?as=original").json()["notes"] == []
    work = api.open(1)
    work.do("decoration", position=4, functions=["obj2"])
    work.do("confirm")
    files["a/10.xml"] = files["a/10.xml"].replace('"obj1"', '"obj2"')
    assert exported(api, f"as=original&document={document['id']}") == files


def test_a_new_sentence_gets_a_file_named_by_its_place(api, files):
    api.upload(zipped(files), "gold", "log.zip")
    api.upload("Eb .\nVloed .", name="tij.txt")
    api.open(4).do("confirm")
    found = exported(api, "as=alpino&zip=true")
    assert "<sentence>Vloed .</sentence>" in found.pop("tij/2.xml")
    assert found == files


def test_one_file_or_one_collection_stays_one_file(api, files):
    (single,) = api.upload(files["a/9.xml"], "gold", "9.xml").json()["documents"]
    assert api.export(f"as=original&document={single['id']}") == files["a/9.xml"]
    api.upload(collection := api.export("as=alpino"), "gold", "all.xml")
    assert exported(api, "as=original") == {"9.xml": files["a/9.xml"], "all.xml": collection}


def test_convert_writes_a_folder_as_the_same_files_or_as_one_of_another_format(
    run, files, tmp_path
):
    zipfile.ZipFile(io.BytesIO(zipped(files))).extractall(folder := tmp_path / "log")
    assert run("convert", folder, "--to", "alpino", "-o", tmp_path / "out")[0] == 0
    assert {name: (tmp_path / "out" / name).read_text("utf-8") for name in files} == files
    run("convert", folder, "--to", "tagged", "-o", tmp_path / "tags")
    line = "Vissers/n hebben/ww 't/lid net/n geboet/ww ./let\n"
    assert (tmp_path / "tags" / "log.txt").read_text() == line * 3


def test_revise_changes_one_attribute_of_an_alpino_file(run, fixtures):
    printed = run("revise", "np-obj1=it", "relabel it pp-obj1", fixtures / "haven.xml")[1]
    assert printed == (fixtures / "haven.xml").read_text("utf-8").replace('"np"', '"pp"')
