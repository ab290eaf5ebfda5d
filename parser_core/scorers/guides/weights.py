"""What each fact of a guide is worth: a log-linear model on top of the chart.

It is trained for the likelihood of whole trees, so a guide gets only the weight that it earns
beside the grammar, and one that says nothing true fades.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_core.chart import (
    SECOND_MULTIPLIER,
    Analysis,
    LearntScores,
    all_posteriors,
    cell_of,
    cell_spans,
    mix,
    text_hash,
)
from parser_core.pcfg import ROOT, Chain, Counts, Floats, Grammar, sums_by
from parser_core.scorers.given import Given
from parser_core.scorers.guides.tags import Tally, tallying, trusted_tags
from parser_core.trees import Cues, Guide, Tree, chains_by_span

BITS = 19
STEP = 1 / 256
"""In nats. Weights are whole numbers of steps."""
_LIMIT = 30.0
_NEGLIGIBLE = 1e-3

_ANY, _CHAIN, _SAME_TAG = " any", " chain", " same tag"
_STANDINGS = ("firm", "offered", "free", "crosses one", "crosses two", "crosses more")
_AT_FIRST = {
    "dependencies": ((2.0, 0.5, -2.0, -4.0, -5.0, -6.0), 6.0),
    "links": ((1.0, 0.3, -0.3, -1.0, -1.5, -2.0), 0.0),
    "translation": ((1.0, 0.0, 0.0, -0.7, -1.0, -1.3), 1.0),
}
"""Before any tree is learnt: a phrase's score by its standing, and that of the guide's own tag."""

_Slots = NDArray[np.intp]


class Design(NamedTuple):
    """Which weights bear on one sentence. An *atom* is a label, or something true of any chain."""

    members: Floats  # [atom, chain]
    standings: _Slots  # [cell]
    by_standing: _Slots  # [standing, atom]
    cells: _Slots  # [fact], in order
    by_span: _Slots  # [fact, atom]
    tokens: _Slots  # [fact], in order
    by_word: _Slots  # [fact, tag]

    @classmethod
    def of(cls, cues: Cues, chains: Sequence[Chain], tags: Sequence[str]) -> Design:
        (atoms, members), length = _atoms(tuple(chains)), len(cues.words)
        spans = sorted(cues.spans)
        cells = [cell_of(length, *span) for span in spans]
        facts = (fact for span in spans for fact in cues.spans[span])
        by_word = _slots(cues.kind, (f for own in cues.words for f in (*own, _SAME_TAG)), tags)
        sizes = [len(own) + 1 for own in cues.words]
        same, other = _slots(cues.kind, [_SAME_TAG], [_ANY, ""])[0]
        is_same = np.array([[own == tag for tag in tags] for own in cues.tags], bool)
        by_word[np.cumsum(sizes) - 1] = np.where(is_same, same, other)
        return cls(
            members,
            _standings(cues, cells),
            _slots(cues.kind, _STANDINGS, atoms),
            np.repeat(np.array(cells, np.intp), [len(cues.spans[span]) for span in spans]),
            _slots(cues.kind, facts, atoms),
            np.repeat(np.arange(length), sizes),
            by_word,
        )

    def keeping(self, facts: NDArray[np.bool_]) -> Design:
        """Return the design with only these of its facts about spans."""
        return self._replace(cells=self.cells[facts], by_span=self.by_span[facts])

    def scores(self, weights: np.ndarray, unit: float = 1.0) -> LearntScores:
        atoms = unit * weights[self.by_standing][self.standings]
        if len(self.cells):
            cells, firsts = np.unique(self.cells, return_index=True)
            atoms[cells] += np.add.reduceat(unit * weights[self.by_span], firsts)
        firsts = np.unique(self.tokens, return_index=True)[1]
        tags = np.add.reduceat(unit * weights[self.by_word], firsts)
        return LearntScores(
            (atoms @ self.members).clip(-_LIMIT, _LIMIT), tags.clip(-_LIMIT, _LIMIT)
        )

    def slopes(self, chains: Floats, tags: Floats) -> tuple[_Slots, Floats]:
        """Given the slope for each score, return the weights concerned and their slopes."""
        atoms = chains @ self.members.T
        by_standing = np.eye(len(_STANDINGS))[self.standings].T @ atoms
        slots = np.concatenate([self.by_standing, self.by_span, self.by_word], axis=None)
        slopes = np.concatenate([by_standing, atoms[self.cells], tags[self.tokens]], axis=None)
        kept = abs(slopes) > _NEGLIGIBLE
        used, places = np.unique(slots[kept], return_inverse=True)
        return used, sums_by(places, slopes[kept], len(used))


def _untrained() -> NDArray[np.int16]:
    weights = np.zeros(2**BITS, np.int16)
    for kind, (standings, tag) in _AT_FIRST.items():
        weights[_slots(kind, (*_STANDINGS, _SAME_TAG), [_ANY])[:, 0]] = np.divide(
            [*standings, tag], STEP
        )
    return weights


@dataclass(frozen=True, eq=False)
class GuideWeights:
    """The scorer that turns a sentence's guides into scores. `steps` has each hashed weight."""

    steps: NDArray[np.int16] = field(default_factory=_untrained)
    tag_tally: Tally = field(default_factory=dict)

    weights = (1.0,)

    @classmethod
    def of(cls, nats: Floats) -> GuideWeights:
        return cls(np.round(nats.clip(-_LIMIT, _LIMIT) / STEP).astype(np.int16))

    @property
    def nats(self) -> Floats:
        return np.asarray(self.steps * STEP)

    def weighted(self, weights: Sequence[float]) -> GuideWeights:
        """With a weight of 0 it stays, or the weights of an untrained model would take over."""
        return replace(GuideWeights.of(self.nats * weights[0]), tag_tally=self.tag_tally)

    def scores(
        self, tokens: Sequence[str], grammar: Grammar, given: Given
    ) -> list[LearntScores | None]:
        tables = []
        for cues in (guide.cues(tokens) for guide in given.guides):
            tables.append(Design.of(cues, grammar.chains, grammar.tags).scores(self.steps, STEP))
            for token, tag, score in trusted_tags(self.tag_tally, cues):
                if (column := grammar.tag_id(tag)) < len(grammar.tags):
                    tables[-1].tags[token, column] += score
        return [LearntScores.joined(tables, [1.0] * len(tables))]

    def tallying(self, trees: Iterable[Tree]) -> GuideWeights:
        """Return a copy that has counted which of their guides' tags these trees kept."""
        return replace(self, tag_tally=tallying(self.tag_tally, trees))

    def unknown_tags(
        self, tokens: Sequence[str], grammar: Grammar, guides: Sequence[Guide]
    ) -> Counts:
        """Count each word with its guide's tag, where that is trusted but not in the grammar."""
        counts = Counts()
        for guide in guides if self.tag_tally else ():
            for token, tag, _ in trusted_tags(self.tag_tally, guide.cues(tokens)):
                if grammar.tag_id(tag) == len(grammar.tags):
                    counts.words[tokens[token], tag, ROOT] = 1
        return counts


