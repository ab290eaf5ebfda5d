"""Cutting a paragraph into tokens. Every character stays as it was typed.

No pattern here looks further than a fixed distance or gives back what it has matched, so the time
is linear in the text.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import regex

from parser_core.formats.report import Report
from parser_core.formats.running_text import unspaced
from parser_core.formats.running_text.hyphens import HYPHENS, Hyphens
from parser_core.formats.running_text.languages import Language

NO_BREAK_SPACES = "\u00a0\u202f\u2009"
_ANY_LETTER = r"[\p{L}\p{M}\p{Nd}\p{Nl}\p{No}\p{Co}⁺⁻₊₋\u200c\u200d\u180e]"
_LETTERS = rf"[{_ANY_LETTER}--{unspaced.LETTER}]"
_ALPHA = rf"[{_LETTERS}--\p{{N}}]"
_JOINT = rf"""(?:
      [{HYPHENS}'’_׳״՚՛՜՞\[\]]
    | (?<!\p{{Ll}}\p{{Ll}}(?=\.\p{{Lu}}\p{{Ll}}))\.    # but not for a space left out.Like this
    | (?<=\b\p{{L}})\.-                             # J.-C.
    | (?<=\d)[,:/٫٬](?=\d)
    | (?<=\p{{Lu}})&(?=\p{{Lu}})
    | (?<=[lL])·(?=[lL])
    | (?<=\p{{Hebrew}})"(?=\p{{Hebrew}})
    | [*:](?=in(?:nen)?\b)                          # Lehrer*innen
)"""
# Letters that an editor has supplied or expanded.
_SUPPLIED = "(?:{})".format(
    "|".join(
        rf"{opening}(?:{_ALPHA}|(?<=[\[.])\.){{1,20}}+{closing}"
        for opening, closing in ((r"\[", r"\]"), (r"\(", r"\)"), "⟨⟩", "‹›", (r"\{", r"\}"))
    )
)
_IN_URL = rf"""[^\s<>"“”«»‘’„()\[\]\u3000-\u303f\uff00-\uffef{unspaced.LETTER}]"""
_TOKEN = rf"""
      (?P<plain>[A-Za-z]++(?=[ ]|,[ ]))
    | (?P<address>
          (?:(?:https?|ftp)://|www\.|doi:|10\.\d{{4,5}}/)
          (?:[{_IN_URL}--[.,;:!?'…]]|[.,;:!?']{{1,3}}+(?=[{_IN_URL}--[.,;:!?'…]])|\({_IN_URL}{{1,80}}+\))++
        | [A-Za-z0-9][A-Za-z0-9._%+\-]{{0,63}}+@[A-Za-z0-9\-]++(?:\.[A-Za-z0-9\-]++)++
        | (?<!\w)[@\#]{_ALPHA}(?:{_LETTERS}|_)*+
      )
    | (?P<unspaced>{unspaced.LETTER}[{unspaced.LETTER}\p{{M}}]*+)
    | (?P<number>\d{{1,3}}(?:[{{spaces}}]\d{{3}}(?!\d)){{1,5}}(?:,\d++)?(?!\w))
    | (?P<word>
          (?:{_SUPPLIED}(?={_ALPHA})|(?<![^\s(])\.(?=\d|\p{{Ll}}))?
          {_LETTERS}++
          (?:(?<={_ALPHA}){_SUPPLIED}{_LETTERS}*+|{_JOINT}{_LETTERS}++)*+
          (?:׳|(?<=\b[nN])°|(?<=\b(?:US|HK|NZ|[ACR]))\$)?
      )
    | (?<![\w.,!?])['’](?:\d\ds?|s|t|em|tis|twas|ll|re|ve)(?![\w'’])
    | \.(?:[ \u00a0]\.(?![.\w])){{2,9}}+ | [!?！？]++ | (?P<mark>[\-.…—*=_`'~])(?P=mark)++
    | \p{{Regional_Indicator}}{{2}} | \S(?:[\p{{M}}\p{{Emoji_Modifier}}]|\u200d\p{{So}})*+
"""
_FLAGS = regex.VERBOSE | regex.VERSION1
_TOKENS = regex.compile(_TOKEN.replace("{spaces}", NO_BREAK_SPACES), _FLAGS)
_FRENCH_TOKENS = regex.compile(
    r"°[CF]\b |" + _TOKEN.replace("{spaces}", f"{NO_BREAK_SPACES} "), _FLAGS
)

_ENGLISH_CLITIC = regex.compile(r"(?ri)(?<=.)(?:n['’]t|['’](?:s|m|d|re|ve|ll))")
_ENGLISH_FUSED = regex.compile(
    r"(?i)(can)(not)|(gon|wan)(na)|(got)(ta)|(gim|lem)(me)"
    r"|(?-i:(\d[\d.,:]{0,20})([ap]m|[ap]\.m|bn|m|km|cm|mm|kg|mg|ml|mph|ft|lbs?))"
)
_FRENCH_CLITIC = regex.compile(
    rf"(?ri)(?<=.)[{HYPHENS}](?:t[{HYPHENS}](?:ils?|elles?|on)"
    r"|je|tu|ils?|elles?|on|[nv]ous|ce|moi|toi|lui|leur|les?|la|y|en)"
)
_FRENCH_WHOLE = regex.compile(r"(?i)rendez.vous|c.est.à.dire|chez.[mnstv]\w+|qu.en.dira.t.on")
_HYPHEN = regex.compile(f"[{HYPHENS}]")
_SUSPENDED = regex.compile(rf"[{HYPHENS}](?:,|/| (?:und|oder|bzw|and|or|og|och|eller|en|ja)\b)")
_OPEN_QUOTE = regex.compile(r"(?<!\w)['‘‚’]\w")
_KANA = regex.compile(r"[\p{Hiragana}\p{Katakana}]")
_MOST_CLITICS = 3


@dataclass(frozen=True)
class Tokeniser:
    language: Language
    hyphens: Hyphens
    report: Report
    cuts_clitics: bool = True
    whole_clitics: frozenset[str] = frozenset()

    def spans(self, text: str) -> Iterator[tuple[int, int, bool]]:
        """Yield each token's start and end, and whether it is a word that may own a full stop."""
        code = self.language.code
        chinese = code != "ja" and not _KANA.search(text)
        pattern, taken = _FRENCH_TOKENS if code == "fr" else _TOKENS, 0
        for match in pattern.finditer(text):
            (start, end), kind = match.span(), match.lastgroup
            if end <= taken:
                continue
            if start < taken:  # it began with the mark that the last word kept
                yield taken, end, False
                continue
            if kind == "unspaced":
                pieces = unspaced.segment(match[0], chinese, self.report)
            elif kind in ("word", "plain"):
                pieces = self._pieces(match[0])
                if kind == "word" and self._keeps_next(text, start, end):
                    pieces[-1] += text[end]
                    taken = end + 1
            else:
                pieces = [match[0]]
            for piece in pieces:
                yield start, start + len(piece), kind == "word"
                start += len(piece)

    def _keeps_next(self, text: str, start: int, end: int) -> bool:
        """Say whether a word keeps the mark after it, as do *po'*, *Vor- und* and Chinese *5%*."""
        mark, code = text[end : end + 1], self.language.code
        if mark in ("'", "’"):
            quoted = _OPEN_QUOTE.search(text, max(0, start - 300), end)
            return code not in ("", "en") and not quoted and text[end + 1 : end + 2] != mark
        if mark in ("%", "％"):
            return code == "zh" and text[end - 1].isdigit()
        return not self.hyphens.cut and bool(_SUSPENDED.match(text, end))

    def _pieces(self, word: str) -> list[str]:
        language = self.language
        if (
            self.cuts_clitics
            and language.may_be("en")
            and (fused := _ENGLISH_FUSED.fullmatch(word))
        ):
            return [piece for piece in fused.groups() if piece]
        if word.isalnum():
            return [word]
        before: list[str] = []
        after: list[str] = []
        for _ in range(_MOST_CLITICS if self.cuts_clitics else 0):
            if language.code == "fr" and _FRENCH_WHOLE.fullmatch(word):
                break
            if language.elided and (elided := language.elided.match(word)):
                before.append(elided[0])
                word = word[elided.end() :]
            elif clitic := self._clitic(word):
                after.insert(0, clitic)
                word = word[: -len(clitic)]
        host = self.hyphens.pieces(word) if _HYPHEN.search(word) else [word]
        return [*before, *host, *after]

    def _clitic(self, word: str) -> str:
        """Return the clitic at the end of a word, if it has one."""
        pattern = _FRENCH_CLITIC if self.language.code == "fr" else _ENGLISH_CLITIC
        found = self.language.code in ("", "en", "fr") and pattern.match(word)
        is_cut = found and found[0].lower().replace("’", "'") not in self.whole_clitics
        return found[0] if found and is_cut else ""
