"""The classic grammars' part of a model file."""

from __future__ import annotations

import json

import numpy as np

from parser_core.formats import BoundedZip
from parser_core.scorers import CLASSIC, Backbone, Classic, Member

_DESCRIPTION = "classic.json"
_TYPES = ("|u1", "<i4", "<u8", "<f4")


def classic_members(classic: Classic | None) -> dict[str, bytes]:
    if not classic:
        return {}
    members, described = dict[str, bytes](), []
    for name, grammar, weight in classic.members:
        types = {key: array.dtype.newbyteorder("<").str for key, array in grammar.arrays.items()}
        members |= {
            f"{name}/{key}": grammar.arrays[key].astype(types[key]).tobytes() for key in types
        }
        described.append((name, weight, types))
    description = {"backbone": classic.backbone.to_json(), "members": described}
    return {_DESCRIPTION: json.dumps(description, separators=(",", ":")).encode()} | members


def read_classic(archive: BoundedZip) -> Classic | None:
    if _DESCRIPTION not in archive.namelist():
        return None
    description = archive.read_json(_DESCRIPTION)
    backbone, members = Backbone.from_json(description["backbone"]), []
    for name, weight, types in description["members"]:
        if not (0 < weight <= 5 and all(one in _TYPES for one in dict(types).values())):
            raise ValueError
        arrays = {key: np.frombuffer(archive.read(f"{name}/{key}"), types[key]) for key in types}
        members.append(Member(name, CLASSIC[name].read(backbone, arrays), float(weight)))
    if not 0 < len(members) <= len(CLASSIC):
        raise ValueError
    return Classic(backbone, tuple(members))
