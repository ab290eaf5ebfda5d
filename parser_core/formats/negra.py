"""The NEGRA export format (Brants 1997), versions 3 and 4. Version 4 adds a lemma column."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count

from parser_core.formats import graphs, node_ids
from parser_core.formats.definitions import negra_tables
from parser_core.formats.entry import BLANK, LINE_END, Entry, Node, SecondaryEdge, descendants
from parser_core.formats.graphs import NOTHING, BrokenGraphError
from parser_core.formats.report import Report
from parser_core.trees import SPACE, FormatError

VERSION_3 = "no lemma column"
_FIELD = re.compile(f"[^{SPACE}]+")
_BOS, _EOS = re.compile(r"\s*#BOS(?!\S)"), re.compile(r"\s*#EOS(\s+\S+)?\s*(%%.*)?$")
_COMMENT = re.compile(f"(?:^|[{SPACE}])%%")
PHRASE = re.compile(r"#\d{3,9}")

_FIRST_PHRASE, _LAST_PHRASE = 500, 999
_LENGTH = "length"
_NO_ORIGIN = ("0", "0", "0")  # the editor, the date and the origin, which follow the id

_Lines = list[tuple[int, str]]


def read_negra(lines: Iterable[str], name: str, report: Report) -> Iterator[Entry]:
    previous: Entry | None = None
    between: list[str] = []
    sentence: _Lines = []
    in_table = False

    def skip_unclosed() -> None:
        cause = "the sentence that opens here has no #EOS. Add one."
        report.skip(FormatError(cause, name, sentence[0][0], 1), sentence[0][0], sentence[-1][0])

    for number, line in enumerate(lines, 1):
        if _BOS.match(line) and not (sentence and _is_row(line)):
            if sentence:
                skip_unclosed()
            sentence, in_table = [(number, line)], False
        elif not sentence:
            if _EOS.match(line):
                error = FormatError("this #EOS has no #BOS. Add one.", name, number, 1)
                report.skip(error, number - len(between), number)
                between = []
                continue
            between.append(line)
            content = line.strip()
            in_table = content.startswith("#BOT") or (in_table and not content.startswith("#EOT"))
            if content and not (in_table or content.startswith(("%%", "#FORMAT", "#EOT"))):
                report.count_at("Lines outside any sentence, which are not read", name, number)
        elif not _EOS.match(line):
            sentence.append((number, line))
        else:
            try:
                entry = _sentence(sentence, name)
            except FormatError as error:
                report.skip(error, sentence[0][0], number)
            else:
                yield from filter(None, [previous])
                entry.before, between, previous = "".join(between), [], entry
                entry.text = "".join([*(text for _, text in sentence), line.rstrip("\n")])
            sentence = []
    if sentence:
        skip_unclosed()
    if previous:
        previous.after = "".join(between)
        yield previous


def _is_row(line: str) -> bool:
    """Say whether this line is that of a word `#BOS`. An opening line's fourth field is a date."""
    fields = fields_of(uncomment(line)[0])
    return len(fields) >= 5 and not fields[3].isdecimal()


def fields_of(row: str) -> list[str]:
    """Cut a row into fields. Where tabs part them, a word or a lemma may hold a space."""
    columns = [text for column in row.split("\t") if (text := column.strip(SPACE))]
    tabbed = len(columns) >= 5 and not any(" " in column for column in columns[2:])
    return columns if tabbed else _FIELD.findall(row)


def _sentence(lines: _Lines, name: str) -> Entry:
    (opening, head), *body = lines
    head, comment = uncomment(head)
    rows = []
    for number, line in body:
        data, remark = uncomment(line)
        if fields := fields_of(data):
            rows.append((number, fields, remark))
        elif remark:
            comment = f"{comment} {remark}".strip()

    # The parent is the fifth field or the sixth, and secondary edges come in pairs.
    width = 5 if rows and len(rows[0][1]) % 2 else 6
    # A word may look like a phrase's number, but the phrases come last.
    parents = {f"#{fields[width - 1]}" for _, fields, _ in rows if len(fields) >= width}
    last = {fields[0]: number for number, fields, _ in rows if PHRASE.fullmatch(fields[0])}
    root, words, placed = Node(), [], []
    phrases: dict[str, Node] = {}
    number = opening
    try:
        for number, fields, remark in rows:
            is_phrase = fields[0] in parents and last.get(fields[0]) == number
            is_phrase |= bool(phrases and last.get(fields[0]) == number)
            node = _node(fields, width, is_phrase)
            node.comment = remark
            placed.append((number, node, fields[width - 1]))
            if is_phrase:
                phrases[fields[0][1:]] = node
            else:
                words.append(node)
        for number, node, parent in placed:  # noqa: B007 (the error below reports it)
            if parent != "0" and parent not in phrases:
                raise BrokenGraphError(
                    f"the parent {parent[:20]} is not a phrase of this sentence."
                )
            phrases.get(parent, root).children.append(node)
        number = opening
        entry = graphs.assemble(root, words, list(phrases.values()), "export")
    except BrokenGraphError as error:
        raise FormatError(str(error), name, number, 1) from None
    identifier, *details = _FIELD.findall(head)[1:] or [""]
    if (
        len(details) >= width - 1
        and not "".join(details[1:]).isdecimal()
        and details[-1].isdecimal()
    ):
        cause = "this #BOS runs on into the line of a word. Break the line after the sentence's id."
        raise FormatError(cause, name, opening, 1)
    entry.id, entry.attributes = identifier, {"origin": " ".join(details)} if details else {}
    entry.keep_spelling(_LENGTH, str(len(words)))
    node_ids.remember(entry)
    entry.comment, entry.line = comment, opening
    entry.style = frozenset([VERSION_3] if width == 5 else [])
    return entry


