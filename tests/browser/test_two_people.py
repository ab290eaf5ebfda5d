"""Two people with one sentence open, each in a browser of their own."""

import pytest
from playwright.sync_api import expect

from tests.browser.editor_page import EditorPage
from tests.browser.test_team import DRAFT, faults


@pytest.fixture
def editors(browser, site, edit):
    ada = edit(f"{DRAFT}\n{DRAFT}", "draft", None)
    labels = [{"name": name, "kind": "phrase"} for name in ("QP", "NX", "ADVP", "FRAG")]
    site.api.call(f"projects/{ada.slug}/tag-set/", {"labels": labels})
    link = site.api.call(f"projects/{ada.slug}/invitations/", {"role": "annotator"})["link"]
    page = browser.new_page(base_url=site.url)
    page.goto(link)
    page.get_by_label("Username").fill("eli")
    page.get_by_label("Password", exact=True).fill("a long secret")
    page.get_by_label("Password confirmation").fill("a long secret")
    page.get_by_role("button", name="Create my account").click()
    page.wait_for_url(f"**/projects/{ada.slug}/")
    yield ada, EditorPage(page, ada.path, ada.slug)
    page.close()


def relabel(editor, position, label):
    version = int(editor.page.locator("#editor[data-version]").get_attribute("data-version"))
    editor.node(position).click()
    editor.press("Enter", *label, "Enter")
    editor.at_version(version + 1)


def confirm_and_leave(editor):
    editor.press("c")
    editor.page.wait_for_url(lambda url: not url.endswith(editor.path))


def test_changes_are_joined_and_conflicts_are_settled_side_by_side(editors):
    ada, eli = editors
    relabel(ada, 6, "ADVP")
    relabel(eli, 1, "QP")
    confirm_and_leave(eli)
    ada.press("c")
    expect(ada.page.locator("#notice")).to_contain_text("eli changed this tree")
    expect(ada.page.locator("#tree")).to_contain_text("QP")
    assert DRAFT.replace("(NP (DT", "(QP (DT").replace("(PP", "(ADVP") in ada.export()

    eli.page.goto(eli.path)
    expect(eli.page.locator("#notice")).to_contain_text("This is the newer tree")
    relabel(eli, 0, "FRAG")
    relabel(eli, 1, "NP")
    confirm_and_leave(eli)
    relabel(ada, 1, "NX")
    ada.press("c")
    expect(ada.page.get_by_role("heading", name="1 conflict")).to_be_visible()
    assert not faults(ada.page)
    ada.press("1", "c")
    ada.page.wait_for_url(lambda url: ada.path not in url)
    assert "(FRAG (NX (DT The) (NN skiff)) (VP (VBD sank) (ADVP" in ada.export()
