"""Seeing the whole tree, and what an alternative would make of it."""

from playwright.sync_api import expect

from ippann.benchmark.screen import shares_shown_whole

CLAUSE = "the pilot saw a boat with red sails"
FERRY = "The old ferry leaves the harbour at seven every morning ."


def word_boxes(editor):
    words = editor.page.locator("#tree .word text")
    return words.evaluate_all("all => all.map(word => word.getBoundingClientRect().toJSON())")


def test_a_sentence_wraps_to_show_whole_and_drags_go_from_line_to_line(edit):
    editor = edit(" and ".join([CLAUSE] * 4), model=None)
    boxes = word_boxes(editor)
    assert len({box["top"] for box in boxes}) == 2
    assert min(box["height"] for box in boxes) >= 13
    expect(editor.word(34)).to_be_in_viewport(ratio=1)
    expect(editor.page.locator(".sign:visible")).to_have_count(0)
    editor.drag(editor.word(3), editor.word(30))
    editor.press("X", "Enter")
    editor.at_version(1)
    assert ("X", 3, 31, False) in editor.nodes()
    assert word_boxes(editor) == boxes
    editor.drag(editor.page.locator("[data-handle=end]"), editor.word(5), across=0.9)
    editor.at_version(2)
    assert ("X", 3, 6, False) in editor.nodes()


def test_what_does_not_fit_is_signalled_and_can_be_fitted_followed_and_folded(edit):
    tree = (
        "(S (NP (DT the) (NN pilot)) (VP (VBD saw) (NP (NP (? boats)) (PP (IN with) (? sails)))))"
    )
    editor = edit(f"(S {tree * 20})", "draft", model=None)
    first, last, page = editor.word(0), editor.word(119), editor.page
    expect(first).to_be_in_viewport()
    expect(last).not_to_be_in_viewport()
    expect(page.locator("#above")).to_be_hidden()
    floor = page.locator(".footer").bounding_box()["y"]
    hidden = page.locator("#tree .node.doubtful").evaluate_all(
        "(all, y) => all.filter(node => node.getBoundingClientRect().y + 15 > y).length", floor
    )
    expect(page.locator("#below")).to_contain_text(f"more words, {hidden} doubtful")
    editor.press("0")
    expect(last).to_be_in_viewport()
    expect(page.locator("#below")).to_be_hidden()
    editor.press("0")
    editor.jump("g", len(editor.nodes()) - 1)
    expect(last).to_be_in_viewport()
    page.locator("#above").click()
    expect(page.locator("#below")).to_be_visible()
    editor.press("Enter", *"FW", "Enter")
    editor.at_version(1)
    assert editor.nodes()[-1].label == "FW"
    editor.press("Home", "f")
    expect(page.locator("#tree .word text")).to_have_count(1)


def at_the_object(edit):
    editor = edit(FERRY)
    editor.jump("g", "7")
    assert editor.offered()[1] == "4 6 false NP"
    editor.press("Alt+ArrowDown")  # a busy server is asked for a preview only on request
    expect(editor.page.locator("#prompt")).to_contain_text("A preview of alternative 2")
    editor.press("Escape")
    return editor, editor.drawn()


def test_pointing_or_stepping_previews_the_tree_that_an_alternative_leads_to(edit):
    editor, proposal = at_the_object(edit)
    editor.page.locator("[data-choice='4 6 false NP']").hover()
    pointed = editor.drawn()
    editor.page.mouse.move(0, 0)
    assert editor.drawn() == proposal != pointed
    editor.press("Alt+ArrowDown")
    assert editor.drawn() == pointed
    editor.press("Escape")
    assert (editor.drawn(), editor.stored()["version"]) == (proposal, 0)
    editor.press("Alt+ArrowDown", "Enter")
    editor.at_version(1)
    assert editor.drawn() == pointed


def test_a_digit_redraws_at_once_but_says_saved_only_when_it_is(edit):
    (editor, proposal), held = at_the_object(edit), []
    editor.page.route("**/corrections/", lambda route: held.append(route))
    editor.press("2")
    expect(editor.page.locator("#saved")).to_have_text("Saving…")
    at_once, boxes = editor.drawn(), word_boxes(editor)
    assert at_once != proposal
    held[0].fulfill(status=400, json={"detail": "Refused."})
    expect(editor.page.locator("#notice")).to_have_text("Refused.")
    assert editor.drawn() == proposal
    editor.page.unroute("**/corrections/")
    editor.press("2")
    editor.at_version(1)
    assert (editor.drawn(), word_boxes(editor)) == (at_once, boxes)
    expect(editor.page.locator("#saved")).to_have_text("Saved")


def test_the_benchmark_tells_a_tree_that_fits_from_one_that_does_not(edit, site):
    deep = "(VP (V go) " * 44 + "(V home)" + ")" * 44
    editor = edit(f"(S (N Birds) (V sing))\n{deep}", "draft", model=None)
    found = shares_shown_whole(editor.page, site.api, editor.slug, 45, 10)
    assert found["1280x720"] == {"whole": 0.5, "whole_on_one_line": 0.5, "smallest_text": 12}


def test_previews_come_unasked_until_one_is_slow(edit):
    editor, held = edit(FERRY), []
    editor.page.goto("about:blank")
    editor.page.route("**/preview/", lambda route: held.append(route))
    with editor.page.expect_request("**/preview/"):
        editor.page.goto(f"{editor.path}?at=4-10-NP")
    editor.press("/")
    assert len(editor.offered()) > 2
    editor.page.wait_for_timeout(150)
    held[0].continue_()
    expect(editor.page.locator("#editor")).to_have_attribute("data-previews", "in")
    assert len(held) == 1
