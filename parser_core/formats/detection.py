"""Telling a file's format from its first lines, including formats that cannot be read."""

from __future__ import annotations

import re

from parser_core.formats.tagged import separator

SAMPLE = 2**17

_SIGNS = {
    "tiger": r"\A\s*(?:<(?s:.*)<(?:graph|terminals|annotation)[\s>]|<\?xml(?s:.*)<corpus[\s>])",
    "export": r"^[ \t]*#(?:BOS[ \t]+\S|FORMAT\s+[34]|BOT\s)",
    "conll2012": r"\A#begin document"
    r"|^\S+(?:[ \t]+\d+){2}(?:[ \t]+\S+){2}[ \t]+(?:\([^\s(*]+)+\*",
    "conllu": r"^1(?:-\d+)?(?:\t[^\t\n]+){9}\s*$",
    "brackets": r"^[^\S\n]*(?:\((?:\d+ )?+[^\s()]{0,100}+\s*+){1,50}"
    r"\([^\s()]+\s+[^\s()][^()]{0,200}[()]",
    "square": r"^[^\[\n]{0,20}\[ ?(?:[^\s\[\]/]{1,100}+\s*+){0,50}\[ ?[^\s\[\]/]++[\s\]]"
    r"|\A(?:\s*+\[[A-Z][A-Z\d'-]*(?: [^\s\[\]/]++)++ ?\])++\s*\Z",
}
_XML = r"\A\s*<(?s:.{0,5000}?)"
_UNREADABLE = {
    "Alpino XML": rf"{_XML}(?<=<)alpino_ds\b",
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
    "CoNLL-2005": r"\A[ \t]*\S+[ \t]+[^\s\d]\S*[ \t]+(?:\S+[ \t]+){0,3}(?:\([A-Z][^\s(*]*)+\*",
    "CoNLL-2009": r"\A(?:#.*\n)*1(?:\t[^\t\n]+){7}\t\d+\t[\d_]+(?:\t[^\t\n]+){4,}$",
    "CoNLL-U Plus": r"\A# global\.columns = (?!ID FORM LEMMA UPOS XPOS FEATS HEAD \w+ DEPS MISC$)",
    "CoNLL-2003": r"\A(?:-DOCSTART-(?: \S+){3}$|(?:\S+ \S+(?: (?:O|[BI]-[A-Z]+)){2}\n){2})",
    "a list of Stanford dependencies": r"\A(?:[a-z:_]+\(\S+-\d+, \S+-\d+\)\n){2}",
    "Constraint Grammar output": r'\A"<[^\n]+>"\n\s+"',
    "a Praat TextGrid": r'\AFile type = "ooTextFile',
    "a CHAT transcript": r"\A(?:@UTF8|@Begin)$",
}
# These are refused only in place of trees: they may be running text, or have trees in their markup.
_NO_TREES = {
    "HTML": r"\A\s*<(?i:!doctype html|html)\b",
    "XML, but not TIGER-XML": r"\A\s*<(?:\?xml|(\w+)[ >](?s:.*)</\1>\s*\Z)",
    "JSON": r'\A\s*(?:\[\s*)*(?:\{\s*"|\[\s*")',
    "LaTeX": r"^[ \t]*\\(?:documentclass|begin\{|Tree\b)",
    "Graphviz DOT": r"\A\s*(?:strict )?digraph\b[^\n{]*\{",
    "a tree as a Prolog term": r"\A\s*(?:[a-z]\w*\(){3}",
}


def detect(sample: list[str], fallback: str) -> str:
    text = _text(sample)
    if format := _signed(text, fallback):
        return format
    return "tagged" if separator(sample[:200]) else fallback


def unreadable(sample: list[str], wants_trees: bool) -> str | None:
    """The name of the file's format, if that is a known one for which there is no reader."""
    text = _text(sample)
    signs = dict(_UNREADABLE)
    if wants_trees:
        format = _signed(text, "brackets")
        # Other XML may have a <corpus> or an <annotation> too, with sentences of another shape.
        other_xml = format == "tiger" and "<graph" not in text and re.search(r"<(?:w|word)\b", text)
        if (format in (None, "square") or other_xml) and not separator(sample[:200]):
            signs |= _NO_TREES
    return next((name for name, sign in signs.items() if re.search(sign, text, re.MULTILINE)), None)


def _signed(text: str, fallback: str) -> str | None:
    for format, sign in _SIGNS.items():
        if re.search(sign, text, re.MULTILINE):
            # Prose may have a bracket within a bracket too, but not at every other word.
            opening = {"brackets": "(", "square": "["}.get(format)
            dense = not opening or text.count(opening) > len(text.split()) / 4
            mostly = not opening or text.count(opening) >= max(map(text.count, "(["))
            if dense or (fallback == "brackets" and (format == "brackets" or mostly)):
                return format
    return None


def _text(sample: list[str]) -> str:
    return "".join(line for line in sample if line.strip())[:SAMPLE]
