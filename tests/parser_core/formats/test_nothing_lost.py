"""Every word of a file is in what is read, or on a line that a warning points to."""

import re
from itertools import count
from random import Random

import pytest

from parser_core import InputError
from parser_core.formats import Report, descendants
from tests.parser_core.samples import converted, entries_of

WORD = re.compile(r"w\d+x")
LEAF = re.compile(r"\((\S+) (w\d+x)\)")
REPEATED = re.compile(r"(?:text|sent) = .*|<sentence>.*|.*</sentence>|root=\S*")
"""Alpino and CGEL give each word again outside its node."""
PIECES = [
    *"()[]<>#*/\\ \t\n\u00a0\u3000",
    *("/*", "*/", "//", "%%", "\n\n", "#BOS 9\n", "#EOS 9\n", "<!--", "-->", "(ID ", "w0x"),
]


def random_trees(random):
    """Each word occurs once, so that it can be looked for."""
    numbers = count(1)

    def phrase(depth):
        children = [
            phrase(depth - 1) if depth and random.random() < 0.4 else f"(N w{next(numbers)}x)"
            for _ in range(random.randint(1, 3))
        ]
        return f"({random.choice(['S', 'NP', 'VP'])} {' '.join(children)})"

    return "".join(f"( (S {phrase(2)} (V w{next(numbers)}x)))\n" for _ in range(4))


def with_ids(trees):
    return converted(trees.replace(")\n", " (ID a,1))\n"), "psd")


def numbered(trees):
    numbers = count(1)
    text = re.sub(r"\((?=\w)", lambda _: f"({next(numbers)} ", with_ids(trees))
    return text.replace("( (", "(0 (")


def parse_bits(trees):
    rows = ""
    for tree in trees.replace("( (", "(TOP (").splitlines():
        bits = re.findall(r"((?:\(\w+ )*)\((\w) (w\d+x)\)(\)*)", tree)
        for at, (opening, tag, word, closing) in enumerate(bits):
            rows += f"d 0 {at} {word} {tag} {opening.replace(' ', '')}*{closing} - -\n"
        rows += "\n"
    return f"#begin document (d); part 000\n{rows}#end document\n"


def flat(trees, row, gap):
    sentences = (enumerate(LEAF.findall(tree), 1) for tree in trees.splitlines())
    return "".join(
        gap.join(row.format(at=at, tag=tag, word=word) for at, (tag, word) in leaves) + f"{gap}\n"
        for leaves in sentences
    )


FORMATS = {
    "one line": str,
    "laid out": lambda trees: converted(trees, "psd"),
    "CorpusSearch": with_ids,
    "numbered": numbered,
    "third item": lambda trees: LEAF.sub(r"(\1 \2 l)", trees),
    "lemma nodes": lambda trees: LEAF.sub(r"(\1 \2 (lemma l))", converted(trees, "psd")),
    "features": lambda trees: re.sub(r"\((\w+) ", r"(\1##a=b## ", trees),
    "square": lambda trees: trees.translate(str.maketrans("()", "[]")),
    "export": lambda trees: converted(trees, "export"),
    "tiger": lambda trees: converted(trees, "tiger"),
    "alpino": lambda trees: converted(trees, "alpino"),
    "cgel": lambda trees: converted(trees, "cgel"),
    "conll2012": parse_bits,
    "conllu": lambda trees: flat(trees, "{at}\t{word}\t_\t{tag}" + "\t_" * 6, "\n"),
    "tagged": lambda trees: flat(trees, "{word}/{tag}", " "),
    "columns": lambda trees: flat(trees, "{word}\t{tag}", "\n"),
}


def damaged(text, random):
    lines = text.splitlines(keepends=True)
    at, row = random.randrange(len(text)), random.randrange(len(lines))
    return random.choice(
        [
            text[:at] + text[at + random.choice([1, 1, 5, 40]) :],
            text[:at] + random.choice(PIECES) + text[at:],
            "".join([*lines[:row], random.choice(PIECES), *lines[row:]]),
            "".join(lines[:row] + lines[row + 1 :]),
            "".join([*lines[:row], lines[row].rstrip("\n"), *lines[row + 1 :]]),
            text[: at + 1],
            text[at:],
        ]
    )


def lines_warned_of(report):
    about_loss = [note for note in report.notes if re.search("not read|left out|header", note)]
    places = re.findall(
        r"\(file, lines? (.*)\)|Lines? (.*) w\w+ skipped", "\n".join(about_loss + report.skipped)
    )
    runs = re.findall(r"(\d+)(?: to (\d+))?", str(places))
    return {line for first, last in runs for line in range(int(first), int(last or first) + 1)}


def unreported(text):
    """Damage may turn a word into a label or a lemma, which the annotator still sees."""
    report = Report(skip_bad=True)
    try:
        entries = entries_of(text, report)
    except InputError:
        return []
    if report.skipped and not entries:
        return []
    nodes = [node for entry in entries for node in descendants(entry.root)]
    seen = [
        (n.label, n.suffix, n.word, n.lemma, n.comment, n.attributes.get("morph", ""))
        for n in nodes
    ]
    found = set(WORD.findall(str([*seen, *(entry.comment for entry in entries)])))
    warned = lines_warned_of(report)
    return [
        word
        for number, line in enumerate(text.split("\n"), 1)
        for word in WORD.findall(REPEATED.sub("", line))
        if word not in found and number not in warned and word != "w0x"
    ]


@pytest.mark.parametrize("format", FORMATS)
def test_a_whole_file_gives_every_word_as_a_token_in_order(format):
    random = Random(1)
    for _ in range(10):
        trees = random_trees(random)
        found = [entry.tokens() for entry in entries_of(FORMATS[format](trees))]
        assert found == [WORD.findall(tree) for tree in trees.splitlines()]


@pytest.mark.parametrize("format", FORMATS)
def test_no_word_of_a_damaged_file_goes_without_a_warning(format):
    random = Random(2)
    for _ in range(150):
        text = FORMATS[format](random_trees(random))
        for _ in range(random.randint(1, 3)):
            text = damaged(text, random) or text
        assert unreported(text) == [], text
