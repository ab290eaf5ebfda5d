"""Writing CoNLL-U that the official validator accepts.

Lines that came with a sentence go back as they were, apart from what was corrected since.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, count, islice

from parser_core.formats import graphs
from parser_core.formats.conllu import NO_HEADS, Conllu, Word, key_and_value
from parser_core.formats.dependencies import arcs_of
from parser_core.formats.entry import Entry, Node
from parser_core.formats.heads import HEAD_SAMPLE, head_rules_for
from parser_core.formats.node_ids import SENTENCE_RENAMED
from parser_core.formats.report import Report
from parser_core.formats.universal_tags import UNIVERSAL_TAGS, universal_tag
from parser_core.trees import PLACEHOLDER, HeadRules

_FEATURE = re.compile(r"([A-Za-z][A-Za-z0-9]*(?:\[[a-z0-9]+\])?)=([A-Za-z0-9]+(?:,[A-Za-z0-9]+)*)")
_GUESSED = "Words whose universal tag is guessed from their own, or is X"


def write_conllu(
    entries: Iterable[Entry], rules: HeadRules | None, alone: bool, report: Report
) -> Iterator[str]:
    sample = list(islice(entries := iter(entries), HEAD_SAMPLE))
    enhanced = any(w.enhanced != "_" for e in sample if e.conllu for w in Conllu(e.conllu).words)
    writer = _Writer(rules or head_rules_for(sample), enhanced, not alone, report)
    for number, entry in enumerate(chain(sample, entries), 1):
        if not entry.tokens():
            report.count("Trees with no word left out")
        else:
            yield "\n".join(writer.lines(entry, number)) + "\n\n"


class _Writer:
    """Writes the sentences of one file, which `is_mixed` if they come from several.

    If it has `enhanced` dependencies at all, every sentence must have some.
    """

    def __init__(self, rules: HeadRules, enhanced: bool, is_mixed: bool, report: Report) -> None:
        self._rules, self._enhanced, self._report = rules, enhanced, report
        self._is_mixed = is_mixed
        self._taken: set[str] = set()

    def lines(self, entry: Entry, number: int) -> list[str]:
        leaves = [leaf for leaf in entry.leaves() if not leaf.empty]
        if given := Conllu.of(entry):
            return self._corrected_lines(entry, leaves, given)
        lost = "Sentences cut into other tokens, whose CoNLL-U lines are left out"
        self._report.count(lost, bool(entry.conllu))
        words = [self._new_word(str(at), leaf) for at, leaf in enumerate(leaves, 1)]
        lines = [f"# sent_id = {self._unique(_id_of(entry) or str(number))}"]
        lines += [f"# text = {' '.join(word.form for word in words)}", *_comments(entry)]
        if not _has_analysis(entry, leaves):
            self._report.count("Sentences with no phrases, and so with only placeholders as heads")
            lines.append(NO_HEADS)
        lines += map("\t".join, self._with_heads(entry, leaves, words))
        return [unicodedata.normalize("NFC", line) for line in lines]

    def _new_word(self, number: str, leaf: Node) -> Word:
        tag = "_" if leaf.label == PLACEHOLDER else graphs.label_of(leaf)
        tags = (tag, "_") if tag in UNIVERSAL_TAGS else ("_", tag)
        form, lemma = _field(graphs.word_of(leaf)), _field(leaf.lemma)
        return Word(number, form, lemma, *tags, self._features(leaf), "_", "_", "_", "_")

    def _features(self, leaf: Node) -> str:
        """Write morphology as UD wants it: sorted, with capital initials, and nothing twice."""
        morph = leaf.attributes.get("morph", "")
        found = [_FEATURE.fullmatch(feature) for feature in morph.split("|")]
        if not all(found):
            is_blank = morph in ("", "_", graphs.NOTHING)
            self._report.count("Morphology left out, for it is not Name=Value", not is_blank)
            return "_"
        values: dict[str, set[str]] = {}
        for name, own in (feature.groups() for feature in found if feature):
            values.setdefault(_capital(name), set()).update(map(_capital, own.split(",")))
        pairs = (f"{name}={','.join(sorted(own, key=str.lower))}" for name, own in values.items())
        return "|".join(sorted(pairs, key=str.lower))

    def _with_heads(self, entry: Entry, leaves: list[Node], words: list[Word]) -> Iterator[Word]:
        """Add the heads that the tree implies, and the universal tags that are missing."""
        by_rules = f"Trees whose heads are by any HD edge, or else by {self._rules.origin}"
        self._report.count(by_rules, _has_analysis(entry, leaves))
        arcs = arcs_of(entry, self._rules)
        numbers = {leaf: word.number for leaf, word in zip(leaves, words, strict=True)}
        for leaf, word in zip(leaves, words, strict=True):
            arc = arcs.get(leaf)
            head, relation = (numbers[arc.head], arc.relation) if arc else ("0", "root")
            word = word._replace(head=head, relation=relation)
            if arc and arc.is_abridged:
                misc = [word.misc] * (word.misc != "_") + [f"Function={arc.functions}"]
                word = word._replace(misc="|".join(misc))
            if word.universal == "_":
                self._report.count(_GUESSED)
                word = word._replace(universal=universal_tag(word.tag, word.form))
            yield word._replace(enhanced=f"{head}:{relation}") if self._enhanced else word

    def _corrected_lines(self, entry: Entry, leaves: list[Node], given: Conllu) -> list[str]:
        lines = given.text.split("\n")
        old = [*filter(None, map(Word.on, lines))]
        is_source = entry.format == "conllu"
        words = [_corrected(word, leaf, is_source) for word, leaf in zip(old, leaves, strict=True)]
        if given.has_heads:
            what = "Trees written with the dependencies that came with them"
            self._report.count(what, _has_phrases(entry))
            if self._enhanced and self._is_mixed and all(word.enhanced == "_" for word in words):
                words = [w._replace(enhanced=f"{w.head}:{w.relation}") for w in words]
        elif _has_phrases(entry):
            words = list(self._with_heads(entry, leaves, words))
            lines = [line for line in lines if line != NO_HEADS]
        rest = iter(words)
        lines = ["\t".join(next(rest)) if Word.on(line) else line for line in lines]
        comments = [line for line in lines if line.startswith("#")]
        rows = [line for line in lines if not line.startswith("#")]
        is_respelt = any(a.form != b.form for a, b in zip(old, words, strict=True))
        comments = self._corrected_comments(comments, _text_of(rows) if is_respelt else "")
        if entry.comment != given.comment and (entry.comment or is_source):
            comments = [c for c in comments if key_and_value(c)[0] != "comment"] + _comments(entry)
        return comments + rows

    def _corrected_comments(self, comments: list[str], text: str) -> list[str]:
        """Put in the new `text`, if there is one, and an id that no earlier sentence has."""
        found, is_renamed = [], False
        for line in comments:
            key, value = key_and_value(line)
            if key == "sent_id" and (name := self._unique(value.strip())) != value.strip():
                line, is_renamed = f"# sent_id = {name}", True
            found.append(f"# text = {text}" if key == "text" and text else line)
        return [line for line in found if not is_renamed or key_and_value(line)[0] != "parallel_id"]

    def _unique(self, wanted: str) -> str:
        names = chain([wanted], (f"{wanted}-{number}" for number in count(2)))
        self._taken.add(name := next(name for name in names if name not in self._taken))
        self._report.count(SENTENCE_RENAMED, name != wanted)
        return name


def _corrected(word: Word, leaf: Node, is_source: bool) -> Word:
    """Return a word's columns with the form, tag and lemma that its leaf has now.

    With `is_source`, the leaf was read from this word, so a lemma that it lacks was removed.
    """
    given = word.leaf()
    if Conllu.key_of([leaf.word or ""]) != Conllu.key_of([given.word or ""]):
        word = word._replace(form=_field(graphs.word_of(leaf)))
    if leaf.label not in (given.label, PLACEHOLDER):
        tag = graphs.label_of(leaf)
        if tag in UNIVERSAL_TAGS:
            word = word._replace(universal=tag, tag="_" if word.tag == "_" else tag)
        else:
            guess = universal_tag(tag, word.form) if word.universal == "_" else word.universal
            word = word._replace(universal=guess, tag=tag)
    if leaf.lemma != given.lemma and (leaf.lemma or is_source):
        word = word._replace(lemma=_field(leaf.lemma))
    return word


def _text_of(rows: list[str]) -> str:
    """Spell a sentence out from its tokens. A multiword token stands for the words within it."""
    text, covered = "", 0
    for number, form, *_, misc in (row.split("\t") for row in rows if row.count("\t") > 1):
        first, _, last = number.partition("-")
        if first.isdecimal() and int(first) > covered:
            text += form + " " * ("SpaceAfter=No" not in misc.split("|"))
            covered = int(last or first)
    return text.rstrip()


def _has_phrases(entry: Entry) -> bool:
    return not entry.root.is_wrapper or any(child.children for child in entry.root.children)


def _has_analysis(entry: Entry, leaves: list[Node]) -> bool:
    """Say whether the tree implies any heads, as a mere row of several words does not."""
    return _has_phrases(entry) or len(leaves) == 1


def _id_of(entry: Entry) -> str:
    """Return a sentence's id for CoNLL-U.

    An id may hold no space, and a slash has a meaning of its own.
    """
    return re.sub(r"[\s/]+", "_", (entry.id or entry.identifier).strip())


def _comments(entry: Entry) -> list[str]:
    return [f"# comment = {line.strip()}" for line in entry.comment.splitlines() if line.strip()]


def _field(text: str | None) -> str:
    return " ".join((text or "").split()) or "_"


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
