"""Writing brackets: on one line, or indented as CorpusSearch does."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from parser_core.formats import dialects, spelling
from parser_core.formats.dialects import written_word
from parser_core.formats.entry import Entry, Node, copy_of, descendants
from parser_core.formats.report import Report

BRACKETED = ("", "ptb", "mrg", "psd")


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
        elif node.extras and spelling.is_untagged(node):
            parts.append(f" ({spelling.written_label(node)})")
        else:
            parts.append(f" ({spelling.written_label(node)} {written_word(node, hyphen)})")
    return "".join(parts)[1:]


def indented(root: Node, style: frozenset[str]) -> str:
    """A first child follows its parent's label, and its sisters line up under it."""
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


def write_laid_out(entries: Iterable[Entry], target: str, report: Report) -> Iterator[str]:
    """`mrg` and `psd` files. A tree that came from such a file, unedited, is left as it was."""
    for number, entry in enumerate(entries):
        own = entry.format == target
        spread = not own or target == "psd" or dialects.INDENTED in entry.style
        if own and entry.text and spread == (dialects.INDENTED in entry.style):
            text = entry.text
        else:
            root, style = prepared(entry, target, report)
            text = indented(root, style) if spread else one_line(root, dialects.HYPHEN in style)
        before, after = (entry.before, entry.after) if entry.format in BRACKETED else ("", "")
        if ".header" in entry.extras and (number or not own):
            before = f"/*\n{before.replace('*/', '* /')}*/\n"
        gap = "\n" if number and not before and "\n" in text and not (own and entry.text) else ""
        yield f"{gap}{before}{text}\n{after}" + ("\n" if after[-1:] not in ("", "\n") else "")


def prepared(entry: Entry, target: str, report: Report) -> tuple[Node, frozenset[str]]:
    """The tree with its comments and word order put in a form that brackets can hold."""
    root, style = entry.root, entry.style
    if entry.text and entry.format in BRACKETED and not entry.discontinuous:
        return root, style
    root, foreign = copy_of(root), entry.format not in BRACKETED
    keeps_lemmas = not foreign or target == "psd" or dialects.has_id(root)
    if foreign and keeps_lemmas:
        style |= {dialects.HYPHEN}
    report.count("Discontinuous trees, written with each word's number", entry.discontinuous)
    if entry.comment and not root.is_wrapper:
        root = Node(children=[root])
    # Among words that have none, a lemma as a third item would be read back as more of its word.
    # Trees that earlier versions stored lack `ONE_TOKEN`: their third items go back as they came.
    third_item = entry.format in ("mrg", "psd") and dialects.ONE_TOKEN not in style
    apart = not (third_item or dialects.HYPHEN in style)
    for node in list(descendants(root)):
        if node.word is not None and entry.discontinuous:
            node.word = f"{node.order}={node.word}"
        if node.lemma is not None and not keeps_lemmas:
            report.count("Lemmas left out")
            node.lemma = None
        elif node.lemma is not None and apart:
            spelling.set_lemma_apart(node)
        children = []
        for child in node.children:
            children += [child, _code(child.comment)] if child.word and child.comment else [child]
        if node.word is None:
            node.children = [_code(node.comment), *children] if node.comment else children
    if entry.comment:
        root.children.insert(0, _code(entry.comment))
    return root, style


def _code(comment: str) -> Node:
    """The convention of the Penn historical corpora."""
    return Node("CODE", f"{{COM:{'_'.join(comment.split())}}}", empty=True)
