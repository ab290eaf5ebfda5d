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


class HeadRulesForm(forms.Form):
    text = forms.CharField(
        label="One rule a line",
        widget=forms.Textarea({"rows": 22, "spellcheck": "false", "wrap": "off", "class": "code"}),
        required=False,
    )
    file = forms.FileField(
        label="Or a head-rule file",
        help_text="As for disco-dop, Collins's parser or Penn2Malt.",
        required=False,
    )
