"""A small team from its invitations to an adjudicated tree, and axe's checks on every page."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

DRAFT = "(S (NP (DT The) (NN skiff)) (VP (VBD sank) (PP (IN at) (NP (NN dawn)))) (. .))"
TABS = (
    "search consistency review agreement dashboard campaign parser parser/grammar tag-set "
    "documents team settings export"
)


def faults(page):
    found = [
        (one["id"], [node["html"][:120] for node in one["nodes"][:2]])
        for one in Axe().run(page).response["violations"]
    ]
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append("wider than the window")
    return found


def relabel(page, steps, label):
    page.locator("#tree text").first.wait_for()
    for key in ["ArrowRight"] * steps + ["Enter"]:
        page.keyboard.press(key)
    page.keyboard.type(label)
    page.keyboard.press("Enter")
    page.keyboard.press("c")
    page.wait_for_url("**/projects/team/")


def join(manager, browser, name):
    manager.get_by_role("button", name="Make a link").click()
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.goto(manager.get_by_label("Send this link").input_value())
    assert not faults(page)
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password", exact=True).fill("a long secret")
    page.get_by_label("Password confirmation").fill("a long secret")
    page.get_by_role("button", name="Create my account").click()
    expect(page.get_by_role("link", name="Manage", exact=True)).to_have_count(0)
    page.get_by_role("link", name="Annotate").click()
    return page


def test_a_team_annotates_twice_and_settles_the_difference(browser, site, context):
    site.api.call("projects/", {"slug": "team", "name": "Boats", "model": None})
    site.api.upload("team", "draft", DRAFT)
    labels = [{"name": name, "kind": "phrase"} for name in ("QP", "NX", "ADVP")]
    site.api.call("projects/team/tag-set/", {"labels": labels})
    manager = context.new_page()
    manager.goto("/projects/team/team/")
    manager.get_by_label("Per cent").fill("100")
    manager.get_by_role("button", name="Save").click()
    relabel(bo := join(manager, browser, "bo"), 1, "QP")
    relabel(join(manager, browser, "cy"), 6, "ADVP")

    manager.get_by_role("link", name="Review").click()
    assert not faults(manager)
    manager.get_by_role("link", name="Adjudicate").click()
    assert not faults(manager)
    manager.get_by_label("To", exact=True).select_option("bo")
    manager.get_by_label("Comment").fill("Is it a quantity?")
    manager.get_by_role("button", name="Send back").click()
    bo.get_by_role("link", name="Annotate").click()
    expect(bo.locator("#returned")).to_contain_text("ada: Is it a quantity?")
    assert not faults(bo)
    relabel(bo, 0, "NX")

    manager.get_by_role("link", name="Adjudicate").click()
    manager.get_by_role("button", name="All as cy").click()
    manager.get_by_role("radio").first.check()
    manager.get_by_role("button", name="Edit the result first").click()
    expect(manager.locator("#reason")).to_contain_text("You are adjudicating")
    manager.get_by_role("button", name="Confirm and go on").click()
    expect(manager.get_by_text("No disagreement is waiting")).to_be_visible()
    settled = DRAFT.replace("(NP (DT", "(NX (DT").replace("(PP", "(ADVP")
    assert settled in site.api.send("projects/team/export/").decode()

    manager.get_by_role("link", name="Agreement").click()
    expect(manager.locator("#f1")).to_have_text("60.0")
    assert not faults(manager)
    manager.goto("/projects/team/search/?by=tgrep&q=ADVP")
    assert not faults(manager)
    manager.locator("mark").first.click()
    expect(manager.locator("#selected")).to_contain_text("ADVP")
    manager.get_by_role("link", name="History").click()
    manager.get_by_role("link", name="bo corrected a node QP").click()
    assert not faults(manager)
    manager.get_by_role("button", name="Restore this tree").click()
    expect(manager.locator("#tree")).to_contain_text("QP")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_main_pages_pass_axe_and_fit_a_laptop(context, scheme):
    page, found = context.new_page(), {}
    page.emulate_media(color_scheme=scheme)
    paths = [f"/projects/sample/{tab}/" for tab in (*TABS.split(), "next", "delete")]
    for path in ("/", "/projects/sample/", *paths, "/account/", "/users/", "/login/", "/nowhere/"):
        page.goto(path)
        found[path] = faults(page)
    assert not {path: own for path, own in found.items() if own}
