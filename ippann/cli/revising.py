"""`ippann revise`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ippann.cli.heads import chosen_heads
from ippann.cli.progress import say, tell
from ippann.cli.queries import is_path, query_in
from ippann.cli.searching import trees_in
from parser_core import FormatError, InputError
from parser_core.formats import (
    FORMATS,
    Entry,
    Options,
    Report,
    Source,
    encoding_of,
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
    is_corpussearch,
    spliced,
)

_Trees = list[tuple[Entry, Entry | None]]
"""The trees of a file, each with its replacement, or with None if it stays as it is."""


def revise(
    pattern: str,
    script: str,
    files: list[Path] | None,
    output: Path | None,
    keep_words: bool,
    encoding: str | None,
    skip_bad: bool,
    heads: Path | None = None,
) -> None:
    """Revise files. Nothing is written until all are done, so broken input leaves no output."""
    query, definitions = query_in(pattern)
    if is_corpussearch(query) and (not files or is_path(script)):
        script, files = "", [Path(script), *(files or ())]  # the query has its own commands
    if not files:
        raise InputError("Give a pattern, a script and files, or a CorpusSearch query and files.")
    found = list(sources(files))
    rules = partial(chosen_heads, heads, found, Options(encoding=encoding))
    rule, report = Rule.parse(query, script, not keep_words, rules, definitions), Report(skip_bad)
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


def _revised(
    source: Source, rule: Rule, unseen: UnseenTerms, encoding: str | None, report: Report
) -> Iterator[tuple[Entry, Entry | None]]:
    for entry in trees_in(source, encoding, report):
        place = f"{source.name}, line {entry.line}"
        try:
            if unseen:
                unseen.look_in(Layout(entry), Deadline(SECONDS_A_TREE))
            new, hits = rule.apply(entry)
        except TooSlowError as error:
            raise InputError(f"{place}: {error}") from None
        for hit in hits:
            report.count("Hits left alone" if hit.refusal else "Hits revised")
            if hit.refusal or hit.remark:
                say(f"{place}: {f'left alone. {hit.refusal}' if hit.refusal else hit.remark}")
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
