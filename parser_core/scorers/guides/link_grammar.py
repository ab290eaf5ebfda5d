"""The best linkage of the Link Grammar parser (Sleator and Temperley 1991), as dependencies."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, takewhile
from pathlib import Path

from parser_core.formats import Source
from parser_core.scorers.guides.dependencies import TOP, Dependencies
from parser_core.trees import InputError

PROGRAM = "link-parser"
SECONDS = 2
"""For each sentence. The process is ended if a batch takes much longer than that allows."""
LONGEST = 100
MAX_DICTIONARY = 2_000_000
BATCH = 25
_START_SECONDS = 15

_OPTIONS = "graphics=0 postscript=1 walls=1 panic=0 spell=0 morphology=0"
_COMMAND, _ANSWER = "!verbosity=1\n", "verbosity set to 1\n"
_OTHER_WORDS = "<UNKNOWN-WORD>: UNLINKED+;\n"
"""Without it, one word that a dictionary lacks would leave the whole sentence with no linkage."""
_BRACKETS = str.maketrans("()[]", "{}{}")
_LINKAGE = re.compile(r"^\[(\(.*?\))\]\n\[(.*?)\]\n\[0\]$", re.DOTALL | re.MULTILINE)
_READS_A_FILE = re.compile(r'#\s*include|(?:^|[\s;:)}\]"])/\S')


def check_installed() -> None:
    if not shutil.which(PROGRAM):
        raise InputError(
            "The Link Grammar parser is not installed. On Debian or Ubuntu, run 'apt install "
            "link-grammar'; on macOS, 'brew install link-grammar'."
        )


def dictionary_in(files: Iterable[Source], encoding: str | None) -> str:
    """It ends in a line break, which no code does."""
    lines, size = [], 0
    for line in (line for file in files for line in file.lines(encoding)):
        lines.append(line.rstrip("\r\n"))
        if (size := size + len(line)) > MAX_DICTIONARY:
            raise InputError(f"The limit for a dictionary is {MAX_DICTIONARY:,} characters.")
    if not any(map(str.strip, lines)):
        raise InputError("The dictionary is empty. Write an entry for each word, as in 'the: D+;'.")
    return "\n".join(lines) + "\n"


def check_dictionary(dictionary: str) -> None:
    linkages([], dictionary)


def linkages(sentences: Sequence[Sequence[str]], dictionary: str) -> list[Dependencies | None]:
    """`dictionary` is the code of one of the parser's own, such as "en", or the text of one.

    A sentence that is too long, too slow or beyond the dictionary gets None.
    """
    check_installed()
    found: list[Dependencies | None] = []
    with _folder(dictionary) as (folder, name):
        rest = iter(sentences)
        while (batch := [*islice(rest, BATCH)]) or not (found or sentences):
            answers = _run(batch, folder, name)
            found += map(_dependencies, batch, answers + [""] * len(batch))
            if not batch:
                break
    return found


@contextmanager
def _folder(dictionary: str) -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        if re.fullmatch("[a-z]{2,3}", dictionary):
            yield folder, dictionary
            return
        # The parser gets what was checked, for it may take a "comment" as part of a quoted word.
        if _READS_A_FILE.search(dictionary := re.sub(r"(?m)^[ \t]*%.*", "", dictionary)):
            raise InputError("A dictionary may not read other files. Write their words into it.")
        others = _OTHER_WORDS * ("UNKNOWN-WORD" not in dictionary)
        (own := Path(folder, "own")).mkdir()
        (own / "4.0.dict").write_text(f"{dictionary}\n{others}", "utf-8", "replace")
        for name in ("4.0.affix", "4.0.regex"):
            (own / name).touch()
        yield folder, str(own)


def _run(batch: Sequence[Sequence[str]], folder: str, name: str) -> list[str]:
    """What it printed for each sentence that it got to. A leading space keeps a line from being
    read as a command."""
    lines = (" ".join(map(_plain, one)) if len(one) <= LONGEST else "" for one in batch)
    text = "".join(f"{_COMMAND} {line[:2000]}\n" for line in lines) + _COMMAND
    command = [PROGRAM, name, f"-timeout={SECONDS}", *(f"-{one}" for one in _OPTIONS.split())]
    try:
        done = subprocess.run(
            command,
            input=text.encode("utf-8", "replace"),
            capture_output=True,
            cwd=folder,
            env=os.environ | {"LC_ALL": "C.UTF-8"},
            timeout=_START_SECONDS + 2 * SECONDS * len(batch),
            check=False,
        )
    except subprocess.TimeoutExpired as late:
        return (late.stdout or b"").decode("utf-8", "replace").split(_ANSWER)[1:]
    if not (answers := done.stdout.decode("utf-8", "replace").split(_ANSWER)[1:]):
        said = done.stderr.decode("utf-8", "replace").partition("Error: ")[2]
        said = said.replace(f' "{name}/4.0.dict"', "").replace(folder, "")
        cause = " ".join(said.partition("link-grammar:")[0].split())[:300]
        raise InputError(f"The Link Grammar parser cannot open that dictionary. {cause}".strip())
    return answers


def _plain(token: str) -> str:
    return "".join(filter(str.isprintable, token.translate(_BRACKETS))) or "_"


def _dependencies(tokens: Sequence[str], answer: str) -> Dependencies | None:
    if not (found := _LINKAGE.search(answer)):
        return None
    words = found[1].replace("\n", "")[1:-1].split(")(")
    places, classes = _places([_plain(one).lower() for one in tokens], words), [""] * len(tokens)
    for place, word in zip(places, words, strict=True):
        if place != TOP and (subscript := re.search(r".\.([a-z])[-\w]*$", word)):
            classes[place] = subscript[1]
    links = [
        (places[int(left)], places[int(right)], name)
        for left, right, name in re.findall(r"(\d+) (\d+) -?\d+ \((\w[A-Z]*)", found[2])
        if int(right) < len(words) and int(left) < len(words) and words[int(right)] != "RIGHT-WALL"
    ]
    if not links:
        return None
    return Dependencies.of_links(*_spanning_tree(len(tokens), links), classes)


def _places(tokens: list[str], words: list[str]) -> list[int]:
    """The token that each of its words is a part of. It splits some, and adds marks to most."""
    places, at, rest = [], 0, tokens[0]
    for word in words:
        if word in ("LEFT-WALL", "RIGHT-WALL") or at == len(tokens):
            places.append(TOP)
            continue
        places.append(at)
        same = takewhile(bool, map(str.__eq__, rest, word.lstrip("[").lower()))
        rest = rest[sum(same) or len(rest) :]
        if not rest and (at := at + 1) < len(tokens):
            rest = tokens[at]
    return places


def _spanning_tree(
    length: int, links: list[tuple[int, int, str]]
) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """Links have no direction, and may form cycles. The tree grows by the shortest links, from
    the verb that the wall points to, or else from one that has a subject."""
    starts = [right for left, right, name in links if left == TOP and name == "WV"]
    starts += [right for left, right, name in links if left != TOP and name == "S"]
    inner = sorted((link for link in links if TOP not in link), key=lambda link: link[1] - link[0])
    heads, relations, reached = [TOP] * length, [""] * length, set[int]()
    for start in (*starts, *range(length)):
        reached |= {start} - {TOP}
        while link := next(
            (one for one in inner if (one[0] in reached) != (one[1] in reached)), None
        ):
            head, word = link[:2] if link[0] in reached else link[1::-1]
            heads[word], relations[word] = head, link[2]
            reached.add(word)
    return tuple(heads), tuple(relations)
