from __future__ import annotations

from typing import Any

from django import forms
from django.http import QueryDict

from ippann.projects.models import Kind, Status
from parser_core.formats.decoding import LEGACY

MAX_ID = 2**63 - 1
_ENCODINGS = [("", "Unicode"), *((name, f"{script}: {name}") for name, script in LEGACY.items())]


def ids_in(given: QueryDict, *names: str) -> list[int]:
    """Values that could not be an id are left out."""
    values = (value for name in names for value in given.getlist(name))
    return [int(value) for value in values if value.isdecimal() and len(value) < 19]


class ProjectForm(forms.Form):
    name = forms.CharField(max_length=200)
    model = forms.ChoiceField(
        label="Parser",
        choices=[("english", "English (bundled)"), ("", "None: start from flat trees")],
        initial="english",
        required=False,
    )


class SeveralFiles(forms.ClearableFileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = SeveralFiles

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, one) for one in data or ()]


class ImportForm(forms.Form):
    text = forms.CharField(
        label="Paste text or trees", widget=forms.Textarea({"rows": 4}), required=False, strip=False
    )
    file = FilesField(label="Or choose files, or a zip", required=False, allow_empty_file=True)
    kind = forms.ChoiceField(
        label="What is it?", choices=Kind, initial=Kind.TEXT, widget=forms.RadioSelect
    )
    encoding = forms.ChoiceField(choices=_ENCODINGS, required=False)
    skip_bad = forms.BooleanField(label="Skip broken trees, and list them", required=False)
    keep_tags = forms.BooleanField(
        label="Keep the tags of tagged text", required=False, initial=True
    )
    continuous = forms.BooleanField(label="Make discontinuous trees continuous", required=False)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if not self.errors and bool(given["text"].strip()) == bool(given["file"]):
            raise forms.ValidationError("Paste some text or choose a file, one or the other.")
        return given


class TagSetForm(forms.Form):
    text = forms.CharField(
        label="One label a line",
        help_text="The label, its kind (phrase, tag, function or empty) and its description.",
        widget=forms.Textarea({"rows": 5, "placeholder": "NP  phrase  noun phrase"}),
        required=False,
    )
    file = forms.FileField(label="Or a text or CSV file of the same", required=False)
    encoding = forms.ChoiceField(choices=_ENCODINGS, required=False)


class SentenceFilter(forms.Form):
    status = forms.ChoiceField(choices=Status, required=False)
    document = forms.IntegerField(min_value=1, max_value=MAX_ID, required=False)
    imported = forms.IntegerField(min_value=1, max_value=MAX_ID, required=False)

    def lookups(self) -> dict[str, Any]:
        """Values that make no sense filter nothing."""
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value}
