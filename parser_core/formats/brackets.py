"""Reading Penn-style brackets, with nothing interpreted: `dialects` does that."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator

from parser_core.errors import FormatError
from parser_core.formats.entry import MAX_DEPTH, MAX_NODES, WRAPPERS, Entry, Node
from parser_core.formats.report import Report
from parser_core.trees import MAX_LABEL_LENGTH, SPACE

_TEXT, _GAP = f"[^(){SPACE}]", f"[{SPACE}]"
_ROOT = "|".join(filter(None, WRAPPERS))
# A whole leaf, perhaps over a bare bracket; an opening with its label; a closing; other text.
_ITEM = re.compile(
    rf"\(({_TEXT}+){_GAP}+({_TEXT}+|(?<!ROOT )(?<!TOP )[()])\)|\(({_TEXT}*)|(\))|({_TEXT}+)"
)
_LEAF, _OPEN, _CLOSE = 2, 3, 4
_OPENS_WRAPPER = re.compile(rf"\((?:{_ROOT})?{_GAP}*(?:\(|$)")
_OPENS_TREE = re.compile(rf"\({_GAP}*{_TEXT}*{_GAP}*(?:\(|$)|\([^()]*\)(?:{_GAP}*(?:\(|$))")
_HOLDS_TREE = re.compile(rf"\({_TEXT}*{_GAP}*\({_TEXT}+{_GAP}+{_TEXT}+\)|\({_TEXT}+ {_TEXT}+\)\)")
_NOT_IN_LABEL = re.compile(r"[\s\x00-\x1f]")
_LINE_COMMENTS = ("//", "#", "%%", ";;", "*x*", "<")
_BLOCK_COMMENTS = {"/*": "*/", "/~*": "*~/"}
_FREE_TEXT = ("CODE", "COMMENT", "ID", "META")
_MOST_HELD = 100


def read_brackets(
    lines: Iterable[str], name: str, report: Report | None = None, allow_hollow: bool = False
) -> Iterator[Entry]:
    """The trees in `lines`, however they are laid out. A leaf's second word becomes its lemma.

    With `allow_hollow`, brackets may hold nothing, as where a parser found no tree.
    """
    reader, numbered = _Reader(name, allow_hollow), enumerate(lines, 1)
    again: deque[tuple[int, str]] = deque()
    while not reader.finished:
        line = again.popleft() if again else next(numbered, None)
        try:
            reader.feed(*line) if line else reader.finish()
        except FormatError as error:
            (report or Report()).refuse(error)
            again.extendleft(reversed(reader.recover()))
        if reader.ready:
            yield from reader.ready
            reader.ready = []


class _Reader:
    """A finished tree is held until another starts at the margin, because one ')' too many
    makes the pieces of a tree look like trees."""

    def __init__(self, name: str, allow_hollow: bool) -> None:
        self.name, self.allow_hollow = name, allow_hollow
        self.ready: list[Entry] = []
        self.finished = False
        self._held: list[Entry] = []
        self._held_lines: list[tuple[int, str]] = []
        self._stack: list[Node] = []
        self._opened = (0, 0)  # the line and column of the tree in hand
        self._text: list[str] = []
        self._between: list[str] = []
        self._comment: tuple[str, int] | None = None  # what ends it, and where it began
        self._labels: set[str] = set()
        self._margin = self._size = 0
        self._started = self._has_header = self._seeking = self._margin_starts_trees = False

    def feed(self, number: int, line: str) -> None:
        content = line.lstrip(SPACE)
        indent = len(line) - len(content)
        at_margin = content.startswith("(") and indent <= self._margin
        if self._seeking and not at_margin:
            return
        self._seeking = False
        if self._is_aside(number, content):
            self._between.append(line)
            return
        if not self._stack and (not self._held or (indent <= self._margin and content[0] != ")")):
            self._release()
            self._margin = indent
        self._held_lines.append((number, line))
        if self._stack and at_margin:
            wrapper = _OPENS_WRAPPER.match(content) and self._stack[0].children
            if wrapper or self._margin_starts_trees:
                raise self._unclosed()
        self._scan(number, line)

    def finish(self) -> None:
        if self._comment:
            (ending, line), self._comment = self._comment, None
            raise FormatError(f"this comment has no closing {ending}. Add one.", self.name, line, 1)
        if self._stack:
            self._margin_starts_trees = True  # so that the rest is read only once more
            raise self._unclosed()
        if self._held:
            self._held[-1].after = "".join(self._between)
        self._release()
        self.finished = True

    def recover(self) -> list[tuple[int, str]]:
        """Forget the broken tree, and give back the lines that may hold the next one."""
        lines = self._held_lines[1:]
        if self._stack and self._opened[0] == self._held_lines[0][0]:
            self._release()  # whole trees before it on the same line
        self._held, self._held_lines, self._stack, self._seeking = [], [], [], True
        return lines

    def _release(self) -> None:
        self.ready += self._held
        self._held, self._held_lines = [], []

    def _is_aside(self, number: int, content: str) -> bool:
        """Whether a line is a comment, a header, or space between trees."""
        if not self._comment:
            if content.startswith("(") and self._started:
                return False
            if self._stack and not (self._stack[-1].children and content.startswith("/")):
                return False
            opening = next(filter(content.startswith, _BLOCK_COMMENTS), None)
            self._comment = (_BLOCK_COMMENTS[opening], number) if opening else None
        if self._comment:
            self._comment = None if self._comment[0] in content else self._comment
            return True
        if not content or content.startswith(_LINE_COMMENTS):
            return True
        header = not (self._started or _OPENS_TREE.match(content) or _HOLDS_TREE.search(content))
        self._has_header |= header
        return header

    def _scan(self, number: int, line: str) -> None:
        stack, labels, began = self._stack, self._labels, 0
        self._started = True
        for match in _ITEM.finditer(line):
            kind = match.lastindex
            if kind in (_LEAF, _OPEN):
                node = Node(match[1], match[2]) if kind == _LEAF else Node(match[3])
                if node.label not in labels:
                    self._check_label(node.label, number, match.start())
                if not stack:
                    began = match.start()
                    self._opened, self._text, self._size = (number, began + 1), [], 0
                elif stack[-1].word is not None or not (stack[-1].label or len(stack) == 1):
                    raise self._unclosed(number, match.start())
                else:
                    stack[-1].children.append(node)
                self._size += 1
                if kind == _OPEN:
                    stack.append(node)
                if len(stack) > MAX_DEPTH or self._size > MAX_NODES:
                    raise self._too_big()
            elif not stack:
                if line.startswith(_LINE_COMMENTS, match.start()):
                    self._between.append(line[match.start() :])
                    break
                raise FormatError(_outside_a_tree(match[0]), self.name, number, match.start() + 1)
            elif kind == _CLOSE:
                node = stack[-1]
                if node.word is None and not node.children and not self.allow_hollow:
                    cause = "these brackets hold no tagged word. Write a word as (TAG word)."
                    raise FormatError(cause, self.name, number, match.start() + 1)
                stack.pop()
            else:
                self._add_text(match[0], number, match.start())
            if not stack:
                self._close(node, line[began : match.end()])
        if stack:
            self._text.append(line[began:])

    def _close(self, root: Node, last_line: str) -> None:
        before, text = "".join(self._between), "".join([*self._text, last_line])
        entry = Entry(root, before=before, text=text, line=self._opened[0])
        if self._has_header:
            entry.extras[".header"] = "plain"
        self._between, self._has_header = [], False
        self._held.append(entry)
        if len(self._held) > _MOST_HELD:
            self.ready.append(self._held.pop(0))

    def _add_text(self, text: str, number: int, offset: int) -> None:
        node = self._stack[-1]
        if node.word is not None and node.label in _FREE_TEXT:
            node.word += f" {text}"
        elif node.children or node.lemma is not None:
            cause = f"the word {text[:40]!r} has no tag of its own. Write it as (TAG word)."
            raise FormatError(cause, self.name, number, offset + 1)
        elif not node.label:
            self._check_label(text, number, offset)
            node.label = text
        elif node.word is None:
            node.word = text
        else:
            node.lemma = text

    def _check_label(self, label: str, number: int, offset: int) -> None:
        if len(
            label.partition("##")[0] if label.endswith("##") else label
        ) > MAX_LABEL_LENGTH or _NOT_IN_LABEL.search(label):
            cause = (
                f"a label must have at most {MAX_LABEL_LENGTH} characters, and no kind of space."
            )
            raise FormatError(cause, self.name, number, offset + 1)
        self._labels.add(label)

    def _unclosed(self, number: int = 0, offset: int = 0) -> FormatError:
        known = number and self._stack[-1].word is not None
        where = f" before line {number}, column {offset + 1}" if known else ""
        cause = f"the tree that opens here is never closed. Add the missing ')'{where}."
        return FormatError(cause, self.name, *self._opened)

    def _too_big(self) -> FormatError:
        self._margin_starts_trees = True
        cause = (
            f"the tree that opens here passes the limit of {MAX_DEPTH:,} levels of nesting or "
            f"{MAX_NODES:,} nodes. Is it never closed, for want of a ')'?"
        )
        return FormatError(cause, self.name, *self._opened)


def _outside_a_tree(item: str) -> str:
    if item == ")":
        return "this ')' closes nothing. Remove it, or add the '(' that is missing above."
    return f"{item[:40]!r} stands outside any tree. Trees look like (S (NP (NN Time)) ...)."
