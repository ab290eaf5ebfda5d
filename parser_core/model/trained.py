"""A trained parser."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from parser_core.chart import Analysis, LearntScores, RerankedAnalysis, cell_of, check_length
from parser_core.decoration import Decorator, whole_tree
from parser_core.model.file import model_bytes, write_whole
from parser_core.model.parts import Parts
from parser_core.pcfg import PCFG, Counts, Grammar, Settings, pcfg_of
from parser_core.scorers import FEATURES, Given, GuideWeights, Recipe, tables_of, weights_of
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
    """A parser: a grammar and a weighted list of scorers. `train` and `load_model` make one.

    It never changes, so threads can share it.

    >>> from parser_core import load_model
    >>> model = load_model("english")
    >>> tree = model.analyse(["The", "gulls", "wait", "."]).best()
    >>> print(tree)
    (ROOT (S (NP (DT The) (NNS gulls)) (VP (VBP wait)) (. .)))
    >>> print(model.decorated(tree))
    (ROOT (S (NP-SBJ (DT The) (NNS gulls)) (VP (VBP wait)) (. .)))
    """

    def __init__(self, parts: Parts, like: Grammar | None = None) -> None:
        """`like` is a grammar of much the same counts, from which this one's is built sooner."""
        self._parts, self._like = parts, like

    @cached_property
    def _grammar(self) -> Grammar:
        like, self._like = self._like, None
        return Grammar(self._parts.counts, self._parts.settings, like.index if like else None)

    @cached_property
    def _pcfg(self) -> PCFG:
        return pcfg_of(self._parts.counts)

    @property
    def _encoder(self) -> str:
        return self._parts.network.encoder if self._parts.network else ""

    @property
    def scorer(self) -> str:
        """The names of its scorers, joined by "+" as `train` takes them, or "none"."""
        network, classic = self._parts.network, self._parts.classic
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
        """Score a sentence once, and return the object that answers every question about it.

        `span_scores` are added to the trees that have those nodes.

        `tags` and `lemmas`, one or None for each token, are evidence for the scorer, if it has
        learnt to read them. To require a tag, pin it. `guides` add soft scores, and a model of no
        trees proposes what the first of them does.
        """
        given = checked(tokens, tags, lemmas)._replace(guides=tuple(guides))
        grammar, parts = self._grammar_for(tokens, guides), self._parts
        if guides and not grammar.tags:
            return _following(guides[0].cues(tokens), tokens, span_scores or {}, parts.settings)
        scorers = parts.having(parts.guides or _UNTRAINED).scorers
        tables = tables_of(scorers, tokens, grammar, given)
        learnt = LearntScores.joined(tables, weights_of(scorers))
        chart = grammar, tokens, span_scores or {}, prune, learnt, parts.calibration
        return RerankedAnalysis(*chart, parts.reranker) if parts.reranker else Analysis(*chart)

    def function_tags(self, tree: Tree) -> list[str]:
        """Propose what to write after each constituent's label, such as `-SBJ`, or "" for none."""
        return list(self.decorated(tree).functions)

    def decorated(self, tree: Tree) -> Tree:
        """Return the tree with proposed function tags, empty elements, links and lemmas.

        `str` of it writes them all, as the model's treebank does.
        """
        return whole_tree(self._parts.decorator, tree)

    def save(self, path: str | Path) -> None:
        write_whole(Path(path), self._bytes())

    def _bytes(self) -> bytes:
        return model_bytes(self._parts)

    def _grammar_for(self, tokens: Sequence[str], guides: Sequence[Guide]) -> Grammar:
        grammar, parts = self._grammar, self._parts
        if parts.guides and (lacking := parts.guides.unknown_tags(tokens, grammar, guides)).words:
            return Grammar(parts.counts.plus(lacking), parts.settings, grammar.index)
        return grammar

    def _with_same_grammar(self, parts: Parts) -> Model:
        return self._with_same_rules(parts, self._grammar)

    def _with_words(self, added: Counts) -> Model | None:
        if not (grammar := self._grammar.with_words(added.words)):
            return None
        counts = self._parts.counts
        more = Counts(words=counts.words).plus(added).words
        parts = self._parts._replace(counts=Counts(counts.rules, more, counts.chains))
        return self._with_same_rules(parts, grammar)

    def _with_same_rules(self, parts: Parts, grammar: Grammar) -> Model:
        model = Model(parts)
        model._grammar, model._experience = grammar, self._experience
        return model


def _following(
    cues: Cues, tokens: Sequence[str], span_scores: Mapping[Constituent, float], settings: Settings
) -> Analysis:
    """Return an analysis whose best tree is the guide's, under a grammar made of that tree."""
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
    """Return a model that has the trees' grammar and decorator, and no scorer."""
    return Model(Parts(count_trees(trees, settings), settings, Decorator().learning(trees), credit))
