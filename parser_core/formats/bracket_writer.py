"""Writing brackets: on one line, or indented as CorpusSearch does."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from parser_core.formats import dialects, notes, spelling
from parser_core.formats.bracket_syntax import LINE_COMMENTS
from parser_core.formats.dialects import written_word
from parser_core.formats.entry import LINE_END, Entry, Node, copy_of, descendants
from parser_core.formats.report import Report
from parser_core.formats.word_numbers import number_words

BRACKETED = ("", "ptb", "mrg", "psd")
"""The values of `Entry.format` whose trees, and the text between them, are in brackets."""


def one_line(root: Node, hyphen: bool = False) -> str:
    parts = []
    pending: list[Node | None] = [root]
    while pending:
        node = pending.pop()
        if node is None:
            parts.append(")")
        elif node.word is None:
            parts.append(f" ({spelling.written_label(node)}")
            pending.append(None)
            pending += node.children[::-1]
        elif node.spelling and spelling.is_untagged(node):
            parts.append(f" ({spelling.written_label(node)})")
        else:
            parts.append(f" ({spelling.written_label(node)} {written_word(node, hyphen)})")
    return "".join(parts)[1:]


def indented(root: Node, style: frozenset[str]) -> str:
    """Lay a tree out so that a first child follows its parent, and its sisters line up below."""
    parts = []
    pending: list[tuple[Node | None, str, int]] = [(root, "", 0)]  # what leads to it; its column
    while pending:
        node, lead, column = pending.pop()
        if node is None:
            parts.append(")")
            continue
        flat = dialects.STACKED not in style and all(c.word is not None for c in node.children)
        if node.word is not None or (flat and (node.label or dialects.INLINE_ID in style)):
            parts.append(lead + one_line(node, dialects.HYPHEN in style))
            continue
        opening = f"({spelling.written_label(node)}"
        parts.append(lead + opening)
        column += len(opening) + 1
        margin = (
            "\t" * (column // 8) + " " * (column % 8) if dialects.TABS in style else " " * column
        )
        pending.append((None, "", 0))
        for at, child in reversed(list(enumerate(node.children))):
            inline = at == 0 or (child.label == "ID" and dialects.INLINE_ID in style)
            pending.append((child, " " if inline else f"\n{margin}", column))
    return "".join(parts)


def write_ptb(entries: Iterable[Entry], report: Report) -> Iterator[str]:
    for entry in entries:
        root, style = prepared(entry, "ptb", report)
        yield one_line(root, dialects.HYPHEN in style) + "\n"


def write_laid_out(
    entries: Iterable[Entry], target: str, report: Report, as_read: bool = False
) -> Iterator[str]:
    """Write an `mrg` or `psd` file. An unedited tree from such a file is left as it was.

    Unless the file is to be `as_read`, each tree begins a line, and `psd` is always indented.
    """
    is_open = False
    for number, entry in enumerate(entries):
        own = entry.format == target
        spread = not own or (target == "psd" and not as_read) or dialects.INDENTED in entry.style
        if own and entry.text and spread == (dialects.INDENTED in entry.style):
            text = entry.text
        else:
            root, style = prepared(entry, target, report)
            text = indented(root, style) if spread else one_line(root, dialects.HYPHEN in style)
        before, after = (entry.before, entry.after) if entry.format in BRACKETED else ("", "")
        if "header" in entry.spelling and (number or not own):
            before = f"/*\n{before.replace('*/', '* /')}*/\n"
        gap = "\n" if number and not before and "\n" in text and not (own and entry.text) else ""
        end = entry.spelling.get(LINE_END, "\n") if as_read else "\n"
        if is_open and before and not before.startswith(LINE_COMMENTS):
            gap = "\n"  # only a tree or such a comment may follow a tree on its line
        if after.rstrip("\ufeff")[-1:] not in ("", "\n", "\r"):
            after += "\n"
        is_open = not (after or end.strip(" \t"))
        yield f"{gap}{before}{text}{end}{after}"
    if is_open:
        yield "\n"


def bracketed_tree(entry: Entry, report: Report) -> str:
    """Lay a tree out afresh for the file that it came from."""
    root, style = prepared(entry, entry.format, report)
    if dialects.INDENTED in style:
        return indented(root, style)
    return one_line(root, dialects.HYPHEN in style)


def prepared(entry: Entry, target: str, report: Report) -> tuple[Node, frozenset[str]]:
    """Return a tree with its comments, lemmas and word order in a form that brackets can hold.

    Also return the habits with which to write it.
    """
    is_new_to_psd = target == "psd" != entry.format
    if entry.text and entry.format in BRACKETED and _is_ready(entry):
        return entry.root, entry.style
    root = copy_of(entry.root)
    if not root.is_wrapper and (entry.comment or is_new_to_psd):
        root = Node(children=[root])
    if is_new_to_psd:
        root.label = ""  # CorpusSearch takes any label here for that of the sentence itself
    if entry.discontinuous:
        number_words(replace(entry, root=root))
    for node in list(descendants(root)):
        if node.word is not None:
            _prepare_leaf(node, entry, target, report)
            continue
        children = [notes.comment_code(node.comment)] if node.comment else []
        for child in node.children:
            children.append(child)
            if child.word is not None and child.comment:
                children.append(notes.comment_code(child.comment))
        node.children = children
    if entry.comment:
        root.children.insert(0, notes.comment_code(entry.comment))
    return root, entry.style


def _is_ready(entry: Entry) -> bool:
    """Say whether a tree needs no preparing. One that was rewritten may, although it has a text."""
    joins = dialects.HYPHEN in entry.style
    return not (entry.discontinuous or entry.comment) and not any(
        node.comment or (node.lemma and not joins) for node in descendants(entry.root)
    )


def _prepare_leaf(leaf: Node, entry: Entry, target: str, report: Report) -> None:
    """Choose how a lemma is written, or leave it out if the file has no way to hold it."""
    style, is_new_to_psd = entry.style, target == "psd" != entry.format
    inside = spelling.features_inside(leaf)
    if inside and is_new_to_psd:
        spelling.flatten_leaf(leaf)
        for name in set(inside).intersection(leaf.attributes):
            report.count(f"Values of '{name}' left out")
    if leaf.lemma is None or ("lemma" in inside and not is_new_to_psd):
        return
    if dialects.PUNCTUATION_LEMMAS in style and dialects.is_mark(leaf.word or ""):
        leaf.keep_spelling(spelling.JOINED, "yes")
    if dialects.HYPHEN in style or spelling.JOINED in leaf.spelling:
        if dialects.can_be_joined(leaf):
            return
    # Trees that earlier versions stored lack `ONE_TOKEN`: their third items go back as they came.
    elif entry.format in ("mrg", "psd") and dialects.ONE_TOKEN not in style and not is_new_to_psd:
        return
    # CorpusSearch discards a word that has `(lemma x)` inside its leaf.
    is_allowed = target != "psd" or (dialects.LEMMA_NODES in style and not is_new_to_psd)
    if is_allowed and (entry.format in BRACKETED or dialects.HYPHEN in style):
        spelling.set_lemma_apart(leaf)
    else:
        report.count("Lemmas left out")
        leaf.lemma = None


def in_one_style(entries: Iterable[Entry], target: str, report: Report) -> Iterator[Entry]:
    """Have trees that are new to CorpusSearch written `word-lemma`, if most words have a lemma."""
    entries = iter(entries)
    first = list(islice(entries, dialects.STYLE_SAMPLE))

    def is_converted(entry: Entry) -> bool:
        if target == "psd":
            return entry.format != "psd"
        return entry.format not in BRACKETED and notes.has_id(entry.root)

    lemmas = [
        leaf.lemma is not None
        for entry in filter(is_converted, first)
        for leaf in entry.leaves()
        if not (leaf.empty or dialects.is_mark(leaf.word or ""))
    ]
    joins = sum(lemmas) > dialects.MOST * len(lemmas)
    usual = None
    for entry in chain(first, entries):
        if is_converted(entry):
            style = entry.style - {dialects.THIRD_ITEM}
            entry = replace(entry, text="", style=style | {dialects.HYPHEN} if joins else style)
        own = entry.style & {dialects.HYPHEN, dialects.THIRD_ITEM}
        usual = own if usual is None else usual
        report.count(
            "Trees that differ from the first on word-lemma, so may be misread", own != usual
        )
        yield entry
