"""How far a guide's own tags can be trusted, by counting how often annotators have kept each.

A young grammar knows few tags and fewer words, and the guides' weights have hardly begun to learn.
Until they catch up, a tag that annotators keep is proposed on the guide's word alone.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from parser_core.scorers.given import Given
from parser_core.trees import Cues, Tree

Tally = Mapping[str, Mapping[str, Sequence[int]]]
"""By the kind of guide and its tag: how often that was kept, and how often it was given."""

_MOST = 16.0
"""In nats, the score of a tag that is always kept, while the grammar has never seen it."""
_HALVED_AFTER = 30
"""That score is halved once the tag has been given so many times."""


def tallying(tally: Tally, trees: Iterable[Tree]) -> Tally:
    """Return the tally with these trees' guides counted too."""
    counted = {kind: dict(own) for kind, own in tally.items()}
    for tree in trees:
        for cues in (guide.cues(tree.tokens) for guide in tree.guides):
            own = counted.setdefault(cues.kind, {})
            for tag, right in zip(cues.tags, Given.of(tree).tags, strict=True):
                if tag:
                    kept, given = own.get(tag, (0, 0))
                    own[tag] = kept + (tag == right), given + 1
    return counted


def trusted_tags(tally: Tally, cues: Cues) -> list[tuple[int, str, float]]:
    """Return each token whose tag in the guide is mostly kept, with that tag and a score for it.

    A tag that has never been given is trusted as much as the guide's tags are on average.
    """
    if not (own := tally.get(cues.kind)):
        return []
    usual = sum(kept for kept, _ in own.values()) / sum(given for _, given in own.values())
    found = []
    for token, tag in enumerate(cues.tags):
        kept, given = own.get(tag or "", (0, 0))
        if tag and (trust := 2 * (kept + usual) / (given + 1) - 1) > 0:
            found.append((token, tag, _MOST * trust / (1 + given / _HALVED_AFTER)))
    return found


def tally_from_json(stored: Any) -> Tally:
    """Damage raises a ValueError or a TypeError."""
    tally = {
        str(kind): {str(tag): (int(kept), int(given)) for tag, (kept, given) in dict(own).items()}
        for kind, own in dict(stored).items()
    }
    if not all(0 <= kept <= given > 0 for own in tally.values() for kept, given in own.values()):
        raise ValueError
    return tally
