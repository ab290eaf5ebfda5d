from playwright.sync_api import expect

from ippann.benchmark.keys import count_keys
from parser_core.decoration import skeleton
from tests.parser_core.samples import entry_of

PASSIVE = "The nets were mended ."
WHOLE = (
    "(ROOT (S (NP-SBJ-1 (DT The) (NNS nets)) "
    "(VP (VBD were) (VP (VBN mended) (NP (-NONE- *-1)))) (. .)))"
)
BARE = WHOLE.replace("-SBJ-1", "-SBJ").replace(" (NP (-NONE- *-1))", "")


def test_a_trace_is_proposed_with_its_link_and_one_digit_brings_it_back(edit):
    editor = edit(PASSIVE)
    assert editor.stored()["decorated"] == WHOLE
    assert editor.drawn(".proposed") == ["NP-SBJ-1", "NP"]
    editor.jump("g", "e0")
    editor.press("x")
    editor.at_version(1)
    assert editor.stored()["decorated"] == BARE
    editor.jump("g", 7)
    editor.press(str(editor.offered().index("NP * after") + 1))
    editor.at_version(2)
    assert editor.stored()["decorated"] == WHOLE


def test_a_co_indexed_trace_takes_one_gesture(edit):
    editor = edit(BARE, "draft")
    editor.press("ArrowRight")
    editor.jump("q", "last6")
    editor.at_version(1)
    assert editor.stored()["decorated"] == WHOLE


def test_an_empty_element_goes_in_as_typed_and_as_a_last_child(edit):
    editor = edit(BARE, "draft")
    editor.jump("g", 4)
    editor.press("e", "Shift+ArrowRight", *"NP-SBJ *", "Enter")
    editor.at_version(1)
    assert editor.stored()["decorated"] == BARE.replace("mended))", "mended)) (NP-SBJ (-NONE- *))")


def test_a_phrase_takes_in_its_sister(edit):
    editor = edit(BARE, "draft")
    editor.jump("g", 4)
    editor.press("Shift+ArrowDown", "Enter")
    editor.at_version(1)
    assert editor.nodes()[4] == ("VP", 2, 5, False)


def test_the_first_tree_of_a_new_language_is_explained_and_raises_no_warning(edit):
    editor = edit("hundur geltir\nköttur mjálmar", model=None)
    expect(editor.page.locator("#welcome")).to_contain_text("Make a phrase")
    editor.press("Enter", "N", "Enter", "Enter", "V", "Enter")
    editor.at_version(2)
    editor.jump("b", 0)
    editor.jump("b", 1)
    editor.press("Enter", "S", "Enter", "c")
    expect(editor.page.locator("#sentence")).to_have_text("köttur mjálmar")
    assert editor.export() == "(ROOT (S (N hundur) (V geltir)))\n"


def test_the_benchmarks_typist_reaches_an_odd_tree_and_counts_every_key(site, context):
    odd = (
        "(ROOT (SINV (NP-TPC-1 (NNS Nets)) (WHNP-2 (-NONE- 0)) (VP=3 (VBD were) (NP (-NONE- *T*-2))"
        " (ADJP-PRD-3 (VBN mended) (NP (-NONE- *ICH*-1))) (. .))))"
    )
    page = context.new_page()
    context.add_init_script(
        "addEventListener('keydown', "
        "() => { sessionStorage.keys = 1 + +(sessionStorage.keys ?? 0) }, true)"
    )
    found = count_keys(page, site.api, [skeleton(entry_of(odd))], "english")
    pressed = int(page.evaluate("sessionStorage.keys"))
    assert pressed == sum(found["keys"].values()) + found["keys_with_a_modifier"]
    assert found["scrolls"] == 0
    exported = page.request.get("/api/v1/projects/keys/export/").text().strip()
    assert "".join(c for c in exported if c not in "123") == "".join(
        c for c in odd if c not in "123"
    )
