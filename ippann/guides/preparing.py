"""The jobs that turn a translation, or a link dictionary, into guides.

A sentence's `translation` has its `tokens`. While it is `waiting`, it also has the `nodes` of its
tree or the name of a `parser`. Aligning adds the sentence's tokens as `text`, the `links`, and the
projected `phrases` and `tags`. A `linkage` is the tokens, heads, links and classes.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import count, islice
from typing import Any

from ippann.guides.columns import store_column
from ippann.jobs.running import Run
from ippann.parsers.model_cache import model_named
from ippann.projects.locks import treebank_locked
from ippann.projects.models import LinkDictionary, Sentence
from ippann.web.chunks import in_chunks
from parser_core import Constituent, InputError, Tree, bilingual
from parser_core.chart import MAX_TOKENS
from parser_core.scorers import linkages
from parser_core.trees import flat_tree

_LINKED_AT_ONCE = 100
_TOLD_EVERY = 100


def align(run: Run) -> bool:
    """Align a block of the waiting translations, and return whether more may be waiting.

    Pairs that are aligned already help to learn the lexicon, and stay as they are.
    """
    translated = run.job.project.sentences.filter(translation__isnull=False)
    rows = (r for r in in_chunks(translated, "pk", "tokens", "translation") if r[2].get("waiting"))
    if not (waiting := [*islice(rows, bilingual.BLOCK)]):
        return False
    others = (r for r in in_chunks(translated, "pk", "tokens", "translation") if "links" in r[2])
    pairs = [*waiting, *islice(others, bilingual.BLOCK - len(waiting))]
    trees = []
    for done, (*_, translation) in enumerate(pairs):
        if done % _TOLD_EVERY == 0:
            line = f"Parsing the translation: {done:,} of {len(pairs):,} sentences"
            run.tell(line, done / len(pairs))
        trees.append(_tree_of(translation))
    steps, total = count(), (bilingual.PASSES + 1) * len(pairs)

    def advance() -> None:
        if (done := next(steps)) % _TOLD_EVERY == 0:
            run.tell(f"Aligning {len(pairs):,} pairs of sentences", done / total)

    found, aligned = {}, bilingual.align(trees, [row[1] for row in pairs], advance=advance)
    for (pk, text, _), tree, (links, projection) in zip(waiting, trees, aligned, strict=False):
        found[pk] = {"tokens": tree.tokens, "nodes": tree.constituents, "links": links}
        found[pk] |= projection._asdict() | {"text": text}
    with treebank_locked(run.job.project_id), run.committing():
        now = dict(Sentence.everything.filter(pk__in=found).values_list("pk", "translation"))
        store_column("translation", {pk: found[pk] for pk, _, old in waiting if now.get(pk) == old})
    run.tell(f"Sentences aligned: {len(waiting):,}.")
    return len(waiting) == bilingual.BLOCK


def _tree_of(translation: dict[str, Any]) -> Tree:
    tokens = tuple(translation["tokens"])
    if "nodes" in translation:
        return Tree(tokens, tuple(Constituent(*node) for node in translation["nodes"]))
    if translation["parser"] and len(tokens) <= MAX_TOKENS:
        with suppress(InputError):  # a token that no tree can have
            return model_named(translation["parser"]).analyse(tokens).best()
    return flat_tree(tokens)


def link(run: Run) -> bool:
    project = run.job.project
    dictionaries = LinkDictionary.objects.filter(project=project)
    left = project.sentences.filter(linkage__isnull=True)
    rows = dict(left.values_list("pk", "tokens")[:_LINKED_AT_ONCE])
    if not (rows and (dictionary := dictionaries.first())):
        run.tell("")
        return False
    total = project.sentences.count()
    done = total - left.count()
    run.tell(f"{done:,} of {total:,} sentences", done / total)
    found = linkages([*rows.values()], dictionary.text)
    values = [
        [text, one.heads, one.relations, one.classes] if one else []
        for text, one in zip(rows.values(), found, strict=True)
    ]
    with treebank_locked(project.pk), run.committing():
        if dictionaries.values_list("text", flat=True).first() == dictionary.text:
            store_column("linkage", dict(zip(rows, values, strict=True)))
    return True
