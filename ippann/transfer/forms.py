from __future__ import annotations

from typing import Any

from django import forms
from django.http import HttpRequest

from ippann.projects.models import Kind, Project
from ippann.web.languages import LanguageField, language_choices
from ippann.web.uploads import ENCODINGS, FilesField


class ImportForm(forms.Form):
    text = forms.CharField(
        label="Paste text or trees", widget=forms.Textarea({"rows": 4}), required=False, strip=False
    )
    file = FilesField(label="Or choose files, or a zip", required=False, allow_empty_file=True)
    kind = forms.ChoiceField(
        label="What is it?", choices=Kind, initial=Kind.TEXT, widget=forms.RadioSelect
    )
    parser_output = forms.BooleanField(
        label="A parser made them: after a correction, parse the rest afresh", required=False
    )
    # These two stand beside the preview, outside the form's element.
    language = LanguageField(required=False)
    encoding = forms.ChoiceField(
        choices=ENCODINGS, required=False, widget=forms.Select({"form": "import"})
    )
    skip_bad = forms.BooleanField(label="Skip broken trees, and list them", required=False)
    keep_tags = forms.BooleanField(
        label="Keep the tags of tagged text", required=False, initial=True
    )
    continuous = forms.BooleanField(label="Make discontinuous trees continuous", required=False)

    def __init__(self, request: HttpRequest, project: Project) -> None:
        language = project.language
        super().__init__(
            request.POST or None, request.FILES or None, initial={"language": language}
        )
        self.fields["language"].widget = forms.Select(
            {"form": "import"}, language_choices(language)
        )

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if "language" not in self.data:
            given["language"] = None
        if not self.errors and bool(given["text"].strip()) == bool(given["file"]):
            raise forms.ValidationError("Paste some text or choose a file, one or the other.")
        return given