def errors(analysis: Analysis, grammar: Grammar, tree: Tree) -> tuple[Floats, Floats]:
    """Return, by [cell, chain] and [token, tag], 1 if the tree has it, less its posterior.

    Where the grammar lacks the tree's chain or tag, no score could help, and there is no error.
    """
    chains, tags = (-one for one in all_posteriors(analysis, _NEGLIGIBLE / 100))
    for span, chain in chains_by_span(tree.constituents).items():
        row = chains[cell_of(len(tree.tokens), *span)]
        if chain in grammar.chain_ids:
            row[grammar.chain_ids[chain]] += 1
        else:
            row[:] = 0
    for node in tree.constituents:
        if node.is_tag and (tag := grammar.tag_id(node.label)) < len(grammar.tags):
            tags[node.start, tag] += 1
        elif node.is_tag:
            tags[node.start] = 0
    return chains, tags


def _standings(cues: Cues, offered: list[int]) -> _Slots:
    length = len(cues.words)
    crossed = np.zeros((length + 1, length + 1), np.intp)
    for start, end in cues.firm:
        crossed[:start, start + 1 : end] += 1
        crossed[start + 1 : end, end + 1 :] += 1
    standings = _STANDINGS.index("free") + crossed[cell_spans(length)].clip(0, 3)
    standings[offered] = np.where(standings[offered] > 2, standings[offered], 1)
    standings[[cell_of(length, *span) for span in cues.firm]] = 0
    return np.asarray(standings)


@lru_cache(maxsize=8)
def _atoms(chains: tuple[Chain, ...]) -> tuple[list[str], Floats]:
    labels = sorted({label for chain in chains for label in chain})
    rows = [[True] * len(chains), [len(chain) > 1 for chain in chains]]
    rows += [[label in chain for chain in chains] for label in labels]
    return [_ANY, _CHAIN, *labels], np.array(rows, float)


def _slots(kind: str, facts: Iterable[str], atoms: Iterable[str]) -> _Slots:
    """Hash each [fact, atom]. Model files rest on this, and on how guides word their facts."""
    rows, columns = (np.fromiter(map(text_hash, texts), np.uint64) for texts in (facts, atoms))
    keys = (rows[:, None] ^ np.uint64(text_hash(kind))) << np.uint64(32) | columns
    keys = mix(mix(keys, 0, 31), 0, 0, SECOND_MULTIPLIER)
    return np.asarray(keys >> np.uint64(64 - BITS), np.intp)
