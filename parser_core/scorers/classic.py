"""The classic grammars as scorers: each gives the chart its posteriors for spans and tags."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from parser_core.chart import LearntScores
from parser_core.pcfg import Floats, Grammar, Settings
from parser_core.scorers.forest.backbone import Backbone, Treebank, binarised
from parser_core.scorers.forest.packed import PackedForest
from parser_core.scorers.forest.pruning import PlainPosteriors, Pruner
from parser_core.scorers.fragments.conditional import conditional
from parser_core.scorers.fragments.recurring import recurring
from parser_core.scorers.fragments.spines import spines
from parser_core.scorers.fragments.substitution import Fragments
from parser_core.scorers.latent.product import LatentGrammars
from parser_core.scorers.lexicalised.grammar import LexicalisedGrammar
from parser_core.trees import HeadRules, Tree

PLAIN_SHARE = 1e-3
"""This share of each posterior is the plain grammar's, which ranks what the forest left out."""
LEAST = 1e-6

_Tell = Callable[[str], object]


class Refinement(Protocol):
    """A model of the backbone's trees. Its `arrays` are all that a file has to hold."""

    arrays: Mapping[str, np.ndarray]

    def posteriors(self, forest: PackedForest) -> Floats:
        """Return each edge's posterior, or all zeros if this grammar has no tree."""


class Kind(NamedTuple):
    summary: str
    learn: Callable[[Treebank, Settings, _Tell], Refinement]
    read: Callable[[Backbone, Mapping[str, np.ndarray]], Refinement]


CLASSIC = {
    "latent": Kind(
        "Latent subcategories of each label",
        lambda treebank, _, tell: LatentGrammars.learn(treebank, tell),
        LatentGrammars,
    ),
    "lexicalised": Kind(
        "Rules that know their head words",
        lambda treebank, _, tell: LexicalisedGrammar.learn(treebank, tell),
        LexicalisedGrammar,
    ),
    "dop": Kind(
        "Fragments of trees that recur",
        lambda treebank, _, tell: recurring(treebank, tell),
        Fragments,
    ),
    "head-driven": Kind(
        "The spines of heads, weighed against rival trees",
        lambda treebank, settings, tell: conditional(spines(treebank), treebank, settings, tell),
        Fragments,
    ),
}


class Member(NamedTuple):
    name: str
    grammar: Refinement
    weight: float


@dataclass(frozen=True, eq=False)
class Classic:
    """One or more classic grammars. They learnt the same trees, so they share each forest."""

    backbone: Backbone
    members: tuple[Member, ...]

    @classmethod
    def learn(
        cls,
        weights: Mapping[str, float],
        trees: Sequence[Tree],
        settings: Settings,
        heads: HeadRules | None,
        tell: _Tell,
    ) -> Classic:
        """Learn each grammar that is named in `weights`."""
        treebank = binarised(trees, heads)
        learnt = (
            Member(name, CLASSIC[name].learn(treebank, settings, tell), weight)
            for name, weight in weights.items()
        )
        return cls(treebank.backbone, tuple(learnt))

    @property
    def weights(self) -> tuple[float, ...]:
        return tuple(member.weight for member in self.members)

    def weighted(self, weights: Sequence[float]) -> Classic | None:
        """Return a copy with these weights, without the members whose weight is 0."""
        pairs = zip(self.members, weights, strict=True)
        members = tuple(member._replace(weight=weight) for member, weight in pairs if weight)
        return replace(self, members=members) if members else None

    def scores(
        self, tokens: Sequence[str], grammar: Grammar, given: object = None
    ) -> list[LearntScores]:
        """Return each member's scores: chains' log-odds against no phrase, and tags'
        log-probabilities.

        Where a member has no tree, or never saw a label, the posteriors are the plain grammar's.
        """
        plain, pruner = PlainPosteriors.of(grammar, tokens), Pruner(self.backbone, grammar)
        forest, found = pruner.forest(plain), []
        for member in self.members:
            chains, tags = plain.chains, plain.tags
            if forest and (edges := member.grammar.posteriors(forest)).any():
                own_chains, own_tags = pruner.in_the_chart(forest, edges)
                chains = _mixed(own_chains, chains, pruner.knows_chain)
                tags = _mixed(own_tags, tags, pruner.knows_tag)
            found.append(LearntScores(log_odds(chains), np.log(tags + LEAST)))
        return found


def _mixed(own: Floats, plain: Floats, known: np.ndarray) -> Floats:
    if not known.all():
        own *= 1 - (plain @ ~known)[:, None]
    return np.asarray((1 - PLAIN_SHARE) * own + plain * np.where(known, PLAIN_SHARE, 1))


def log_odds(chains: Floats) -> Floats:
    logs, some = np.full(chains.shape, np.log(LEAST)), chains > LEAST / 100
    logs[some] = np.log(chains[some] + LEAST)
    return np.asarray(logs - np.log(np.maximum(1 - chains.sum(axis=1, keepdims=True), 0) + LEAST))
