import re

import pytest
from playwright.sync_api import expect

from parser_core import Constituent
from parser_core.decoration import skeleton
from parser_core.evaluation.effort import first_difference
from tests.parser_core.samples import entry_of

HERON = "She watched the heron with a telescope ."
# Far from anything the parser would propose, so that every kind of step is needed.
ODD = (
    "(ROOT (SINV (ADVP (NP (NN She) (VBN watched))) (DT the)"
    " (VP (VB heron) (PRT (RP with))) (UCP (SYM a) (NN telescope))) (. .))"
)


def by_keyboard(editor, position, wrong, right):
    editor.press("Home", *["ArrowRight"] * position, "Enter")
    by = right.end - wrong.end
    editor.press(*["Shift+ArrowRight" if by > 0 else "Shift+ArrowLeft"] * abs(by))
    editor.page.keyboard.type(right.label.lower())
    editor.press("Enter")


def by_mouse(editor, position, wrong, right):
    editor.node(position).dblclick()
    editor.word(right.end - 1).click()
    editor.page.get_by_role("option", name=right.label, exact=True).click()


@pytest.mark.parametrize("correct", [by_keyboard, by_mouse])
def test_each_step_of_the_simulated_user_is_one_action(edit, correct):
    editor, gold = edit(f"{HERON}\nNext one"), skeleton(entry_of(ODD)).constituents
    steps = 0
    while (at := first_difference(nodes := editor.nodes(), gold)) is not None:
        correct(editor, at, nodes[at], gold[at])
        editor.at_version(steps := steps + 1)
        assert editor.drawn(".validated") == [node.label for node in gold[: at + 1]]
    assert steps > 5
    editor.press("c") if correct is by_keyboard else editor.click("Confirm and go on")
    expect(editor.page.locator("#sentence")).to_have_text("Next one")
    assert editor.export() == f"{ODD}\n"


def test_a_linguist_goes_from_pasted_text_to_an_export(context):
    page = context.new_page()
    page.goto("/")
    page.get_by_label("Name").fill("Field notes")
    page.get_by_role("button", name="Create the project").click()
    page.get_by_label("Paste text or trees").fill("It rains.")
    page.get_by_role("button", name="Import").click()
    page.get_by_role("link", name="Annotate").click()
    page.get_by_role("button", name="Confirm and go on").click()
    page.get_by_role("link", name="Export", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download 1 tree").click()
    assert (
        download.value.path().read_text() == "(ROOT (S (NP-SBJ (PRP It)) (VP (VBZ rains)) (. .)))\n"
    )


def test_dragging_across_words_or_an_edge_sets_a_span(edit):
    editor = edit(HERON)
    editor.drag(editor.word(2), editor.word(3))
    editor.at_version(1)
    assert editor.nodes()[editor.stored()["focus"]] == Constituent("NP", 2, 4)
    editor.drag(editor.page.locator("[data-handle=end]"), editor.word(4), across=0.9)
    editor.at_version(2)
    assert editor.nodes()[editor.stored()["focus"]].span == (2, 5)
    assert editor.drawn(".changed")


def test_words_can_be_selected_from_the_keyboard(edit):
    editor = edit(HERON)
    editor.press("w", "ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", "Enter")
    editor.at_version(1)
    assert Constituent("VP", 1, 4) in editor.nodes()


def test_a_number_key_takes_the_alternative_shown(edit):
    editor = edit(HERON)
    editor.press("ArrowRight")
    likely = editor.offered()
    editor.press("/")
    assert editor.offered()[0] == likely[0] == "0 1 false NP"
    assert len(editor.offered()) > len(likely)
    start, end, is_tag, label = editor.offered()[2].split()
    editor.press("3")
    editor.at_version(1)
    assert editor.nodes()[1] == (label, int(start), int(end), is_tag == "true")
    assert len(editor.drawn(".validated")) == 2


def test_insert_delete_undo_and_redo(edit):
    editor = edit(HERON)
    proposal = editor.drawn()
    editor.press("ArrowRight", "i", "X", "Enter")
    editor.at_version(1)
    assert editor.drawn() == ["S", "X", *proposal[1:]]
    for version, (key, count) in enumerate([("x", 0), ("u", 1), ("Control+z", 0), ("y", 1)], 2):
        editor.press(key)
        editor.at_version(version)
        assert editor.drawn().count("X") == count


def test_the_best_trees_show_their_differences_and_one_can_be_taken(edit):
    editor = edit(HERON)
    proposal = editor.drawn()
    editor.click("Best trees")
    expect(editor.page.locator("#ranked [aria-current=true]")).to_contain_text("difference")
    ranked = editor.page.request.get(f"/api/v1{editor.path}annotation/k-best/?k=8").json()
    for tree in ranked[2:]:
        editor.press("ArrowDown")
        assert editor.drawn() == [node["label"] for node in tree["constituents"]]
    second = editor.drawn()
    assert second != proposal
    assert editor.drawn(".changed")
    editor.press("Enter")
    editor.at_version(1)
    assert [node.label for node in editor.nodes()] == second


def test_the_doubt_key_asks_about_a_doubtful_node(edit):
    editor = edit("Fish fish fish like fish fish .")
    route = f"/api/v1{editor.path}annotation/question/?skipped="
    for skipped in range(9):  # the first questions may be about phrases that are missing
        editor.press("d")
        if position := editor.page.request.get(f"{route}{skipped}").json()["question"]["position"]:
            break
    expect(editor.node(position)).to_have_class(re.compile("doubtful.*selected"))


def test_a_lock_refuses_an_edit_and_says_why(edit):
    editor = edit(HERON)
    editor.press("ArrowRight", "l", "x")
    expect(editor.page.locator("#notice")).to_contain_text("locked NP “She”")
    assert editor.drawn(".locked") == ["NP-SBJ"]


def test_with_prediction_off_only_the_edited_node_changes(edit):
    editor = edit(HERON)
    proposal = editor.drawn()
    editor.press("p", "r", "W", "H", "P", "P", "Enter")
    editor.at_version(2)
    assert editor.drawn() == ["WHPP", *proposal[1:]]


def test_a_tree_can_be_built_with_no_model_and_new_labels(edit):
    editor = edit("hundur geltir", model=None)
    editor.press("Enter", "n", "o", "Enter", "ArrowRight", "Enter", "s", "o", "Enter")
    editor.at_version(2)
    editor.drag(editor.word(0), editor.word(1))
    editor.press("I", "P", "Enter")
    editor.at_version(3)
    assert editor.stored()["tree"] == "(ROOT (IP (no hundur) (so geltir)))"


def test_the_question_mark_shows_the_keys(edit):
    editor = edit(HERON)
    editor.press("?")
    expect(editor.page.get_by_role("dialog")).to_contain_text("Insert a parent")


def test_markup_in_words_and_labels_stays_text(edit):
    words = ["<script>alert(1)</script>", "<img/src=x>", "&amp;"]
    editor = edit(" ".join(words))
    editor.press("Enter", "<", "i", ">", "Enter")
    editor.at_version(1)
    assert editor.page.locator("#tree .word text").all_text_contents() == words
    assert editor.drawn()[0] == "<i>"
    expect(editor.page.locator("main :is(script, img, i)")).to_have_count(0)
