"""Finding patterns and inconsistencies in trees."""

from parser_core.search.consistency import variations
from parser_core.search.tgrep import tgrep

__all__ = ["tgrep", "variations"]
