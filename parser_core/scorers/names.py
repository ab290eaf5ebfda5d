"""What a scorer's name asks for, as in `features+latent`."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from parser_core.scorers.classic import CLASSIC
from parser_core.trees import InputError

NONE, FEATURES = "none", "features"


class Recipe(NamedTuple):
    network: str = ""  # "features", an encoder's name or folder, or nothing
    classic: tuple[str, ...] = ()

    @classmethod
    def named(cls, name: str) -> Recipe:
        """Read a scorer's name. An encoder's folder is taken whole, even if it has a "+"."""
        if name not in (NONE, FEATURES) and _is_encoder_folder(name):
            return cls(name)
        parts = name.split("+")
        network = "+".join(part for part in parts if part not in (*CLASSIC, NONE))
        return cls(network, tuple(one for one in CLASSIC if one in parts))

    def checked(self) -> Recipe:
        if "+" in self.network and not _is_encoder_folder(self.network):
            raise InputError(
                f"{self.network[:100]!r} cannot be joined. Take at most one of 'features' and an "
                f"encoder, and any of {', '.join(CLASSIC)}, as in 'features+latent'."
            )
        return self

    @property
    def encoder(self) -> str:
        return "" if self.network == FEATURES else self.network

    def __str__(self) -> str:
        return "+".join(filter(None, (self.network, *self.classic))) or NONE


def _is_encoder_folder(name: str) -> bool:
    try:
        return bool(name) and Path(name, "config.json").is_file()
    except (OSError, ValueError):
        return False
