import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_core.formats.text import read_text, read_tokenised


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Dr. Lee didn't go. She stayed.", ["Dr. Lee did n't go .", "She stayed ."]),
        ("It costs $3.50 (see Fig. 2).", ["It costs $ 3.50 ( see Fig. 2 ) ."]),
        ("“It’s late,” she said.", ["“ It ’s late , ” she said ."]),
        ('He said "no".', ['He said " no " .']),
        ("A title\nThe text starts\nhere.\n\nMore", ["A title", "The text starts here .", "More"]),
    ],
)
def test_running_text_is_split_and_tokenised(text, expected):
    assert [" ".join(tokens) for tokens in read_text(text.splitlines())] == expected


@given(st.text(st.sampled_from("aB1 .,'\"`“’()-…\u00a0\té?&<"), max_size=40))
def test_tokenising_neither_adds_nor_drops_a_character(text):
    tokens = [token for sentence in read_text([text]) for token in sentence]
    assert "".join("".join(tokens).split()) == "".join(text.split())


def test_tokenised_lines_keep_a_no_break_space_inside_a_token():
    lines = ["10\u00a0km\t-LRB- a\n", "\n", "b\n"]
    assert list(read_tokenised(lines)) == [["10\u00a0km", "(", "a"], ["b"]]
