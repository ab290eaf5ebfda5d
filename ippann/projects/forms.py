from __future__ import annotations

from typing import Any

from django import forms

from ippann.projects.models import Kind, Status

MAX_ID = 2**63 - 1


class ProjectForm(forms.Form):
    name = forms.CharField(max_length=200)
    model = forms.ChoiceField(
        label="Parser",
        choices=[("english", "English (bundled)"), ("", "None: start from flat trees")],
        initial="english",
        required=False,
    )


class ImportForm(forms.Form):
    text = forms.CharField(
        label="Paste text or trees", widget=forms.Textarea({"rows": 4}), required=False, strip=False
    )
    file = forms.FileField(label="Or choose a file", required=False)
    kind = forms.ChoiceField(
        label="What is it?", choices=Kind, initial=Kind.TEXT, widget=forms.RadioSelect
    )

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if not self.errors and bool(given["text"].strip()) == bool(given["file"]):
            raise forms.ValidationError("Paste some text or choose a file, one or the other.")
        return given


class SentenceFilter(forms.Form):
    status = forms.ChoiceField(choices=Status, required=False)
    document = forms.IntegerField(min_value=1, max_value=MAX_ID, required=False)

    def lookups(self) -> dict[str, Any]:
        """Values that make no sense filter nothing."""
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value}
