"""Writing `.cgel` files in the exact layout that CGELBank's validator asks for."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from parser_core.formats import graphs, node_ids, notes
from parser_core.formats.cgel.notation import (
    GAP,
    HEADER,
    OMITTED,
    UNKNOWN,
    is_punctuation,
    quoted,
    variable_of,
)
from parser_core.formats.continuity import make_continuous
from parser_core.formats.dialects import EMPTY_TAG
from parser_core.formats.entry import Entry, Node, copy_of, descendants, walk
from parser_core.formats.report import Report
from parser_core.trees import PLACEHOLDER

_INDEX = re.compile(r"[-=]([0-9]{1,9})(?![^-=;])")
_NOT_IN_A_NAME = re.compile(r'[\s:"()]')
_OPENING = re.compile(r"[(\[{“‘„«¿¡]+|`+")
_CLITIC = re.compile(r"['’](?:s|m|d|ll|re|ve)?|n['’]t", re.IGNORECASE)
_Marks = dict[Node, list[Node]]


def write_cgel(entries: Iterable[Entry], alone: bool, report: Report) -> Iterator[str]:
    """Write each tree under its headers, with a blank line after it."""
    taken: set[str] = set()
    missing = ""
    for number, entry in enumerate(entries, 1):
        is_native = entry.format == "cgel"
        if is_native and entry.text:
            taken.add(entry.id)
            text = entry.text
        elif not (text := _sentence(entry, number, taken, report)):
            continue
        before, after = (entry.before, entry.after or "\n\n") if is_native else ("", "\n\n")
        yield missing + before + text + after
        # A file's last tree may lack its blank line, which it needs if another is to follow.
        missing = "" if alone and entry.text else "\n" * (2 - after[-2:].count("\n"))


def cgel_tree(entry: Entry, report: Report) -> str:
    return _sentence(entry, 1, set(), report)


def _sentence(entry: Entry, number: int, taken: set[str], report: Report) -> str:
    entry = make_continuous(entry)
    leaves = [leaf for leaf in entry.leaves() if not leaf.empty]
    marks = {leaf for leaf in leaves if is_punctuation(leaf)}
    marks = marks if len(marks) < len(leaves) else set()
    top = _without(entry.root, marks)
    if not top:
        report.count("Trees of notes alone, left out")
        return ""
    report.count("Comments left out", sum(bool(mark.comment) for mark in marks))
    before, after = _attached(leaves, marks)
    if top.is_wrapper:
        report.count("Trees with no single top phrase, written under ROOT")
    lines: list[str] = []
    terminals: list[str] = []
    depth, words = 0, iter([leaf for leaf in leaves if leaf not in marks])
    for node, entering in walk(top):
        depth += 1 if entering else -1
        if not entering:
            lines[-1] += ")"
            continue
        line = "    " * (depth - 1) + _opening(node, node is top, entry, report)
        if node.empty:
            line += _of_empty(node)
            terminals += ["--"] * (node.label == GAP)
        elif node.word is not None:
            word = next(words)
            line += _of_word(word, before[word], after[word])
            terminals.append(graphs.word_of(word).replace("\u00a0", " "))
        if node.word is None or node.empty:
            line += node.spelling.get("properties", "")
        lines.append(line + (f" :note {quoted(node.comment)}" if node.comment else ""))
    given = {
        "sent_id": entry.identifier,
        "sent_num": str(number),
        "text": _running_text(leaves, marks, before),
        "sent": " ".join(terminals),
    }
    given["sent_id"] = given["sent_id"] or node_ids.sentence_id("", "s", number, taken)
    taken.add(given["sent_id"])
    return "\n".join([*_headers(entry, given), *lines])


def _without(root: Node, marks: set[Node]) -> Node | None:
    """Copy a tree without its punctuation and notes, and with each empty element as one leaf."""
    copy = copy_of(root)
    gone = {
        new for old, new in zip(descendants(root), descendants(copy), strict=True) if old in marks
    }
    gone.update(note for note in notes.notes_in(copy) if all(_are_empty(note)))
    for node in reversed([*descendants(copy)]):
        had_children = bool(node.children)
        node.children = [child for child in node.children if child not in gone]
        if had_children and not node.children:
            gone.add(node)
        elif len(node.children) == 1 and node.children[0].label == EMPTY_TAG and node is not copy:
            (leaf,) = node.children
            node.word, node.empty, node.children = leaf.word, True, []
            node.comment = node.comment or leaf.comment
    for node in descendants(copy):
        if node.empty and not (node.word or "").startswith(OMITTED):
            node.label, node.suffix = (
                GAP,
                node.suffix + "".join(re.findall(r"-\d+$", node.word or "")),
            )
    if copy in gone:
        return None
    is_bare = copy.is_wrapper and len(copy.children) == 1 and not _function(copy.children[0])
    return copy.children[0] if is_bare else copy


def _are_empty(node: Node) -> Iterator[bool]:
    return (leaf.empty for leaf in descendants(node) if leaf.word is not None)


def _attached(leaves: list[Node], marks: set[Node]) -> tuple[_Marks, _Marks]:
    """Return the marks before each word, and those after it. Only opening ones go before."""
    before: _Marks = defaultdict(list)
    after: _Marks = defaultdict(list)
    waiting: list[Node] = []
    word: Node | None = None
    quotes = 0
    for leaf in leaves:
        if leaf not in marks:
            word, before[leaf], waiting = leaf, waiting, []
            continue
        quotes += leaf.word == '"'
        opens = quotes % 2 if leaf.word == '"' else _OPENING.fullmatch(leaf.word or "")
        side = leaf.spelling.get("side", "before" if opens else "after")
        (after[word] if word and not waiting and side == "after" else waiting).append(leaf)
    if word:
        after[word] += waiting
    return before, after


def _function(node: Node) -> str:
    return _INDEX.sub("", node.suffix).lstrip("-")


def _opening(node: Node, is_top: bool, entry: Entry, report: Report) -> str:
    category = "ROOT" if is_top and node.is_wrapper else node.label.replace(PLACEHOLDER, "")
    function = _function(node)
    report.count(f"Nodes with no category, written as {UNKNOWN}", not category)
    report.count(f"Nodes with no function, written as :{UNKNOWN}", not (function or is_top))
    variable = ""
    if index := _INDEX.search(node.suffix):
        variable = entry.spelling.get(f"variable {index[1]}") or variable_of(int(index[1]))
    report.count("Gaps that are linked to nothing", node.label == GAP and not variable)
    category, function = (_NOT_IN_A_NAME.sub("_", one) or UNKNOWN for one in (category, function))
    return f"{'' if is_top else f':{function} '}({variable and f'{variable} / '}{category}"


def _of_empty(node: Node) -> str:
    omitted = (node.word or "").removeprefix(OMITTED).replace("\u00a0", " ")
    return "" if node.label == GAP else f" :correct {quoted(omitted)}"


def _of_word(word: Node, before: list[Node], after: list[Node]) -> str:
    """Write a word's properties. Its lemma is left unsaid where it can be inferred."""
    correct, lemma = word.spelling.get(":correct"), word.spelling.get(":l")
    if graphs.as_word(lemma or "") != word.lemma:
        is_inferred = word.lemma == graphs.as_word(word.word or "" if correct is None else correct)
        lemma = None if is_inferred else word.lemma
    values = {"t": graphs.word_of(word), "correct": correct, "l": lemma or None}
    values["xpos"] = word.attributes.get("xpos") or None
    own = "".join(
        f" :{name} {quoted(value.replace(chr(0xA0), ' '))}"
        for name, value in values.items()
        if value is not None
    )
    kept = word.spelling.get(f"subtokens of {word.word}", "") + word.spelling.get("properties", "")
    leading, trailing = (
        "".join(f" :p {quoted(graphs.word_of(mark))}" for mark in marks)
        for marks in (before, after)
    )
    return leading + own + kept + trailing


