"""The kinds of job. Each lane has its own workers, so that training holds up no quick update."""

from __future__ import annotations

from typing import NamedTuple

QUICK, SLOW = LANES = "quick", "slow"


class Kind(NamedTuple):
    """A kind of job. `function` takes a `Run`, and returns true if there is more left to do."""

    title: str
    lane: str
    function: str


KINDS = {
    "learn": Kind("Learning the latest trees", QUICK, "ippann.learning.updating.learn"),
    "train": Kind("Training on the whole treebank", SLOW, "ippann.learning.training.train"),
    "download": Kind("Getting the encoder", SLOW, "ippann.learning.downloading.download"),
    "score": Kind("Scoring on held-out trees", SLOW, "ippann.learning.scoring.score"),
    "plan": Kind("Preparing the pool", SLOW, "ippann.campaigns.ranking.plan"),
    "rank": Kind("Ranking the pool", SLOW, "ippann.campaigns.ranking.rank"),
    "align": Kind("Aligning the translation", SLOW, "ippann.guides.preparing.align"),
    "link": Kind("Parsing by link grammar", SLOW, "ippann.guides.preparing.link"),
    "effort": Kind("Counting earlier effort", SLOW, "ippann.annotation.effort.catch_up"),
    "check": Kind("Checking consistency", SLOW, "ippann.revisions.suggestions.check"),
    "rules": Kind("Checking the rules", SLOW, "ippann.rulebook.census.check"),
    "tradeoff": Kind("Trying thresholds", SLOW, "ippann.checking.tradeoff.estimate"),
    "index": Kind("Indexing for search", QUICK, "ippann.search.indexing.index"),
    "revise": Kind("Revising trees", QUICK, "ippann.revisions.applying.revise"),
    "release": Kind("Making and comparing releases", QUICK, "ippann.releases.services.prepare"),
    "purge": Kind("Emptying the trash", SLOW, "ippann.trash.services.purge"),
}
