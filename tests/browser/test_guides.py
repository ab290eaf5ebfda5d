from playwright.sync_api import expect

from parser_core.bilingual import align
from parser_core.trees import flat_tree
from tests.ippann.guides.samples import ENGLISH_TREES, GERMAN


def test_the_translation_and_the_arcs_follow_the_selection(edit):
    # The worker has the lowest priority, so on a busy machine it would compile for minutes.
    next(align([flat_tree(["a"])], [["b"]]))
    editor = edit(GERMAN, model=None)
    page = editor.page
    page.goto(f"/projects/{editor.slug}/guides/")
    page.get_by_label("A translation,").check()
    trees = ENGLISH_TREES.replace("sleeps", "<i>sleeps").encode()
    page.get_by_label("Files, or a zip").set_input_files(
        {"name": "en.mrg", "mimeType": "text/plain", "buffer": trees}
    )
    editor.click("Add")
    expect(page.get_by_text("Sentences that got a guide: 2.")).to_be_visible()
    expect(page.get_by_text("Aligning the translation")).to_have_count(0, timeout=300_000)

    page.goto(editor.path)
    expect(page.locator("#translation")).to_have_text("Anna <i>sleeps in the boat")
    editor.node(3).click()
    expect(page.locator("#translation .marked")).to_have_text(["in", "the", "boat"])
    expect(page.locator("#arcs")).to_be_hidden()
    editor.press("Control+d")
    expect(page.locator("#arcs .marked .relation")).to_have_text(["case", "det", "obl"])
    page.reload()
    expect(page.locator("#arcs .word")).to_have_count(5)
    page.get_by_role("button", name="Arcs").click()
    expect(page.locator("#arcs")).to_be_hidden()
