"""The tree is drawn before its confidences and alternatives arrive."""

from playwright.sync_api import expect

from tests.browser.editor_page import EditorPage

SENTENCE = "The old man saw the boats with a telescope ."


def hold_confidences(editor):
    editor.offered()
    held = []
    editor.page.route("**/confidences/*", lambda route: held.append(route), times=1)
    return held


def test_a_digit_pressed_before_the_alternatives_arrive_takes_the_right_one(edit):
    patient, hasty = edit(SENTENCE), edit(SENTENCE)
    patient.press("ArrowRight", "x")
    patient.at_version(1)
    patient.press("/")
    patient.offered()
    patient.press("2")
    patient.at_version(2)

    hasty.press("ArrowRight")
    held = hold_confidences(hasty)
    hasty.press("x")
    hasty.at_version(1)
    hasty.press("/", "2")
    expect(hasty.page.locator("#editor.slow")).to_be_visible()
    held[0].continue_()
    hasty.at_version(2)
    assert hasty.stored()["decorated"] == patient.stored()["decorated"]


def test_alternatives_for_an_older_tree_are_dropped(edit):
    editor = edit(SENTENCE)
    held = hold_confidences(editor)
    with editor.page.expect_request("**/confidences/*"):
        editor.press("i", "X", "Enter")
    editor.at_version(1)
    older = held[0].fetch()
    editor.press("u")
    editor.at_version(2)
    held[0].fulfill(response=older)
    assert editor.offered() == EditorPage(editor.page.context.new_page(), editor.path, "").offered()


def test_a_digit_that_waited_for_a_tree_changed_elsewhere_is_a_conflict(edit, site):
    editor = edit(SENTENCE)
    held = hold_confidences(editor)
    editor.press("i", "X", "Enter", "1")
    expect(editor.page.locator("#editor.slow[data-version='1']")).to_be_visible()
    site.api.call(f"{editor.path[1:]}annotation/undo/", {"version": 1})
    held[0].continue_()
    expect(editor.page.locator("#notice")).to_contain_text("another tab")
    editor.at_version(2)


def test_a_sentence_of_over_200_tokens_has_confidences_and_alternatives(edit):
    editor = edit(" and ".join(["the birds sing"] * 51))
    assert editor.offered()
    expect(editor.page.locator("#selected")).to_contain_text("% sure")
