import io
import zipfile

import pytest

from parser_core import FormatError
from parser_core.formats import Options, Report, files, read, source_of, unpack
from tests.parser_core.formats.word_documents import docx, paragraph, run, zipped


def sentences(content, report=None, format="text", encoding=None):
    return [
        " ".join(entry.tokens())
        for file in unpack(source_of("a.docx", io.BytesIO(content)))
        for entry in read(file, Options(format, encoding), report or Report())[1]
    ]


def test_runs_are_joined_and_paragraphs_kept_apart_whatever_the_encoding_chosen():
    first = f"<w:p>{run('The har')}{run('bour of')}<w:r><w:tab/></w:r>{run('Tromsø')}</w:p>"
    table = f"<w:tbl><w:tr><w:tc>{paragraph('rope &amp; tar')}</w:tc></w:tr></w:tbl>"
    found = sentences(docx(first + table), encoding="windows-1251")
    assert found == ["The harbour of Tromsø", "rope & tar"]


def test_what_is_not_in_the_main_text_is_reported():
    box = f"<w:drawing><w:txbxContent>{paragraph('Box')}</w:txbxContent></w:drawing>"
    body = (
        f"<w:p>{run('It ')}<w:del><w:r><w:delText>sank</w:delText></w:r></w:del>"
        f"<mc:Choice>{box}</mc:Choice><mc:Fallback>{box}</mc:Fallback>"
        f"<w:r><w:instrText>PAGE</w:instrText></w:r><w:ins>{run('floats')}</w:ins></w:p>"
    )
    others = {"footnotes": paragraph("A note"), "header1": paragraph("Draft"), "footer1": "<w:p/>"}
    report = Report()
    found = sentences(docx(body, comments=paragraph("Really?"), **others), report)
    assert found == ["Box", "It floats", "A note"]
    assert report.notes == [
        "Pieces of text deleted under Track Changes, left out: 1.",
        "Pictures, charts and objects, left out: 1.",
        "Paragraphs of comments, left out: 1.",
        "Paragraphs of footnotes and endnotes, put after the text: 1.",
        "Paragraphs of page headers and footers, left out: 1.",
    ]


def test_documents_in_a_zip_are_read_and_share_its_limit(monkeypatch):
    one = docx(paragraph("Ship") + " " * 40_000)
    archive = zipped({"a.docx": one, "b.DOCX": one, "~$a.docx": b"\0", "c.txt": "Boat"})
    assert sentences(archive) == ["Ship", "Ship", "Boat"]
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 60_000)
    assert sentences(one) == ["Ship"]
    with pytest.raises(FormatError, match=r"b\.DOCX: the limit"):
        sentences(archive)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (docx("<w:p>"), "Word document is damaged"),
        (docx("<w:p>" * 600 + "</w:p>" * 600), "Word document is damaged"),
        (docx(paragraph("&a;"), prolog='<!DOCTYPE d [<!ENTITY a "b">]>'), "document is damaged"),
        (docx(paragraph("Ship"), zipfile.ZIP_BZIP2), "Word document is damaged"),
        (zipped({"mimetype": "text", "content.xml": "<a/>"}), "not Word's"),
        (rb"{\rtf1\ansi A boat.\par}", "this is RTF"),
        (b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n", "this is a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(100), r"old Office file \(\.doc\)"),
    ],
    ids=["unclosed", "deep", "entity", "bzip2", "odt", "rtf", "pdf", "doc"],
)
@pytest.mark.parametrize("format", ["text", None])
def test_a_document_that_cannot_be_read_is_refused_with_its_true_cause(content, cause, format):
    with pytest.raises(FormatError, match=rf"a\.docx: .*{cause}"):
        sentences(content, format=format)
