"""Reading the commands of a query file, with its preferences and its definitions."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from parser_core.trees import InputError

MAX_LENGTH = 20_000
_LONGEST_CODING = 100_000
_MOST_EXPANDED = 50_000

_IGNORED = "CODE|ID|LB|'|E_S|COMMENT*|RMV*|\\.|,|\\\""
_LAYOUT = (
    *("nodes_only", "remove_nodes", "print_complement", "copy_corpus", "print_indices"),
    *("ur_text_only", "print_ur_text", "only_ur_text", "print_parsed", "print_comments"),
    *("add_IDs", "errors_to_output", "multi_output"),
)
"""The commands that are true or false, and bear only on how the hits are printed."""
_UNUSED = (
    *("set_margin", "output_format", "append_to_CODING", "show_only", "corpus_encoding"),
    "corpus_file_extension",
)
_LISTS = ("node", "ignore_nodes", "add_to_ignore", "ignore_words", "add_to_ignore_words")
_REFUSED = (
    *("make_lexicon", "make_label_lexicon", "make_tag_list", "pos_labels", "text_labels"),
    *("local_frames", "print_only", "reformat_corpus", "reconstruct"),
    *("corpus_comment_begin", "corpus_comment_end", "corpus_line_comment"),
)
_COMMANDS = ("query", "coding_query", "define", *_LISTS, *_LAYOUT, *_UNUSED, *_REFUSED)
_COMMAND = re.compile(rf"(?<!\S)({'|'.join(_COMMANDS)}):")
_REVISION = re.compile(r"(?<![^\s)])[a-z_]+\{[\d, ]*\}[ \t]*:.*")
_COMMENT = re.compile(r"(?<![^\s()])(?://[^\n]*|/\*.*?(?:\*/|\Z))", re.DOTALL)
_REMARK = re.compile(r"(?<!\S)begin_remark:.*?(?:end_remark\S*|\Z)", re.DOTALL)
_CAUTIONS = {
    "print_complement": "print_complement writes no second file here. The sentences with no hit "
    "are printed by “ippann search --complement”.",
    "remove_nodes": "remove_nodes is not followed: the hits are the same, but are shown whole.",
}


@dataclass
class QueryFile:
    """What a query file asks for. `query` is still text, and so are the `revisions`."""

    query: str = ""
    is_coding: bool = False
    node: str = ""
    ignored: str = _IGNORED
    ignored_words: str = rf"{_IGNORED}|0|\**"
    revisions: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    switches: dict[str, bool] = field(default_factory=dict)

    @property
    def cautions(self) -> list[str]:
        return [caution for name, caution in _CAUTIONS.items() if self.switches.get(name)]

    def uses_flag(self, flag: str) -> bool:
        return any(flag in re.findall(r"\d+", line.partition(":")[0]) for line in self.revisions)

    def expanded(self, labels: str) -> str:
        """Replace each defined name in a list with its definition."""
        parts = (self.names.get(one.removeprefix("$"), one) for one in alternatives(labels))
        return _within_limit("|".join(parts))


def refusal(cause: str) -> InputError:
    return InputError(f"That CorpusSearch query cannot be used: {cause}")


def has_commands(text: str) -> bool:
    return bool(_COMMAND.search(text) or _REVISION.match(text.lstrip()))


def alternatives(labels: str) -> list[str]:
    return [one for one in re.split(r"(?<!\\)\|", labels) if one]


def read_query_file(text: str, definitions: Mapping[str, str]) -> QueryFile:
    """Read a query, after any preference files among the `definitions`. A text with no commands
    is taken for the query itself."""
    if len(text) > (_LONGEST_CODING if "coding_query:" in text else MAX_LENGTH):
        raise InputError(
            f"The limit for a CorpusSearch query is {MAX_LENGTH:,} characters, or "
            f"{_LONGEST_CODING:,} for a coding query."
        )
    file = QueryFile()
    for name in sorted(name for name in definitions if name.endswith(".prf")):
        file.files[name] = definitions[name]
        _read_commands(file, _without_comments(definitions[name]), definitions)
    text = _without_comments(text)
    _read_commands(file, text if has_commands(text) else f"query: {text}", definitions)
    if not file.query.strip():
        raise refusal("it has no query. Add a line like “query: (IP* iDoms NP-SBJ*)”.")
    return file


def read_definitions(text: str) -> dict[str, str]:
    """Return the list of labels that each name of a definitions file stands for."""
    written: dict[str, str] = {}
    for name, labels in re.findall(r"(?<!\S)([^\s:]+):\s*(\S+)", _without_comments(text)):
        written.setdefault(name, labels)
    done: dict[str, str] = {}

    def expanded(name: str, within: tuple[str, ...]) -> str:
        if name in within or len(within) > 50:
            raise refusal(f"the definition of {name} refers to itself, or is nested too deeply.")
        if name not in done:
            parts = (
                expanded(one[1:], (*within, name)) if one[0] == "$" and one[1:] in written else one
                for one in alternatives(written[name])
            )
            done[name] = _within_limit("|".join(parts))
        return done[name]

    return {name: expanded(name, ()) for name in written}


def _within_limit(labels: str) -> str:
    if len(labels) > _MOST_EXPANDED:
        raise refusal(f"the limit for a list of labels is {_MOST_EXPANDED:,} characters.")
    return labels


def _without_comments(text: str) -> str:
    text = re.sub(r"\r\n?", "\n", unicodedata.normalize("NFC", text).removeprefix("\ufeff"))
    return _REMARK.sub(" ", _COMMENT.sub(" ", text))


def _read_commands(file: QueryFile, text: str, definitions: Mapping[str, str]) -> None:
    file.revisions += _REVISION.findall(text)
    before, *parts = _COMMAND.split(_REVISION.sub(" ", text))
    _expect_no_more(before.split())
    for command, rest in zip(parts[::2], parts[1::2], strict=True):
        words = rest.split()
        if command in ("query", "coding_query"):
            if file.query:
                raise refusal("it has two queries. Put each in a file of its own.")
            file.query, file.is_coding = rest, command == "coding_query"
            continue
        if not words:
            raise refusal(f"“{command}:” has nothing after it.")
        _obey(file, command, words[0], definitions)
        _expect_no_more(words[1:])


def _expect_no_more(words: list[str]) -> None:
    if words and words[0].startswith("("):
        raise refusal(f"the call that begins “{words[0][:40]}” needs “query:” before it.")
    if words:
        raise refusal(f"“{words[0][:40]}” is not a command that is supported.")


def _obey(file: QueryFile, command: str, value: str, definitions: Mapping[str, str]) -> None:
    match command:
        case "node":
            file.node = value
        case "ignore_nodes":
            file.ignored = "" if value == "null" else value
        case "ignore_words":
            file.ignored_words = "" if value == "null" else value
        case "add_to_ignore":
            file.ignored += f"|{value}"
        case "add_to_ignore_words":
            file.ignored_words += f"|{value}"
        case "define":
            name = _find(value, definitions)
            file.files[name] = definitions[name]
            file.names |= read_definitions(definitions[name])
        case _ if command in _LAYOUT:
            if value.lower() not in ("t", "true", "f", "false"):
                raise refusal(f"“{command}:” must be followed by true or false.")
            file.switches[command] = value[0] in "tT"
        case _ if command in _REFUSED and value.lower() not in ("f", "false"):
            raise refusal(f"“{command}:” is not supported. Remove it.")


def _find(path: str, definitions: Mapping[str, str]) -> str:
    """Return the name under which a file is kept. A path often names another machine's folders,
    so the file's own name will do."""
    own = re.split(r"[/\\]", path)[-1]
    for name in (path, own, *(one for one in definitions if one.endswith(f"/{own}"))):
        if name in definitions:
            return name
    raise refusal(
        f"the definitions file {path} was not found. Put it beside the query or, in a project, "
        "add it to the definitions on the search page."
    )
