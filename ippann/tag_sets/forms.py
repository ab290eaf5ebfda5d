from __future__ import annotations

from django import forms

from ippann.web.uploads import ENCODINGS


class TagSetForm(forms.Form):
    text = forms.CharField(
        label="One label a line",
        help_text="The label, its kind (phrase, tag, function or empty) and its description.",
        widget=forms.Textarea({"rows": 5, "placeholder": "NP  phrase  noun phrase"}),
        required=False,
    )
    file = forms.FileField(label="Or a text or CSV file of the same", required=False)
    encoding = forms.ChoiceField(choices=ENCODINGS, required=False)
