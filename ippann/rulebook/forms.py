from __future__ import annotations

from typing import Any

from django import forms

from ippann.rules import models
from ippann.web.uploads import FilesField
from parser_core.rules import Rule

_SEVERITIES = [
    ("error", "Error: it must be mended or waived before confirming"),
    ("warning", "Warning: it is only pointed out"),
]


class _Code(forms.CharField):
    """A pattern or a script. Browsers end its lines in their own way, which is undone."""

    def __init__(self, rows: int, example: str, **options: Any) -> None:
        plain = {"spellcheck": "false", "autocapitalize": "off", "class": "code", "dir": "ltr"}
        widget = forms.Textarea(plain | {"rows": rows, "placeholder": example})
        super().__init__(widget=widget, **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class TrialForm(forms.Form):
    """The parts of a rule that decide what it finds and does."""

    pattern = _Code(
        4,
        "/^NP-SBJ/=second $,, /^NP-SBJ/",
        max_length=models.MAX_PATTERN,
        help_text="What no finished tree should match, in Tregex or CorpusSearch.",
    )
    fix = _Code(
        2,
        "relabel second /SBJ/OB1/",
        label="Fix (optional)",
        required=False,
        max_length=models.MAX_FIX,
        help_text="A Tsurgeon script on the pattern's named nodes.",
    )


class RuleForm(TrialForm):
    field_order = ("pattern", "name", "message", "severity", "fix")

    name = forms.CharField(max_length=models.MAX_NAME)
    message = forms.CharField(
        max_length=models.MAX_MESSAGE,
        widget=forms.TextInput({"dir": "auto"}),
        help_text="Annotators read this beside the node.",
    )
    severity = forms.ChoiceField(choices=_SEVERITIES, initial="error")
    enabled = forms.BooleanField(label="Switched on", required=False, initial=True)

    def rule(self) -> Rule:
        return Rule(**self.cleaned_data)


class ImportForm(forms.Form):
    file = FilesField(
        label="Files",
        help_text="A rules file, CorpusSearch .q files with their .def files, or a zip of them.",
    )
    severity = forms.ChoiceField(
        label="Queries become",
        choices=[("error", "Errors"), ("warning", "Warnings")],
        required=False,
    )
    replacing = forms.BooleanField(label="Replace those of the same name", required=False)
