"""The preview on the import page."""

from playwright.sync_api import expect

from tests.browser.test_team import faults


def test_a_language_and_an_encoding_are_chosen_from_the_preview(site, context):
    site.api.call("projects/", {"slug": "preview", "name": "Lettres", "model": None})
    page = context.new_page()
    page.goto("/projects/preview/")
    preview, button = page.locator("#preview"), page.get_by_role("button", name="Import")
    expect(preview).to_be_hidden()
    place = button.bounding_box()

    page.get_by_label("Paste text or trees").fill("It sank. We <i>swam.")
    expect(preview.locator("li")).to_have_text(["It sank .", "We < i > swam ."])
    assert button.bounding_box() == place
    page.get_by_label("Paste text or trees").fill("")
    expect(preview).to_be_hidden()

    content = "Où va-t-il? À Noël.".encode("windows-1252")
    file = {"name": "lettre.txt", "mimeType": "text/plain", "buffer": content}
    page.get_by_label("Or choose files").set_input_files(file)
    expect(preview).to_contain_text("this is not UTF-8 text")
    page.get_by_label("Encoding").select_option("windows-1252")
    expect(preview.locator("li")).to_have_text(["Où va-t-il ?", "À Noël ."])
    page.get_by_label("Language").select_option("French")
    expect(preview.locator("li")).to_have_text(["Où va -t-il ?", "À Noël ."])
    assert not faults(page)
    assert not site.api.call("projects/preview/sentences/")["results"]

    button.click()
    expect(page.get_by_text("Imported 2 sentences")).to_be_visible()
    first = site.api.call("projects/preview/sentences/")["results"][0]
    assert first["tokens"] == ["Où", "va", "-t-il", "?"]
