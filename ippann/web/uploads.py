"""Files and pasted text in forms."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from typing import Any

from django import forms

from parser_core.formats import LEGACY, Source, safe_name, source_of, unpack

ENCODINGS = [("", "Unicode"), *((name, f"{script}: {name}") for name, script in LEGACY.items())]


class SeveralFiles(forms.ClearableFileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = SeveralFiles

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, one) for one in data or ()]


def unpacked(uploads: Iterable[Any]) -> Iterator[Source]:
    """Yield the uploaded files, with the files in each zip archive in its place."""
    for upload in uploads:
        yield from unpack(source_of(safe_name(upload.name or "") or "Upload", upload))


def pasted(name: str, text: str) -> Source:
    return source_of(name, io.BytesIO(text.encode()))
