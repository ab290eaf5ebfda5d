"""`ippann train --text`."""

from parser_core import load_model
from parser_core.model import parts_of
from tests.parser_core.scorers.test_word_vectors import DISHES, TEXT, trees


def test_the_model_knows_the_words_of_the_text(run, tmp_path):
    (gold := tmp_path / "t.mrg").write_text("\n".join(map(str, trees(slice(30)))))
    (text := tmp_path / "text").write_text("\n".join(map(" ".join, TEXT)))
    assert run("train", gold, "--text", text, "-o", tmp_path / "m")[0] == 0
    assert DISHES[-1] in parts_of(load_model(tmp_path / "m")).network.words.words


def test_text_that_is_empty_in_the_way_or_of_no_use_is_reported(run, harbour, tmp_path):
    (text := tmp_path / "text").write_text("\n")
    command = "train", harbour, "--text", text, "--scorer", "none", "-o"
    assert "no sentences" in run(*command, tmp_path / "m")[2]
    text.write_text("Gulls wait .")
    assert "Choose another name" in run(*command, text)[2]
    assert "left out" in run(*command, tmp_path / "m")[2]
