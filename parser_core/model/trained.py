"""A trained parser."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from parser_core.chart import Analysis, LearntScores, RerankedAnalysis, cell_of, check_length
from parser_core.decoration import Decorator, whole_tree
from parser_core.model.file import Parts, model_bytes, write_whole
from parser_core.pcfg import PCFG, Counts, Grammar, Index, Settings, pcfg_of
from parser_core.scorers import FEATURES, Given, GuideWeights, Recipe
from parser_core.trees import (
    PLACEHOLDER,
    Constituent,
    Cues,
    Guide,
    InputError,
    Tree,
    chains_by_span,
    check_tokens,
    tree_of,
)

_UNTRAINED = GuideWeights()
_FOLLOWED = 15.0


class Model:
    """Made by `train` or `load_model`. It never changes, so threads can share it."""

    def __init__(self, parts: Parts, index: Index | None = None) -> None:
        self._parts, self._index = parts, index

    @cached_property
    def _grammar(self) -> Grammar:
        return Grammar(self._parts.counts, self._parts.settings, self._index)

    @cached_property
    def _pcfg(self) -> PCFG:
        return pcfg_of(self._parts.counts)

    @property
    def _encoder(self) -> str:
        return self._parts.scorer.encoder if self._parts.scorer else ""

    @property
    def scorer(self) -> str:
        """As `train` takes it: "none", or those that it has, joined by "+"."""
        network, classic = self._parts.scorer, self._parts.classic
        names = tuple(member.name for member in classic.members) if classic else ()
        return str(Recipe(self._encoder or (FEATURES if network else ""), names))

    @property
    def credit(self) -> str:
        return self._parts.credit

    @property
    def labels(self) -> list[str]:
        """The phrase labels seen in training."""
        return list(self._grammar.labels)

    @property
    def tags(self) -> list[str]:
        """The part-of-speech tags seen in training."""
        return list(self._grammar.tags)

    @cached_property
    def _experience(self) -> float:
        return self._parts.counts.trees

    def analyse(
        self,
        tokens: Sequence[str],
        *,
        span_scores: Mapping[Constituent, float] | None = None,
        prune: bool = True,
        tags: Sequence[str | None] = (),
        lemmas: Sequence[str | None] = (),
        guides: Sequence[Guide] = (),
    ) -> Analysis:
        """The scorer runs here, once. `span_scores` add to the trees that have those nodes.

        `tags` and `lemmas`, one or None for each token, are evidence for the scorer, if it has
        learnt to read them. To require a tag, pin it. `guides` add soft scores, and a model of no
        trees proposes what the first of them does.
        """
        given = checked(tokens, tags, lemmas)
        grammar, parts, scores, weights = self._grammar, self._parts, [], []
        if cues := [guide.cues(tokens) for guide in guides]:
            if not grammar.tags:
                return _following(cues[0], tokens, span_scores or {}, parts.settings)
            scores += (parts.guides or _UNTRAINED).scores(cues, grammar)
            weights += [1.0] * len(cues)
        if scorer := parts.scorer:
            scores.append(scorer.scores(scorer.sentence(tokens, given), grammar))
            weights.append(scorer.weight)
        if parts.classic:
            scores += parts.classic.scores(tokens, grammar)
            weights += parts.classic.weights
        learnt = LearntScores.joined(scores, weights)
        learnt = parts.recall.added_to(learnt, parts.settings.spelt(tokens), grammar)
        chart = grammar, tokens, span_scores or {}, prune, learnt, parts.calibration
        return RerankedAnalysis(*chart, parts.reranker) if parts.reranker else Analysis(*chart)

    def function_tags(self, tree: Tree) -> list[str]:
        """What to write after each constituent's label, such as `-SBJ`; mostly nothing."""
        return list(self.decorated(tree).functions)

    def decorated(self, tree: Tree) -> Tree:
        """The tree with proposed function tags, empty elements, links and lemmas.

        `str` of it writes them all, as the model's treebank does.
        """
        return whole_tree(self._parts.decorator, tree)

    def save(self, path: str | Path) -> None:
        write_whole(Path(path), self._bytes())

    def _bytes(self) -> bytes:
        return model_bytes(self._parts)

    def _with_same_grammar(self, parts: Parts) -> Model:
        model = Model(parts)
        model._grammar = self._grammar
        return model


def _following(
    cues: Cues, tokens: Sequence[str], span_scores: Mapping[Constituent, float], settings: Settings
) -> Analysis:
    """Under the grammar of that one tree."""
    tree = tree_of(tokens, cues.phrases, cues.tags)
    grammar = Grammar(count_trees([tree], settings), settings)
    scores = LearntScores.nothing(len(tokens), grammar)
    scores.chains[:] = -_FOLLOWED
    for span, chain in chains_by_span(tree.constituents).items():
        scores.chains[cell_of(len(tokens), *span), grammar.chain_ids[chain]] = _FOLLOWED
    for at, tag in enumerate(cues.tags):
        scores.tags[at, grammar.tag_id(tag or PLACEHOLDER)] = _FOLLOWED
    return Analysis(grammar, tokens, span_scores, True, scores)


def checked(
    tokens: Sequence[str], tags: Sequence[str | None], lemmas: Sequence[str | None]
) -> Given:
    check_length(len(tokens))
    check_tokens(tokens)
    for name, values in (("tags", tags), ("lemmas", lemmas)):
        if len(values) not in (0, len(tokens)):
            raise InputError(
                f"There are {len(values)} {name} for {len(tokens)} tokens. "
                "Give one for each, with None where it is not known."
            )
    return Given(tuple(tags), tuple(lemmas))


def count_trees(trees: Iterable[Tree], settings: Settings) -> Counts:
    counts = Counts()
    for tree in trees:
        counts.add(tree, settings.vertical)
    return counts


def estimate(trees: Sequence[Tree], settings: Settings, credit: str = "") -> Model:
    """The grammar and the decorator, with no scorer."""
    return Model(Parts(count_trees(trees, settings), settings, Decorator().learning(trees), credit))
