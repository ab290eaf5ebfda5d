"""A made-up language with morphology, crossing branches, loose punctuation and shared subjects."""

from functools import cache
from random import Random

from parser_core import train
from parser_core.decoration import rearranged, skeleton
from parser_core.formats import Entry, Node, SecondaryEdge


def sentence(random):
    """An object may stand first, away from its verb. The subject is shared with that verb."""

    def word(tag, text, edge, morph="", lemma=None):
        attributes = {"morph": morph} if morph else {}
        return Node(tag, text, suffix=edge, lemma=lemma or text, attributes=attributes)

    def noun(edge, case):
        stem, ending = random.choice(["mor", "tal", "bek", "sun"]), random.choice(["", "en"])
        return word("N", stem + ending, edge, f"{case}.{'Pl' if ending else 'Sg'}", stem)

    clause, phrase = Node("S"), Node("VP", suffix="-OC", id="500")
    subject, finite = noun("-SB", "Nom"), word("V", "vil", "-HD", "Fin")
    thing, verb = noun("-OA", "Acc"), word("VI", random.choice(["sova", "vida"]), "-HD")
    subject.label, subject.word = "PR", subject.word.title()
    subject.edges = (SecondaryEdge("SB", "500"),)
    aside = [(word("P", ",", ""), -1)] * (random.random() < 0.4)
    if random.random() < 0.5:
        placed = [(word("D", "den", "-MO"), 1), (thing, 1), *aside, (finite, 0), (subject, 0)]
    else:
        placed = [(subject, 0), *aside, (finite, 0), (thing, 1)]
    words, parents = zip(*placed, (verb, 1), (word("P", ".", ""), -1), strict=True)
    return rearranged(Entry(Node()), [clause, phrase, *words], [-1, 0, *parents])


def treebank(seed, size):
    random = Random(seed)
    return [sentence(random) for _ in range(size)]


@cache
def model_of(size=120):
    return train([skeleton(entry) for entry in treebank(0, size)], scorer="none")
