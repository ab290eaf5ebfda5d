"""All that a trained model consists of."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

from parser_core.chart import Calibration, Reranker
from parser_core.decoration import Decorator
from parser_core.pcfg import Counts, Settings
from parser_core.scorers import Classic, CorrectionMemory, GuideWeights, NetworkScorer, Scorer

_Kind = TypeVar("_Kind")


class Parts(NamedTuple):
    """A grammar, as counts and settings, and a list of weighted scorers, at most one of a kind.

    The re-ranker chooses among the best options that those give, the calibration turns their
    posteriors into confidences, and the decorator adds to a finished skeleton.
    """

    counts: Counts
    settings: Settings
    decorator: Decorator
    credit: str = ""
    scorers: tuple[Scorer, ...] = ()
    calibration: Calibration = Calibration()
    reranker: Reranker | None = None

    def find(self, kind: type[_Kind]) -> _Kind | None:
        """Return its scorer of this kind, if it has one."""
        return next((one for one in self.scorers if isinstance(one, kind)), None)

    def having(self, *scorers: Scorer | None) -> Parts:
        """Return a copy with these scorers in place of any of the same kinds. None is skipped."""
        by_kind = {type(one): one for one in (*self.scorers, *scorers) if one}
        return self._replace(scorers=tuple(by_kind.values()))

    def lacking(self, kind: type) -> Parts:
        return self._replace(scorers=tuple(s for s in self.scorers if not isinstance(s, kind)))

    @property
    def network(self) -> NetworkScorer | None:
        return self.find(NetworkScorer)

    @property
    def classic(self) -> Classic | None:
        return self.find(Classic)

    @property
    def guides(self) -> GuideWeights | None:
        return self.find(GuideWeights)

    @property
    def memory(self) -> CorrectionMemory:
        return self.find(CorrectionMemory) or CorrectionMemory()
