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
    """An action's stored state, which is decoded on first use.

    Two of these are equal if they have the same action id and time. The id alone is not enough,
    since it can be given out again after a rollback or a restore.
    """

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
        """Return the equal object that earlier requests used. An unsaved action shares nothing."""
        return _first(self) if self.action else self


@lru_cache(maxsize=_KEPT)
def _first(decoded: Decoded) -> Decoded:
    """Return the first of the equal objects that the cache has seen."""
    return decoded
