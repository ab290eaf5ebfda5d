"""The settings with which a model reads its encoder. They are stored in the model file."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from parser_core.scorers.encoder.checkpoint import Array
from parser_core.scorers.encoder.transformer import MATRICES, Adapters

_REVISION = re.compile("([0-9a-f]{40})?")
_ADAPTER = re.compile(rf"[0-9]{{1,3}}\.({'|'.join(MATRICES)})\.(down|up)")


@dataclass(frozen=True, eq=False)
class Reading:
    """An encoder's revision, its kind of input, and any adapters from fine-tuning.

    `revision` is the commit on the hub, and is empty for a folder or an older model.

    With `natural`, the encoder is given running text, and otherwise each token as it is spelt.
    """

    revision: str = ""
    natural: bool = False
    adapters: Adapters = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        """Describe it for a model file. The adapters' values are stored apart, so only shapes go
        in."""
        shapes = {name: array.shape for name, array in self.adapters.items()}
        return {"revision": self.revision, "natural": self.natural, "adapters": shapes}

    @classmethod
    def from_json(
        cls, given: Mapping[str, Any], array: Callable[[str, tuple[int, int]], Array]
    ) -> Reading:
        """Read it back, with `array` giving each adapter. A damaged file raises ValueError."""
        revision, shapes = given["revision"], dict(given["adapters"])
        if not (_REVISION.fullmatch(revision) and all(map(_ADAPTER.fullmatch, shapes))):
            raise ValueError
        adapters = {name: array(name, (rows, columns)) for name, (rows, columns) in shapes.items()}
        return cls(revision, bool(given["natural"]), adapters)

    @cached_property
    def _digest(self) -> str:
        digest = hashlib.sha256(f"{self.revision} {self.natural}".encode())
        for name in sorted(self.adapters):
            # Adding zero turns -0.0, which a file does not keep, into 0.0.
            digest.update(name.encode() + (self.adapters[name] + 0).tobytes())
        return digest.hexdigest()

    # By content, so that all the versions of a model share the vectors that are kept.
    def __hash__(self) -> int:
        return hash(self._digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Reading) and self._digest == other._digest
