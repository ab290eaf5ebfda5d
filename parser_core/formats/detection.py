"""The tests by which each readable format is recognised from the start of a file."""

from __future__ import annotations

import re
from collections.abc import Callable

from parser_core.formats.brackets import read_brackets
from parser_core.formats.record import Evidence, Sample
from parser_core.formats.tagged import separator
from parser_core.formats.text import SENTENCE_MARK
from parser_core.trees import FormatError

_TIGER = r"\A\s*(?:<(?s:.*)<(?:graph|terminals|annotation)[\s>]|<\?xml(?s:.*)<corpus[\s>])"
_ROUND = (
    r"^[^\S\n]*(?:\((?:\d+ )?+[^\s()]{0,100}+\s*+){1,50}"
    r"\([^\s()]+\s+[^\s()][^()]{0,200}[()]"
)
_SQUARE = (
    r"^[^\[\n]{0,20}\[ ?(?:[^\s\[\]/]{1,100}+\s*+){0,50}\[ ?[^\s\[\]/]++[\s\]]"
    r"|\A(?:\s*+\[[A-Z][A-Z\d'-]*(?: [^\s\[\]/]++)++ ?\])++\s*\Z"
)


def _by_pattern(pattern: str) -> Callable[[Sample], Evidence]:
    return lambda sample: Evidence.STRONG if _shows(sample, pattern) else Evidence.NONE


negra = _by_pattern(r"^[ \t]*#(?:BOS[ \t]+\S|FORMAT\s+[34]|BOT\s)")
conll2012 = _by_pattern(
    r"\A#begin document|^\S+(?:[ \t]+\d+){2}(?:[ \t]+\S+){2}[ \t]+(?:\([^\s(*]+)+\*"
)
conllu = _by_pattern(r"^1(?:-\d+)?(?:\t[^\t\n]+){9}\s*$")


def tiger(sample: Sample) -> Evidence:
    if not _shows(sample, _TIGER):
        return Evidence.NONE
    # Other XML may have a <corpus> or an <annotation> too, with sentences of another shape.
    is_other_xml = "<graph" not in sample.text and _shows(sample, r"<(?:w|word)\b")
    return Evidence.WEAK if is_other_xml else Evidence.STRONG


def round_brackets(sample: Sample) -> Evidence:
    is_likely = sample.fallback == "brackets" or _is_dense(sample, "(")
    if not (is_likely and _shows(sample, _ROUND)):
        return Evidence.NONE
    return Evidence.PROOF if _opens_with_a_tree(sample) else Evidence.STRONG


def square_brackets(sample: Sample) -> Evidence:
    outnumber_round = sample.text.count("[") >= sample.text.count("(")
    is_likely = (sample.fallback == "brackets" and outnumber_round) or _is_dense(sample, "[")
    return Evidence.WEAK if is_likely and _shows(sample, _SQUARE) else Evidence.NONE


def tagged(sample: Sample) -> Evidence:
    return Evidence.STRONG if separator(sample.lines[:200]) else Evidence.NONE


def marked_sentences(sample: Sample) -> Evidence:
    """Recognise tokens between `<s>` and `</s>`, unless running text was asked for."""
    words = SENTENCE_MARK.sub("", sample.text)
    has_more = re.search(r"</\w+>|/>|\(\S+ \(", words)  # other elements, or trees
    is_marked = SENTENCE_MARK.match(sample.text.lstrip()) and not has_more
    return Evidence.STRONG if is_marked and sample.fallback != "text" else Evidence.NONE


def _shows(sample: Sample, pattern: str) -> bool:
    return bool(re.search(pattern, sample.text, re.MULTILINE))


def _is_dense(sample: Sample, bracket: str) -> bool:
    """Prose may have a bracket within a bracket too, but not at every other word."""
    return sample.text.count(bracket) > len(sample.text.split()) / 4


def _opens_with_a_tree(sample: Sample) -> bool:
    if not sample.text.lstrip().startswith("("):
        return False
    try:
        first = next(read_brackets(sample.lines, ""), None)
    except FormatError:
        return False
    return bool(first and not first.before.strip())
