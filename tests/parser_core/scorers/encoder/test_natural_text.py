import pytest

from parser_core.scorers.encoder.natural_text import natural_text


@pytest.mark.parametrize(
    "tokens",
    [
        "`` I do n't , '' she said -LRB- twice -RRB- -- ` no ' -LSB- sic -RSB- ...",
        "“ I do n’t , ” she said ( twice ) — ‘ no ’ [ sic ] …",
        "\" I do n't , \" she said ( twice ) – ' no ' [ sic ] ...",
    ],
)
def test_penn_typographic_and_plain_spellings_are_one_text(tokens):
    text, places = natural_text(tokens.split())
    assert text == " \"I don't,\" she said (twice) -- 'no' [sic]..."
    assert [text[start:end] for start, end in places[:5]] == ['"', "I", "do", "n't", ","]


@pytest.mark.parametrize(
    ("tokens", "text"),
    [
        ('It sank , " he said .', ' It sank," he said.'),
        ('He said , " It sank . "', ' He said, "It sank."'),
        ('" It sank .', ' "It sank.'),
        ("the gulls ' half - built nests cost $ 5", " the gulls' half-built nests cost $5"),
    ],
)
def test_marks_join_the_word_that_they_belong_to(tokens, text):
    assert natural_text(tokens.split())[0] == text
