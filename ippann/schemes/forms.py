from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict

from ippann.schemes import wording
from parser_core.formats import WRITABLE
from parser_core.schemes import Scheme, own_formats

_NO_ROOT = "none"


def _choice(label: str, choices: Mapping[Any, str]) -> forms.ChoiceField:
    pairs = [(_NO_ROOT if value is None else value, text) for value, text in choices.items()]
    return forms.ChoiceField(label=label, choices=pairs, required=False)


class SchemeForm(forms.Form):
    """The form for a project's scheme.

    It carries the values that it was shown with, so that only what was changed gets set.
    """

    word_edges = forms.BooleanField(label="Words have edge labels too", required=False)
    attributes = forms.CharField(
        label="Word attributes besides the lemma, one a line",
        help_text="A name alone takes its values from the trees. Or list them: case: Nom; Acc",
        widget=forms.Textarea({"rows": 2, "spellcheck": "false"}),
        required=False,
    )
    punctuation = _choice("Punctuation", wording.PUNCTUATION)
    root = _choice("The root", wording.ROOTS)
    hyphens = _choice("Hyphenated words", wording.HYPHENS)
    clitics = _choice("Clitics", wording.CLITICS)
    format = _choice(
        "File format", {"": "None yet"} | {n: WRITABLE[n].title for n in own_formats()}
    )

    def __init__(self, data: QueryDict | None, scheme: Scheme, own: Mapping[str, Any]) -> None:
        """`own` is what managers have set already."""
        listed, settings = own.get("attributes", {}), scheme.settings()
        lines = (
            f"{name}: {'; '.join(listed[name])}" if listed.get(name) else name
            for name in scheme.attributes
        )
        root = _NO_ROOT if scheme.root is None else scheme.root
        initial = settings | settings["layers"] | {"attributes": "\n".join(lines), "root": root}
        super().__init__(data, initial=initial, label_suffix="")
        layers = {
            name: forms.BooleanField(label=title, required=False)
            for name, title in wording.LAYERS.items()
        }
        self.fields = {**layers, **self.fields}
        for field in self.fields.values():
            field.show_hidden_initial = True

    def changes(self) -> dict[str, Any]:
        found = {name: self.cleaned_data[name] for name in self.changed_data}
        if layers := {name: found.pop(name) for name in wording.LAYERS if name in found}:
            found["layers"] = layers
        if found.get("root") == _NO_ROOT:
            found["root"] = None
        if "attributes" in found:
            old = _attributes(self.data.get(self.add_initial_prefix("attributes"), ""))
            new = _attributes(found.pop("attributes"))
            names = (name for name in old | new if old.get(name) != new.get(name))
            if attributes := {name: new.get(name) for name in names}:
                found["attributes"] = attributes
        return found


def _attributes(text: str) -> dict[str, list[str]]:
    rows = (line.partition(":") for line in text.splitlines() if line.strip())
    return {
        name.strip(): [value.strip() for value in values.split(";") if value.strip()]
        for name, _, values in rows
    }
