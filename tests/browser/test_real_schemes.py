from difflib import ndiff
from itertools import combinations

import pytest
from playwright.sync_api import expect

NETS = "( (S (NP (DT The) (NNS nets)) (VP (VBD were) (VP (VBN mended)))))"


def boxes(editor, selector):
    return editor.page.locator(selector).evaluate_all(
        "all => all.map(one => one.getBoundingClientRect().toJSON())"
    )


def original(editor):
    document = editor.page.request.get(f"/api/v1/projects/{editor.slug}/documents/").json()[
        "results"
    ][0]
    return editor.export(f"as=original&document={document['id']}")


@pytest.mark.parametrize("real", [False, True])
def test_correcting_icelandic_with_a_trace_changes_only_that_line(edit, fixtures, request, real):
    path, tag = fixtures / "saga.psd", "VBDI átti"
    if real:
        path = request.getfixturevalue("corpora") / "treebanks/icepahc/dev/1883.voggur.nar-fic.psd"
        tag = "VBDI mundu"
    text = path.read_text("utf-8")
    editor = edit(text, "draft", model=None)
    if not real:
        editor.press("PageDown")
    word = editor.page.locator("#tree .word", has_text=tag.split()[1])
    word.click()
    expect(editor.page.locator("#tree .word.empty", has_text="*T*-1")).to_be_visible()
    assert editor.page.locator("#tree .link").count() == 1
    editor.press("Enter", *"VBDS", "Enter")
    editor.at_version(1)
    here = editor.page.url
    editor.press("c")
    if not real:
        expect(editor.page.get_by_role("dialog")).to_contain_text("VBDS is not in the tag set")
        editor.press("Enter")
    editor.page.wait_for_url(lambda url: url != here)
    lines = ndiff(text.rstrip().splitlines(), original(editor).rstrip().splitlines())
    removed, added = (line[2:] for line in lines if line[0] in "+-")
    assert tag in removed
    assert added == removed.replace("VBDI", "VBDS")


def test_function_tag_trace_and_link_by_keyboard(edit):
    editor = edit(NETS, "draft")
    editor.press(
        "ArrowRight", "t", *"sbj", "Enter", *["ArrowRight"] * 6, "e", *"(NP (-NONE- *))", "Enter"
    )
    editor.press("Shift+ArrowRight", "j", "Home", "ArrowRight", "Enter")
    editor.at_version(4)
    assert editor.stored()["decorated"] == NETS.replace("(NP ", "(NP-SBJ-1 ").replace(
        "mended)", "mended) (NP (-NONE- *-1))"
    )
    editor.press("x")
    editor.at_version(5)
    assert editor.stored()["decorated"] == NETS.replace("(NP ", "(NP-SBJ ")
    editor.press("Home", "Enter", *"S-1", "Enter")
    expect(editor.page.locator("#warnings")).to_contain_text("The index 1 links to nothing")


def test_function_tag_trace_and_link_by_mouse(edit):
    editor = edit(NETS, "draft")
    editor.node(1).click()
    editor.click("Function")
    editor.page.get_by_role("option", name="SBJ").click()
    editor.at_version(1)
    editor.node(7).click()
    editor.click("Empty")
    editor.page.get_by_role("option", name="(NP (-NONE- *))", exact=True).click()
    editor.at_version(2)
    editor.click("Later")
    editor.at_version(3)
    editor.page.keyboard.down("Alt")
    editor.page.locator("#tree .node.empty").drag_to(editor.node(1))
    editor.page.keyboard.up("Alt")
    editor.at_version(4)
    assert editor.stored()["decorated"] == NETS.replace("(NP ", "(NP-SBJ-1 ").replace(
        "mended)", "mended) (NP (-NONE- *-1))"
    )


def test_an_orphan_is_shown_and_can_be_put_on_another_node(edit):
    editor = edit(NETS.replace("(NP ", "(NP-SBJ "), "gold")
    editor.press("ArrowRight", "x")
    expect(editor.page.locator(".orphan")).to_contain_text("NP-SBJ “The nets” is gone")
    editor.node(0).click()
    editor.click("Put on the selected node")
    editor.at_version(2)
    assert editor.drawn()[0] == "S-SBJ"


def test_a_word_and_its_lemma_are_edited_and_a_refusal_keeps_the_form(edit):
    editor = edit(NETS, "draft")
    editor.word(1).click()
    editor.press("m")
    form = editor.page.get_by_role("dialog")
    form.get_by_label("Word").fill("fishing nets")
    form.get_by_label("Lemma").fill("two words")
    editor.press("Enter")
    expect(form.locator(".error")).to_contain_text("holds a space")
    form.get_by_label("Lemma").fill("fish")
    editor.press("Enter")
    editor.at_version(1)
    expect(editor.page.locator("#sentence")).to_have_text("The fishing nets were mended")
    expect(editor.page.locator("#tree .lemma").filter(has_text="fish")).to_have_text("fish")


def test_a_sentence_is_split_and_undo_joins_it(edit):
    editor = edit("It rains we stay")
    editor.word(2).click()
    editor.click("Sentence")
    editor.click("Split before “we”")
    expect(editor.page.locator("#after")).to_have_text("we stay")
    editor.click("Undo")
    expect(editor.page.locator("#sentence")).to_have_text("It rains we stay")


def test_japanese_lays_out_without_overlap(edit):
    editor = edit(
        "( (IP-MAT (PP-SBJ-TPC (NP (N 国際連合教育科学文化機関)) (P は)) (NP-SBJ *が*)"
        " (NP-OB1 (N 港)) (VB 調べ) (AXD た) (PU 。)) (ID 1))",
        "draft",
        model=None,
    )
    found = boxes(editor, "#tree .word text, #tree .node .box")
    assert len(found) == 18
    for a, b in combinations(found, 2):
        apart = a["right"] <= b["left"] or b["right"] <= a["left"]
        assert apart or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]


@pytest.mark.parametrize("text", ["وصل القارب إلى الميناء .", "הסירה הגיעה אל הנמל ."])
def test_arabic_and_hebrew_run_right_to_left(edit, text):
    editor = edit(text, model=None)
    lefts = [box["left"] for box in boxes(editor, "#tree .word text")]
    assert lefts == sorted(lefts, reverse=True)
    editor.press("w", "Shift+ArrowLeft", "Enter", "X", "Enter")
    editor.at_version(1)
    editor.drag(editor.page.locator("[data-handle=end]"), editor.word(2), across=0.1)
    editor.at_version(2)
    assert editor.nodes()[0] == ("X", 0, 3, False)


def test_an_upload_that_needs_an_encoding_is_sent_again_with_one(edit):
    page = (editor := edit("a")).page
    page.goto(f"/projects/{editor.slug}/")
    files = [
        {"name": f"{n}.txt", "mimeType": "text/plain", "buffer": "Höfn.".encode("latin-1")}
        for n in "ab"
    ]
    page.get_by_label("Or choose files").set_input_files(files)
    editor.click("Import")
    expect(page.get_by_role("alert")).to_contain_text("“Höfn.” in windows-1252")
    page.get_by_label("Encoding").select_option("windows-1252")
    editor.click("Import")
    expect(page.get_by_text("Imported 2 sentences")).to_be_visible()
    expect(page.get_by_text("Höfn .")).to_have_count(2)