def _node(fields: list[str], width: int, is_phrase: bool) -> Node:
    if len(fields) < width or (len(fields) - width) % 2:
        columns = f"word, {'lemma, ' * (width - 5)}tag, morphology, edge and parent"
        raise BrokenGraphError(f"this line needs {columns}, then secondary edges in pairs.")
    tag, morph, edge = fields[width - 4 : width - 1]
    if is_phrase:
        node = Node(graphs.as_label(tag), id=fields[0][1:])
    else:
        node = graphs.leaf(
            tag, fields[0], None if width == 5 or fields[1] == NOTHING else fields[1]
        )
    if morph != NOTHING:
        node.attributes = {"morph": morph}
    node.edges = tuple(map(SecondaryEdge, fields[width::2], fields[width + 1 :: 2]))
    graphs.set_edge(node, edge)
    return node


def uncomment(line: str) -> tuple[str, str]:
    is_word = line.startswith("%%\t") and line.split()[-1].isdecimal()
    found = _COMMENT.search(line, 2 if is_word else 0)
    return (line[: found.start()], line[found.end() :].strip()) if found else (line, "")


def write_negra(
    entries: Iterable[Entry],
    alone: bool,
    report: Report,
    definitions: Mapping[str, Mapping[str, str]] = BLANK,
) -> Iterator[str]:
    """Write NEGRA export. Entries that are `alone`, all of one file, keep its header and ids."""
    taken: set[str] = set()
    for number, entry in enumerate(entries, 1):
        own = alone and entry.format == "export"
        if number == 1 and not own:
            yield f"#FORMAT 4\n{negra_tables(definitions)}"
        old = entry.id if entry.format == "export" else ""
        name = old if own and old else node_ids.sentence_id(old, "", number, taken)
        report.count(node_ids.SENTENCE_RENAMED, old not in ("", name))
        text = entry.text if own and entry.text else _written(entry, name, own, report)
        end = entry.spelling.get(LINE_END, "\n")
        yield f"{entry.before}{text}{end}{entry.after}" if own else f"{text}\n"


def negra_tree(entry: Entry, report: Report) -> str:
    return _written(entry, entry.id or "1", True, report)


def _numbers(entry: Entry, phrases: list[Node], report: Report) -> dict[Node, str]:
    native = entry.format == "export"
    # New phrases come after all that the file had, for as long as three digits allow.
    old = [int(name) for name in node_ids.as_read(entry) if native and name.isdecimal()]
    after = range(max(old, default=_FIRST_PHRASE - 1) + 1, _LAST_PHRASE + 1)
    fresh = map(str, chain(after, count(_FIRST_PHRASE)))
    if native and entry.spelling.get(_LENGTH) not in (None, str(len(entry.leaves()))):
        report.count("Sentences cut anew, so that references to their words are out of date")
    return node_ids.assign(
        entry, phrases, lambda name: native and name.isdecimal(), lambda _: fresh, report
    )


def _written(entry: Entry, identifier: str, own: bool, report: Report) -> str:
    # A wrapper is the virtual root, number 0, unless the file itself had it as a phrase.
    virtual = (
        entry.root if entry.root.is_wrapper and not (entry.root.label and entry.root.id) else None
    )
    phrases = [node for node in graphs.phrases_of(entry) if node is not virtual]
    names = _numbers(entry, phrases, report)
    parents = {c: names.get(n, "0") for n in descendants(entry.root) for c in n.children}
    links: dict[Node, list[str]] = defaultdict(list)
    for child, label, parent in graphs.links_of(entry, report):
        if parent.word is None:
            links[child] += [graphs.as_word(label) or NOTHING, names.get(parent, "0")]
        else:
            report.count("Secondary edges to words left out")

    origin = entry.attributes.get("origin", "")
    if not own:
        origin = " ".join([*origin.split(), *_NO_ORIGIN[len(origin.split()) :]])
    lines = [_commented(f"#BOS {identifier} {origin}".strip(), entry.comment)]
    for node in (*entry.leaves(), *sorted(phrases, key=lambda phrase: int(names[phrase]))):
        word = graphs.word_of(node) if own else graphs.as_word(node.word or "") or node.word
        fields = [
            f"#{names[node]}" if node.word is None else word or NOTHING,
            node.lemma or NOTHING,
            graphs.label_of(node),
            graphs.as_word(node.attributes.get("morph", "")) or NOTHING,
            graphs.edge_of(node) or NOTHING,
            parents.get(node, "0"),
            *links[node],
        ]
        has_column = not (own and VERSION_3 in entry.style)
        report.count("Lemmas left out", node.lemma == NOTHING if has_column else bool(node.lemma))
        if not has_column:
            del fields[1]
        lines.append(_commented("\t".join(fields), node.comment))
    return "\n".join([*lines, f"#EOS {identifier}"])


def _commented(line: str, comment: str) -> str:
    return f"{line}\t%% {' '.join(comment.split())}" if comment else line
