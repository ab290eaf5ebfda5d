"""The tutorial, step by step. With IPPANN_TEST_PICTURES, its pictures are saved in that folder."""

import os
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.editor_page import EditorPage
from tests.conftest import ROOT


def picture(page, name):
    if folder := os.environ.get("IPPANN_TEST_PICTURES"):
        page.wait_for_timeout(500)
        page.screenshot(path=Path(folder) / f"{name}.png")


def annotate(page):
    page.goto("/projects/sample/")
    page.get_by_role("link", name="Annotate").first.click()
    editor = EditorPage(page, page.url, "sample")
    editor.at_version(0)
    return editor


def test_the_tutorials_keys_lead_to_the_tree_that_it_shows(context):
    page = context.new_page()
    page.goto("/projects/sample/")
    picture(page, "project")
    editor = annotate(page)

    editor.jump("g", "7")
    assert editor.offered()[:2] == ["4 10 false NP", "4 6 false NP"]
    picture(page, "proposal")
    editor.press("2")
    editor.at_version(1)

    editor.jump("g", "10")
    editor.press("Shift+ArrowLeft", "Shift+ArrowLeft", "Enter")
    editor.at_version(2)
    assert editor.drawn()[10:] == ["PP-LOC", "IN", "NP", "CD", "NP-TMP", "DT", "NN", "."]
    editor.press("t", *"TMP", "Enter")
    editor.at_version(3)
    picture(page, "corrected")
    editor.press("c")
    expect(page.locator("#sentence")).to_contain_text("heron")

    page.goto("/projects/sample/")
    page.get_by_role("link", name="Children who").click()
    editor.at_version(0)
    expect(page.locator("#tree")).to_contain_text("*T*")
    picture(page, "traces")

    page.goto("/projects/sample/")
    page.set_viewport_size({"width": 1440, "height": 900})
    page.get_by_role("link", name="When the last").click()
    editor.at_version(0)
    for token in (0, 41):
        expect(editor.word(token)).to_be_in_viewport(ratio=1)
    picture(page, "wrapped")

    page.goto("/projects/sample/")
    page.get_by_role("link", name="Export", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download 1 tree").click()
    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    assert " ".join(download.value.path().read_text().split()) in " ".join(tutorial.split())
