"""A release, from naming it to comparing it with today and downloading it."""

from playwright.sync_api import expect

from tests.browser.test_revising import TREES, project
from tests.browser.test_team import faults


def test_a_release_is_made_compared_with_today_and_downloaded_as_it_was(site, context):
    page, _ = project(site, context, "released", TREES)
    site.api.upload("released", "tokens", "Not yet .")
    page.goto("/projects/released/releases/")
    expect(page.get_by_role("link", name="Unconfirmed sentences")).to_be_visible()
    page.get_by_label("Name").fill("1.0")
    page.keyboard.press("Enter")
    expect(page.get_by_text("1.0 is released.")).to_be_visible()
    assert not faults(page)

    site.api.upload("released", "gold", "(S (NP-SBJ (N fog)) (VP (V lifts)))")
    page.get_by_role("link", name="Changes since").click()
    page.get_by_role("link", name="Added").click()
    expect(page.get_by_role("img", name="After").locator("svg")).to_contain_text("lifts")
    assert not faults(page)

    page.goto("/projects/released/releases/")
    page.get_by_role("link", name="Download…").click()
    with page.expect_navigation():
        page.get_by_label("Format").select_option("tagged")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download 3 trees").click()
    assert download.value.suggested_filename == "released-1.0.txt"
    assert download.value.path().read_text("utf-8").splitlines()[-1] == "we/PRP row/V"
