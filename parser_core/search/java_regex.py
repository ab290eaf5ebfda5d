"""Translating Java's regular expressions, which Tregex uses, into those of the `regex` package.

The two dialects look alike, but read many expressions differently. So every construct is either
written out with the meaning that it has in Java 17, or refused by name.
"""

from __future__ import annotations

import re
import string
import unicodedata
from typing import NamedTuple

from parser_core.trees import InputError

_MOST_NESTING = 30
_CONTROLS = {"t": "\t", "n": "\n", "r": "\r", "f": "\f", "a": "\a", "e": "\x1b"}
_HEX = "[0-9a-fA-F]"
_HEXADECIMAL = rf"\\x({_HEX}{{2}})|\\u({_HEX}{{4}})|\\x\{{0*(10{_HEX}{{4}}|{_HEX}{{1,5}})\}}"
_SURROGATES = rf"\\u([dD][89abAB]{_HEX}{{2}})\\u([dD][c-fC-F]{_HEX}{{2}})"
_ANCHORS = {"A": "^", "Z": "$", "z": "$", "b": r"\b", "B": r"\B", "G": r"\G", "R": r"\R"}
_SPACES = {"h": r"\t\p{Zs}\u180e", "v": r"\n-\r\x85\u2028\u2029"}
_GRAPHIC = r"\p{L}\p{M}\p{N}\p{P}\p{S}\p{Cf}\p{Co}"
_POSIX = {
    # What each class holds by default, and what it holds after (?U).
    "Lower": ("a-z", r"\p{Lowercase}"),
    "Upper": ("A-Z", r"\p{Uppercase}"),
    "Alpha": ("a-zA-Z", r"\p{Alphabetic}"),
    "Digit": ("0-9", r"\d"),
    "Alnum": ("a-zA-Z0-9", r"\p{Alphabetic}\d"),
    "Punct": (r"!-/:-@\[-`{-~", r"\p{P}"),
    "Graph": ("!-~", _GRAPHIC),
    "Print": (" -~", _GRAPHIC + r"\p{Zs}"),
    "Blank": (r" \t", r"\t\p{Zs}"),
    "Cntrl": (r"\x00-\x1f\x7f", r"\p{Cc}"),
    "XDigit": ("0-9a-fA-F", r"\d\p{Hex_Digit}"),
    "Space": (r" \t-\r", r"\p{White_Space}"),
    "ASCII": (r"\x00-\x7f", r"\x00-\x7f"),
    "Word": ("a-zA-Z0-9_", r"\w"),
}
_SHORTHANDS = {"d": "Digit", "s": "Space", "w": "Word"}
_PROPERTIES = {name.upper(): unicode for name, (_, unicode) in _POSIX.items()} | {
    "LOWERCASE": r"\p{Lowercase}",
    "UPPERCASE": r"\p{Uppercase}",
    "TITLECASE": r"\p{Lt}",
    "LETTER": r"\p{L}",
    "LETTERORDIGIT": r"\p{L}\d",
    "LD": r"\p{L}\d",
    "L1": r"\x00-\xff",
    "HEX_DIGIT": _POSIX["XDigit"][1],
    "HEXDIGIT": _POSIX["XDigit"][1],
    "ALPHABETIC": r"\p{Alphabetic}",
}
_CASED = r"\p{Lowercase}\p{Uppercase}\p{Lt}"
_IN_ANY_CASE = {"a-z": "a-zA-Z", "A-Z": "a-zA-Z", r"\p{Lowercase}": _CASED}
_IN_ANY_CASE |= {r"\p{Uppercase}": _CASED} | {rf"\p{{L{case}}}": r"\p{LC}" for case in "lut"}


class Translation(NamedTuple):
    """A Java regular expression, written for Python.

    `caution` is a sentence for the user if the expression treats only A to Z as letters.
    """

    source: str
    caution: str


def from_java(source: str) -> Translation:
    """Translate an expression, or raise an `InputError` that names what is not supported.

    >>> from_java(r"^[a-z&&[^aeiou]]\\Q$\\E").source
    '^(?:(?=[a-z])[^aeiou])\\\\$'
    """
    translator = _Translator(re.sub(r"\\Q(.*?)(?:\\E|\Z)|\\.", _unquoted, source, flags=re.DOTALL))
    try:
        translated = translator.expression()
    except InputError as error:
        raise InputError(f"/{source}/ {error}") from None
    if not translator.ascii_only:
        return Translation(translated, "")
    cause = f"In /{source}/, {translator.ascii_only} knows only the letters A to Z, as in Tregex."
    return Translation(translated, f"{cause} Begin with (?U) for all letters.")


