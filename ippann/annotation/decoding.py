"""The states of recent actions, decoded once. An action in the log never changes."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import Any

from django.utils.functional import cached_property

from parser_core.editing import State

_KEPT = 300


@dataclass(frozen=True)
class Decoded:
    """An action's state. An id can come again after a restore, but not with the same time."""

    action: int | None
    created_at: datetime | None
    stored: dict[str, Any] = field(compare=False)

    @cached_property
    def state(self) -> State:
        return State.from_json(self.stored)

    @cached_property
    def tree(self) -> dict[str, Any]:
        """The state's entry, as the database would have it. It is shared, so do not change it."""
        return self.state.entry.to_json()

    def shared(self) -> Decoded:
        """Return the one that earlier requests have used, unless the action is not yet saved."""
        return _first(self) if self.action else self


@lru_cache(maxsize=_KEPT)
def _first(decoded: Decoded) -> Decoded:
    return decoded
