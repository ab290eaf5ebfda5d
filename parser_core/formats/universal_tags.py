"""Guessing a word's universal part of speech (UPOS), without which CoNLL-U is not valid."""

from __future__ import annotations

import re

from parser_core.formats.heads import is_punctuation

# The tags of the Penn Treebank, of STTS (German) and of the Penn historical corpora.
_USUAL_TAGS = {
    "ADJ": "JJ JJR JJS AFX ADJA ADJD ADJR ADJS",
    "ADP": "IN RP APPR APPRART APPO APZR PTKVZ P",
    "ADV": "RB RBR RBS WRB PAV PROAV PROP PWAV ADVR ADVS WADV",
    "AUX": "MD VAFIN VAINF VAIMP VAPP VMFIN VMINF VMPP (?:BE|HV|MD)[A-Z]{0,2}",
    "CCONJ": "CC KON KOKOM CONJ",
    "DET": "DT PDT WDT ART PDAT PIAT PIDAT PPOSAT PRELAT PWAT D WD Q",
    "INTJ": "UH ITJ",
    "NOUN": "NN NNS N NS",
    "NUM": "CD CARD",
    "PART": "POS TO PTKZU PTKNEG PTKA PTKANT NEG",
    "PRON": r"PRP PRP\$ WP WP\$ EX PPER PRF PDS PIS PPOSS PRELS PWS PRO PRO\$ WPRO ES",
    "PROPN": "NNP NNPS NE NPR NPRS",
    "PUNCT": "HYPH PU PUNC",
    "SCONJ": "KOUS KOUI C",
    "SYM": r"\$ #",
    "VERB": "VB[A-Z]{0,2} VV[A-Z]* VAN VAG V",
    "X": "FW FM XY",
}
UNIVERSAL_TAGS = frozenset(_USUAL_TAGS)
_PATTERNS = {
    name: re.compile("|".join([name, *tags.split()])) for name, tags in _USUAL_TAGS.items()
}


def universal_tag(tag: str, word: str) -> str:
    """Guess from a corpus's own tag, less any case or edge label. An unknown tag gives X."""
    stem = re.split(r"(?<=.)[-^=+]", tag.upper(), maxsplit=1)[0]
    found = (name for name, pattern in _PATTERNS.items() if pattern.fullmatch(stem))
    return next(found, "PUNCT" if is_punctuation(word) else "X")
