"""A rule's whole way: from a search to the Rules page, the editor and the work queue."""

from playwright.sync_api import expect

from tests.browser.test_team import faults
from tests.ippann.rules.conftest import BAD, MESSAGE, OBJECT, RULE


def test_a_search_becomes_a_rule_that_is_fixed_and_waived_by_single_keys(edit):
    editor = edit("\n".join([BAD] * 4), "draft", None)
    page, rules = editor.page.context.new_page(), f"/projects/{editor.slug}/rules/"
    page.goto(f"/projects/{editor.slug}/search/?by=tregex&q=NP-SBJ")
    page.get_by_role("link", name="Save as a rule").click()
    expect(page.get_by_text("8 hits in 4 sentences")).to_be_visible()
    page.get_by_label("Pattern").fill(RULE["pattern"])
    page.get_by_label("Fix").fill(RULE["fix"])
    expect(page.get_by_role("img", name="After").first).to_contain_text("NP-OBJ")
    page.get_by_label("Name").fill("object")
    page.get_by_label("Message").fill(MESSAGE)
    assert not faults(page)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("link", name="4 violations")).to_be_visible()
    assert not faults(page)

    editor.press("c")  # its page is older than the rule
    expect(editor.page.locator("#notice")).to_contain_text("breaks the rule “object”")
    expect(editor.page.locator("#callout")).to_have_text(MESSAGE)
    expect(editor.node(OBJECT)).to_have_class("node error selected")
    assert not faults(editor.page)
    editor.press("!")
    editor.at_version(1)
    assert ("NP-OBJ" in editor.drawn(), editor.drawn(".error")) == (True, [])
    editor.press("u")
    editor.at_version(2)
    editor.press("*")
    editor.page.keyboard.type("A quotation\n")
    expect(editor.page.get_by_text("Waived by ada: A quotation")).to_be_visible()
    with editor.page.expect_navigation():
        editor.press("c")
    assert editor.export().strip() == BAD

    page.goto(rules)
    page.get_by_role("link", name="3 violations").click()
    assert not faults(page)
    for keys, left in (("f", 2), ("u", 3), ("wOld\n", 2), ("w\n", 1)):
        with page.expect_navigation():
            page.keyboard.type(keys)
        expect(page.get_by_role("link", name=f"Broken rules {left}")).to_be_visible()
    page.goto(f"{rules}waivers/")
    expect(page.get_by_role("button", name="Withdraw")).to_have_count(3)
