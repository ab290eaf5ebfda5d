"""Reading Penn-style brackets, with nothing interpreted: `dialects` does that."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator

from parser_core.formats import bracket_syntax as syntax
from parser_core.formats import spelling
from parser_core.formats.bracket_syntax import CLOSE, LEAF, OPEN
from parser_core.formats.entry import LINE_END, MAX_DEPTH, MAX_NODES, Entry, Node
from parser_core.formats.report import Report
from parser_core.trees import MAX_LABEL_LENGTH, FormatError

_CONTROL = re.compile(r"[\s\x00-\x1f]")
_MOST_HELD = 100
_LONGEST_LEAF = 20_000
_UNCLOSED = "the tree that opens here is never closed. Add the missing ')'"
_HOLLOW = "these brackets hold no tagged word. Write a word as (TAG word)."
_BRACKET_IN_WORD = "these brackets are inside a leaf. In a word, write them as -LRB- and -RRB-."

_Lines = list[tuple[int, str]]


def read_brackets(
    lines: Iterable[str], name: str, report: Report | None = None, allow_hollow: bool = False
) -> Iterator[Entry]:
    """Yield the trees in `lines`, however they are laid out. A leaf's items are joined by spaces.

    With `allow_hollow`, brackets may hold nothing, as where a parser found no tree.
    """
    reader, numbered = _Reader(name, report or Report(), allow_hollow), enumerate(lines, 1)
    again: deque[tuple[int, str]] = deque()
    while not reader.finished:
        line = again.popleft() if again else next(numbered, None)
        try:
            reader.feed(*line) if line else reader.finish()
        except FormatError as error:
            again.extendleft(reversed(reader.retry(error) or reader.recover(error)))
        if reader.ready:
            yield from reader.ready
            reader.ready = []


class _Reader:
    """A reader that is fed a line at a time, and puts the trees that it finds in `ready`.

    A finished tree is held until another starts at the margin, because one ')' too many makes the
    pieces of a tree look like trees.
    """

    def __init__(self, name: str, report: Report, allow_hollow: bool) -> None:
        self.name, self.report, self.allow_hollow = name, report, allow_hollow
        self.ready: list[Entry] = []
        self.finished = False
        self._held: list[Entry] = []
        self._held_lines: _Lines = []
        self._asides: dict[int, str] = {}  # the blank lines and comments among the held lines
        self._stack: list[Node] = []
        self._opened = (0, 0)  # the line and column of the tree in hand
        self._untagged: tuple[str, int, int] | None = None  # a word in it, and the '(' after that
        self._text: list[str] = []
        self._between: list[str] = []
        self._comment: tuple[str, int] | None = None  # what ends it, and where it began
        self._reading = syntax.USUAL
        self._cause: FormatError | None = None  # what an earlier reading found, if that stands
        self._skipping: tuple[FormatError, int] | None = None  # why, and from which line
        self._labels: set[str] = set()
        self._margin = self._size = self._last_filled = 0
        self._started = self._has_header = self._margin_starts_trees = self._numbered = False

    def feed(self, number: int, line: str) -> None:
        content = line[syntax.INDENT.match(line).end() :]  # type: ignore[union-attr]
        indent = len(line) - len(content)
        at_margin = content.startswith("(") and indent <= self._margin
        if self._skipping and not at_margin:
            self._last_filled = number if content else self._last_filled
            return
        self._end_skipping()
        if self._is_between_trees(number, content):
            if self._stack:
                self._held_lines.append((number, line))
                self._asides[number] = line
            (self._text if self._stack else self._between).append(line)
            return
        if not self._stack and (not self._held or (indent <= self._margin and content[0] != ")")):
            if self._held:
                self._release()
            self._margin = indent
            self._numbered = self._reading.numbered or bool(syntax.OPENS_NUMBERED.match(content))
        self._held_lines.append((number, line))
        if self._stack and at_margin:
            wrapper = syntax.OPENS_WRAPPER.match(content) and self._stack[0].children
            if wrapper or self._margin_starts_trees:
                raise self._unclosed()
        self._scan(number, syntax.NODE_NUMBER.sub("", line) if self._numbered else line)

    def finish(self) -> None:
        self._end_skipping()
        if self._comment:
            (ending, line), self._comment = self._comment, None
            cause = f"this comment has no closing {ending}. Add one."
            self.report.skip(FormatError(cause, self.name, line, 1), line, self._last_filled)
        if self._stack:
            self._margin_starts_trees = True  # so that the rest is read only once more
            raise self._unclosed()
        if self._held:
            self._held[-1].after = "".join(self._between)
        self._release()
        self.finished = True

    def retry(self, error: FormatError) -> _Lines:
        """Give back the held lines, if there is another way to read them."""
        lines, cause = self._held_lines, self._cause or error
        text = "".join(line for _, line in lines)
        others = syntax.READINGS[syntax.READINGS.index(self._reading) + 1 :]
        reading = next((other for other in others if re.search(other.sign, text)), None)
        if not reading or len(self._held) >= _MOST_HELD:
            return []
        self._between[:0] = [entry.before for entry in self._held]
        self._has_header |= any("header" in entry.spelling for entry in self._held)
        self._forget_held()
        self._reading, self._cause = reading, None if reading.is_meant(text) else cause
        return lines

    def recover(self, error: FormatError) -> _Lines:
        """Forget the broken tree, and give back the lines that may hold the next one."""
        error = self._cause or error
        if not self.report.skip_bad:
            raise error
        (first, _), *lines = [one for one in self._held_lines if one[0] not in self._asides]
        self._between += self._asides.values()
        if self._stack and self._opened[0] == first:
            self._release()  # whole trees before it on the same line
        self._forget_held()
        self._skipping, self._last_filled = (error, first), first
        return lines

    def _forget_held(self) -> None:
        self._held, self._held_lines, self._stack, self._asides = [], [], [], {}
        self._reading, self._cause = syntax.USUAL, None

    def _end_skipping(self) -> None:
        if self._skipping:
            (error, first), self._skipping = self._skipping, None
            if error.line and error.line > self._last_filled:  # it ran on into another broken tree
                error = FormatError(f"{_UNCLOSED}.", self.name, first, 1)
            self.report.skip(error, first, self._last_filled)

    def _release(self) -> None:
        self.report.count("Trees whose node numbers are left out", self._numbered * len(self._held))
        self.ready += self._held
        self._forget_held()

    def _is_between_trees(self, number: int, content: str) -> bool:
        """Say whether a line is a comment, a header, or other text between trees."""
        if not self._comment:
            if content.startswith("(") and self._started:
                return False
            if self._stack and not (self._stack[-1].children and content.startswith("/")):
                return False
            opening = next(filter(content.startswith, syntax.BLOCK_COMMENTS), None)
            self._comment = (syntax.BLOCK_COMMENTS[opening], number) if opening else None
        if not content:
            return True
        if self._comment or content.startswith(syntax.LINE_COMMENTS):
            if self._comment and self._comment[0] in content:
                self._comment = None
            self._last_filled = number
            self._note_hidden_tree(number, content)
            return True
        if self._started and not self._stack and "(" not in content and ")" not in content:
            self.report.count_at("Lines between trees, which are not read", self.name, number)
            return True
        opens = syntax.OPENS_TREE.match(content) or syntax.OPENS_NUMBERED.match(content)
        if self._started or opens or syntax.HOLDS_TREE.search(content):
            return False
        self._has_header = True
        self.report.count_at("Lines before the first tree, taken as a header", self.name, number)
        return True

    def _note_hidden_tree(self, number: int, comment: str) -> None:
        if syntax.HOLDS_LEAF.search(comment):
            self.report.count_at("Comment lines whose trees are not read", self.name, number)

    def _scan(self, number: int, line: str) -> None:
        stack, labels, began = self._stack, self._labels, 0
        self._started = True
        for match in self._reading.items.finditer(line):
            kind = match.lastindex
            if kind in (LEAF, OPEN):
                node = Node(match[1], match[2]) if kind == LEAF else Node(match[3])
                if node.label not in labels:
                    self._read_label(node, number, match.start())
                if not stack:
                    self._opened, self._text, self._size = (number, match.start() + 1), [], 0
                    began, self._untagged = began and match.start(), None
                else:
                    if stack[-1].word is not None and node.label not in spelling.LEAF_FEATURES:
                        self._untagged = self._untagged or (stack[-1].word, number, match.start())
                    stack[-1].children.append(node)
                self._size += 1
                if kind == OPEN:
                    stack.append(node)
                if len(stack) > MAX_DEPTH or self._size > MAX_NODES:
                    raise self._too_big()
            elif not stack:
                if line.startswith(syntax.LINE_COMMENTS, match.start()):
                    self._between.append(line[match.start() :])
                    self._note_hidden_tree(number, line[match.start() :])
                    break
                raise FormatError(_outside_a_tree(match[0]), self.name, number, match.start() + 1)
            elif kind == CLOSE:
                node = stack[-1]
                if (node.word is None) == (not node.children):
                    self._complete(node, number, match.start())
                stack.pop()
            else:
                self._add_text(match[0], number, match.start())
            if not stack:
                is_last = syntax.INDENT.fullmatch(line, match.end())
                self._close(
                    node, line[began:].rstrip("\n") if is_last else line[began : match.end()]
                )
                if not is_last:
                    blanks = syntax.INDENT.match(line, match.end())
                    self._held[-1].keep_spelling(LINE_END, blanks[0] if blanks else "")
                began = match.end()
        if stack:
            self._text.append(line[began:])

    def _complete(self, node: Node, number: int, offset: int) -> None:
        """Make sense of brackets that hold both a word and other brackets, or neither."""
        parent = self._stack[-2].label if self._stack[1:] else None
        if node.children:
            if any(child.children for child in node.children):
                self._untagged = self._untagged or (node.word or "", number, offset)
            spelling.read_leaf_features(node)
        elif node.label in ("CODE", "COMMENT", *spelling.LEAF_FEATURES) or parent == "META":
            node.word = ""
        elif not ((parent is not None and spelling.read_untagged(node)) or self.allow_hollow):
            in_leaf = parent is not None and self._stack[-2].word is not None
            cause = _BRACKET_IN_WORD if in_leaf else _HOLLOW
            raise FormatError(cause, self.name, number, offset + 1)

    def _close(self, root: Node, last_line: str) -> None:
        if self._untagged:  # only now is it sure that no ')' is missing after the word
            raise self._no_tag(*self._untagged)
        before, text = "".join(self._between), "".join([*self._text, last_line])
        if root.label == "NODE" and root.children and root.children[-1].label == "ID":
            spelling.read_wrapper(root)
        entry = Entry(root, before=before, text=text, line=self._opened[0])
        if self._has_header:
            entry.keep_spelling("header", "plain")
        self._between, self._has_header = [], False
        self._held.append(entry)
        if len(self._held) > _MOST_HELD:
            self.ready.append(self._held.pop(0))

    def _add_text(self, text: str, number: int, offset: int) -> None:
        node = self._stack[-1]
        if node.children:
            raise self._no_tag(text, number, offset)
        if not node.label:
            node.label = text.rstrip()
            self._read_label(node, number, offset)
        else:
            node.word = text if node.word is None else f"{node.word} {text}"
            if len(node.word) > _LONGEST_LEAF:
                cause = f"a leaf of several words passes the limit of {_LONGEST_LEAF:,} characters."
                raise FormatError(cause, self.name, number, offset + 1)

    def _read_label(self, node: Node, number: int, offset: int) -> None:
        label = node.label.partition("##")[0] if node.label.endswith("##") else node.label
        if len(label) > MAX_LABEL_LENGTH or _CONTROL.search(node.label):
            cause = f"a label must have at most {MAX_LABEL_LENGTH} characters, all of them visible."
            raise FormatError(cause, self.name, number, offset + 1)
        if "(" in label or ")" in label:
            spelling.read_label(node)
        else:
            self._labels.add(node.label)

    def _no_tag(self, word: str, number: int, offset: int) -> FormatError:
        cause = f"the word {word[:40]!r} has no tag of its own. Write it as (TAG word)."
        return FormatError(cause, self.name, number, offset + 1)

    def _unclosed(self) -> FormatError:
        _, number, offset = self._untagged or ("", 0, 0)
        where = f" before line {number}, column {offset + 1}" if number else ""
        return FormatError(f"{_UNCLOSED}{where}.", self.name, *self._opened)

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
