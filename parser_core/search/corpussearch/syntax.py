"""Reading the calls of search functions in a query, and the AND, OR and NOT between them."""

from __future__ import annotations

import re
from typing import NamedTuple

from parser_core.search.corpussearch.query_file import QueryFile, refusal
from parser_core.search.scanner import Scanner

MAX_CALLS = 120
MAX_NESTING = 20

_SHAPES = {
    # What follows each function's name: a number (N), a list of labels to pass through (L), and
    # the second argument (A).
    **dict.fromkeys(("exists", "isRoot", "inID"), ""),
    **dict.fromkeys(("iDoms", "iDomsFirst", "iDomsLast", "iDomsOnly", "Doms", "hasLabel"), "A"),
    **dict.fromkeys(("Precedes", "iPrecedes", "hasSister", "cCommands", "sameIndex"), "A"),
    **dict.fromkeys(("iDomsMod", "iDomsViaTrace"), "LA"),
    **dict.fromkeys(("iDomsNumber", "column"), "NA"),
    **{name + sign: "N" for name in ("iDomsTotal", "domsWords") for sign in ("", "<", ">")},
}
_NAMES = {name.lower(): name for name in _SHAPES} | {
    "idominates": "iDoms",
    "dominates": "Doms",
    "pres": "Precedes",
    "ipres": "iPrecedes",
    "idomsnum": "iDomsNumber",
    "col": "column",
}
_WORD = r"(?:\\\S|[^\s()])+"
_PREFIX = re.compile(r"(!)|(\[\d+\])(?=.)|\{(\d+)\}(?=.)")


class Argument(NamedTuple):
    """An argument such as `[1]{2}NP*`. `labels` has the definitions in place of their names."""

    labels: str
    written: str
    is_negated: bool = False
    prefix: str = ""
    flag: str = ""

    @property
    def instance(self) -> str:
        """What two arguments must share to be the same node."""
        return self.prefix + "!" * self.is_negated + self.labels


class Call(NamedTuple):
    """A call of a search function. One that takes a single argument has it as `y` too."""

    function: str
    x: Argument
    y: Argument
    number: int = 0
    through: Argument | None = None


class Operator(NamedTuple):
    name: str
    parts: tuple[Query, ...]


Query = Call | Operator


def function_names(text: str) -> list[str]:
    """Return the words of a text, after its first, that are the names of search functions."""
    return [word for word in re.findall(_WORD, text)[1:] if word.lower() in _NAMES]


def arguments_of(query: Query) -> list[Argument]:
    """Return two arguments for each call, in the order in which they are written."""
    if isinstance(query, Call):
        return [query.x, query.y]
    return [one for part in query.parts for one in arguments_of(part)]


class QueryReader(Scanner):
    """A reader of the text after `query:` or `coding_query:`."""

    def __init__(self, file: QueryFile) -> None:
        super().__init__(file.query, "CorpusSearch query", r"\s*")
        self._file, self._calls = file, 0

    def query(self) -> Query:
        self._calls = 0
        return self._joined("OR", 0)

    def _joined(self, operator: str, depth: int) -> Query:
        parts: list[Query] = []
        while not parts or self._take_operator(operator):
            parts.append(self._joined("AND", depth) if operator == "OR" else self._part(depth))
        return Operator(operator, tuple(parts)) if parts[1:] else parts[0]

    def _take_operator(self, name: str) -> bool:
        return bool(self.take(rf"{name}(?![^\s(])"))

    def _part(self, depth: int) -> Query:
        if depth > MAX_NESTING:
            raise self.error(f"the limit is {MAX_NESTING} levels of brackets.")
        if self._take_operator("NOT"):
            return Operator("NOT", (self._part(depth + 1),))
        if not self.take(r"\("):
            return self._call()
        inside = self._joined("OR", depth + 1)
        self.need(r"\)", "AND, OR or a “)”")
        return inside

    def _call(self) -> Call:
        self._calls += 1
        if self._calls > MAX_CALLS:
            raise self.error(f"the limit is {MAX_CALLS} calls of search functions.")
        x = self._argument()
        if x.written.endswith(":") and not self.peek("(?i)" + "|".join(_NAMES)):
            raise self.error(f"“{x.written}” is not a command that is supported.")
        name = self.need(r"[^\s()<>]+[<>]?", "a search function, like iDoms")[0]
        if not (function := _NAMES.get(name.lower())):
            known = ", ".join(one for one in _SHAPES if one[-1].isalpha())
            raise self.error(f"“{name[:40]}” is not a search function that is supported: {known}.")
        shape = _SHAPES[function]
        number = int(self.need(r"\d{1,6}(?![^\s)])", "a number")[0]) if "N" in shape else 0
        through = self._argument() if "L" in shape else None
        y = self._argument() if "A" in shape else x
        if "A" in shape and x.is_negated and y.is_negated:
            raise self.error(f"only one argument of {function} can have a “!”.")
        if through and through.is_negated:
            raise self.error(f"a “!” on the middle argument of {function} is not supported.")
        if through and through.flag and self._file.uses_flag(through.flag):
            raise self.error(
                f"a flag on the middle argument of {function} is not supported, since that may "
                f"be several nodes or none. Move {{{through.flag}}} to the first or the last."
            )
        return Call(function, x, y, number, through)

    def _argument(self) -> Argument:
        is_negated, index, flag = False, "", ""
        written = ""
        while not written:  # a space may follow a prefix
            written = self.need(_WORD, "a label, like NP*")[0]
            while found := _PREFIX.match(f"{written} "):
                is_negated, index = is_negated or bool(found[1]), found[2] or index
                flag, written = found[3] or flag, written[found.end() :]
        while more := self.take(rf"\|\s*{_WORD}" if written[-1] != "|" else _WORD):
            written += "".join(more[0].split())
        labels = self._file.expanded(written)
        if labels.startswith("!"):
            if is_negated:
                raise refusal(f"{written} is defined with a “!”, so it cannot have another.")
            is_negated, labels = True, labels[1:]
        return Argument(labels, written, is_negated, index, flag)