def _running_text(leaves: list[Node], marks: set[Node], before: _Marks) -> str:
    """Join the tokens of a sentence, with no space beside punctuation or before a clitic."""
    leading = {mark for some in before.values() for mark in some}
    text, gap = "", ""
    for leaf in leaves:
        word = graphs.word_of(leaf).replace("\u00a0", " ")
        clings = (leaf in marks and leaf not in leading) or _CLITIC.fullmatch(word)
        text += word if clings else gap + word
        gap = "" if leaf in leading or word == "-" else " "
    return text


def _headers(entry: Entry, values: dict[str, str]) -> Iterator[str]:
    """Bring a tree's own headers up to date, or write the four that CGELBank's tools expect."""
    kept = entry.spelling if entry.format == "cgel" else {}
    values = values | {"comment": " ".join(entry.comment.split())}
    unchanged = {"sent_num"} | (
        {"text"} if kept.get("words") == " ".join(entry.tokens()) else set()
    )
    for line in kept.get("headers", "").split("\n")[:-1]:
        name = found[1] if (found := HEADER.match(line)) else ""
        value = values.pop(name, None)
        if value is None or name in unchanged or (found and value == found[2].strip()):
            yield line
        elif value:
            yield f"# {name} = {value}"
    for name, value in values.items():
        if value and (name in ("sent", "comment") or not kept.get("headers")):
            yield f"# {name} = {value}"
