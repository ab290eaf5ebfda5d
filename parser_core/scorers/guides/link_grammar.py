"""The best linkage of the Link Grammar parser (Sleator and Temperley 1991), as dependencies."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, pairwise
from pathlib import Path

from parser_core.formats import Source
from parser_core.scorers.guides.dependencies import TOP, Dependencies
from parser_core.trees import InputError

PROGRAM = "link-parser"
SECONDS = 2
"""The parser gets this long for each sentence. A batch that takes much longer is killed."""
LONGEST = 100
MAX_DICTIONARY = 2_000_000
BATCH = 25
_START_SECONDS = 15
_LONGEST_LINE = 2046
"""The parser exits on a line of more bytes than this, counting the line break."""

_OPTIONS = "graphics=0 postscript=1 walls=1 panic=0 spell=0 morphology=0"
_COMMAND, _ANSWER = "!verbosity=1\n", "verbosity set to 1\n"
_OTHER_WORDS = "<UNKNOWN-WORD>: UNLINKED+;\n"
"""Without this entry, one unknown word would leave its whole sentence with no linkage."""
_BRACKETS = str.maketrans("()[]", "{}{}")
_LINKAGE = re.compile(r"^\[(\(.*?\))\]\n\[(.*?)\]\n\[0\]$", re.DOTALL | re.MULTILINE)
_GUESSED = re.compile(r"(?<=.)\[[?!~&][^\]]*\]")
"""The parser puts a mark such as [?] after a word whose entry it guessed."""
_HALVES = {
    **{(stem, f"n{mark}t"): "N" for stem in ("ca", "wo", "sha", "ai") for mark in "'’"},
    **dict.fromkeys([("gon", "na"), ("wan", "na"), ("got", "ta")], "TO"),
}
"""Treebanks cut these words in two, but the English dictionary has them only whole. Each has the
name of the link that joins its halves."""
_READS_A_FILE = re.compile(r'#\s*include|(?:^|[\s;:)}\]"])/\S')


def check_installed() -> None:
    if not shutil.which(PROGRAM):
        raise InputError(
            "The Link Grammar parser is not installed. On Debian or Ubuntu, run 'apt install "
            "link-grammar'; on macOS, 'brew install link-grammar'."
        )


def dictionary_in(files: Iterable[Source], encoding: str | None) -> str:
    """Read a user's dictionary from files.

    The text ends with a line break, so it cannot be mistaken for a language code such as "en".
    """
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
    """Link each sentence. One that is too long, too slow or beyond the dictionary gets None.

    `dictionary` is the code of one of the parser's own, such as "en", or the text of one.
    """
    check_installed()
    found: list[Dependencies | None] = []
    with _folder(dictionary) as (folder, name):
        rest = iter(sentences)
        while (batch := [*islice(rest, BATCH)]) or not (found or sentences):
            words = [_words(tokens, is_english=dictionary == "en") for tokens in batch]
            answers = _run(words, folder, name)
            found += map(_dependencies, batch, words, answers + [""] * len(batch))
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


def _words(tokens: Sequence[str], is_english: bool) -> dict[int, str]:
    """Return the words to give the parser, each by the place of its first token."""
    words = dict(enumerate(map(_plain, tokens)))
    for at, pair in enumerate(pairwise(map(str.lower, tokens))):
        if is_english and pair in _HALVES:
            words[at] += words.pop(at + 1)
    return words


def _line(words: dict[int, str]) -> str:
    """Write a sentence as a line, which is blank if it is too long for the parser.

    The leading space keeps the line from being read as a command.
    """
    line = f" {' '.join(words.values())}\n"
    return line if len(words) <= LONGEST and len(line.encode()) <= _LONGEST_LINE else " \n"


def _run(batch: Sequence[dict[int, str]], folder: str, name: str) -> list[str]:
    """Run the parser, and return what it printed for each sentence that it reached."""
    text = "".join(_COMMAND + _line(words) for words in batch) + _COMMAND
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
    return "".join(filter(str.isprintable, token.translate(_BRACKETS))).strip() or "_"


def _dependencies(tokens: Sequence[str], given: dict[int, str], answer: str) -> Dependencies | None:
    if not (found := _LINKAGE.search(answer)):
        return None
    words = found[1].replace("\n", "")[1:-1].split(")(")
    places, classes = [], [""] * len(tokens)
    for place, subscript in _aligned(given, words):
        places.append(place)
        if place != TOP and re.match("[a-z]", subscript):
            classes[place] = subscript[0]
    links = [
        (places[int(left)], places[int(right)], name)
        for left, right, name in re.findall(r"(\d+) (\d+) -?\d+ \((\w[A-Z]*)", found[2])
        if int(right) < len(words) and int(left) < len(words) and words[int(right)] != "RIGHT-WALL"
    ]
    if not links:
        return None
    for at in sorted({*range(len(tokens))} - {*given}):
        links.append((at - 1, at, _HALVES[tokens[at - 1].lower(), tokens[at].lower()]))
    return Dependencies.of_links(*_spanning_tree(len(tokens), links), classes)


def _aligned(given: dict[int, str], words: list[str]) -> Iterator[tuple[int, str]]:
    """Yield the place of each word that the parser printed, and its subscript.

    The parser splits some tokens, brackets the words that it left unlinked, and adds a subscript
    after a dot. A dot may also be the token's own, so the text decides where a word ends.
    """
    waiting = ((at, text.lower().replace(" ", "")) for at, text in given.items())
    place, rest = next(waiting)
    for word in words:
        if word in ("LEFT-WALL", "RIGHT-WALL") or place == TOP:
            yield TOP, ""
            continue
        word = _GUESSED.sub("", word).strip("[]").lower()
        ends = [at for at in range(1, len(word) + 1) if word[at : at + 1] in ("", ".")]
        end = max((at for at in ends if rest.startswith(word[:at])), default=len(rest))
        yield place, word[end + 1 :]
        if not (rest := rest[end:]):
            place, rest = next(waiting, (TOP, ""))


def _spanning_tree(
    length: int, links: list[tuple[int, int, str]]
) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """Turn undirected links, which may form cycles, into heads and relations.

    The tree grows by the shortest links, from the verb that the wall points to, or else from a verb
    that has a subject.
    """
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
