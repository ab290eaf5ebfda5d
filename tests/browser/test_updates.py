"""Uploading a colleague's file: the offer, the update, its conflict and its undo."""

from playwright.sync_api import expect

from tests.browser.test_team import faults
from tests.ippann.updates.conftest import FILE, HALVES, NEW, TREES, file_of


def test_a_colleagues_file_updates_its_document(site, context):
    site.api.call("projects/", {"slug": "updated", "name": "Updated", "model": None})
    page = context.new_page()

    def upload(text):
        page.goto("/projects/updated/")
        file = {"name": "t.psd", "mimeType": "text/plain", "buffer": text.encode()}
        page.get_by_label("Or choose files").set_input_files(file)
        page.get_by_label("Finished trees").check()
        page.get_by_role("button", name="Import").click()

    upload(FILE)
    expect(page.get_by_text("Imported 4 sentences")).to_be_visible()
    route = (
        f"sentences/{site.api.call('projects/updated/sentences/')['results'][0]['id']}/annotation/"
    )
    opened = site.api.call(route)
    tag = opened["constituents"][-1] | {
        "label": "ADVR",
        "position": len(opened["constituents"]) - 1,
    }
    edited = site.api.call(f"{route}corrections/", tag | {"version": opened["version"]})
    site.api.call(f"{route}confirm/", {"version": edited["version"]})

    upload(file_of(TREES[0].replace("(ADV ", "(ADVS "), TREES[1], *HALVES, TREES[3], NEW))
    expect(page.get_by_text("1 changed, 2 added, 0 removed, 1 conflict")).to_be_visible()
    expect(page.locator("tree-drawing svg").first).to_be_visible()
    assert not faults(page)
    page.get_by_role("button", name="Update", exact=True).click()
    page.get_by_role("link", name="Settle it").click()
    page.get_by_role("link", name="Settle", exact=True).click()
    expect(page.get_by_text("1 to decide")).to_be_visible()
    page.keyboard.press("2")
    page.keyboard.press("c")
    expect(page.get_by_text("No disagreement is waiting")).to_be_visible()
    assert "(ADVS slowly)" in page.request.get("/api/v1/projects/updated/export/").text()
