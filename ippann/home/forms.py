from __future__ import annotations

from django import forms

from ippann.web.languages import LanguageField, language_choices
from parser_core.scorers import ENGLISH_ENCODER


class ProjectForm(forms.Form):
    name = forms.CharField(max_length=200)
    model = forms.ChoiceField(
        label="Parser",
        choices=[
            ("english", "English (bundled)"),
            ("english-large", f"English, large (downloads {ENGLISH_ENCODER.size} once)"),
            ("english-biomedical", "English, biomedical (bundled)"),
            ("", "None: start from flat trees"),
        ],
        initial="english",
        required=False,
    )
    language = LanguageField(required=False, widget=forms.Select(choices=language_choices()))


class SettingsForm(forms.Form):
    language = LanguageField(
        required=False,
        widget=forms.TextInput({"list": "languages", "placeholder": "Any language"}),
        help_text="A code such as de or pt-BR. It decides how running text is cut from now on.",
    )
    predict = forms.BooleanField(
        label="The parser proposes trees, and parses the rest afresh after a correction",
        required=False,
    )
