"""A learner as its difference from its base model, which is quick to store after every tree."""

from __future__ import annotations

import io
import json
import zipfile
from dataclasses import replace

import numpy as np

from parser_core.chart import Reranker
from parser_core.decoration import DECORATOR_MEMBER, decorator_members, read_decorator
from parser_core.formats import BoundedZip
from parser_core.model import Model, parts_of
from parser_core.pcfg import Counts
from parser_core.scorers import GuideWeights, Recall
from parser_core.training.examples import TrainingExamples
from parser_core.training.online import Learner

_RERANKER, _GUIDES = "reranker.i32", "guides.i32"
"""The slots whose weights differ from the base's, and then those weights."""


def pack_learner(learner: Learner) -> bytes:
    """Without its examples, which only the next update needs."""
    scorer = learner.scorer
    arrays = {
        f"{number}/{name}": array
        for number, weights in enumerate(scorer.networks if scorer else ())
        for name, array in weights.items()
        if name != "embedding"
    }
    state = {
        "version": 2,
        "scale": learner.scale,
        "one_spelling": parts_of(learner.base).settings.one_spelling,
        "added": learner.added.to_json(),
        "recall": learner.recall.to_json(),
        "inventories": scorer and [scorer.chains, scorer.tags],
        "shapes": {name: array.shape for name, array in arrays.items()},
    }
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("state.json", json.dumps(state), zipfile.ZIP_DEFLATED, 1)
        for name, array in arrays.items():
            archive.writestr(name, array.astype("<f2").tobytes())
        if (ours := learner.reranker) and (theirs := parts_of(learner.base).reranker):
            archive.writestr(
                _RERANKER, _changes(theirs.weights, ours.weights), zipfile.ZIP_DEFLATED, 1
            )
        if learner.guides:
            before = (parts_of(learner.base).guides or GuideWeights()).weights
            archive.writestr(
                _GUIDES, _changes(before, learner.guides.weights), zipfile.ZIP_DEFLATED, 1
            )
        base = parts_of(learner.base).decorator
        for name, content in decorator_members(learner.decorator, base).items():
            archive.writestr(name, content, zipfile.ZIP_DEFLATED, 1)
    return stream.getvalue()


def unpack_learner(content: bytes, base: Model, examples: TrainingExamples) -> Learner:
    archive = BoundedZip(io.BytesIO(content), "A stored parser")
    state, scorer = archive.read_json("state.json"), parts_of(base).scorer
    if (settings := parts_of(base).settings).one_spelling and not state.get("one_spelling"):
        # It began from no parser, and that base is not stored but made afresh.
        base = Model(parts_of(base)._replace(settings=replace(settings, one_spelling=False)))
    if scorer:
        networks = tuple(map(dict, scorer.networks))
        for member, shape in state["shapes"].items():
            number, name = member.split("/")
            array = np.frombuffer(archive.read(member), "<f2").reshape(shape)
            networks[int(number)][name] = array.astype(np.float32)
        chains, tags = state["inventories"]
        scorer = replace(
            scorer, chains=tuple(map(tuple, chains)), tags=tuple(tags), networks=networks
        )
    recall, added = Recall.from_json(state["recall"]), Counts.from_json(state["added"])
    decorator = parts_of(base).decorator
    if state["version"] > 1:
        decorator = read_decorator(archive.read_json(DECORATOR_MEMBER), archive.read, decorator)
    reranker = parts_of(base).reranker
    if reranker and _RERANKER in archive.namelist():
        reranker = Reranker(_changed(reranker.weights, archive.read(_RERANKER)))
    guides = parts_of(base).guides
    if _GUIDES in archive.namelist():
        guides = GuideWeights(_changed((guides or GuideWeights()).weights, archive.read(_GUIDES)))
    return Learner(
        base, scorer, recall, decorator, added, state["scale"], examples, reranker, guides
    )


def _changes(before: np.ndarray, after: np.ndarray) -> bytes:
    slots = np.flatnonzero(before != after)
    return np.stack([slots, after[slots]]).astype("<i4").tobytes()


def _changed(before: np.ndarray, changes: bytes) -> np.ndarray:
    after, (slots, weights) = before.copy(), np.frombuffer(changes, "<i4").reshape(2, -1)
    after[slots] = weights
    return after
