"""The pages while the kernels are compiled behind them."""

from queue import Queue
from threading import Event

import pytest

from ippann.accounts.services import setup_token
from ippann.parsers import warming
from ippann.parsers.compiling import NotCompiledError

NOTICE = "The parser is getting ready"


@pytest.fixture
def finish(monkeypatch):
    """Starts a warm-up that finds no kernels, and gives what lets the compiler finish."""
    compiled, ready = Event(), Queue()

    def use_kernels(english, learning):
        if not compiled.is_set():
            raise NotCompiledError

    def finish():
        if not compiled.is_set():
            compiled.set()
            ready.get(timeout=120)

    monkeypatch.setattr(warming, "use_kernels", use_kernels)
    monkeypatch.setattr(warming, "compile_kernels", lambda _: compiled.wait())
    warming.warm_up_behind(then=lambda: ready.put(True))
    yield finish
    finish()


def test_the_setup_page_works_and_says_so_while_healthz_waits_for_the_parser(db, client, finish):
    link = f"/setup/{setup_token()}/"
    assert client.get("/healthz").status_code == 503
    assert NOTICE in client.get(link).text
    password = "a long secret"
    form = {"username": "ada", "password1": password, "password2": password, "sample": "on"}
    assert NOTICE in client.post(link, form, follow=True).text
    finish()
    assert client.get("/healthz").status_code == 200
    assert NOTICE not in client.get("/").text


def test_a_sentence_opens_once_the_parser_is_ready(api, visitor, finish):
    api.upload("Birds sing .")
    page = f"/sentences/{api.sentences()[0]['id']}/"
    assert "will open by itself" in visitor.get(page).text
    finish()
    assert 'id="editor"' in visitor.get(page).text
