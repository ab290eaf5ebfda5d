"""Trees as dependencies: in each phrase, the head word of every other child depends on its own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from parser_core.formats import graphs
from parser_core.formats.conllu import LINES, Conllu
from parser_core.formats.entry import Entry, Node
from parser_core.formats.heads import HEAD_SAMPLE, head_rules_for, heads_of, is_punctuation
from parser_core.formats.report import Report
from parser_core.trees import PLACEHOLDER, HeadRules

_FEATURES = re.compile(r"[^\s=|]+=[^\s=|]+(\|[^\s=|]+=[^\s=|]+)*")


def write_conllu(
    entries: Iterable[Entry], rules: HeadRules | None, report: Report
) -> Iterator[str]:
    if not rules:
        sample = list(islice(entries := iter(entries), HEAD_SAMPLE))
        rules, entries = head_rules_for(sample), chain(sample, entries)
    for number, entry in enumerate(entries, 1):
        if not (words := [leaf for leaf in entry.leaves() if not leaf.empty]):
            report.count("Trees with no word left out")
            continue
        if given := Conllu.of(entry):
            is_respelt = given.key != Conllu.key_of(entry.tokens())
            report.count("Sentences with a changed word, whose comments are as before", is_respelt)
        elif LINES in entry.extras:
            report.count("Sentences cut into other tokens, whose CoNLL-U lines are left out")
        if given and given.has_heads:
            has_phrases = any(child.children for child in entry.root.children)
            report.count("Trees written with the dependencies that came with them", has_phrases)
            yield given.with_leaves(words, {}) + "\n\n"
            continue
        report.count(f"Trees whose heads are by any HD edge, or else by {rules.origin}")
        arcs, ids = _arcs(entry, rules), {word: str(at) for at, word in enumerate(words, 1)}
        report.count("Sentences with no phrases, and so with no heads", not arcs and len(words) > 1)
        if given:
            yield given.with_leaves(words, arcs) + "\n\n"
            continue
        forms = [" ".join(graphs.word_of(word).split()) or "_" for word in words]
        lines = [f"# sent_id = {'_'.join(_id(entry).split()) or number}"]
        lines += [f"# text = {' '.join(forms)}"]
        lines += [f"# comment = {line}" for line in entry.comment.splitlines() if line.strip()]
        for word, form in zip(words, forms, strict=True):
            head, relation = arcs.get(word, (None, "root"))
            arc = (ids[head] if head else "0", relation) if arcs or not words[1:] else ("_", "_")
            tag = "_" if word.label == PLACEHOLDER else graphs.label_of(word)
            fields = ids[word], form, word.lemma or "_", "_", tag, _features(word, report), *arc
            lines.append("\t".join([*fields, "_", "_"]))
        yield "\n".join(lines) + "\n\n"


def _arcs(entry: Entry, rules: HeadRules) -> dict[Node, tuple[Node, str]]:
    """Each word's head and relation. A sentence with no phrases has none."""
    if entry.root.is_wrapper and not any(child.children for child in entry.root.children):
        return {}
    head_word, arcs = dict[Node, Node](), {}
    for phrase, head in reversed(heads_of(entry, rules).items()):
        head_word[phrase] = head_word.get(head, head)
        for child in phrase.children:
            if child is not head:
                word = head_word.get(child, child)
                arcs[word] = head_word[phrase], _relation(child, word)
    return arcs


def _relation(child: Node, word: Node) -> str:
    if is_punctuation(word.word or ""):
        return "punct"
    functions = re.findall(r"[^\W\d_]\w*", child.suffix)
    return ":".join(["dep", *functions]).lower()


def _features(word: Node, report: Report) -> str:
    if _FEATURES.fullmatch(morph := word.extra("morph")):
        return morph
    report.count("Morphology left out, for it is not Name=Value", morph not in ("", graphs.NOTHING))
    return "_"


def _id(entry: Entry) -> str:
    own = (child.word for child in entry.root.children if child.label == "ID")
    return entry.extras.get("id") or next(own, None) or ""
