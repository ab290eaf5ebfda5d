"""Naming the formats for which there is no reader, so that a refusal gives the true cause."""

from __future__ import annotations

import re

_XML = r"\A\s*<(?s:.{0,5000}?)"
_UNREADABLE = {
    "PML, the Prague Markup Language": rf"{_XML}ufal\.mff\.cuni\.cz/pdt/pml",
    "FoLiA XML": rf"{_XML}(?<=<)FoLiA\b",
    "TEI XML": rf"{_XML}(?<=<)(?:TEI|teiCorpus)\b",
    "PROIEL XML": rf"{_XML}(?<=<)proiel\b",
    "PAULA XML": rf"{_XML}(?<=<)paula\b",
    "ISOTiger (tiger2) XML": rf"{_XML}(?:xmlns:tiger2|/ns/synaf)",
    "TüBa export XML": rf"{_XML}(?<=<)exml-doc\b",
    "WebLicht TCF": rf"{_XML}(?<=<)D-Spin\b",
    "ELAN XML": rf"{_XML}(?<=<)ANNOTATION_DOCUMENT\b",
    "French Treebank XML": rf"{_XML}(?<=<)SENT\b[^>]*>\s*<\w",
    "Perseus dependency XML": rf"{_XML}(?<=<)word [^>]{{0,500}}\bhead=",
    "the Shakti Standard Format (SSF)": r"^\d+\t\(\(\t",
    "a CCGbank derivation": r"^[ \t]*\(<[TL] \S+ \S+ \S+[> ]",
    "AMR in PENMAN notation": r"^\([a-z]\w* / [\w-]+\s+:\w",
    "the Sinica Treebank's format": r"^#\S+ [A-Za-z]+\(\w+:[^\s|]+\|",
    "disco-dop's old discbracket format": r"\A\((?=[^\t\n]*\([^\s(]+ 0\))[^\t\n]+ \d+\)+\t[^\s(#]",
    "the Lancaster treebanks' format": r"\[([A-Z]\w*) (?:[^\s_]{1,99}_[A-Z]\S{0,9} ){1,9}\1\]",
    "CoNLL-2005": r"\A[ \t]*\S+[ \t]+[^\s\d]\S*[ \t]+(?:\S+[ \t]+){0,3}"
    r"(?:\([A-Z][^\s(*]*)+\*\)*\s",
    "the Sejong Treebank's format": r"\([A-Z]\S{0,30}\s+\S{1,99}/[A-Z]+ ?\+ ?\S{1,99}/[A-Z]+[ )]",
    "CoNLL-2009": r"\A(?:#.*\n)*1(?:\t[^\t\n]+){7}\t\d+\t[\d_]+(?:\t[^\t\n]+){4,}$",
    "CoNLL-U Plus": r"\A# global\.columns = (?!ID FORM LEMMA UPOS XPOS FEATS HEAD \w+ DEPS MISC$)",
    "CoNLL-2003": r"\A(?:-DOCSTART-(?: \S+){3}$|(?:\S+ \S+(?: (?:O|[BI]-[A-Z]+)){2}\n){2})",
    "a list of Stanford dependencies": r"\A(?:[a-z:_]+\(\S+-\d+, \S+-\d+\)\n){2}",
    "Constraint Grammar output": r'\A"<[^\n]+>"\n\s+"',
    "a Praat TextGrid": r'\AFile type = "ooTextFile',
    "a CHAT transcript": r"\A(?:@UTF8|@Begin)$",
}
# These are refused only where trees are wanted and none is found, for they may be running text.
_NO_TREES = {
    "HTML": r"\A\s*<(?i:!doctype html|html)\b",
    "XML, but not TIGER-XML": r"\A\s*<(?:\?xml|(\w+)[ >](?s:.*)</\1>\s*\Z)",
    "JSON": r'\A\s*(?:\[\s*)*(?:\{\s*"|\[\s*")',
    "LaTeX": r"^[ \t]*\\(?:documentclass|begin\{|Tree\b)",
    "Graphviz DOT": r"\A\s*(?:strict )?digraph\b[^\n{]*\{",
    "a tree as a Prolog term": r"\A\s*(?:[a-z]\w*\(){3}",
}
_WORD_IN_BRACKETS = re.compile(r"\([^\s()]++\s*+\([^\s()]*?[^\W_][^\s()]*+\)\)")
_WORD_AFTER_TAG = re.compile(r"\([^\s()]++\s++[^()]++\)")


def unreadable(text: str, wants_trees: bool, has_no_sign: bool) -> str | None:
    """Name the format of a file that begins with `text`, if it is one that cannot be read.

    General markup such as JSON is named only if trees are wanted and the file `has_no_sign`
    of a readable format.
    """
    signs = _UNREADABLE | (_NO_TREES if wants_trees and has_no_sign else {})
    for name, sign in signs.items():
        if re.search(sign, text, re.MULTILINE):
            return name
    apart = len(_WORD_IN_BRACKETS.findall(text)) if wants_trees else 0
    if apart > max(len(_WORD_AFTER_TAG.findall(text)), 1):
        return "the Indonesian Treebank's format (each word in brackets of its own)"
    return None
