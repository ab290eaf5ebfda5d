"""The schemes of well-known treebanks, for a project that has no trees to show its own."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from parser_core.formats import BARE, INDEXED_LABELS
from parser_core.schemes.scheme import PLAIN, Scheme


class Ready(NamedTuple):
    """A ready scheme. Files in any of its `formats` are assumed to follow it at first."""

    title: str
    formats: tuple[str, ...]
    scheme: Scheme


_TIGER = Scheme(
    format="export",
    layers=frozenset(
        {"function_tags", "lemmas", "attributes", "crossings", "secondary_edges", "comments"}
    ),
    attributes={"morph": ()},
    word_edges=True,
    punctuation="root",
    root="",
    hyphens="keep",
    clitics="keep",
)
_CGEL = Scheme(
    format="cgel",
    layers=PLAIN.layers | {"lemmas", "attributes"},
    attributes={"xpos": ()},
    word_edges=True,
    root="",
    hyphens="keep",
    whole_clitics=frozenset({"n't"}),
    style=frozenset({INDEXED_LABELS}),
)

READY = {
    "penn": Ready("Penn Treebank", ("mrg", "ptb"), Scheme("mrg", root="", style=frozenset())),
    "historical": Ready(
        "Penn historical", ("psd",), Scheme("psd", root="", hyphens="keep", style=frozenset({BARE}))
    ),
    "tiger": Ready("TIGER", ("export", "tiger"), _TIGER),
    "alpino": Ready("Alpino", ("alpino",), replace(_TIGER, format="alpino")),
    "cgel": Ready("CGEL", ("cgel",), _CGEL),
}


def usual_scheme(format: str) -> Scheme:
    """Return the scheme that files of this format most often follow."""
    return next((one.scheme for one in READY.values() if format in one.formats), PLAIN)
