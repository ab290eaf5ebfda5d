"""The rows under the words, secondary edges and crossings, on a made-up language."""

import pytest
from playwright.sync_api import expect

from ippann.benchmark.local_server import wait_for
from parser_core.formats import write
from tests.browser.editor_page import EditorPage
from tests.parser_core.graphs import treebank


@pytest.fixture(scope="module")
def project(site):
    site.api.call("projects/", {"slug": "graphs", "name": "Graphs", "model": None})
    site.api.call("projects/graphs/learning/", {"online": False, "retrain_every": 0})
    site.api.upload("graphs", "gold", "".join(write(treebank(0, 60), "export")))
    site.api.call("projects/graphs/train/", {"scorer": "none"})
    wait_for(lambda: not site.api.is_busy("graphs"), pause=0.3)

    return "graphs"


@pytest.fixture
def propose(site, context, project):
    def propose(text):
        site.api.upload(project, "tokens", text)
        path = f"/sentences/{site.api.sentences(project)[-1]}/"
        return EditorPage(context.new_page(), path, project)

    return propose


def cell(editor, token, row):
    return editor.word(token).locator(f"[data-row={row}]")


def values(editor):
    now = editor.stored()
    words = (m for n, m in zip(now["constituents"], now["marks"], strict=True) if n["is_tag"])
    return [(word["lemma"], word["features"].get("morph")) for word in words]


def test_the_rows_are_edited_like_a_spreadsheet(propose):
    editor = propose("Mor vil talen sova .")
    expect(cell(editor, 2, "morph")).to_have_text("Acc.Pl")
    expect(editor.page.locator("#tree .cell.lemma.proposed")).to_have_count(5)

    cell(editor, 0, "morph").click()
    editor.press(*"pl", "Tab", *"Past", "Tab", "Shift+ArrowRight", *"Dat", "Tab")
    editor.press("ArrowUp", *"sove", "Enter")
    editor.at_version(4)
    assert values(editor) == [
        ("mor", "Nom.Pl"),
        ("vil", "Past"),
        ("tal", "Dat.Pl"),
        ("sove", None),
        (".", None),
    ]
    expect(editor.page.locator("#tree .cell.lemma.proposed")).to_have_count(1)
    expect(editor.page.locator("#cell")).to_be_hidden()

    editor.press(";", "ArrowLeft", "ArrowDown")
    expect(editor.page.locator("#alternatives")).to_have_attribute("aria-busy", "false")
    offered = editor.page.locator("[data-offer='1']").get_attribute("data-value")
    editor.press("2", "ArrowLeft", "Delete")
    editor.at_version(6)
    assert values(editor)[1:3] == [("vil", None), ("tal", offered)]
    editor.press("Control+z")
    expect(cell(editor, 1, "morph")).to_have_text("Past")


def test_a_refused_lemma_stays_in_its_field_and_a_corrected_one_spreads(propose):
    editor = propose("Mor vil talen sova talen .")
    cell(editor, 2, "lemma").click()
    editor.press(*"a b", "Tab")
    expect(editor.page.locator("#notice")).to_be_visible()
    expect(editor.page.locator("#cell-value")).to_have_value("a b")
    editor.press("Escape", "Enter", "e", "Enter")
    expect(cell(editor, 2, "lemma")).to_have_text("tale")
    expect(cell(editor, 4, "lemma")).to_have_text("tale")


def test_a_secondary_edge_is_removed_made_and_relabelled(propose):
    editor = propose("Sun vil bek sova .")
    (edge,) = editor.stored()["secondary_edges"]
    drawn = editor.page.locator("#tree .link.secondary")
    expect(editor.page.locator("#tree .link.proposed")).to_have_text("SB of VP")
    editor.node(edge["position"]).click()
    editor.jump(":", edge["parent"])
    editor.press("Enter")
    expect(drawn).to_have_count(0)
    editor.at_version(1)
    editor.jump(":", edge["parent"])
    editor.press("Enter")
    expect(drawn).to_have_text("SB of VP")
    expect(editor.page.locator("#tree .link.proposed")).to_have_count(0)
    editor.at_version(2)
    editor.click("Change")
    editor.press(*"oa", "Enter")
    expect(drawn).to_have_text("OA of VP")


def test_a_proposed_crossing_is_dashed_until_the_annotator_has_moved_the_node(propose):
    editor = propose("den bek vil Sun sova .")
    now = editor.stored()
    assert now["discontinuous"]
    dashed = editor.page.locator("#tree .branch.proposed")
    expect(dashed).not_to_have_attribute("d", "")
    verb = next(at for at, node in enumerate(now["constituents"]) if node["label"] == "VI")
    editor.node(verb).click()
    editor.jump("v", 0)
    editor.at_version(1)
    assert editor.stored()["parents"][verb] == 0
    editor.press("u")
    editor.at_version(2)
    editor.node(len(now["constituents"]) - 1).click()
    editor.press("Space")
    expect(dashed).to_have_attribute("d", "")


def test_a_penn_project_shows_none_of_this(edit):
    editor = edit("Birds sing .")
    editor.at_version(0)
    hidden = "#tree .cell, [data-command=cells], [data-command=edge]"
    expect(editor.page.locator(hidden)).to_have_count(0)
