"""A word's attributes in Alpino XML, many of which repeat its tag, its morphology or its lemma."""

from __future__ import annotations

from collections.abc import Sequence

from parser_core.formats import graphs
from parser_core.formats.alpino.elements import from_spelling
from parser_core.formats.entry import Node
from parser_core.formats.graphs import NOTHING
from parser_core.trees import PLACEHOLDER

# The attributes that repeat a part of `postag`, with the values that Alpino's DTD gives them.
_VALUES = {
    "buiging": "zonder met-e met-s",
    "conjtype": "neven onder",
    "dial": "dial",
    "genus": "genus zijd masc fem onz",
    "getal": "getal ev mv",
    "getal-n": "zonder-n mv-n",
    "graad": "basis comp sup dim",
    "lwtype": "bep onbep",
    "naamval": "stan nomin obl bijz gen dat",
    "npagr": "agr evon rest evz mv agr3 evmo rest3 evf",
    "ntype": "soort eigen",
    "numtype": "hoofd rang",
    "pdtype": "pron adv-pron det grad",
    "persoon": "persoon 1 2 2v 2b 3 3p 3m 3v 3o",
    "positie": "prenom nom postnom vrij",
    "pvagr": "ev mv met-t",
    "pvtijd": "tgw verl conj",
    "spectype": "afgebr onverst vreemd deeleigen meta comment achter afk symb enof",
    "status": "vol red nadr",
    "vwtype": "pr pers refl recip bez vb vrag betr excl aanw onbep",
    "vztype": "init versm fin",
    "wvorm": "pv inf od vd",
}
# For each `pt`: the `pos` that it most often has, and its attributes in the order of `postag`.
TAGS = {
    "adj": ("adj", "positie graad buiging getal-n naamval"),
    "bw": ("adv", ""),
    "let": ("punct", ""),
    "lid": ("det", "lwtype naamval npagr"),
    "n": ("noun", "ntype getal graad genus naamval"),
    "na": ("--", ""),
    "spec": ("noun", "spectype"),
    "tsw": ("tag", ""),
    "tw": ("num", "numtype positie getal-n graad naamval"),
    "vg": ("vg", "conjtype"),
    "vnw": (
        "noun",
        "vwtype pdtype naamval status persoon getal genus positie buiging npagr getal-n graad",
    ),
    "vz": ("prep", "vztype"),
    "ww": ("verb", "wvorm pvtijd pvagr positie buiging getal-n"),
}
_ONLY_POS = {pos for pos, _ in TAGS.values()} - {*TAGS}


def morphology_in(postag: str) -> str:
    return postag.partition("(")[2].removesuffix(")")


def tags_are_pos(words: Sequence[Node]) -> bool:
    """Say whether a sentence is tagged with Alpino's own `pos`, as files without `pt` are."""
    if any("@pt" in word.spelling for word in words):
        return False
    return any("@pos" in word.spelling or word.label in _ONLY_POS for word in words)


def attributes_of(word: Node, is_pos: bool) -> dict[str, str]:
    """Return a word's attributes: those that it was read with, brought up to date with any edit."""
    old = from_spelling(word.spelling)
    new = old | {"word": graphs.word_of(word)}
    if word.lemma != (graphs.as_word(old.get("lemma", "")) or None) or "word" not in old:
        new["lemma"] = word.lemma or ""
    if new["word"] != old.get("word") or old.get("root", NOTHING) == old.get("lemma"):
        new["root"] = new.get("lemma") or new["word"]

    tag = "" if word.label == PLACEHOLDER else graphs.label_of(word)
    morphology = word.attributes.get("morph", "").replace(NOTHING, "")
    head = old.get("postag", "").partition("(")[0]
    is_retagged = tag != (old.get("pt") or old.get("pos") or head.lower())
    if not is_retagged and morphology == morphology_in(old.get("postag", "")):
        return new
    if is_pos or ("pos" in old and "pt" not in old):
        new["pos"], head = tag, "" if is_retagged else head
    elif is_retagged:
        new["pt"], new["pos"], head = tag, TAGS.get(tag, ("", ""))[0], tag.upper()
    head = head or tag.upper() * bool(morphology or new.get("pt"))
    new["postag"] = f"{head}({morphology})" if head or morphology else ""
    blank = [name for name in ("pt", "pos", "postag") if not new.get(name)]
    kept = {name: value for name, value in new.items() if name not in (*_VALUES, *blank)}
    return kept | _parts(head.lower(), morphology)


def _parts(tag: str, morphology: str) -> dict[str, str]:
    """Name each part of a word's morphology.

    A value such as `mv` belongs to several attributes, so one that follows the last part's is
    preferred.
    """
    names = [*TAGS.get(tag, ("", ""))[1].split(), "dial"]
    found: dict[str, str] = {}
    for part in map(str.strip, morphology.split(",")):
        fitting = (name for name in names if name not in found and part in _VALUES[name].split())
        if name := next(fitting, None):
            found[name], at = part, names.index(name)
            names = names[at:] + names[:at]
    return found
