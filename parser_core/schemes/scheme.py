"""`Scheme`, which says what a treebank's trees may hold and how they are written."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

from parser_core.formats import (
    BLANK,
    FORMATS,
    SPELLING,
    WRITABLE,
    Entry,
    LayerName,
    TextOptions,
    is_punctuation,
)
from parser_core.trees import InputError

LAYER_NAMES: tuple[str, ...] = get_args(LayerName)
MOST_ATTRIBUTES, MOST_VALUES, LONGEST_VALUE = 40, 2000, 500
ATTRIBUTE_NAME = re.compile(r"(?!(?:id|word|lemma|pos|cat|comment)\Z)[^\W\d][\w.-]{0,39}")
"""A name must suit an XML attribute, and differ from those that a word has anyway."""

_LISTS = ("whole_clitics", "symbol_tags")
_CHOICES: dict[str, tuple[Any, ...]] = {
    "word_edges": (False, True),
    "punctuation": ("phrase", "root"),
    "root": ("ROOT", "TOP", "VROOT", "", None),
    "hyphens": ("", "keep", "cut"),
    "clitics": ("cut", "keep"),
}

PENN = ("ptb", "mrg")
"""The formats of a Penn-style treebank, whose new trees go out one to a line."""


@dataclass(frozen=True)
class Scheme:
    """What a treebank's trees may hold, and how they are written. It is immutable.

    With no arguments it is the plain scheme, which suits Penn-style trees.

    >>> german = Scheme().changed({"layers": {"crossings": True}, "attributes": {"morph": []}})
    >>> german.may_cross, german.uses("attributes"), german.uses("lemmas")
    (True, True, False)
    """

    format: str = ""
    """The name of its own file format, or "" if it has none yet."""
    layers: frozenset[str] = frozenset({"function_tags", "links", "empty_elements", "comments"})
    attributes: Mapping[str, tuple[str, ...]] = BLANK
    """The word attributes besides the lemma, each with its known values, the commonest first."""
    word_edges: bool = False
    """Whether a word has a function of its own, which labels the edge to its parent."""
    punctuation: str = "phrase"
    """Where punctuation hangs: from the "phrase" around it, or from the "root"."""
    root: str | None = "ROOT"
    """The label of the node that is written around a tree. With None there is no such node."""
    hyphens: str = ""
    """Whether to "keep" or "cut" hyphenated words. With "", the parser or the language decides."""
    clitics: str = "cut"
    """Whether to "cut" clitics off by the rules of the language, or "keep" them on their word."""
    whole_clitics: frozenset[str] = frozenset()
    """The clitics that stay on their word although others are cut off."""
    symbol_tags: frozenset[str] = frozenset()
    """The tags of words that look like punctuation but stay in their phrase, as `%` may."""
    style: frozenset[str] | None = None
    """How its brackets spell empty elements and lemmas. With None, the parser decides."""

    def uses(self, layer: str) -> bool:
        return layer in self.layers

    @property
    def may_cross(self) -> bool:
        return self.uses("crossings")

    def hangs_from_root(self, word: str, tag: str) -> bool:
        return self.punctuation == "root" and is_punctuation(word) and tag not in self.symbol_tags

    def text_options(self, language: str, vocabulary: Mapping[str, float]) -> TextOptions:
        """Return the options with which running text is cut into this scheme's words."""
        cuts_hyphens = self.hyphens == "cut" if self.hyphens else None
        cuts_clitics = self.clitics == "cut"
        return TextOptions(language, vocabulary, cuts_hyphens, cuts_clitics, self.whole_clitics)

    def written(self, entry: Entry) -> Entry:
        """Give a new sentence this scheme's root. A tree from a treebank file keeps its own."""
        is_new = not (entry.format and FORMATS[entry.format].has_trees)
        return entry.with_root(self.root) if is_new else entry

    def changed(self, settings: Mapping[str, Any]) -> Scheme:
        """Return the scheme with these settings, or raise an `InputError` that names a bad one.

        `layers` maps a layer to whether it is used. `attributes` maps a name to its values, to an
        empty list for whichever values are known, or to None to remove it.
        """
        new: dict[str, Any] = {}
        for name, value in settings.items():
            if name in ("layers", "attributes"):
                continue
            choices = ("", *own_formats()) if name == "format" else _CHOICES.get(name)
            if choices is None:
                known = ", ".join(["format", "layers", "attributes", *_CHOICES])
                raise InputError(f"A scheme has no setting {name[:40]!r}. It has {known}.")
            if not any(value == one and type(value) is type(one) for one in choices):
                raise InputError(f"Choose {name} from {', '.join(map(repr, choices))}.")
            new[name] = value
        attributes = _with_attributes(self.attributes, settings.get("attributes", {}))
        used = _with_layers(self.layers, settings.get("layers", {}))
        # Attributes are in use just when there are some, whatever was said of the layer.
        layers = used - {"attributes"} | ({"attributes"} if attributes else set())
        return replace(self, **new, layers=frozenset(layers), attributes=attributes)

    def settings(self) -> dict[str, Any]:
        """Return all that `changed` takes, as JSON."""
        return {
            "format": self.format,
            "layers": {name: self.uses(name) for name in LAYER_NAMES},
            "attributes": {name: list(values) for name, values in self.attributes.items()},
            **{name: getattr(self, name) for name in _CHOICES},
        }

    def to_json(self) -> dict[str, Any]:
        style = None if self.style is None else sorted(self.style)
        return (
            self.settings()
            | {name: sorted(getattr(self, name)) for name in _LISTS}
            | {"style": style}
        )

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Scheme:
        settings = dict(stored)
        lists: dict[str, Any] = {
            name: frozenset(map(str, settings.pop(name, ()))) for name in _LISTS
        }
        style = None if (own := settings.pop("style")) is None else SPELLING.intersection(own)
        return cls(style=style, **lists).changed(settings)


