from playwright.sync_api import expect

from parser_core import Constituent

expect.set_options(timeout=20_000)


class EditorPage:
    def __init__(self, page, path, slug):
        self.page, self.path, self.slug = page, path, slug
        page.emulate_media(reduced_motion="reduce")
        page.goto(path)

    def at_version(self, version):
        idle = f"#editor[data-version='{version}'][aria-busy=false]"
        expect(self.page.locator(idle)).to_be_visible()

    def stored(self):
        return self.page.request.get(f"/api/v1{self.path}annotation/").json()

    def nodes(self):
        return tuple(Constituent(**node) for node in self.stored()["constituents"])

    def export(self, query="as=ptb"):
        return self.page.request.get(f"/api/v1/projects/{self.slug}/export/?{query}").text()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def jump(self, key, spot):
        """Press the key that shows the jump labels, and type the label of one spot."""
        self.press(key)
        self.press(*self.page.locator(f"#jumps [data-spot='{spot}'] text").text_content().lower())

    def offered(self):
        expect(self.page.locator("#alternatives")).to_have_attribute("aria-busy", "false")
        rows = self.page.locator("#alternatives [data-choice]")
        return rows.evaluate_all("rows => rows.map(row => row.dataset.choice)")

    def click(self, button):
        self.page.get_by_role("button", name=button, exact=True).click()

    def drawn(self, mark=""):
        return self.page.locator(f"#tree .node{mark} > text").all_text_contents()

    def node(self, position):
        return self.page.locator(f"#tree [data-position='{position}']")

    def word(self, token):
        return self.page.locator(f"#tree [data-word='{token}']")

    def drag(self, source, target, across=0.5):
        start, end = source.bounding_box(), target.bounding_box()
        self.page.mouse.move(start["x"] + start["width"] / 2, start["y"] + start["height"] / 2)
        self.page.mouse.down()
        y = end["y"] + end["height"] / 2
        self.page.mouse.move(end["x"] + end["width"] * across, y, steps=4)
        self.page.mouse.up()
