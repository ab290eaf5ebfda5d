"""The command, on this machine and through the API."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from ippann.accounts.tokens import api_token
from ippann.cli import heap, installation, main
from ippann.transfer.models import Version
from tests.ippann.syncing.conftest import alpino, names, retag, treebank


@pytest.fixture
def sync(folder, capsys, monkeypatch):
    monkeypatch.setattr(heap, "tune", lambda: None)

    def sync(*options, project="p"):
        try:
            status = main(["sync", str(folder.root), "--project", project, *map(str, options)])
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return sync


def test_the_exit_code_tells_a_refused_file_from_a_sync_that_could_not_start(
    folder, sync, monkeypatch, colleague, tmp_path
):
    monkeypatch.setattr(installation, "prepare", lambda data: "the tests")
    folder.write("a.psd", treebank("a"))
    assert sync()[0] == 0
    folder.write("b.psd", "( (IP (N broken)")
    status, out, err = sync()
    assert (status, err[:5]) == (1, "b.psd")
    assert out.endswith("Files: 1 already in step, 1 left alone for the reasons above.\n")
    assert sync(project="q") == (2, "", "ippann: There is no project q in the tests. It has: p.\n")
    assert sync("--user", "bo")[0] == sync("--data", tmp_path / "mistyped")[0] == 2
    assert not (tmp_path / "mistyped").exists()


def test_every_step_works_through_the_api(live_server, blank, folder, sync, monkeypatch):
    def through_api(*options):
        return sync("--url", f"{live_server.url}/", *options)

    monkeypatch.setenv("IPPANN_TOKEN", api_token(blank.user))
    for name in ("a", "b", "c"):
        folder.write(f'þættir/"{name}".psd', treebank(name))
    for number, word in enumerate(("boot", "meeuw")):
        folder.write(f"cdb/{number}.xml", alpino(word))
    assert through_api()[0] == 0
    folder.edit('þættir/"a".psd', "(N a1)", "(NPR a1)")
    (folder.root / 'þættir/"b".psd').rename(folder.root / "b.psd")
    (folder.root / 'þættir/"c".psd').unlink()
    retag(blank, "a2", "NS")
    retag(blank, "boot", "adj")
    versions = Version.objects.count()
    assert through_api("--delete", "--dry-run")[0] == 0
    assert Version.objects.count() == versions
    assert through_api("--delete")[::2] == (0, "")
    assert names() == ["b.psd", "cdb.zip", 'þættir/"a".psd']
    assert "(NPR a1)" in blank.export()
    assert "(NS a2)" in folder.read('þættir/"a".psd')
    assert folder.read("cdb/0.xml") == alpino("boot", "adj")

    monkeypatch.setenv("IPPANN_TOKEN", api_token(blank.hire("vi", "viewer").user))
    folder.edit("b.psd", "(N b1)", "(NPR b1)")
    retag(blank, "b2", "NS")
    retag(blank, "a3", "NS")
    status, _, err = through_api()
    assert (status, "role of manager" in err) == (1, True)
    assert "(NPR b1)" in folder.read("b.psd")
    assert "(NS a3)" in folder.read('þættir/"a".psd')
    assert sync("--url", live_server.url, project="q")[0] == 2
    for token in ("wrong", ""):
        monkeypatch.setenv("IPPANN_TOKEN", token)
        status, _, err = through_api()
        assert (status, "IPPANN_TOKEN" in err) == (2, True)


def test_the_token_does_not_follow_a_redirect(sync, monkeypatch):
    asked = []

    class Redirecting(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(302)
            self.send_header("Location", f"http://localhost:{self.server.server_port}/elsewhere/")
            self.end_headers()

    monkeypatch.setenv("IPPANN_TOKEN", "secret")
    with HTTPServer(("127.0.0.1", 0), Redirecting) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        status, _, err = sync("--url", f"http://127.0.0.1:{server.server_port}")
        server.shutdown()
    assert (status, asked) == (2, ["/api/v1/projects/p/sync/"])
    assert "redirects to http://localhost" in err
