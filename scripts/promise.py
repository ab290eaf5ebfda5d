"""Add a release's surface to the listing that tests/releases holds every later one to.

python -m scripts.promise COMMIT
"""

import json
import sys
from collections.abc import Iterator

from scripts import surface
from scripts.release import RELEASED, checked_out
from scripts.surface import Surface

LISTING = RELEASED / "surface.json"


def promised() -> Surface:
    return json.loads(LISTING.read_text("utf-8")) if LISTING.exists() else {}


def broken(listing: Surface, today: Surface) -> Iterator[str]:
    """Yield what the listing promises and today's surface lacks.

    Command lines are not checked here. Not all of them are listed, so a test parses them instead.
    """
    for subject, words in listing.items():
        if subject.startswith("ippann"):
            continue
        if subject not in today:
            yield f"{subject} is gone"
        elif subject.endswith(" needs"):
            known = {"", *listing[subject.removesuffix(" needs")]}
            for word in set(today[subject]) - set(words):
                if word.rpartition(".")[0] in known:  # a new field may need what it likes inside
                    yield f"{subject} {word}, which it did not"
        else:
            yield from (f"{subject} lacks {word}" for word in words if word not in today[subject])


def grown(listing: Surface, release: Surface) -> Surface:
    both = {
        subject: sorted({*words, *listing.get(subject, ())})
        for subject, words in release.items()
        if not subject.endswith(" needs")
    }
    return dict(sorted((listing | release | both).items()))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with checked_out(sys.argv[1]) as code:
        new = json.loads(code.python(surface.__file__))
    if faults := list(broken(promised(), new)):
        sys.exit("\n".join(["That commit breaks what was promised:", *faults]))
    lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in grown(promised(), new).items())
    LISTING.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
