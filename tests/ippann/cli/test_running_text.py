import io
import sys

from tests.parser_core.formats.word_documents import docx, paragraph


def test_convert_cuts_text_by_the_language_named(run, tmp_path):
    (file := tmp_path / "a.txt").write_text("Vient-il? Enﬁn.", encoding="utf-8")
    status, out, err = run("convert", file, "--from", "text", "--language", "fr", "--to", "tokens")
    assert (status, out) == (0, "Vient -il ?\nEnfin .\n")
    assert err == "Ligatures such as ﬁ, spelt out: 1.\n"
    assert run("convert", file, "--language", "fr", "--to", "tokens")[1] == out
    status, _, err = run("convert", file, "--language", "French", "--to", "tokens")
    assert status
    assert "Use fr." in err


def test_parse_follows_the_models_hyphens_and_reads_a_word_document_from_a_pipe(run, monkeypatch):
    content = docx(paragraph("A sea-going ship sank."), comments=paragraph("When?"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(content))))
    status, out, err = run("parse", "english", "--language", "en")
    assert status == 0
    assert " sea) (HYPH -) " in out
    assert "comments, left out: 1." in err
