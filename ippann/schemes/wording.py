"""A scheme in plain words."""

from __future__ import annotations

from parser_core.formats import WRITABLE
from parser_core.schemes import Scheme

LAYERS = {
    "function_tags": "Function tags or edge labels",
    "empty_elements": "Empty elements",
    "links": "Indices that link nodes",
    "lemmas": "Lemmas",
    "crossings": "Crossing branches",
    "secondary_edges": "Secondary edges",
}
PUNCTUATION = {"phrase": "It stands in the phrase around it", "root": "It hangs from the root"}
HYPHENS = {
    "": "They are cut as the parser or the language has it",
    "keep": "They stay whole",
    "cut": "They are cut at the hyphen",
}
CLITICS = {"cut": "They are cut off, as in it + 's", "keep": "They stay on their word"}
ROOTS = {
    "": "It has no label",
    "ROOT": "It is labelled ROOT",
    "TOP": "It is labelled TOP",
    "VROOT": "It is labelled VROOT",
    None: "No node is written around the tree",
}
_SHOWN_VALUES = 4


def in_words(scheme: Scheme) -> list[tuple[str, str, str]]:
    """Return each topic, what the scheme says of it, and the setting that decides that."""
    used = [title for name, title in LAYERS.items() if scheme.uses(name)]
    attributes = [_attribute(name, values) for name, values in scheme.attributes.items()]
    format = WRITABLE[scheme.format].title if scheme.format else "Penn brackets, until one is set"
    edges = "On words and phrases, as in NN-SB" if scheme.word_edges else "On phrases, as in NP-SBJ"
    whole = ", ".join(sorted(scheme.whole_clitics)) if scheme.clitics == "cut" else ""
    return [
        ("Trees hold", ", ".join(used).capitalize() or "Phrases and tags alone", "layers"),
        ("Word attributes", "\n".join(attributes) or "None", "attributes"),
        *[("Function labels", edges, "word_edges")] * scheme.uses("function_tags"),
        ("Punctuation", PUNCTUATION[scheme.punctuation], "punctuation"),
        ("The root", ROOTS[scheme.root], "root"),
        ("Hyphenated words", HYPHENS[scheme.hyphens], "hyphens"),
        ("Clitics", CLITICS[scheme.clitics] + f", except for {whole}" * bool(whole), "clitics"),
        ("File format", format, "format"),
    ]


def _attribute(name: str, values: tuple[str, ...]) -> str:
    if not values:
        return name
    more = len(values) - _SHOWN_VALUES
    return f"{name}: {'; '.join(values[:_SHOWN_VALUES])}" + f" and {more:,} more" * (more > 0)