PLAIN = Scheme()


def own_formats() -> list[str]:
    """List the formats that can be a scheme's own: those whose trees are both written and read."""
    return [name for name, one in WRITABLE.items() if one.reader and one.has_trees]


def is_value(value: object) -> bool:
    """Say whether this can be listed as an attribute's value, being one short line of text."""
    return isinstance(value, str) and 0 < len(value) <= LONGEST_VALUE and value.isprintable()


def _with_layers(layers: frozenset[str], given: Any) -> frozenset[str]:
    if not isinstance(given, Mapping) or not all(
        name in LAYER_NAMES and isinstance(is_used, bool) for name, is_used in given.items()
    ):
        raise InputError(f"Map each layer to true or false. They are {', '.join(LAYER_NAMES)}.")
    return frozenset(name for name in LAYER_NAMES if given.get(name, name in layers))


def check_attribute_name(name: str) -> None:
    if not ATTRIBUTE_NAME.fullmatch(name):
        raise InputError(
            f"{name[:40]!r} cannot name an attribute. Use one word of up to 40 letters and "
            "digits, other than id, word, lemma, pos, cat and comment."
        )


def _with_attributes(old: Mapping[str, tuple[str, ...]], given: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(given, Mapping):
        raise InputError("Map each attribute's name to a list of its values.")
    found = dict(old)
    for name, values in given.items():
        check_attribute_name(name)
        if values is None:
            found.pop(name, None)
        elif isinstance(values, list) and len(values) <= MOST_VALUES and all(map(is_value, values)):
            found[name] = tuple(dict.fromkeys(values)) or found.get(name, ())
        else:
            raise InputError(
                f"Give {name} a list of at most {MOST_VALUES:,} values, each one line of at most "
                f"{LONGEST_VALUE} characters."
            )
    if len(found) > 2 * MOST_ATTRIBUTES or len(given) > 2 * MOST_ATTRIBUTES:
        raise InputError(f"The limit is {2 * MOST_ATTRIBUTES} attributes. Remove some.")
    return found
