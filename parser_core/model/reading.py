"""What a model's classic grammars have learnt, for people to read."""

from __future__ import annotations

from itertools import islice

from parser_core.model.trained import Model
from parser_core.scorers import Fragment, Fragments, LatentGrammars, Subcategory, commonest


def subcategories_of(model: Model) -> list[Subcategory]:
    """Return the subcategories of the model's first latent grammar, if it has one."""
    latent = (one for one in _grammars(model) if isinstance(one, LatentGrammars))
    return next((one.subcategories for one in latent), [])


def fragments_of(model: Model, label: str | None, most: int) -> list[tuple[int, Fragment]]:
    """Return the commonest fragments with their counts. A `label` keeps those rooted in it."""
    having = (one for one in _grammars(model) if isinstance(one, Fragments))
    return next(([*islice(commonest(one, label), most)] for one in having), [])


def _grammars(model: Model) -> list[object]:
    classic = model._parts.classic
    return [member.grammar for member in classic.members] if classic else []
