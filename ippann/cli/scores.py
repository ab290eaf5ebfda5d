"""The commands that measure trees and effort."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from ippann.cli.cores import on_every_core
from ippann.cli.guides import with_guides
from ippann.cli.heads import chosen_heads
from ippann.cli.progress import progress, say
from ippann.cli.rule_files import load_rules
from ippann.cli.treebanks import ready_model, required_trees
from parser_core import InputError, Model, Tree, evaluation, train
from parser_core.chart import MAX_TOKENS
from parser_core.decoration import Decorator
from parser_core.evaluation import (
    Checked,
    Guidance,
    Obedience,
    WholeTreeEffort,
    check_rates,
    function_accuracy,
    guidance,
    guidance_rates,
    obedience,
    obedience_rates,
    quick_check,
    whole_tree_effort,
    whole_tree_rates,
)
from parser_core.formats import Options, sources
from parser_core.model import decorator_of
from parser_core.rules import RuleSet
from parser_core.scorers import Given
from parser_core.training import models_before_each

NO_PARSER = "none"
_KEPT = 50.0
"""The score of a tag that was given. It outweighs any doubt, as a pin does in the editor."""

_SUMMARY = {
    "sentences": "Sentences",
    "errors": "With other words than the gold",
    "skipped": "Skipped by the parser",
    "valid": "Scored",
    "recall": "Bracketing recall",
    "precision": "Bracketing precision",
    "f1": "Bracketing F1",
    "exact": "Complete match",
    "crossing": "Average crossing",
    "no_crossing": "No crossing",
    "two_or_less_crossing": "2 or less crossing",
    "tagging": "Tagging accuracy",
    "discontinuous_phrases": "Discontinuous phrases",
    "discontinuous_recall": "Their recall",
    "discontinuous_precision": "Their precision",
    "discontinuous_f1": "Their F1",
}


class _Measured(NamedTuple):
    """The measures of one sentence. Those that were not asked for are None."""

    effort: evaluation.Effort
    guided: Guidance | None
    whole: WholeTreeEffort
    checked: tuple[Checked, Checked] | None
    obeyed: Obedience | None


def evaluate(
    gold: Path,
    test: Path,
    params: Path | None,
    as_json: bool,
    encoding: str | None,
    continuous: bool,
) -> None:
    parameters = evaluation.read_parameters(params) if params else evaluation.default_parameters()
    scores = evaluation.score_files(gold, test, parameters, Options(None, encoding, continuous))
    everything = evaluation.summarise(scores)
    short = evaluation.summarise([score for score in scores if score.length <= parameters.cutoff])
    if not everything["valid"]:
        raise InputError(f"No tree in {test} has the words of its tree in {gold}. Check the order.")
    if as_json:
        rows = [score._asdict() for score in scores]
        for row in rows if "discontinuous_f1" not in everything else ():
            del row["discontinuous"]
        print(json.dumps(everything | {"within_cutoff": short, "by_sentence": rows}))
        return
    print(f"{'':32}{'All':>8}{f'≤ {parameters.cutoff} words':>14}")
    for key, name in _SUMMARY.items():
        if key in everything:
            style = "d" if isinstance(everything[key], int) else ".2f"
            print(f"{name:32}{everything[key]:8{style}}{short.get(key, 0):14{style}}")


def simulate(
    model: str,
    gold: Path,
    prune: bool,
    confidence: bool,
    online: bool,
    proposals: bool,
    as_json: bool,
    encoding: str | None,
    continuous: bool,
    given: Sequence[str] = (),
    guides: Sequence[Path] = (),
    check: float | None = None,
    rules: Path | None = None,
) -> None:
    obeyed = _rules_to_obey(rules, gold, encoding) if rules else None
    parser, trees = (
        train([]) if model == NO_PARSER and not Path(model).is_file() else ready_model(model),
        required_trees(gold, options=Options(None, encoding, continuous)),
    )
    trees = with_guides(trees, guides, encoding)
    usable = [tree for tree in trees if len(tree.tokens) <= MAX_TOKENS]
    if skipped := len(trees) - len(usable):
        message = f"{skipped} of the sentences have over {MAX_TOKENS} tokens. Split them."
        if not usable:
            raise InputError(message)
        say(f"Left out: {message}")

    def annotate(tree: Tree, model: Model = parser) -> _Measured:
        gold = Given.of(tree)
        tags, lemmas = (
            gold.tags if "tags" in given else (),
            gold.lemmas if "lemmas" in given else (),
        )
        kept = {node: _KEPT for node in tree.constituents if node.is_tag and tags}
        analysis = model.analyse(
            tree.tokens, span_scores=kept, prune=prune, tags=tags, lemmas=lemmas, guides=tree.guides
        )
        decorator = decorator_of(model) if proposals else Decorator()
        whole = whole_tree_effort(analysis, tree, decorator)
        guided = guidance(analysis, tree) if confidence else None
        effort = evaluation.simulate(analysis, tree)
        return _Measured(
            effort,
            guided,
            whole,
            quick_check(analysis, tree, decorator, check) if check else None,
            obedience(analysis, tree, decorator, obeyed) if obeyed else None,
        )

    if online:
        annotated: Iterable[Any] = map(annotate, usable, models_before_each(parser, usable))
    else:
        annotated = on_every_core(parser, annotate, usable)
    results = list(progress(annotated, "Annotating", len(usable)))
    efforts = [one.effort for one in results]
    guided = guidance_rates([one.guided for one in results]) if confidence else {}
    rates, intervals = evaluation.rates(efforts), evaluation.bootstrap(efforts)
    corrections = sum(one.corrections for one in efforts)
    functions = function_accuracy(parser, usable)
    whole = whole_tree_rates([one.whole for one in results])
    checked = {"check": check_rates([one.checked for one in results])} if check else {}
    ruled = {"rules": obedience_rates([one.obeyed for one in results])} if obeyed else {}
    if as_json:
        counts = {"sentences": len(efforts), "skipped": skipped, "corrections": corrections}
        print(
            json.dumps(
                rates
                | guided
                | functions
                | whole
                | checked
                | ruled
                | counts
                | {"intervals": intervals}
            )
        )
        return

    def cell(key: str, style: str) -> str:
        low, high = intervals[key]
        return f"{rates[key]:{style}} ({low:{style}}–{high:{style}})"

    print(f"{len(efforts):,} sentences, {corrections:,} corrections; 95% intervals in brackets")
    print(f"{'F1':12}{cell('f1', '.2f')}\n{'':12}{'With tags':28}Without tags")
    for name, style in (("TCER", ".4f"), ("TCAC", ".4f"), ("Reduction", ".1%")):
        key = name.lower()
        print(f"{name:12}{cell(key, style):28}{cell(f'{key}_without_tags', style)}")
    kinds = (f"{n:.2f} {_plain(kind)}" for kind, n in whole["edits_by_kind"].items() if n)
    print(f"Whole-tree edits a sentence: {whole['edits']:.2f} ({', '.join(kinds) or 'none'})")
    for kind, f1 in whole["f1_from_gold_skeletons"].items():
        alone = whole["f1_from_tokens"][kind]
        print(f"F1 of {_plain(kind)}: {f1:.1f} from gold skeletons, {alone:.1f} from tokens alone")
    if checked:
        for name, one in (
            ("skeletons", checked["check"]),
            ("whole trees", checked["check"]["whole"]),
        ):
            print(
                f"Quick check of {name}: {one['looked_at']:.1%} looked at, F1 {one['f1']:.1f}, "
                f"{one['wrong']:.2f} wrong in a sentence ({one['expected_wrong']:.2f} expected)"
            )
    if ruled:
        _print_obedience(ruled["rules"])
    if guided:
        print(f"Calibration error {guided['calibration_error']:.4f}, AUC {guided['auc']:.3f}")
        print(f"The correction was among five alternatives {guided['top_five']:.1%} of the time")
    if functions:
        overall, tagged = functions.values()
        print(
            f"Function tags on the gold brackets: {overall:.1%}; {tagged:.1%} where there are any"
        )


def _rules_to_obey(path: Path, gold: Path, encoding: str | None) -> RuleSet:
    heads = partial(chosen_heads, None, list(sources([gold])), Options(encoding=encoding))
    rules, _, refusals = load_rules(path, cache(heads))
    if refusals:
        raise InputError(refusals[0])
    return rules


def _print_obedience(rates: dict[str, Any]) -> None:
    for name, run in (("Without the rules", rates["without"]), ("Obeying them", rates["with"])):
        print(
            f"{name}: {run['edits']:.2f} whole-tree edits a sentence; {run['violations']:,} "
            f"violations in {run['proposals']:,} proposals, {run['first_violations']:,} at first"
        )
    (low, high), added = rates["edits_saved_interval"], rates["added_ms"]
    print(
        f"Obeying saves {rates['edits_saved']:.3f} edits ({low:.3f}–{high:.3f}), and adds "
        f"{added['mean']:.1f} ms to a proposal (median {added['median']:.1f}, 95% within "
        f"{added['p95']:.0f}). Violations in the gold trees: {rates['gold_violations']:,}"
    )


def _plain(key: str) -> str:
    return key.replace("_", " ")
