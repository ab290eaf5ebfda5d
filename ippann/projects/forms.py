from __future__ import annotations

from typing import Any

from django import forms

from ippann.projects.models import Status
from ippann.web.ids import MAX_ID


class SentenceFilter(forms.Form):
    status = forms.ChoiceField(choices=Status, required=False)
    document = forms.IntegerField(min_value=1, max_value=MAX_ID, required=False)
    imported = forms.IntegerField(min_value=1, max_value=MAX_ID, required=False)

    def lookups(self) -> dict[str, Any]:
        """Return the filters as queryset lookups, ignoring any invalid value."""
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value}