def _unquoted(found: re.Match[str]) -> str:
    return found[0] if found[1] is None else "".join(rf"\x{{{ord(one):x}}}" for one in found[1])


class _Set(NamedTuple):
    """A set of characters. `members` are written as between square brackets. A set that cannot be
    written so has an `expression` for one character instead."""

    members: str = ""
    expression: str = ""

    def __str__(self) -> str:
        return self.expression or f"[{self.members}]"

    def complement(self) -> _Set:
        return _Set("", f"(?:(?!{self}).)" if self.expression else f"[^{self.members}]")


def _union(sets: list[_Set]) -> _Set:
    members = "".join(one.members for one in sets)
    parts = [*[f"[{members}]"] * bool(members), *(one.expression for one in sets if one.expression)]
    if parts[1:]:
        return _Set("", f"(?:{'|'.join(parts)})")
    return _Set(members) if members else sets[0]


class _Translator:
    def __init__(self, source: str) -> None:
        self._source, self._at, self._groups = source, 0, 0
        self._flags: list[set[str]] = [set()]  # for each group that is open
        self.ascii_only = ""

    def expression(self) -> str:
        parts = []
        while self._at < len(self._source):
            parts.append(self._next_part())
        return "".join(parts)

    def _take(self, piece: str) -> re.Match[str] | None:
        if found := re.compile(piece, re.DOTALL).match(self._source, self._at):
            self._at = found.end()
        return found

    def _has(self, flags: str) -> bool:
        return not self._flags[-1].isdisjoint(flags)

    def _next_part(self) -> str:
        if self._take(r"\("):
            return self._group()
        if self._take(r"\)"):
            del self._flags[max(len(self._flags) - 1, 1) :]
            return ")"
        if found := self._take(r"[|^$.*+?]|\{(?:\d+,?\d*|,\d+)\}"):
            return found[0]
        if self._take(r"\\b\{g\}|\\X"):
            raise InputError(r"has \X or \b{g}, for graphemes, which are not supported.")
        if found := self._take(rf"\\([{''.join(_ANCHORS)}])"):
            return _ANCHORS[found[1]]
        if found := self._take(r"\\k<(\w+)>|\\([1-9])"):
            group = found[1] or found[2]
            while found[2] and (more := self._source[self._at : self._at + 1]).isdecimal():
                if int(group + more) > self._groups:
                    break
                group, self._at = group + more, self._at + 1
            return rf"(?i:\g<{group}>)" if self._has("i") else rf"\g<{group}>"
        if self._take(r"\["):
            return str(self._class(1))
        if named := self._named_class():
            return str(named)
        letter = self._character()
        if self._has("i") and letter.lower() != letter.upper():
            return str(self._range(letter, letter))
        return _escaped(letter)

    def _group(self) -> str:
        flags = set(self._flags[-1])
        if found := self._take(r"\?([a-zA-Z]*)(?:-([a-zA-Z]*))?([:)])"):
            if unknown := set(found[1]) - set("idmsuU"):
                raise InputError(f"has the flag (?{min(unknown)}), which is not supported.")
            # No label has a line break, so d, m and s change nothing. U brings u with it.
            on, off = (set((part or "").replace("U", "Uu")) for part in (found[1], found[2]))
            self._flags[len(self._flags) - (found[3] == ")") :] = [(flags | on) - off]
            if found[3] == ")" and self._take(r"[*+?]|\{\d"):
                raise InputError("is not a regular expression: flags cannot be repeated.")
            return "(?:" * (found[3] == ":")
        self._flags.append(flags)
        if found := self._take(r"\?(?:<?[=!]|>|P=\w+)"):
            return f"({found[0]}"
        self._groups += 1
        if found := self._take(r"\?P?<(\w+)>"):
            return f"(?P<{found[1]}>"
        if found := self._take(r"[?*].?"):
            raise InputError(f"is not a regular expression: Java has no group ({found[0]}.")
        return "("

    def _class(self, depth: int) -> _Set:
        """Read from just after an opening square bracket to its closing one."""
        if depth > _MOST_NESTING:
            raise InputError(f"has more than {_MOST_NESTING} levels of square brackets.")
        if depth > 1 and (found := self._take(r":\^?([a-z]+):\]")):
            cure = rf"Write \p{{{found[1].title()}}}"
            raise InputError(f"has [{found[0]}, which Java reads as a list of letters. {cure}.")
        is_negated, operands = bool(self._take(r"\^")), list[list[_Set]]([[]])
        while operands == [[]] or not self._take(r"\]"):
            if self._at == len(self._source):
                raise InputError("is not a regular expression: a “[” is never closed.")
            if found := self._take("&&(&?)"):
                operands += [[], []] if found[1] else [[]]
            else:
                operands[-1].append(self._class(depth + 1) if self._take(r"\[") else self._member())
        if not all(operands):
            raise InputError("has && with nothing on one side, which is not supported.")
        *others, last = map(_union, operands)
        both = _Set("", f"(?:{''.join(f'(?={one})' for one in others)}{last})") if others else last
        return both.complement() if is_negated else both

    def _member(self) -> _Set:
        if named := self._named_class():
            return named
        low = self._character()
        high = self._character() if self._take(r"-(?=[^\[\]])") else low
        if high < low:
            raise InputError("is not a regular expression: a range in it runs backwards.")
        return self._range(low, high)

    def _range(self, low: str, high: str) -> _Set:
        members = _escaped(low) if low == high else f"{_escaped(low)}-{_escaped(high)}"
        if not self._has("i"):
            return _Set(members)
        if self._has("u"):
            return _Set("", f"(?i:[{members}])")
        if not high.isascii() and high.lower() != high.upper():
            self.ascii_only = "(?i)"
        letters = "".join(one for one in string.ascii_letters if low <= one <= high)
        return _Set(members + letters.swapcase())

    def _named_class(self) -> _Set | None:
        if not (found := self._take(r"\\([dswhvDSWHV])|\\([pP])(?:\{([^}]*)\}|([A-Z]))")):
            return None
        letter = found[1] or found[2]
        name = _SHORTHANDS.get(letter.lower()) or found[3] or found[4] or ""
        if name in _POSIX:
            members = _POSIX[name][self._has("U")]
            if "a-z" in members.lower() and not self._has("U"):
                self.ascii_only = found[0]
        else:
            members = _SPACES.get(letter.lower()) or _property(name)
        chosen = _Set(_IN_ANY_CASE.get(members, members) if self._has("i") else members)
        return chosen.complement() if letter.isupper() else chosen

    def _character(self) -> str:
        """Read one character, which may be written as an escape."""
        if found := self._take(_SURROGATES):
            return bytes.fromhex(found[1] + found[2]).decode("utf-16-be")
        if found := self._take(_HEXADECIMAL):
            return chr(int(found[1] or found[2] or found[3], 16))
        if found := self._take(r"\\0([0-3][0-7]{2}|[0-7]{1,2})"):
            return chr(int(found[1], 8))
        if found := self._take(r"\\c([ -~])"):
            return chr(ord(found[1]) ^ 64)
        if found := self._take(r"\\N\{([^}]*)\}"):
            try:
                return unicodedata.lookup(found[1])[0]
            except KeyError:
                raise InputError(f"has {found[0]}, which names no character.") from None
        if found := self._take(r"\\([a-zA-Z0-9]|\Z)"):
            if found[1] not in _CONTROLS:
                raise InputError(f"is not a regular expression: Java has no {found[0]} there.")
            return _CONTROLS[found[1]]
        found = self._take(r"\\?(.)")
        assert found
        return found[1]


def _property(name: str) -> str:
    """Translate the name in `\\p{name}`. One that Unicode lacks is refused when it is compiled."""
    if not re.fullmatch(r"[\w =-]+", name):
        raise InputError(rf"has \p{{{name}}}, which names no class of characters.")
    bare = re.sub("^(?:Is|java|gc=|general_category=)", "", name)
    if known := _PROPERTIES.get(bare.upper()):
        return known
    if name.startswith("java"):
        raise InputError(rf"has \p{{{name}}}, which is not supported. Use a Unicode category.")
    return rf"\p{{Block={name[2:]}}}" if name.startswith("In") else rf"\p{{{bare}}}"


def _escaped(character: str) -> str:
    if character in string.punctuation.replace("_", ""):
        return f"\\{character}"
    return character if character >= " " else rf"\x{ord(character):02x}"
