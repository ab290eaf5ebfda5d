from playwright.sync_api import expect

from tests.browser.editor_page import EditorPage

INSERT_X = ("i", "X", "Enter")


def test_a_reload_resumes_with_undo_intact(edit):
    editor = edit("Birds sing .")
    proposal = editor.drawn()
    editor.press(*INSERT_X)
    editor.at_version(1)
    editor.page.reload()
    assert editor.drawn() == ["X", *proposal]
    editor.press("u")
    editor.at_version(2)
    assert editor.drawn() == proposal


def test_a_second_tab_gets_a_conflict_and_the_newer_tree(edit, context):
    first = edit("Birds sing .")
    second = EditorPage(context.new_page(), first.path, first.slug)
    first.press(*INSERT_X)
    first.at_version(1)
    second.press("x")
    expect(second.page.locator("#notice")).to_contain_text("another tab")
    assert second.drawn() == first.drawn()
    assert first.stored()["version"] == 1


def test_an_edit_made_offline_shows_and_is_saved_when_the_connection_returns(edit, context):
    editor = edit("Birds sing .")
    context.set_offline(True)
    editor.press(*INSERT_X)
    expect(editor.page.get_by_role("alert")).to_contain_text("cannot be reached")
    expect(editor.page.locator("#saved")).to_have_text("Not saved yet")
    context.set_offline(False)
    editor.at_version(1)
    expect(editor.page.get_by_role("alert")).to_be_hidden()
    assert editor.nodes()[0].label == "X"


def test_an_unsent_edit_outlives_its_tab(edit, context):
    editor = edit("Birds sing .")
    editor.page.route("**/insert/", lambda route: route.abort())
    editor.press(*INSERT_X)
    expect(editor.page.locator("#saved")).to_have_text("Not saved yet")
    editor.page.close()
    again = EditorPage(context.new_page(), editor.path, editor.slug)
    again.at_version(1)
    assert again.drawn()[0] == "X"


def test_an_edit_whose_answer_was_lost_is_done_once(edit):
    editor = edit("Birds sing .")
    editor.page.route("**/insert/", lambda route: (route.fetch(), route.abort()), times=1)
    editor.press(*INSERT_X)
    editor.at_version(1)
    expect(editor.page.locator("#notice")).to_be_hidden()
    assert editor.drawn().count("X") == 1


def test_keys_pressed_before_an_answer_arrives_apply_after_it(edit):
    editor, held = edit("Birds sing ."), []
    editor.page.route("**/insert/", lambda route: held.append(route), times=1)
    editor.press(*INSERT_X, "i", "P", "P", "Enter")
    expect(editor.page.locator("#editor.slow")).to_be_visible()
    held[0].continue_()
    editor.at_version(2)
    assert editor.drawn()[:2] == ["PP", "X"]


def type_lemma(editor, position, lemma):
    editor.node(position).click()
    editor.press("m")
    editor.page.get_by_label("Lemma").fill(lemma)
    editor.press("Enter")


def test_a_form_waits_behind_an_offline_edit_and_then_finds_its_node(edit, context):
    editor = edit("Birds sing .")
    context.set_offline(True)
    editor.press(*INSERT_X)
    expect(editor.page.locator("#saved")).to_have_text("Not saved yet")
    editor.press("t")
    expect(editor.page.locator("#notice")).to_contain_text("not been saved yet")
    type_lemma(editor, 2, "bird")
    expect(editor.page.get_by_role("dialog")).to_contain_text("still waiting")
    context.set_offline(False)
    editor.at_version(2)
    assert "Birds (lemma bird))" in editor.stored()["decorated"]


def test_a_form_comes_back_filled_in_after_a_conflict(edit, context):
    first = edit("Birds sing .")
    second = EditorPage(context.new_page(), first.path, first.slug)
    first.press(*INSERT_X)
    first.at_version(1)
    type_lemma(second, 2, "bird")
    expect(second.page.get_by_role("dialog")).to_contain_text("another tab")
    second.click("Save")
    second.at_version(2)
    assert "Birds (lemma bird))" in second.stored()["decorated"]


def test_what_was_typed_is_given_back_if_it_fails_after_its_tab_has_closed(edit, context):
    editor = edit("Birds sing .")
    other = EditorPage(context.new_page(), editor.path, editor.slug)
    editor.page.route("**/decoration/", lambda route: route.abort())
    other.press(*INSERT_X)
    other.at_version(1)
    type_lemma(editor, 2, "bird")
    expect(editor.page.locator("#saved")).to_have_text("Not saved yet")
    editor.page.close()
    other.page.reload()
    expect(other.page.locator("#notice")).to_contain_text("You had typed: bird")


def test_an_edit_to_a_confirmed_tree_says_that_it_needs_confirming_again(edit):
    editor = edit("(S (NP (NNS Birds)) (VP (VBP sing)))", "gold", model=None)
    editor.press(*INSERT_X)
    expect(editor.page.locator("#saved")).to_have_text("Saved, but not confirmed")
    expect(editor.page.locator("#warnings")).to_contain_text("exports keep the earlier tree")
    editor.press("u")
    expect(editor.page.locator("#saved")).to_have_text("Confirmed")
