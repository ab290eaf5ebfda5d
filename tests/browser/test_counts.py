from playwright.sync_api import expect

from tests.ippann.counts.test_counts import OV, QUERIES, VO


def test_a_word_order_is_saved_and_its_share_by_century_opens_its_hits(site, context):
    site.api.call("projects/", {"slug": "orders", "name": "Orders", "model": None})
    for text in (OV * 3 + VO, OV + VO * 2):
        site.api.upload("orders", "gold", text)
    site.api.call("projects/orders/queries/", {"name": "Clauses", "text": "IP"})
    (page := context.new_page()).goto("/projects/orders/counts/")
    page.get_by_role("link", name="Metadata", exact=True).click()
    for cell, date in zip(page.get_by_label("Date of").all(), ("1125-1175", "1850"), strict=True):
        cell.fill(date)
    page.get_by_role("button", name="Save").click()

    page.get_by_role("link", name="Search", exact=True).click()
    page.get_by_label("What to find").fill(QUERIES["OV"])
    page.get_by_role("button", name="Search").click()
    page.get_by_text("Count…").click()
    page.get_by_label("Name of the query").fill("OV")
    page.get_by_role("button", name="Save and count").click()

    page.locator("[name=show]").select_option(label="Share of Clauses")
    page.locator("[name=by]").select_option(label="Date, in periods")
    page.get_by_role("button", name="Count").click()
    expect(page.get_by_role("img", name="% of Clauses by Date")).to_be_visible()
    expect(page.get_by_role("row", name="1800–1899")).to_contain_text("33.3")
    page.get_by_role("link", name="75.0").click()
    expect(page.get_by_role("heading", name="3 hits in 3 sentences")).to_be_visible()

    page.get_by_text("Date: from 1100 to 1199").click()
    page.get_by_label("Date to").fill("1850")
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("heading", name="4 hits in 4 sentences")).to_be_visible()
