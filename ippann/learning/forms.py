from __future__ import annotations

from typing import Any

from django import forms

from ippann.learning.models import Learning
from ippann.learning.versions import is_allowed
from ippann.parsers.model_cache import BUILT_IN
from ippann.projects.models import Origin, Project
from parser_core.scorers import (
    CLASSIC,
    ENGLISH_ENCODER,
    MULTILINGUAL_ENCODER,
    Offer,
    Recipe,
    local_encoder,
)

_OFFERS = {"English": ENGLISH_ENCODER, "Multilingual": MULTILINGUAL_ENCODER}


def download_note(offer: Offer) -> str:
    return "already downloaded" if local_encoder(offer.name) else f"a download of {offer.size}"


class LearningForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Learning
        fields = ("online", "unannotated", "alpha", "mini_batch", "retrain_every")
        widgets = {"alpha": forms.NumberInput({"step": "any", "min": 0.5, "max": 1})}


class TrainingForm(forms.Form):
    start = forms.ChoiceField(label="Start from", required=False)
    scorer = forms.ChoiceField(widget=forms.RadioSelect)
    encoder = forms.CharField(
        label="Other encoder",
        help_text="A Hugging Face name, or a folder.",
        max_length=300,
        required=False,
    )

    classic = forms.MultipleChoiceField(
        label="Classic grammars to join to it",
        choices=[(name, f"{kind.summary} ({name})") for name, kind in CLASSIC.items()],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def __init__(self, data: Any, project: Project, learning: Learning) -> None:
        recipe = Recipe.named(learning.scorer)
        network = recipe.network or "none"
        initial = {"start": learning.start, "scorer": network, "classic": recipe.classic}
        scorers = {
            "features": "From spelling: no download",
            **{
                offer.name: f"{title} encoder: better, slower ({download_note(offer)})"
                for title, offer in _OFFERS.items()
                if is_allowed(offer.name)
            },
            "encoder": "The other encoder named below",
            "none": "The grammar alone: seconds",
        }
        if network not in scorers:
            initial |= {"scorer": "encoder", "encoder": network}
        super().__init__(data, initial=initial)
        uploads = project.parsers.filter(origin=Origin.UPLOADED, file__isnull=False)
        starts = [("", "Nothing"), *((key, name) for key, name in BUILT_IN.items() if key)]
        starts += [(parser.key, f"{parser}: {parser.name}") for parser in uploads]
        self.fields["start"].choices = starts  # type: ignore[attr-defined]
        self.fields["scorer"].choices = [*scorers.items()]  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given.get("scorer") == "encoder":
            given["scorer"] = given.get("encoder")
        if not (self.errors or given["scorer"]):
            raise forms.ValidationError("Name the encoder to use.")
        if not self.errors:
            given["scorer"] = "+".join([given["scorer"], *given["classic"]])
        return given
