"""`ippann grammar`: looking at a grammar, and predicting words with it."""

from __future__ import annotations

import json
import math
from pathlib import Path

from ippann.cli.inputs import input_lines
from ippann.cli.progress import counter, progress, say, tell
from ippann.cli.treebanks import required_trees
from parser_core import InputError, grammars, load_model
from parser_core.formats import Options, Report, read_tokenised
from parser_core.grammars.estimation import read_sentences
from parser_core.grammars.language import perplexities
from parser_core.model import fragments_of, subcategories_of
from parser_core.pcfg import LONGEST_SAMPLE
from parser_core.trees import escape, unescape

END = "</s>"
_MOST_NAMED = 20

_ENOUGH = ", on 50 trees or more."


def inspect(model: str, as_json: bool) -> None:
    found = grammars.inspect(grammars.load_grammar(model))
    if as_json:
        print(json.dumps(found._asdict(), ensure_ascii=False))
        return
    sums = [f"{label} ({total:.6g})" for label, total in found.wrong_sums.items()]
    length, total = found.expected_length, found.total_probability
    verdict = "yes" if found.consistent else "no"
    _table(
        {
            "Start symbol": found.start,
            "Size": f"{found.rules:,} rules, {found.nonterminals:,} labels, {found.words:,} words",
            "Have no rules": _named(found.undefined),
            "Give no sentence": _named(found.unproductive),
            "Out of reach": _named(found.unreachable),
            "Do not sum to one": _named(sums),
            "Consistent": f"{verdict} (spectral radius {found.spectral_radius:.4f})",
            "Expected length": "infinite" if length is None else f"{length:.4g} words",
            "All sentences sum to": "infinity" if total is None else f"{total:.6g}",
        }
    )


def sample(model: str, count: int, seed: int) -> None:
    sentences = grammars.sample(grammars.load_grammar(model), count, seed)
    for tokens in sentences:
        print(*map(escape, tokens))
    if len(sentences) < count:
        raise InputError(
            f"This grammar seldom or never ends a sentence within {LONGEST_SAMPLE} words. "
            "See why with 'ippann grammar inspect'."
        )


def write(model: str, cnf: bool) -> None:
    grammar = grammars.load_grammar(model)
    if not (grammar := grammars.chomsky_normal_form(grammar) if cnf else grammar).rules:
        raise InputError("The grammar gives no sentence. See why with 'ippann grammar inspect'.")
    print(grammars.pcfg_text(grammar), end="")


def subcategories(model: str, as_json: bool) -> None:
    if not (found := subcategories_of(load_model(model))):
        raise InputError(
            f"This model has no latent grammar. Train one with --scorer latent{_ENOUGH}"
        )
    if as_json:
        print(json.dumps([one._asdict() for one in found], ensure_ascii=False))
        return
    for label, number, nodes, words in found:
        print(f"{label}-{number}\t{nodes}\t{' '.join(words)}")


def fragments(model: str, count: int, label: str | None, as_json: bool) -> None:
    if not fragments_of(parser := load_model(model), None, 1):
        raise InputError(f"This model has no fragments. Train one with --scorer dop{_ENOUGH}")
    rows = [(times, str(one), one.tregex) for times, one in fragments_of(parser, label, count)]
    if not rows:
        raise InputError(f"No fragment has the root {label}. Leave out --label to see them all.")
    if as_json:
        named = [dict(zip(("count", "fragment", "tregex"), row, strict=True)) for row in rows]
        print(json.dumps(named, ensure_ascii=False))
        return
    for row in rows:
        print(*row, sep="\t")


def surprisal(model: str, file: Path | None, encoding: str | None, as_json: bool) -> None:
    language = grammars.LanguageModel(grammars.load_grammar(model))
    report = Report()
    sentences = (s for lines in input_lines(file, encoding, report) for s in read_tokenised(lines))
    found = []
    for tokens in progress(sentences, "Predicting") if as_json else sentences:
        bits = language.surprisals(tokens)
        if as_json:
            found.append({"tokens": tokens, "bits": [b if b < math.inf else None for b in bits]})
            continue
        for token, value in zip([*tokens, END], bits, strict=True):
            print(f"{token}\t{value:.4f}")
        print(flush=True)
    if as_json:
        print(json.dumps(found, ensure_ascii=False))
    tell(report)


def next_word(model: str, words: list[str], as_json: bool) -> None:
    prefix = [unescape(token) for word in words for token in word.split(" ") if token]
    found = grammars.LanguageModel(grammars.load_grammar(model)).next_words(prefix)
    if as_json:
        print(json.dumps({"end": found.pop(None, 0.0), "words": found}, ensure_ascii=False))
        return
    for word, probability in found.items():
        print(f"{END if word is None else word}\t{probability:.6g}")


def perplexity(
    training: Path,
    held_out: Path,
    test: Path,
    encoding: str | None,
    continuous: bool,
    as_json: bool,
) -> None:
    options = Options(None, encoding, continuous, "tokens")
    trees = required_trees(training, options=options)
    tuning, scored = ([*read_sentences([path], options, Report())] for path in (held_out, test))
    seen = {tree.tokens for tree in trees}
    if all(tree.tokens in seen for tree in tuning):
        say("The held-out sentences are all among the training ones, so the weight will be off.")
    say("Learning the grammar first. For 20,000 trees, that takes some minutes.")
    with counter("Predicting", len(tuning) + len(scored)) as bar:
        found = perplexities(trees, tuning, scored, bar.update)
    if as_json:
        print(json.dumps(found._asdict()))
        return
    _table(
        {
            "Predictions": f"{found.predictions:,}",
            "Vocabulary": f"{found.vocabulary:,} words",
            "Unknown words": f"{found.unknown_share:.1%} of the test text",
            "Trigram": f"{found.trigram:.1f}",
            "With the grammar": f"{found.interpolated:.1f} ({found.gain:.1%} lower)",
            "The grammar's weight": f"{found.grammar_weight:.2f}",
        }
    )


def _named(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return (" ".join(names[:_MOST_NAMED]) or "none") + more


def _table(rows: dict[str, str]) -> None:
    for title, value in rows.items():
        print(f"{title:<22}{value}")
