"""What goes into the memory of corrections, so that each correction is needed only once.

A correction is remembered for the same words between the same neighbours. If the model still makes
the error after learning the tree, it gets just enough more for that tree to win, by the
passive-aggressive rule (Crammer et al. 2006). That reaches other contexts too, unless it is about
one common word, which is rightly labelled in many ways.

A project's own conventions show as the same correction again and again: of a word in any context,
or of a label on any words. Such a score starts too small to matter, multiplies with each repeat,
and falls at the first tree that speaks against it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

from parser_core.model import Model, grammar_of, parts_of, with_parts
from parser_core.pcfg import Child, Settings
from parser_core.scorers import EVERYWHERE, CorrectionMemory, Place
from parser_core.trees import Constituent, Tree

IN_CONTEXT = 3.0
"""The score, in nats, that every correction gets in its own context."""
MARGIN = 1.0
"""How far the confirmed tree must win, in nats, for each constituent that has to change."""
COMMON = 1e-4
"""A word is common if it is over this share of all those learnt, and has been in several trees."""
FIRST, GROWTH, LARGEST_STEP = 0.5, 2.0, 4.0
"""A convention's score after one correction, its factor for each more, and the most one adds."""
ESTABLISHED = 2.0
"""Below this, a label's score is dropped as soon as the label is proposed rightly."""
_FADING = 0.97
"""A label's score fades while it is proposed rightly, because the other parts are learning it."""
_SEVERAL = 3
_ATTEMPTS = 5


def noting(
    memory: CorrectionMemory, tree: Tree, proposal: Tree, settings: Settings
) -> CorrectionMemory:
    """Remember the differences between a proposal and the confirmed tree."""
    words = settings.spelt(tree.tokens)
    for node, sign in _differences(tree, proposal).items():
        place, label = Place.of(words, *node.span), (node.label, node.is_tag)
        changes = [(place, label, sign * IN_CONTEXT)]
        if node.is_tag:
            before = memory.score_of(place.anywhere, label)
            changes.append((place.anywhere, label, _repeated(before, sign) - before))
        memory = memory.changed(changes)
    return memory


def noting_labels(memory: CorrectionMemory, pairs: Iterable[tuple[Tree, Tree]]) -> CorrectionMemory:
    """Raise the labels that the parser keeps leaving out, and lower those that are never wanted.

    `pairs` has confirmed trees with one model's proposals. However many they are, they make one
    step, because only the next proposals can show whether it went too far.
    """
    lacking, spurious, right = Counter[Child](), Counter[Child](), Counter[Child]()
    for tree, proposal in pairs:
        wanted, got = Counter(tree.constituents), Counter(proposal.constituents)
        for counts, nodes in (
            (lacking, wanted - got),
            (spurious, got - wanted),
            (right, wanted & got),
        ):
            counts.update((node.label, node.is_tag) for node in nodes.elements())
    changes = []
    for label in lacking + spurious + right:
        score = before = memory.score_of(EVERYWHERE, label)
        more = lacking[label] - spurious[label]
        is_one_sided = not (right[label] or (lacking[label] and spurious[label]))
        if is_one_sided and score * more >= 0:
            for _ in range(min(abs(more), 2)):
                score = _repeated(score, more)
        elif abs(score) < ESTABLISHED or (is_one_sided and (score < 0 or more < -1)):
            score = 0.0
        elif more:
            score = score * 0.6 if score * more < 0 else score + math.copysign(1, more)
        elif right[label]:
            score *= _FADING
        changes.append((EVERYWHERE, label, score - before))
    return memory.changed(changes)


def agreeing(
    memory: CorrectionMemory, trees: Iterable[Tree], settings: Settings
) -> CorrectionMemory:
    """Forget each score that one of these trees contradicts."""
    wrong = set()
    for tree in trees:
        nodes = set(tree.constituents)
        for place, span in memory.found_in(settings.spelt(tree.tokens)):
            for (label, is_tag), score in memory.places[place].items():
                if (score > 0) != (Constituent(label, *span, is_tag) in nodes):
                    wrong.add((place, (label, is_tag)))
    return memory.changed((*key, -memory.score_of(*key)) for key in sorted(wrong))


def insisting(model: Model, trees: Iterable[Tree]) -> Model:
    """Return the model with enough in its memory to give each of these trees."""
    for tree in trees:
        words = parts_of(model).settings.spelt(tree.tokens)
        for _ in range(_ATTEMPTS):  # mending one error can bring out the next
            analysis = model.analyse(tree.tokens, guides=tree.guides)
            if not (signs := _differences(tree, best := analysis.best())):
                break
            # The tree may score higher already, and have lost only by pruning.
            step = MARGIN + max(analysis.score(best) - analysis.score(tree), 0) / len(signs)
            changes = [
                (place, (node.label, node.is_tag), sign * step)
                for node, sign in signs.items()
                for place in _reach(Place.of(words, *node.span), model)
            ]
            parts = parts_of(model)
            model = with_parts(model, parts.having(parts.memory.changed(changes)))
    return model


def _repeated(score: float, sign: float) -> float:
    """Return a convention's score after one more correction in the direction of `sign`."""
    if score * sign <= 0:
        return math.copysign(FIRST, sign)
    return score + math.copysign(min(abs(score) * (GROWTH - 1), LARGEST_STEP), sign)


def _differences(tree: Tree, proposal: Tree) -> dict[Constituent, float]:
    """Give 1 to each constituent that the proposal lacks, and −1 to each that it has wrongly."""
    wanted, got = Counter(tree.constituents), Counter(proposal.constituents)
    return dict.fromkeys(wanted - got, 1.0) | dict.fromkeys(got - wanted, -1.0)


def _reach(place: Place, model: Model) -> list[Place]:
    lexicon = grammar_of(model).lexicon
    is_common = lexicon.count(place.words[0], any_case=True) > max(COMMON * lexicon.size, _SEVERAL)
    return [place] if is_common and len(place.words) == 1 else [place, place.anywhere]
