from __future__ import annotations

from typing import Any, NamedTuple

from django import forms

from ippann.campaigns.models import Campaign
from ippann.projects import selectors
from ippann.projects.models import Project
from parser_core.selection import RECOMMENDED, STRATEGIES


class Option(NamedTuple):
    name: str
    title: str
    description: str
    is_chosen: bool


class CampaignForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Campaign
        fields = ("strategy", "batch_size", "documents", "stop", "target")
        labels = {"documents": "Pool", "stop": "When to stop", "target": "That number"}
        help_texts = {
            "batch_size": "Sentences that are chosen together, no two of them alike.",
            "documents": "With none chosen, every document.",
        }

    def __init__(self, data: Any, project: Project) -> None:
        super().__init__(data)
        self.fields["documents"].queryset = selectors.documents(project)  # type: ignore[attr-defined]

    def strategies(self) -> tuple[list[Option], list[Option]]:
        """Return the strategies for the first view, and those that are folded away."""
        chosen = self["strategy"].value()
        options = [
            Option(name, strategy.title, strategy.description, name == chosen)
            for name, strategy in STRATEGIES.items()
        ]
        first = [option for option in options if option.name in RECOMMENDED]
        return first, [option for option in options if option not in first]
