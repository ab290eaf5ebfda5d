"""Turning bytes into lines. An encoding that a file does not declare is never guessed."""

from __future__ import annotations

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from typing import IO

from parser_core.trees import FormatError, InputError

DECOMPOSED = "decomposed accents"
MAX_LINE = 64 * 2**20
LEGACY = {
    "windows-1252": "Western European (also Latin-1)",
    "windows-1250": "Central European",
    "windows-1251": "Cyrillic",
    "windows-1253": "Greek",
    "windows-1255": "Hebrew",
    "windows-1256": "Arabic",
    "gb18030": "Chinese (also GBK)",
    "big5": "Chinese, traditional",
    "cp932": "Japanese (Shift-JIS)",
    "euc-jp": "Japanese (EUC)",
    "euc-kr": "Korean",
}
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")

_DOCUMENTS = {
    b"{\\rtf": "this is RTF (rich text). Save it as plain text or as .docx.",
    b"%PDF-": "this is a PDF. Copy its text and paste that, or save it as plain text or as .docx.",
    b"\xd0\xcf\x11\xe0": (
        "this is an old Office file (.doc), or one with a password. Save it as .docx with none."
    ),
}
# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BIG_ENDIAN = {"utf-16": codecs.BOM_UTF16_BE, "utf-32": codecs.BOM_UTF32_BE}
_DECLARATION = re.compile(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""")
DECLARED = re.compile(r"""(\A\s*<\?xml[^>]*encoding=["'])([^"']*)""")
_UNDECODED = re.compile("[\x00\ud800-\udfff]")
_IMPLAUSIBLE = re.compile("[\ufffd\ue000-\uf8ff]")
_SHOWN = ("windows-1252", "windows-1251", "gb18030", "cp932")


def check_encoding(name: str) -> str:
    try:
        b"(".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"{name!r} is not an encoding. Try one of {', '.join(LEGACY)}.") from None
    return name


def check_is_text(head: bytes, name: str) -> None:
    """Refuse a document whose markup would be read as words, or blamed on its encoding."""
    for mark, cause in _DOCUMENTS.items():
        if head.removeprefix(codecs.BOM_UTF8).lstrip().startswith(mark):
            raise FormatError(cause, name)


def encoding_of(head: bytes, chosen: str | None) -> str:
    """Return a file's encoding. A byte-order mark outranks a choice, which may serve many files."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if chosen:
        return check_encoding(chosen)
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _DECLARATION.match(head)
    if declared and not declared[1].lower().startswith(b"utf"):
        return check_encoding(declared[1].decode())
    return "utf-8"


def exact_codec(content: bytes, encoding: str) -> str:
    """Return a codec that reads a byte-order mark as a character, and so writes it back."""
    if mark := _BIG_ENDIAN.get(encoding):
        return f"{encoding}-{'be' if content.startswith(mark) else 'le'}"
    return "utf-8" if encoding == "utf-8-sig" else encoding


def declaring(header: str, encoding: str = "UTF-8") -> str:
    """Make the XML declaration at the start of a file name this encoding."""
    found = DECLARED.match(header)
    if not found or found[2].upper() == encoding.upper():
        return header
    return found[1] + encoding + header[found.end() :]


def decode_lines(stream: IO[bytes], name: str, encoding: str = "utf-8") -> Iterator[str]:
    """Yield a stream's lines, each ending in a line feed, whatever ended it in the file."""
    number = 0
    try:
        with io.TextIOWrapper(stream, encoding, errors="surrogateescape") as text:
            while line := text.readline(MAX_LINE):
                number += 1
                if len(line) >= MAX_LINE:
                    cause = (
                        f"the limit for a line is {MAX_LINE >> 20} million characters. Break it."
                    )
                    raise FormatError(cause, name, number)
                if bad := _UNDECODED.search(line):
                    raise FormatError(_undecodable(line, encoding), name, number, bad.start() + 1)
                # Files joined end to end have a mark at the start of each part.
                line = line.removeprefix("\ufeff").removesuffix("\x1a")
                yield line if line.endswith("\n") else line + "\n"
    except UnicodeError:
        raise FormatError(_undecodable("", encoding), name, number + 1) from None


def is_decomposed(lines: Iterator[str]) -> bool:
    """Say whether the text has accents, and every one of them is a character of its own."""
    found = False
    for line in lines:
        if not line.isascii():
            if not unicodedata.is_normalized("NFD", line):
                return False
            found = found or not unicodedata.is_normalized("NFC", line)
    return found


def _undecodable(line: str, encoding: str) -> str:
    if "\x00" in line:
        return "this is not a text file. Save it as plain text in UTF-8."
    readings = []
    if encoding == "utf-8":
        raw = line.encode("utf-8", "surrogateescape")
        for other in _SHOWN:
            words = raw.decode(other, "replace")
            if not _IMPLAUSIBLE.search(words) and (
                word := re.search(r"[^\s()]*[^\x00-\x7f][^\s()]*", words)
            ):
                readings.append(f"“{word[0][:20]}” in {other}")
    hint = f" It would read {', '.join(readings)}." if readings else ""
    cure = "Name its encoding (--encoding, or in the form), or save it as UTF-8."
    return f"this is not {encoding.upper()} text.{hint} {cure}"
