from __future__ import annotations

from typing import Any

from django import forms

from ippann.guides.services import DEPENDENCIES, TRANSLATION
from ippann.parsers.model_cache import BUILT_IN
from ippann.projects import selectors
from ippann.projects.models import Document, Project
from ippann.web.uploads import ENCODINGS, FilesField

PARSERS = [(key, BUILT_IN[key]) for key in ("english", "english-biomedical")]  # with no download
PARSERS += [("", "None: only link its words")]


class GuideForm(forms.Form):
    kind = forms.ChoiceField(
        label="What is it?",
        initial=DEPENDENCIES,
        widget=forms.RadioSelect,
        choices=[
            (DEPENDENCIES, "Dependencies, in CoNLL-U"),
            (TRANSLATION, "A translation, as text or trees"),
        ],
    )
    document: forms.ModelChoiceField[Document] = forms.ModelChoiceField(
        None, label="For", required=False, empty_label="All the documents, in order"
    )
    file = FilesField(
        label="Files, or a zip",
        help_text="Text has a sentence a line. This replaces any guide of the same kind.",
    )
    parser = forms.ChoiceField(
        label="Parser for a translation with no trees",
        choices=PARSERS,
        initial="english",
        required=False,
    )
    encoding = forms.ChoiceField(choices=ENCODINGS, required=False)

    def __init__(self, project: Project, *given: Any) -> None:
        super().__init__(*given)
        self.fields["document"].queryset = selectors.documents(project)  # type: ignore[attr-defined]

    def clean_file(self) -> Any:
        if not (files := self.cleaned_data["file"]):
            raise forms.ValidationError("Choose a file.")
        return files


class DictionaryForm(forms.Form):
    prefix = "dictionary"
    code = forms.RegexField(
        "^[a-z]{2,3}$",
        label="One of the parser's own",
        initial="en",
        required=False,
        error_messages={"invalid": "Give a code of two or three small letters, such as en or ru."},
    )
    file = forms.FileField(label="Or your own dictionary", required=False)
