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


def raised(text, where="superscript"):
    return run(text, f'<w:vertAlign w:val="{where}"/>')


def ending(properties):
    stops = '<w:tabs><w:tab w:val="left"/></w:tabs>'
    return f"<w:pPr>{stops}<w:rPr>{properties}</w:rPr></w:pPr>"


EMOJI = (
    '<w:r><mc:AlternateContent><mc:Choice><w16se:symEx w16se:char="1F41F"/></mc:Choice>'
    "<mc:Fallback><w:t>🐟</w:t></mc:Fallback></mc:AlternateContent></w:r>"
)
STYLES = (
    '<w:style w:styleId="Secret"><w:rPr><w:vanish/></w:rPr></w:style>'
    '<w:style w:styleId="Aside"><w:basedOn w:val="Secret"/></w:style>'
)
ASIDE = '<w:rStyle w:val="Aside"/>'


@pytest.mark.parametrize(
    ("content", "shown"),
    [
        (run("Cod ") + EMOJI, "Cod 🐟"),
        (run("10") + raised("-3") + run(" H") + raised("2", "subscript") + run("O"), "10⁻³ H₂O"),
        (run("the 1") + raised("st"), "the 1st"),
        (run("a ") + run("b ", "<w:vanish/>") + run("c", '<w:vanish w:val="0"/>'), "a c"),
        (run("a ") + run("b ", ASIDE) + run("c", ASIDE + '<w:vanish w:val="false"/>'), "a c"),
        (run("a", "<w:rPrChange><w:rPr><w:vanish/></w:rPr></w:rPrChange>"), "a"),
        (run("sea") + "<w:del><w:r><w:tab/><w:br/></w:r></w:del>" + run("weed"), "seaweed"),
        (f"{ending('<w:del/>')}{run('sea')}</w:p><w:p>{ending('')}{run('weed')}", "seaweed"),
        (f"{ending('<w:vanish/>')}{run('sea')}</w:p><w:p>{run('weed')}", "seaweed"),
        (ending("<w:del/>") + run("last"), "last"),
        (run("left") + "<w:r><w:ptab/></w:r>" + run("right"), "left right"),
    ],
)
@pytest.mark.parametrize("format", ["tokens", "text"])
def test_the_text_is_what_word_shows_with_its_changes_accepted(content, shown, format):
    assert sentences(docx(f"<w:p>{content}</w:p>", styles=STYLES), format=format) == [shown]


def test_an_equation_and_hidden_text_are_reported():
    equation = "<m:oMath><m:r><m:t>x</m:t></m:r></m:oMath>"
    sentences(docx(f"<w:p>{equation}{run('b', '<w:vanish/>')}</w:p>"), report := Report())
    assert report.notes == [
        "Equations, whose symbols are run together as plain text: 1.",
        "Pieces of hidden text, left out: 1.",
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
