import io

import pytest

from parser_core import InputError
from parser_core.counting import read_metadata
from parser_core.formats import source_of

DOCUMENTS = ["train/1850.a.nar.psd", "Bréf.mrg", "other.psd"]
WANTED = {0: {"Date": "1850", "Author": "Jón, the elder"}, 1: {"Date": "1661"}}


def read(files, documents=DOCUMENTS, **more):
    found = (
        source_of(name, io.BytesIO(text.encode() if isinstance(text, str) else text))
        for name, text in files.items()
    )
    return read_metadata(found, documents, **more)


@pytest.mark.parametrize(
    "table",
    [
        'file,Date,Author\n1850.a.nar,1850,"Jón, the elder"\nbréf.psd,1661,',
        "\ufeffDate;Author;Text;;\r\n1850;Jón, the elder;1850.a.nar.psd;;\r\n1661;;Bréf\r\n;;;;",
        'sep=|\rOur texts||\r|Date|Author\r1850.a.nar|1850|"Jón,\rthe elder"\rBre\u0301f|1661',
        "a\tDate\tAuthor\n1850.a.nar\t 1850\tJón, the elder\nBréf\t1661\n".encode("utf-16"),
        'a, Date, Author\n1850.a.nar, 1850, "Jón, the elder"\nBréf, 1661'.encode("cp1252"),
    ],
)
def test_a_table_is_read_as_spreadsheets_save_it(table):
    found = read({"texts.csv": table})
    assert (found.metadata, found.unmatched) == (WANTED, [])


def test_a_file_of_keys_is_named_after_its_document_and_its_values_may_run_on():
    found = read(
        {
            "info/1850.a.nar.info": "Edition:\tFrom:\n\t\tPrinting: 9\n\nhttp://a.is\nDate: 1850",
            "bréf.mrg.txt": "date:1661\nScribe: A\nScribe: B\nGenre:\n",
            "lost.info": "Date: 1",
        }
    )
    assert found.metadata == {
        0: {"Edition": "From: Printing: 9 http://a.is", "Date": "1850"},
        1: {"Date": "1661", "Scribe": "A; B"},
    }
    assert found.unmatched == ["lost.info"]


def test_folders_and_endings_tell_documents_apart():
    documents = ["en/1.psd", "de/1.psd", "mark.a", "mark.b"]
    found = read({"t.csv": "name,n\nde/1,x\nmark.b,y\nmark.c,z\nmark.b,w"}, documents)
    assert found.metadata == {1: {"n": "x"}, 3: {"n": "y"}}
    assert found.unmatched == ["t.csv, line 4 (“mark.c”)"]
    assert found.notes == [
        "t.csv, line 5 (“mark.b”) gives mark.b another n. The first one was kept."
    ]


def test_an_encoding_that_had_to_be_guessed_is_reported():
    table = {"t.csv": "name,Author\nother,Нестор".encode("cp1251")}
    assert "Western European" in read(table).notes[0]
    assert read(table, encoding="cp1251").metadata == {2: {"Author": "Нестор"}}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("", "a row of headings"),
        ("name,Date,date\nother,1,2", "two columns are headed"),
        ("name,Author\nother,Jón, the elder", "line 2.*under no heading"),
        ("Texts,,Values\nname,Date,Words\nother,1850,9", "line 2.*“Date” is under no heading"),
        ('name,Author\nother,"Jón\nBréf,Ari', "closing quote"),
        (f"name,Note\nother,{'a' * 5001}", "line 2.*5,000 characters"),
    ],
    ids=range(6),
)
def test_a_broken_table_is_refused_with_the_cause(table, cause):
    with pytest.raises(InputError, match=cause):
        read({"t.csv": table})
