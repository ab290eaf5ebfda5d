from playwright.sync_api import expect

from tests.browser.editor_page import EditorPage


def test_a_new_sentence_in_a_german_project_follows_the_treebank(edit, site, fixtures):
    first = edit("Er hat geflickt .", model=None)
    page, slug = first.page, first.slug
    # Otherwise the new sentence is flat only if it comes before the worker has learnt a parser.
    site.api.call(f"projects/{slug}/learning/", {"online": False, "retrain_every": 0})
    site.api.upload(slug, "gold", (fixtures / "hafen.export").read_text("utf-8"))
    page.goto(f"/projects/{slug}/tag-set/")
    page.get_by_role("link", name="Scheme").click()
    expect(page.locator("#scheme")).to_contain_text("It hangs from the root")
    page.get_by_label("Word attributes besides").fill("morph\ncase: Nom; Acc")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#scheme")).to_contain_text("case: Nom; Acc")
    assert site.api.call(f"projects/{slug}/scheme/")["set_by_managers"] == ["attributes"]

    site.api.upload(slug, "text", "Er hat Fischer-Netze, Boote geflickt.")
    last = site.api.call(f"projects/{slug}/sentences/")["results"][-1]["id"]
    editor = EditorPage(page, f"/sentences/{last}/", slug)
    editor.node(4).click()
    editor.press("Enter", *"PTKVZ-SVP", "Enter")
    editor.at_version(1)
    phrase = {"version": 1, "start": 0, "end": 6, "label": "S"}
    site.api.call(f"sentences/{last}/annotation/span/", phrase)
    now = editor.stored()
    assert now["tokens"] == ["Er", "hat", "Fischer-Netze", ",", "Boote", "geflickt", "."]
    tags = [at for at, node in enumerate(now["constituents"]) if node["is_tag"]]
    assert now["constituents"][tags[4]]["label"] == "PTKVZ"
    assert now["marks"][tags[4]]["functions"] == ["SVP"]
    assert [now["parents"][at] for at in tags] == [0, 0, 0, -1, 0, 0, -1]
