from __future__ import annotations

from django import forms


class ProjectForm(forms.Form):
    name = forms.CharField(max_length=200)
    model = forms.ChoiceField(
        label="Parser",
        choices=[("english", "English (bundled)"), ("", "None: start from flat trees")],
        initial="english",
        required=False,
    )
