import pytest
from playwright.sync_api import expect

NETS = "( (S (NP-SBJ (DT The) (NNS nets)) (VP (VBD were) (VP (VBN mended))) (ADVP (RB today))))"
LOWERED = "( (S (NP-SBJ (DT The) (NNS nets)) (VP (VBD were) (VP (VBN mended) (ADVP (RB today))))))"


def tree_at(editor, version):
    editor.at_version(version)
    return editor.stored()["decorated"]


@pytest.mark.parametrize("by", ["keys", "mouse"])
def test_a_node_is_moved_under_another_parent(edit, by):
    editor = edit(NETS, "draft")
    if by == "keys":
        editor.jump("g", 8)
        editor.jump("v", 6)
    else:
        editor.node(8).drag_to(editor.node(6))
    assert tree_at(editor, 1) == LOWERED


def test_several_sisters_are_selected_and_then_wrapped_or_moved(edit):
    editor = edit(NETS, "draft")
    editor.press("ArrowRight", ".", ">", "i", *"XP", "Enter")
    assert tree_at(editor, 1) == NETS.replace("(VP (VBD", "(XP (VP (VBD") + ")"
    editor.press("u")
    editor.at_version(2)
    editor.node(2).click()
    editor.node(3).click(modifiers=["Shift"])
    assert editor.drawn(".selected") == ["DT", "NNS"]
    editor.node(2).drag_to(editor.node(4))
    assert tree_at(editor, 3).startswith("( (S (VP (DT The) (NNS nets) (VBD were)")
    expect(editor.page.locator("#notice")).to_contain_text("The NP had no words left")


def test_a_move_that_would_cross_in_a_bracket_file_offers_a_trace(edit):
    editor = edit(NETS, "draft")
    editor.node(1).drag_to(editor.node(6))
    editor.click("Leave a trace")
    traced = NETS.replace("-SBJ", "-SBJ-1").replace("mended)", "mended) (NP (-NONE- *-1))")
    assert tree_at(editor, 1) == traced


def test_crossing_branches_are_drawn_removed_and_made_again(edit, fixtures):
    editor = edit((fixtures / "hafen.export").read_text("utf-8"), "draft", model=None)
    before, crossing = editor.export("as=export&unconfirmed=true"), ".branch.crossing"
    expect(editor.page.locator(crossing)).to_have_count(1)
    expect(editor.page.locator("#identifier")).to_have_text("7")
    editor.node(1).drag_to(editor.node(0))
    editor.at_version(1)
    expect(editor.page.locator(crossing)).to_have_count(0)
    editor.node(1).drag_to(editor.page.locator("#tree .node", has_text="VP-OC"))
    editor.at_version(2)
    expect(editor.page.locator(crossing)).to_have_count(1)
    editor.press("c")
    expect(editor.page.locator("#tree .secondary text")).to_have_text("SB of S")
    assert editor.export("as=export&unconfirmed=true") == before


def test_a_tree_is_edited_as_text_and_an_error_is_shown_in_its_place(edit):
    editor = edit(NETS, "draft")
    editor.press("Control+b")
    field = editor.page.get_by_label("Brackets", exact=True).and_(editor.page.locator("textarea"))
    field.fill("( (S (NN a)\n (NN b))))")
    editor.press("Control+Enter")
    expect(editor.page.locator("#text .error")).to_contain_text("line 2, column 10")
    assert field.evaluate("field => field.selectionStart") == 21
    field.fill(LOWERED)
    editor.press("Control+Enter")
    assert tree_at(editor, 1) == LOWERED
    editor.press("u")
    assert tree_at(editor, 2) == NETS


def test_more_of_the_document_is_shown_on_request(edit):
    editor = edit("One\nTwo\nThree\nFour\nFive")
    editor.press("]")
    expect(editor.page.locator("#later a")).to_have_text(["Two", "Three", "Four"])
    editor.press("[")
    expect(editor.page.locator("#later a")).to_have_count(0)


def test_a_label_has_its_own_key_guidelines_and_uses(edit):
    editor = edit(f"{NETS}\n{NETS}", "gold")
    page = editor.page
    page.goto(f"/projects/{editor.slug}/tag-set/")
    page.get_by_role("link", name="ADVP", exact=True).click()
    page.get_by_label("Key").fill("a")
    page.get_by_label("Guidelines").fill("https://guidelines.example/advp")
    editor.click("Save")
    page.goto(editor.path)
    editor.press("ArrowRight", "Shift+A")
    assert tree_at(editor, 1) == NETS.replace("NP-SBJ", "ADVP-SBJ")
    link = page.get_by_role("link", name="Guidelines for ADVP")
    expect(link).to_have_attribute("href", "https://guidelines.example/advp")
    page.goto(page.get_by_role("link", name="Uses of ADVP").get_attribute("href"))
    expect(page.locator("main mark")).to_have_text(["today", "today"])
