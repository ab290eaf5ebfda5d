from pathlib import Path

import pytest

from ippann.cli.arguments import command_line, parse


def test_the_help_lists_one_benchmark_command():
    assert command_line().format_help().count("benchmark") == 1


@pytest.mark.parametrize(
    ("released", "listed", "module"),
    [
        ("benchmark a b --nltk 2", "benchmark parser a b --nltk 2", "report"),
        ("benchmark --json a b", "benchmark parser a b --json", "report"),
        ("benchmark-files a --times 2", "benchmark files a --times 2", "files"),
        ("benchmark-learning a b", "benchmark learning a b", "learning"),
        ("benchmark-load a --web 2", "benchmark load a --web 2", "load"),
        ("benchmark-pages a", "benchmark pages a", "pages"),
        ("benchmark-grammars a b", "benchmark grammars a b", "grammars"),
    ],
)
def test_a_released_spelling_means_what_the_listed_one_does(released, listed, module):
    assert parse(released.split()) == parse(listed.split())
    assert parse(listed.split()).run == f"benchmark.{module}:benchmark"


def test_training_trees_may_be_in_a_folder_named_like_a_benchmark(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("grammars").mkdir()
    assert parse(["benchmark", "grammars", "dev"]).training == Path("grammars")
    assert parse(["benchmark", "grammars", "train", "dev"]).run == "benchmark.grammars:benchmark"


def test_a_folder_that_is_no_checkout_is_refused_as_a_release(run, tmp_path):
    status, _, error = run("benchmark", "release", tmp_path, "gold")
    assert status
    assert "is not a checkout of ippann" in error
