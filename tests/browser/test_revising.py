"""Search, replacement and the work queue, as a reviewer goes through them."""

from playwright.sync_api import expect

from tests.browser.test_team import faults
from tests.parser_core.search.test_suspects import SLIPS, corpus

TREES = """(S (NP-SBJ (PRP it)) (VP (V saw) (NP (PRP us))))
(S (NP-SBJ (N gulls)) (VP (V wait)))
(S (NP-SBJ (PRP we)) (VP (V row)))
"""


def project(site, context, slug, trees):
    site.api.call("projects/", {"slug": slug, "name": slug, "model": None})
    site.api.call(f"projects/{slug}/learning/", {"online": False, "retrain_every": 0})
    site.api.upload(slug, "gold", trees)
    return context.new_page(), lambda: site.api.send(f"projects/{slug}/export/?as=ptb").decode()


def test_from_a_search_through_its_hits_to_a_replacement_and_its_undo(site, context):
    page, trees = project(site, context, "revised", TREES)
    page.goto("/projects/revised/search/")
    page.get_by_label("What to find").fill("@NP=n < PRP")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="as a Tregex pattern").click()
    page.locator("mark").first.click()
    for word in ("saw", "row"):
        expect(page.locator("#tree")).to_contain_text(word)
        page.get_by_role("button", name="Confirm").first.click()
    expect(page.get_by_text("That was the last hit")).to_be_visible()

    page.get_by_role("link", name="Revise these").click()
    page.get_by_label("Tsurgeon script").fill("relabel n /^NP/PRON/")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("img", name="After").first).to_contain_text("PRON-SBJ")
    page.locator("[name=ticked]").nth(1).uncheck()
    expect(page.get_by_text("1 unticked")).to_be_visible()
    assert not faults(page)
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_text("2 trees changed, at 2 hits")).to_be_visible(timeout=20_000)
    assert trees() == TREES.replace("NP-SBJ (PRP", "PRON-SBJ (PRP")
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("2 trees put back")).to_be_visible(timeout=20_000)
    assert trees() == TREES


def test_the_queue_is_worked_through_by_single_keys(site, context):
    page, trees = project(site, context, "queued", "\n".join([*corpus(), *SLIPS]))
    page.goto("/projects/queued/consistency/")
    page.get_by_role("button", name="Check the confirmed trees").click()
    expect(page.get_by_role("button", name="Fix")).to_be_visible(timeout=120_000)
    assert not faults(page)
    for key, slips_left, waiting in (("f", 2, 2), ("u", 3, 3), ("d", 3, 2), ("f", 2, 1)):
        with page.expect_navigation():
            page.keyboard.press(key)
        expect(page.get_by_role("link", name=f"All {waiting}")).to_be_visible()
        assert sum(slip in trees() for slip in SLIPS) == slips_left


def test_a_corpussearch_file_is_opened_searched_for_and_applied(site, context):
    def file(name, text):
        return {"name": name, "mimeType": "text/plain", "buffer": text.encode("latin-1")}

    page, trees = project(site, context, "queried", TREES.replace("row", "róa"))
    query = "node: S\ndefine: a.def\nquery: ({1}V iDoms róa|verb)\nappend_label{1}: BP"
    page.goto("/projects/queried/search/")
    page.get_by_label("What to find").fill("VP iDoms V")
    page.keyboard.press("Enter")
    expect(page.get_by_text("3 hits in 3 sentences")).to_be_visible()
    page.get_by_role("link", name="Definitions files").click()
    page.locator("#files").set_input_files(file("a.def", "verb: wait"))
    page.get_by_role("button", name="Add", exact=True).click()
    page.get_by_label("a.def").fill("verb: saw")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Saved a.def")).to_be_visible()
    assert not faults(page)

    page.get_by_role("link", name="searches").click()
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Open .q").click()
    chooser.value.set_files(file("a.q", query))
    expect(page.get_by_text("2 hits in 2 sentences")).to_be_visible()
    assert not faults(page)
    page.get_by_role("link", name="Revise these").click()
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_text("2 trees changed")).to_be_visible(timeout=20_000)
    assert trees() == TREES.replace("V row", "VBP róa").replace("V saw", "VBP saw")
