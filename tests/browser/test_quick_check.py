import re

from playwright.sync_api import expect

TEXT = "The crew saw the gull with a net on the pier after the storm .\nNets were mended ."


def ready(editor, version):
    editor.at_version(version)
    expect(editor.page.locator("#question[aria-busy=false]")).to_be_visible()
    return editor.page.request.get(f"/api/v1{editor.path}annotation/question/").json()


def test_a_question_is_answered_by_one_key_or_by_typing(edit):
    editor = edit(TEXT)
    page, proposal = editor.page, editor.nodes()
    editor.press("d")
    first = ready(editor, 0)["question"]
    words = editor.stored()["tokens"][first["start"] : first["end"]]
    expect(page.locator("#question mark")).to_have_text(" ".join(words))
    editor.press("d")
    expect(page.locator("#question-count")).to_contain_text("2 of")
    editor.press("Escape", "d")
    ready(editor, 0)

    editor.press("1")
    ready(editor, 1)
    assert first["others"][0]["node"] in editor.stored()["constituents"]
    editor.press("u")
    ready(editor, 2)
    assert editor.nodes() == proposal

    editor.press("Enter", "u", "c", "p", "Enter")
    editor.at_version(3)
    assert [label[:3] for label in editor.drawn(".answered")] == ["UCP"]
    assert editor.stored()["validated"] == 0


def test_a_quick_check_asks_from_the_start_and_leads_on(edit):
    editor = edit(TEXT)
    page, version = editor.page, 0
    page.goto(f"/projects/{editor.slug}/checking/")
    page.get_by_role("link", name="Start checking").click()
    ready(editor, 0)
    editor.press("c")
    expect(page.locator("#notice")).to_contain_text("still open")
    while ready(editor, version)["question"]:
        editor.press("y")
        version += 1
    expect(page.locator("#question h2")).to_have_text("No question is left")
    editor.press("y")
    # One time in twenty, the same sentence comes back to be read in full.
    expect(page.locator("body")).to_contain_text(re.compile("Sentence 2 of 2|Read the whole tree"))
    assert (editor.stored()["checked"], editor.export()) == (True, "")
