from __future__ import annotations

from typing import Any

from django import forms

from ippann.learning.models import Learning
from ippann.projects.models import Origin, Project


class LearningForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Learning
        fields = ("online", "unannotated", "alpha", "mini_batch", "retrain_every")
        widgets = {"alpha": forms.NumberInput({"step": "any", "min": 0.5, "max": 1})}


class TrainingForm(forms.Form):
    start = forms.ChoiceField(label="Start from", required=False)
    scorer = forms.ChoiceField(
        choices=[
            ("features", "From spelling: no download"),
            ("encoder", "A pretrained encoder: better, slower"),
            ("none", "The grammar alone: seconds"),
        ],
        widget=forms.RadioSelect,
    )
    encoder = forms.CharField(
        help_text="A Hugging Face name, or a folder.",
        initial="FacebookAI/roberta-base",
        max_length=300,
        required=False,
    )

    def __init__(self, data: Any, project: Project, learning: Learning) -> None:
        initial = {"start": learning.start, "scorer": learning.scorer}
        if learning.scorer not in ("features", "none"):
            initial |= {"scorer": "encoder", "encoder": learning.scorer}
        super().__init__(data, initial=initial)
        uploads = project.parsers.filter(origin=Origin.UPLOADED, file__isnull=False)
        starts = [("", "Nothing"), ("english", "English (bundled)")]
        starts += [(parser.key, f"{parser}: {parser.name}") for parser in uploads]
        self.fields["start"].choices = starts  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given.get("scorer") == "encoder":
            given["scorer"] = given.get("encoder")
        if not (self.errors or given["scorer"]):
            raise forms.ValidationError("Name the encoder to use.")
        return given
