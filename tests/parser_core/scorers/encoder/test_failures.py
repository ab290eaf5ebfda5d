"""A download that fails names its true cause. Every hub and proxy here is a local mock."""

import errno
import os
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from huggingface_hub import close_session, constants, file_download

from parser_core import InputError
from parser_core.scorers import fetch_encoder
from parser_core.scorers.encoder.failures import download_failure
from parser_core.scorers.encoder.loading import load_encoder
from tests.parser_core.tiny_encoders import COMMIT, make_encoder

FILE = {"X-Repo-Commit": COMMIT, "ETag": "abc", "Content-Length": "100"}


@pytest.fixture
def answering(hub, monkeypatch):
    """Replace the hub by one that gives every request the same answer."""
    monkeypatch.setattr(file_download, "time", SimpleNamespace(sleep=int, time=time.time))

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            self.send_response(Handler.status)
            for name, value in Handler.answer.items():
                self.send_header(name, value)
            self.end_headers()

        def do_GET(self):
            self.do_HEAD()

        def log_message(self, *arguments):
            pass

    def answer(status, headers):
        Handler.status, Handler.answer = status, headers

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(constants, "ENDPOINT", address)
        template = address + "/{repo_id}/resolve/{revision}/{filename}"
        monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield answer
        server.shutdown()


@pytest.mark.parametrize(
    ("status", "headers", "message"),
    [
        (401, {"X-Error-Message": "Invalid credentials in Authorization header"}, "access token"),
        (401, {}, "401.*HF_TOKEN"),
        (403, {}, r"forbidden \(403\)"),
        (403, {"X-Error-Code": "GatedRepo"}, "owner must grant access"),
        (200, {}, "other than the hub answered"),
        (200, FILE, "cut short"),
    ],
)
def test_the_hubs_answer_is_explained(answering, status, headers, message):
    answering(status, headers)
    with pytest.raises(InputError, match=message):
        fetch_encoder("our/tiny")


@pytest.mark.parametrize(
    ("scheme", "message"), [("socks5", "pip install socksio"), ("socks", "must begin with")]
)
def test_a_proxy_that_cannot_be_used_is_named_without_its_password(
    hub, monkeypatch, scheme, message
):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("ALL_PROXY", constants.ENDPOINT.replace("http://", f"{scheme}://me:pw7@"))
    monkeypatch.setitem(sys.modules, "socksio", None)
    close_session()
    with pytest.raises(InputError, match=message) as refusal:
        fetch_encoder("our/tiny")
    assert "pw7" not in str(refusal.value)


def test_only_a_full_disk_asks_for_room(hub, tmp_path, monkeypatch):
    assert "Make room" in str(download_failure("a/b", OSError(errno.ENOSPC, "No space left")))
    assert "Make room" not in str(download_failure("a/b", OSError("Something else")))
    make_encoder(tmp_path / "our/tiny")
    (tmp_path / "file").touch()
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "file"))
    with pytest.raises(InputError, match="cannot be written to"):
        fetch_encoder("our/tiny")


@pytest.mark.parametrize("kept", [20, 20_000])
def test_weights_that_are_cut_short_on_disk_are_named(tmp_path, kept):
    make_encoder(tmp_path / "tiny")
    os.truncate(tmp_path / "tiny/model.safetensors", kept)
    with pytest.raises(InputError, match=r"model\.safetensors is cut short"):
        load_encoder(str(tmp_path / "tiny"))
