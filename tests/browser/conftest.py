"""Real Chromium against a real `ippann serve`."""

import os
import shutil
from itertools import count

import pytest
from playwright.sync_api import Error, sync_playwright

from ippann.benchmark.local_server import Client, serving
from tests.browser.editor_page import EditorPage

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_projects = count()


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        installed = shutil.which("chromium") or shutil.which("chromium-browser")
        try:
            browser = playwright.chromium.launch(executable_path=installed, args=QUIET)
        except Error:
            if os.environ.get("CI"):
                raise
            pytest.skip("needs Chromium: install it, or run 'playwright install chromium'")
        yield browser


class Site:
    def __init__(self, port, token, cookies):
        self.url, self.api, self.cookies = f"http://127.0.0.1:{port}", Client(port, token), cookies


@pytest.fixture(scope="package")
def site(browser, tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    with serving(data) as server:
        page = browser.new_page()
        link = next(line.strip() for line in server.process.stdout if "/setup/" in line)
        page.goto(link)
        page.get_by_label("Username").fill("ada")
        page.get_by_label("Password", exact=True).fill("a long secret")
        page.get_by_label("Password confirmation").fill("a long secret")
        page.get_by_role("button", name="Create the administrator").click()
        page.wait_for_url("**/projects/sample/")
        page.get_by_role("link", name="ada").click()
        page.get_by_label("What is it for?").fill("The tests")
        page.get_by_role("button", name="Make a token").click()
        token = page.get_by_label("Copy your token").input_value()
        yield Site(server.port, token, page.context.storage_state())


@pytest.fixture
def context(browser, site):
    viewport = {"width": 1280, "height": 720}
    context = browser.new_context(storage_state=site.cookies, base_url=site.url, viewport=viewport)
    context.set_default_timeout(20_000)
    errors = []
    context.on("weberror", lambda error: errors.append(error.error))
    context.on("console", lambda line: "Content Security" in line.text and errors.append(line.text))
    yield context
    context.close()
    assert not errors


@pytest.fixture
def edit(site, context):
    """Import some text into a new project, and open its first sentence."""

    def edit(text, kind="tokens", model="english"):
        slug = f"p{next(_projects)}"
        site.api.call("projects/", {"slug": slug, "name": slug, "model": model})
        site.api.upload(slug, kind, text)
        first = site.api.call(f"projects/{slug}/sentences/")["results"][0]["id"]
        return EditorPage(context.new_page(), f"/sentences/{first}/", slug)

    return edit
