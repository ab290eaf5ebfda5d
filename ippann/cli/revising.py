"""`ippann search` and `ippann revise`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from ippann.cli.heads import chosen_heads
from ippann.cli.progress import progress, say, tell
from parser_core import FormatError, InputError
from parser_core.formats import (
    FORMATS,
    Entry,
    Options,
    Report,
    Source,
    encoding_of,
    read,
    sources,
    write,
)
from parser_core.search import (
    SECONDS_A_TREE,
    Deadline,
    Layout,
    Rule,
    TooSlowError,
    UnseenTerms,
    exact_codec,
    parse_pattern,
    spliced,
)

_Trees = list[tuple[Entry, Entry | None]]
"""The trees of a file, each with its replacement, or with None if it stays as it is."""


def search(
    pattern: str,
    files: list[Path],
    encoding: str | None,
    skip_bad: bool,
    heads: Path | None = None,
) -> None:
    found = list(sources(files))
    rules = partial(chosen_heads, heads, found, Options(encoding=encoding))
    parsed, report = parse_pattern(pattern, heads=rules), Report(skip_bad)
    unseen = UnseenTerms(parsed)
    for source in found:
        for entry in _entries(source, encoding, report):
            tree, deadline = Layout(entry), Deadline(SECONDS_A_TREE)
            try:
                unseen.look_in(tree, deadline)
                for at in parsed.hits(tree, deadline):
                    print(tree.text(at) if tree.is_word(at) else _subtree(entry, tree, at))
            except TooSlowError as error:
                raise InputError(f"{source.name}, line {entry.line}: {error}") from None
    tell(report)
    for warning in (*unseen.warnings(), *parsed.cautions):
        say(warning)


def _subtree(entry: Entry, tree: Layout, at: int) -> str:
    part = replace(entry, root=tree.nodes[at], comment="") if at else entry
    return "".join(write([part], "ptb")).rstrip("\n")


def revise(
    pattern: str,
    script: str,
    files: list[Path],
    output: Path | None,
    keep_words: bool,
    encoding: str | None,
    skip_bad: bool,
    heads: Path | None = None,
) -> None:
    """Revise files. Nothing is written until all are done, so broken input leaves no output."""
    found = list(sources(files))
    rules = partial(chosen_heads, heads, found, Options(encoding=encoding))
    rule, report = Rule.parse(pattern, script, not keep_words, rules), Report(skip_bad)
    unseen = UnseenTerms(rule.pattern)
    texts: list[str] = []
    contents: dict[Path, bytes] = {}
    graphs: list[Entry] = []
    for source in found:
        trees = list(_revised(source, rule, unseen, encoding, report))
        if not output and found[1:] and trees and not FORMATS[trees[0][0].format].joins:
            graphs += [new or old for old, new in trees]  # such files cannot be concatenated
            continue
        name, text, codec = _file(source, trees, encoding, report)
        if not output:
            texts.append(text.removeprefix("\ufeff") if texts else text)
        elif (path := output / name).exists() or path in contents:
            raise InputError(f"{path} would be overwritten. Choose another folder.")
        else:
            contents[path] = _encoded(text, codec, source.name)
    if graphs and texts:
        raise InputError("Files of these formats cannot be printed as one. Give a folder with -o.")
    texts += ["".join(write(graphs, graphs[0].format, report, alone=False))] if graphs else []
    for path, content in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    for number, text in enumerate(texts, 1):
        gap = "\n" if number < len(texts) and text[-1:] not in "\r\n" else ""
        sys.stdout.buffer.write((text + gap).encode())
    tell(report)
    for warning in (*unseen.warnings(), *rule.pattern.cautions, *rule.script.cautions):
        say(warning)
    if not report.counts["Trees changed"]:
        say("No tree was changed.")


def _entries(source: Source, encoding: str | None, report: Report) -> Iterable[Entry]:
    format, entries = read(source, Options(encoding=encoding), report)
    if not format.has_trees:
        raise FormatError(format.why_no_trees, source.name)
    return progress(entries, source.name)


def _revised(
    source: Source, rule: Rule, unseen: UnseenTerms, encoding: str | None, report: Report
) -> Iterator[tuple[Entry, Entry | None]]:
    for entry in _entries(source, encoding, report):
        place = f"{source.name}, line {entry.line}"
        try:
            if unseen:
                unseen.look_in(Layout(entry), Deadline(SECONDS_A_TREE))
            new, hits = rule.apply(entry)
        except TooSlowError as error:
            raise InputError(f"{place}: {error}") from None
        for hit in hits:
            report.count("Hits left alone" if hit.refusal else "Hits revised")
            if hit.refusal or hit.wording:
                say(f"{place}: {f'left alone. {hit.refusal}' if hit.refusal else hit.wording}")
        report.count("Trees changed", bool(new))
        yield entry, new


def _file(
    source: Source, trees: _Trees, encoding: str | None, report: Report
) -> tuple[str, str, str]:
    """Return the name, text and encoding of a revised file."""
    with source.open() as stream:
        content = stream.read()
    name, codec = Path(source.name), exact_codec(content, encoding_of(source.head(), encoding))
    if (text := spliced(content.decode(codec), trees, report)) is not None:
        return name.name, text, codec
    report.count("Files written anew, because their layout cannot be kept")
    target = trees[0][0].format
    name = name.with_suffix(FORMATS[target].extension) if target == "ptb" else name
    return name.name, "".join(write((new or old for old, new in trees), target, report)), "utf-8"


def _encoded(text: str, codec: str, name: str) -> bytes:
    try:
        return text.encode(codec)
    except UnicodeEncodeError as error:
        cause = f"{codec} has no “{text[error.start]}”. Convert the file to UTF-8 first."
        raise FormatError(cause, name) from None
