"""Uploading files that a project has already."""

import io
import re
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ippann.projects.models import Document
from ippann.updates.models import Offer
from tests.ippann.updates.conftest import FILE, NEW, exported, relabel

THEIRS = FILE.replace("(N skiff)", "(NPR skiff)")


def upload(api, files, kind="gold"):
    sent = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return api.browser().post("/projects/p/", {"file": sent, "kind": kind}, follow=True)


def press(api, page, button):
    fields = re.findall(r'type="hidden" name="(stamp\d*|offer)" value="(\w*)"', page.text)
    given = {name: [value for own, value in fields if own == name] for name, _ in fields}
    return api.browser().post(page.request["PATH_INFO"], given | {button: ""}, follow=True)


@pytest.mark.parametrize(("name", "kind"), [("t.psd", "gold"), ("renamed.psd", "text")])
def test_the_same_name_or_the_same_sentences_bring_an_offer(gold, name, kind):
    page = upload(gold, {name: THEIRS.encode()}, kind)
    assert "1 changed, 0 added, 0 removed" in page.text
    assert page.text.count("<tree-drawing") == 2
    assert exported(gold) == FILE
    assert ">Undo<" in press(gold, page, "update").text
    assert (exported(gold), Document.objects.count(), Offer.objects.count()) == (THEIRS, 1, 0)


def test_an_offer_says_when_the_document_has_moved_on(gold):
    page = upload(gold, {"t.psd": THEIRS.encode()})
    relabel(gold, 0, "N", "NS")
    again = press(gold, page, "update")
    assert "has changed since the preview" in again.text
    assert "1 conflict" in again.text


def test_another_text_of_the_same_name_is_imported_only_when_asked(gold):
    page = upload(gold, {"t.psd": NEW.encode()})
    assert "is another text" in page.text
    assert Document.objects.count() == 1
    assert "Imported 1 sentence" in press(gold, page, "apart").text


def test_a_zip_imports_its_new_files_and_offers_the_others(gold):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("corpus/t.psd", THEIRS)
        archive.writestr("corpus/u.psd", NEW)
    page = upload(gold, {"corpus.zip": packed.getvalue()})
    assert "Imported 1 sentence" in page.text
    assert "Updated 1 document." in press(gold, page, "update").text
    assert (exported(gold), Document.objects.count()) == (THEIRS, 2)


def test_a_broken_file_stops_the_whole_upload(gold):
    page = upload(gold, {"t.psd": THEIRS[:-9].encode(), "u.psd": NEW.encode()})
    assert "Nothing was imported" in page.text
    assert (Document.objects.count(), Offer.objects.count()) == (1, 0)


def test_a_documents_own_page_takes_a_file_of_any_name(gold):
    address = f"/projects/p/documents/{Document.objects.get().pk}/update/"
    sent = SimpleUploadedFile("other.txt", THEIRS.encode())
    press(gold, gold.browser().post(address, {"file": sent}, follow=True), "update")
    assert "1 changed" in gold.browser().get(address).text


def test_the_import_route_names_a_twin_or_refuses_it_if_asked_to(gold):
    assert gold.upload(THEIRS, "gold", "t.psd", unique_name=True).status_code == 409
    answer = gold.upload(THEIRS, "gold", "t.psd").json()
    assert answer["twins"] == [{"file": "t.psd", "document": Document.objects.first().pk}]
    assert "second document" in answer["warnings"][-1]
