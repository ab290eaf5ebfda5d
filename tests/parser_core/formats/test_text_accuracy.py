"""Running text against Parallel Universal Dependencies. Run with `-s` to see the figures.

The rules were written with the first half of each file in view, so the second half is scored.
"""

from itertools import accumulate

import pytest

from parser_core.formats import TextOptions, read_text

SENTENCES_IN_A_PARAGRAPH = 10


def text_and_tokens(block):
    """A contraction counts as its words if they spell it (*is n't*), or else as one (*zum*)."""
    lines = block.splitlines()
    text = next(line for line in lines if line.startswith("# text = ")).removeprefix("# text = ")
    forms = dict(line.split("\t")[:2] for line in lines if not line.startswith("#"))
    for span in [key for key in forms if "-" in key]:
        first, last = map(int, span.split("-"))
        words = [str(number) for number in range(first, last + 1)]
        for key in [span] if "".join(map(forms.get, words)) == forms[span] else words:
            del forms[key]
    return text, [form for key, form in forms.items() if "." not in key]


def f1(gold, found):
    """Of the places where the pieces end, counted in characters that are not white space."""
    a, b = (set(accumulate(len("".join(one.split())) for one in side)) for side in (gold, found))
    assert max(a) == max(b)
    return 200 * len(a & b) / (len(a) + len(b))


@pytest.mark.parametrize("named", [True, False], ids=["its language", "any language"])
@pytest.mark.parametrize("language", ["en", "de"])
def test_sentences_and_tokens_end_where_people_ended_them(corpora, language, named):
    content = (corpora / "treebanks" / "pud" / f"{language}.conllu").read_text(encoding="utf-8")
    blocks = content.strip().split("\n\n")
    texts, gold = zip(*map(text_and_tokens, blocks[len(blocks) // 2 :]), strict=True)
    found = [
        sentence
        for at in range(0, len(texts), SENTENCES_IN_A_PARAGRAPH)
        for sentence in read_text(
            [" ".join(texts[at : at + SENTENCES_IN_A_PARAGRAPH])],
            TextOptions(language if named else ""),
        )
    ]
    sentences = f1(map("".join, gold), map("".join, found))
    tokens = f1(*([token for sentence in side for token in sentence] for side in (gold, found)))
    print(f"\nSentence ends {sentences:.1f}, token ends {tokens:.1f}")
    assert sentences >= 98
    assert tokens >= 99
