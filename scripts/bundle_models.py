"""Rebuild the bundled models for everyday English.

    python -m scripts.bundle_models TREEBANKS TEXT [english-large] [english]

TREEBANKS holds `masc/train`, `craft/train` and `gum/train`, and TEXT holds `.txt` files. `english`
learns from `english-large`, so that is built first.

Projects store their versions as differences from a bundled model, which they name by its content.
`english-biomedical` is never rebuilt: the oldest versions rest on exactly that file.
"""

from __future__ import annotations

import argparse
import io
import time
from dataclasses import replace
from itertools import cycle
from pathlib import Path

from parser_core import Tree, load_model, read_trees
from parser_core.decoration import (
    Decorator,
    learnt_from_json,
    learnt_to_json,
    skeleton,
)
from parser_core.formats import Options, Report, read, source_of
from parser_core.model import BUNDLED, with_decorator
from scripts import english_large, english_small
from scripts.english_mix import english_mix

ONE_CRAFT_TREE_IN = 4
NAMES = ["english-large", "english"]


def with_plain_zeros(tree: Tree) -> Tree:
    """Respell CRAFT's `*0*` as `0`, as MASC and the Penn Treebank write it."""
    suffixes, lemmas, empties, style = learnt_to_json(tree)
    empties = [(rows.replace('"*0*', '"0'), token, host) for rows, token, host in empties]
    return replace(tree, decoration=learnt_from_json([suffixes, lemmas, empties, style]))


def short_clauses() -> list[Tree]:
    """Return some very short clauses, which were written by a model and not annotated by people.

    The treebanks have next to none like them, so a lone verb would always be taken for one that
    follows a quotation.
    """
    subjects = cycle(["(PRP He)", "(PRP She)", "(DT The) (NN boy)", "(NNP Ann)", "(PRP They)"])
    verbs = "arrived blushed coughed died fainted frowned left paused shivered slept vanished woke"
    text = "".join(
        f"(S (NP-SBJ {next(subjects)}) (VP (VBD {verb})) (. .))\n" for verb in verbs.split() * 2
    )
    _, entries = read(source_of("Clauses", io.BytesIO(text.encode())), Options(), Report())
    return [skeleton(entry) for entry in entries]


def english_decorator(treebanks: Path) -> Decorator:
    """Train the decorator, with MASC's indices. GUM is left out, as it has no empty elements."""
    masc, craft = (list(read_trees(treebanks / name / "train")) for name in ("masc", "craft"))
    sample = map(with_plain_zeros, craft[::ONE_CRAFT_TREE_IN])
    decorator = Decorator().learning([*masc, *sample, *short_clauses()])
    return replace(decorator, style=frozenset())


def tell(line: str) -> None:
    print(time.strftime("%X"), line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("treebanks", type=Path)
    parser.add_argument("text", type=Path)
    parser.add_argument("names", nargs="*")
    given = parser.parse_args()
    if unknown := set(given.names) - set(NAMES):
        parser.error(f"Only {' and '.join(NAMES)} can be rebuilt, not {min(unknown)}.")
    mix, decorator = english_mix(given.treebanks), english_decorator(given.treebanks)
    for name in [name for name in NAMES if name in (given.names or NAMES)]:
        if name == "english-large":
            model = english_large.build(mix, tell)
        else:
            text = list(english_small.running_text(given.text))
            model = english_small.build(mix, text, load_model("english-large"), tell)
        with_decorator(model, decorator).save(BUNDLED[name])
        tell(f"Saved {name}")


if __name__ == "__main__":
    main()
