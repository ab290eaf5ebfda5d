"""The scorer that runs neural networks over a sentence."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from operator import is_

import numpy as np

from parser_core.chart import LearntScores
from parser_core.pcfg import Chain, Grammar, respelt
from parser_core.scorers.encoder.loading import load_encoder
from parser_core.scorers.encoder.reading import Reading
from parser_core.scorers.given import Given
from parser_core.scorers.network import token_features
from parser_core.scorers.network.descent import Example, descend, span_rows
from parser_core.scorers.network.layers import Pass, Sentence, Weights, log_softmax, merged
from parser_core.scorers.network.lstm import Array
from parser_core.scorers.network.word_vectors import WordVectors
from parser_core.trees import Tree, chains_by_span

OUTPUTS = ("chains", "chain_bias", "tags", "tag_bias")
_NEW_BIAS = -3.0
_SPANS_AT_ONCE = 500  # few enough to stay in the processor's cache
_BATCH = 8
_LIMIT = 30.0
_NOTHING = Given()
_Outputs = tuple[Array, Array]
"""A sentence's log-odds by [cell, chain], and its log-probabilities by [token, tag]."""


@dataclass(frozen=True)
class NetworkScorer:
    """An ensemble of networks. `encoder` names the pretrained model whose vectors they read."""

    chains: tuple[Chain, ...]
    tags: tuple[str, ...]
    networks: tuple[Weights, ...] = ()
    weight: float = 1.0
    encoder: str = ""
    reading: Reading = Reading()  # noqa: RUF009 (it is frozen)
    words: WordVectors | None = None
    one_spelling: bool = False
    reads_tags: bool = False
    reads_lemmas: bool = False
    _read: dict[object, _Outputs] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @classmethod
    def blank(cls, trees: Sequence[Tree]) -> NetworkScorer:
        """Return a scorer with no networks yet, for the labels, tags and lemmas of these trees."""
        lemmas = any(any(Given.of(tree).lemmas) for tree in trees)
        return cls(*inventories(trees), one_spelling=True, reads_tags=True, reads_lemmas=lemmas)

    def sentence(self, tokens: Sequence[str], given: Given = _NOTHING) -> Sentence:
        vectors = None
        if self.encoder:
            encoder = load_encoder(self.encoder, self.reading.revision)
            vectors = encoder.vectors(tuple(tokens), self.reading)
        return self.spelling(tokens)._replace(vectors=vectors, given=self._rows(tokens, given))

    def spelling(self, tokens: Sequence[str]) -> Sentence:
        """Return all that the networks read of a sentence, except the encoder's vectors."""
        features = token_features.features(respelt(tokens) if self.one_spelling else tokens)
        return Sentence(features, None, self.words.of(tokens) if self.words else None)

    def examples(self, trees: Sequence[Tree], sentences: Sequence[Sentence]) -> list[Example]:
        chain_ids = {chain: at for at, chain in enumerate(self.chains, 1)}
        tag_ids = {tag: at for at, tag in enumerate(self.tags)}
        found = []
        for tree, sentence in zip(trees, sentences, strict=True):
            tags = [tag_ids[node.label] for node in tree.constituents if node.is_tag]
            rows = [(*span, chain_ids[c]) for span, c in chains_by_span(tree.constituents).items()]
            sentence = sentence._replace(given=self._rows(tree.tokens, Given.of(tree)))
            found.append(Example(sentence, np.array(tags), np.array(rows, np.int64).reshape(-1, 3)))
        return found

    @property
    def weights(self) -> tuple[float, ...]:
        return (self.weight,)

    def weighted(self, weights: Sequence[float]) -> NetworkScorer | None:
        return replace(self, weight=weights[0]) if weights[0] else None

    def scores(self, tokens: Sequence[str], grammar: Grammar, given: Given) -> list[LearntScores]:
        if outputs := self._read.get((tuple(tokens), given.tags, given.lemmas)):
            return [self._for_grammar(outputs, grammar)]
        return [self.table(self.sentence(tokens, given), grammar)]

    def having_read(self, texts: Sequence[tuple[Sequence[str], Given]]) -> NetworkScorer:
        """Return a copy that has run its networks over these sentences, and keeps the results.

        Together they take less time, since each weight is then fetched from memory once for many.
        """
        texts = sorted(texts, key=lambda text: len(text[0]))  # so that a batch needs little padding
        sentences = [self.spelling(t)._replace(given=self._rows(t, given)) for t, given in texts]
        if self.encoder:
            encoder = load_encoder(self.encoder, self.reading.revision)
            vectors = encoder.encode([tokens for tokens, _ in texts], self.reading)
            sentences = [one._replace(vectors=v) for one, v in zip(sentences, vectors, strict=True)]
        batches = (sentences[at : at + _BATCH] for at in range(0, len(sentences), _BATCH))
        outputs = (one for batch in batches for one in self._outputs(batch))
        keys = ((tuple(tokens), given.tags, given.lemmas) for tokens, given in texts)
        (copy := replace(self))._read.update(zip(keys, outputs, strict=True))
        return copy

    def table(self, sentence: Sentence, grammar: Grammar) -> LearntScores:
        """Return each chain's log-odds against no phrase, and each tag's log-probability.

        What the grammar has and the networks lack scores as the least likely that they have.
        """
        return self._for_grammar(self._outputs([sentence])[0], grammar)

    def _for_grammar(self, outputs: _Outputs, grammar: Grammar) -> LearntScores:
        odds, tags = outputs
        return LearntScores(
            _columns(odds, self.chains, grammar.chains), _columns(tags, self.tags, grammar.tags)
        )

    def _outputs(self, batch: Sequence[Sentence]) -> list[_Outputs]:
        lengths, count = [len(one.features) - 2 for one in batch], len(self.networks)
        own_spans = [np.add(span_rows(length), (at, 0, 0)) for at, length in enumerate(lengths)]
        spans = np.concatenate(own_spans)
        chains = np.zeros((len(spans), len(self.chains) + 1), np.float32)
        tags = np.zeros((max(lengths) + 2, len(batch), len(self.tags)), np.float32)
        untagged = [*map(_untagged, batch)]
        for weights in self.networks:
            run = Pass(weights, batch)
            tagging = run if all(map(is_, untagged, batch)) else Pass(weights, untagged)
            tags += log_softmax(tagging.tag_logits()).reshape(tags.shape) / count
            for at in range(0, len(spans), _SPANS_AT_ONCE):
                part = slice(at, at + _SPANS_AT_ONCE)
                chains[part] += run.chain_logits(spans[part]) / count
        ends = np.cumsum([len(own) for own in own_spans])
        odds = np.split(chains[:, 1:] - chains[:, :1], ends[:-1])
        return [(odds[at], tags[1 : length + 1, at]) for at, length in enumerate(lengths)]

    def knowing(self, trees: Sequence[Tree]) -> NetworkScorer:
        """Return a copy whose networks have an output for every chain and tag of these trees."""
        chains, tags = inventories(trees)
        chains, tags = (*dict.fromkeys(self.chains + chains),), (*dict.fromkeys(self.tags + tags),)
        widths = len(chains) + 1, len(chains) + 1, len(tags), len(tags)
        networks = tuple(_widened(weights, widths) for weights in self.networks)
        return replace(self, chains=chains, tags=tags, networks=networks)

    def trained(
        self, trees: Sequence[Tree], epochs: int, rate: float, on_epoch: Callable[[], object]
    ) -> NetworkScorer:
        """Return a copy that has gone through these trees too, which may bring new labels."""
        grown = self.knowing(trees)
        examples = grown.examples(trees, [self.sentence(tree.tokens) for tree in trees])
        networks = tuple(
            {name: array.copy() for name, array in merged(weights).items()}
            for weights in grown.networks
        )
        for seed, weights in enumerate(networks):
            descend(weights, examples, epochs, np.random.default_rng(seed), rate, on_epoch)
        return replace(grown, networks=networks)

    def _rows(self, tokens: Sequence[str], given: Given) -> np.ndarray | None:
        tags = [tag if tag in self.tags else None for tag in given.tags] if self.reads_tags else ()
        lemmas = given.lemmas if self.reads_lemmas else ()
        return token_features.given_rows(len(tokens), tags, lemmas) if tags or lemmas else None


