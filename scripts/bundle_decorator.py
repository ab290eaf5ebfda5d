"""Train a decorator for bundled models, whose grammars and scorers stay as they are.

    python scripts/bundle_decorator.py MASC/train CRAFT/train MODEL...

Projects store their online versions as differences from a bundled model, so do this only before
that model is released.
"""

from __future__ import annotations

import json
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

from parser_core import Tree, read_trees
from parser_core.decoration import Decorator, decorator_members
from parser_core.model import VERSION

ONE_CRAFT_TREE_IN = 4
MASC = (
    "Function tags, empty elements and links are learnt from part of CRAFT, and from MASC, the "
    "Manually Annotated Sub-Corpus of the Open American National Corpus: Ide, Baker, Fellbaum and "
    "Passonneau, CC BY 3.0 US, https://anc.org"
)


def with_plain_zeros(tree: Tree) -> Tree:
    """CRAFT writes `*0*` for what MASC and the Penn Treebank write as `0`."""
    assert tree.decoration
    empties = tuple(
        (rows.replace('"*0*', '"0'), token, host) for rows, token, host in tree.decoration.empties
    )
    return replace(tree, decoration=tree.decoration._replace(empties=empties))


def put(decorator: Decorator, model: Path) -> None:
    with zipfile.ZipFile(model) as old:
        members = {
            name: old.read(name)
            for name in old.namelist()
            if not name.startswith(("functions.", "decorator"))
        }
    manifest = json.loads(members["manifest.json"])
    credit = manifest["credit"].replace(MASC, "").strip()
    manifest |= {"version": VERSION, "credit": f"{credit}\n{MASC}"}
    members["manifest.json"] = json.dumps(manifest, separators=(",", ":")).encode()
    members.setdefault("recall.json", b"[]")
    partial = model.with_suffix(".partial")
    with zipfile.ZipFile(partial, "w") as new:
        for name, content in (members | decorator_members(decorator, Decorator())).items():
            new.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    partial.replace(model)


def main(masc: str, craft: str, *models: str) -> None:
    general, sample = list(read_trees(masc)), list(read_trees(craft))[::ONE_CRAFT_TREE_IN]
    decorator = Decorator().learning([*general, *map(with_plain_zeros, sample)])
    # Indices are written as in MASC: on the trace, not on its label.
    for model in models:
        put(replace(decorator, style=frozenset()), Path(model))


if __name__ == "__main__":
    main(*sys.argv[1:])
