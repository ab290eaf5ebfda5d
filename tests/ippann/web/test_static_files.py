import re

from ippann.web.static_files import fingerprint


def test_a_page_names_files_that_can_be_kept_and_so_can_their_imports(db, client):
    script = re.search(r'src="(/static/\w{12}/)forms\.js"', client.get("/login/").text)
    kept = client.get(f"{script[1]}editor/dom.js")
    plain = client.get("/static/editor/dom.js")
    assert kept.getvalue() == plain.getvalue() != b""
    assert "immutable" in kept["Cache-Control"]
    assert plain["Cache-Control"] == "max-age=0, public"


def test_another_releases_address_is_not_given_todays_file(db, client):
    assert client.get(f"/static/{'0' * 12}/editor/dom.js").status_code == 404


def test_the_fingerprint_follows_the_content_alone(tmp_path):
    for name, text in {"a": "one", "b": "one", "c": "two"}.items():
        (tmp_path / name / "editor").mkdir(parents=True)
        (tmp_path / name / "editor" / "main.js").write_text(text)
    a, b, c = (fingerprint(tmp_path / name) for name in "abc")
    assert a == b != c