def _untagged(sentence: Sentence) -> Sentence:
    """Return the sentence without its given tags, or the same object if it has none.

    A network would only echo those tags, and then could offer no other for a wrong one.
    """
    if (given := sentence.given) is None or not given[:, 0].any():
        return sentence
    return sentence._replace(given=given * np.array([0, 1], given.dtype))


def _widened(weights: Weights, widths: Sequence[int]) -> Weights:
    """Return the weights with `OUTPUTS` of these widths. A new output starts out unlikely."""
    wider = dict(weights)
    for name, width in zip(OUTPUTS, widths, strict=True):
        if more := width - weights[name].shape[1]:
            start = _NEW_BIAS if name.endswith("bias") else 0
            wider[name] = np.pad(weights[name], [(0, 0), (0, more)], constant_values=start)
    return wider


def inventories(trees: Sequence[Tree]) -> tuple[tuple[Chain, ...], tuple[str, ...]]:
    chains = {chain for tree in trees for chain in chains_by_span(tree.constituents).values()}
    tags = {node.label for tree in trees for node in tree.constituents if node.is_tag}
    return tuple(sorted(chains)), tuple(sorted(tags))


def _columns(table: np.ndarray, ours: Sequence[object], theirs: Sequence[object]) -> np.ndarray:
    index = {name: at for at, name in enumerate(ours)}
    columns = [index.get(name, -1) for name in theirs]
    if -1 in columns:
        table = np.hstack([table, table.min(axis=1, keepdims=True, initial=0)])
    return np.asarray(table.take(columns, axis=1).clip(-_LIMIT, _LIMIT), float)
