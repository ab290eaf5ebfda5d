"""Adjudicating by keys and by mouse, with the difference in sight."""

import pytest
from playwright.sync_api import expect

from ippann.benchmark.local_server import Client
from tests.browser.test_team import faults

PLACES = "".join(f" (PP (IN past) (NP (DT the) (NN buoy{n})))" for n in range(11))
FIRST = (
    f"(S (NP-SBJ (DT The) (NN skiff)) (VP (VBD drifted){PLACES}"
    " (PP-TMP (IN until) (NP (NN dawn))) (ADVP (RB again)) (ADVP (RB alas))) (. .))"
)
FIRST_ONLY, SECOND_ONLY = (
    ("PP-TMP", "(RB again))", "(. .)"),
    ("PP-DIR", "(RB again)) (NP (-NONE- *))", "(SYM .)"),
)


def mixed(*sides):
    tree = FIRST
    for side, first, second in zip(sides, FIRST_ONLY, SECOND_ONLY, strict=True):
        tree = tree.replace(first, second) if side else tree
    return tree


@pytest.fixture(scope="module")
def colleague(browser, site):
    """Made by invitation, as anyone is."""
    site.api.call("projects/", {"slug": "lobby", "name": "Lobby", "model": None})
    link = site.api.call("projects/lobby/invitations/", {"role": "annotator"})["link"]
    page = browser.new_page()
    page.goto(link)
    page.get_by_label("Username").fill("di")
    page.get_by_label("Password", exact=True).fill("a long secret")
    page.get_by_label("Password confirmation").fill("a long secret")
    page.get_by_role("button", name="Create my account").click()
    page.get_by_role("link", name="di", exact=True).click()
    page.get_by_label("What is it for?").fill("The tests")
    page.get_by_role("button", name="Make a token").click()
    token = page.get_by_label("Copy your token").input_value()
    page.close()
    return Client(site.api.port, token)


def open_disputes(page, site, colleague, slug, pairs):
    site.api.call("projects/", {"slug": slug, "name": slug, "model": None})
    site.api.call(f"projects/{slug}/members/", {"user": "di", "role": "annotator"})
    page.goto(f"/projects/{slug}/team/")
    page.get_by_label("Per cent").fill("100")
    page.get_by_role("button", name="Save").click()
    page.wait_for_load_state()
    site.api.upload(slug, "draft", "\n".join(first for first, _ in pairs))
    for pk, trees in zip(ids := site.api.sentences(slug), pairs, strict=True):
        for who, text in zip((site.api, colleague), trees, strict=True):
            route = f"sentences/{pk}/annotation/"
            version = who.call(route)["version"]
            version = who.call(f"{route}brackets/", {"version": version, "text": text})["version"]
            who.call(f"{route}confirm/", {"version": version})
    page.goto(f"/sentences/{ids[0]}/review/")


def test_keys_take_sides_move_on_and_confirm(site, colleague, context):
    page, pairs = (
        context.new_page(),
        [(FIRST, mixed(1, 1, 1)), (FIRST, FIRST.replace("(VP", "(XP"))],
    )
    open_disputes(page, site, colleague, "sides", pairs)
    selected, legend = page.locator(".node.selected"), page.locator("legend:visible")
    expect(page.locator("#sentence mark")).to_have_text("until dawn")
    for _ in ("folded", "whole"):
        expect(selected).to_have_text(["PP-TMP", "PP-DIR"])
        for shown in (*selected.all(), page.get_by_role("button", name="Confirm and go on")):
            expect(shown).to_be_in_viewport(ratio=1)
        page.keyboard.press("w")
    page.keyboard.press("2")
    expect(legend).to_contain_text("Difference 2: An empty element")
    expect(page.locator(".gap")).to_be_in_viewport()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("1")
    expect(legend).to_contain_text("Difference 2")  # round to the one that was passed over
    page.keyboard.press("ArrowLeft")
    expect(page.locator(".node.validated.selected")).to_have_text("PP-DIR")
    page.keyboard.press("c")
    expect(page.locator("#left")).to_contain_text("Take a side in this one first.")
    page.get_by_label("Comment").press_sequentially("1c")
    expect(page.get_by_role("radio", checked=True)).to_have_count(0)
    page.get_by_label("Comment").blur()
    page.keyboard.press("2")
    page.keyboard.press("c")
    expect(page.get_by_role("heading", name="1 difference")).to_be_visible()
    assert mixed(1, 1, 0) in site.api.send("projects/sides/export/").decode()
    expect(selected).to_have_text(["VP", "XP"])
    page.keyboard.press("w")
    expect(selected.last).to_be_in_viewport(ratio=1)  # though its words are many screens wide
    page.keyboard.press("2")
    page.keyboard.press("e")
    expect(page.locator("#tree")).to_contain_text("XP")


def test_the_mouse_moves_on_too_and_the_dark_page_passes_axe(site, colleague, context):
    page = context.new_page()
    page.emulate_media(color_scheme="dark")
    open_disputes(page, site, colleague, "mouse", [(FIRST, mixed(1, 1, 1))])
    page.locator(".difference:visible b").last.click()
    page.get_by_role("radio").first.click()
    expect(page.locator("legend:visible")).to_contain_text("Difference 3")
    assert not faults(page)
    page.get_by_role("button", name="Difference 1, decided").click()
    expect(page.get_by_role("radio").last).to_be_checked()
    page.get_by_role("button", name="All as ada").click()
    page.get_by_role("button", name="Confirm and go on").click()
    expect(page.get_by_text("No disagreement is waiting")).to_be_visible()
    assert FIRST in site.api.send("projects/mouse/export/").decode()
