"""The language of running text, in forms and in the API."""

from __future__ import annotations

from typing import Any

from django import forms
from rest_framework import serializers

from parser_core import InputError
from parser_core.formats import LANGUAGES, check_language


class LanguageField(forms.CharField):
    """A form field that takes any language code, though its widget may offer only some."""

    def to_python(self, value: Any) -> str:
        try:
            return check_language(super().to_python(value) or "")
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class LanguageCode(serializers.CharField):
    def __init__(self) -> None:
        about = "Of running text: a BCP 47 code, or empty for any language."
        super().__init__(required=False, allow_blank=True, help_text=about)

    def to_internal_value(self, data: Any) -> str:
        try:
            return check_language(super().to_internal_value(data))
        except InputError as error:
            raise serializers.ValidationError(str(error)) from None


def language_choices(own: str = "") -> list[tuple[str, str]]:
    names = {"": "Any language"} | LANGUAGES
    return list((names | {own: names.get(own, own)}).items())
