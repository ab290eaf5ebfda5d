"""Reading and writing text in memory, and a made-up language."""

import io
from random import Random

from parser_core.decoration import skeleton
from parser_core.formats.files import source_of
from parser_core.formats.reading import Options, read
from parser_core.formats.report import Report
from parser_core.formats.writing import write


def entries_of(content, report=None, name="file", **options):
    data = content.encode() if isinstance(content, str) else content
    return list(read(source_of(name, io.BytesIO(data)), Options(**options), report or Report())[1])


def entry_of(text):
    (entry,) = entries_of(text)
    return entry


def written(entries, target="ptb", report=None):
    return "".join(write(entries, target, report or Report()))


def converted(content, target="ptb", report=None, **options):
    return written(entries_of(content, report, **options), target, report)


def squeezed(text):
    return "".join(text.split())


def attachments(seed, count):
    """Where a phrase attaches depends on the ending of its noun, which no rule can see."""
    random, lines = Random(seed), []
    for _ in range(count):
        a, b, c = ("".join(random.choices("bdgklmaeiou", k=4)) for _ in range(3))
        ending = random.choice(["ek", "um"])
        phrase = f"(PP (P na) (NP (N {c}{ending})))"
        objects = f"(NP (N {b})) {phrase}" if ending == "ek" else f"(NP (NP (N {b})) {phrase})"
        lines.append(f"(S (NP (N {a})) (VP (V vid) {objects}))")
    return [skeleton(entry) for entry in entries_of("\n".join(lines))]
