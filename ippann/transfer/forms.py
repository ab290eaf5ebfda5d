from __future__ import annotations

from typing import Any

from django import forms

from ippann.projects.models import Kind
from ippann.web.uploads import ENCODINGS, FilesField


class ImportForm(forms.Form):
    text = forms.CharField(
        label="Paste text or trees", widget=forms.Textarea({"rows": 4}), required=False, strip=False
    )
    file = FilesField(label="Or choose files, or a zip", required=False, allow_empty_file=True)
    kind = forms.ChoiceField(
        label="What is it?", choices=Kind, initial=Kind.TEXT, widget=forms.RadioSelect
    )
    encoding = forms.ChoiceField(choices=ENCODINGS, required=False)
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
