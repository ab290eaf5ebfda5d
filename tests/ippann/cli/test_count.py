import csv

import pytest

from tests.ippann.counts.test_counts import METADATA, QUERIES, TEXTS


@pytest.fixture
def count(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (TEXTS | {"m.csv": METADATA, "ov.q": QUERIES["OV"]}).items():
        (tmp_path / name).write_text(text, "utf-8")

    def count(*arguments):
        status, printed, errors = run("count", *arguments, "--in", *TEXTS)
        return status, list(csv.reader(printed.splitlines())), errors

    return count


def test_hits_sentences_and_words_are_counted_by_file(count):
    _, rows, errors = count("/^NP/", "NP")
    assert [row[:7] for row in rows[:3]] == [
        ["file", "query", "hits", "sentences_with_hits", "sentences", "words", "per_1000_words"],
        ["a.psd", "/^NP/", "5", "4", "4", "8", "625.0"],
        ["a.psd", "NP", "0", "0", "4", "8", "0.0"],
    ]
    assert len(rows) == 9
    assert [row[-1] for row in count("IP", "--metadata=m.csv")[1][:2]] == ["Genre", "<i>Saga"]
    assert errors.startswith("NP: ")  # no tree has that label


def test_files_are_grouped_by_a_field_or_its_periods(count):
    _, rows, errors = count("ov.q", "--by", "genre", "--metadata", "m.csv")
    assert [row[:3:2] for row in rows] == [
        ["Genre", "hits"],
        ["<i>Saga", "4"],
        ["'=Law", "0"],
        ["", "1"],
    ]
    assert errors.splitlines() == [
        "m.csv, line 5 (“z”) matches none of the counted files.",
        "There is no metadata for d.psd.",
    ]
    _, rows, _ = count(
        "ov.q", "--by=Date", "--metadata=m.csv", "--width=100", "--share-of=IP <# VB"
    )
    assert [(row[0], *row[6:8]) for row in rows[1:3]] == [
        ("1100–1199", "4", "75.0"),
        ("1800–1899", "4", "25.0"),
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--by=Date"], "--metadata"),
        (["--by=Year", "--metadata=m.csv"], "The fields are Date, Genre."),
        (["--width=10"], "--by"),
    ],
)
def test_a_grouping_that_cannot_be_made_is_refused(count, arguments, cause):
    status, rows, errors = count("IP", *arguments)
    assert (status, rows, cause in errors) == (1, [], True)
